package textfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEverySavingDecodesAlike(t *testing.T) {
	const want = "# Größe in €\nvar x\n"
	for name, saving := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 marked": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE":        unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":        unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE marked": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			data, err := saving.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", lineEnd)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode(data); got != want {
				t.Errorf("%s with %q: got %q, %v", name, lineEnd, got, err)
			}
		}
	}
}

func TestDamagedTextIsRefused(t *testing.T) {
	for data, want := range map[string]string{
		"x ≤ 1\n# caf\xe9\n":       "line 2 is not UTF-8",
		"x ≤ 1 # caf\xe9\n":        "line 1 is not UTF-8",
		"\ufeffa\r\nb\r\n\xff":     "line 3 is not UTF-8",
		"a line of text\nb\x00c\n": "line 2 holds a zero byte",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", data, err)
		}
	}
}

func TestFailedWriteLeavesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.gdp")
	if err := WriteString(path, "old"); err != nil {
		t.Fatal(err)
	}
	fault := errors.New("halfway")
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return fault
	})
	entries, _ := os.ReadDir(filepath.Dir(path))
	if text, _ := LoadFile(path); !errors.Is(err, fault) || text != "old" || len(entries) != 1 {
		t.Errorf("got %v, %d files, and %.20q", err, len(entries), text)
	}
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links")
	}
	path, link := filepath.Join(t.TempDir(), "m.gdp"), filepath.Join(t.TempDir(), "link.gdp")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Symlink(path, link), WriteString(link, "new")); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(path)
	if text, _ := LoadFile(path); err != nil || text != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("got %q, %v, %v", text, info, err)
	}
}

func TestErrorsNameTheUsersPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "m.gdp")
	_, readErr := LoadFile(path)
	for _, err := range []error{readErr, WriteString(path, "")} {
		if !errors.Is(err, os.ErrNotExist) || !strings.Contains(err.Error(), path+":") {
			t.Errorf("got %v", err)
		}
	}
}
