package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func gzipped(text string) string {
	var out bytes.Buffer
	packer := gzip.NewWriter(&out)
	_, _ = packer.Write([]byte(text)) // a buffer takes anything
	_ = packer.Close()
	return out.String()
}

func TestLoadUnpacksWhateverSizeIsClaimed(t *testing.T) {
	dense := strings.Repeat("0", freeBytes)
	for want, saved := range map[string]string{
		"plain": "plain", "small": gzipped("small"), "": gzipped(""), dense: gzipped(dense),
		"two parts": gzipped("two ") + gzipped("parts"), // the last bytes give the size of the second alone
	} {
		if got, err := Load(strings.NewReader(saved)); err != nil || got != want {
			t.Errorf("%.20q loads as %.20q: %v", want, got, err)
		}
	}
	damaged := []byte(gzipped("small"))
	damaged[len(damaged)-6]++
	if _, err := Load(bytes.NewReader(damaged)); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("a wrong checksum: %v", err)
	}
}

func TestASmallFileCannotFillTheMemory(t *testing.T) {
	bomb := strings.Repeat(gzipped(strings.Repeat("0", 1<<20)), 64)
	for _, saved := range []string{bomb, bomb + gzipped("a modest size at the end")} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Load(strings.NewReader(saved))
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrTooLarge) || spent > 8<<20 {
			t.Errorf("%v, after %d bytes were allocated", err, spent)
		}
	}
}

func TestAFileOverTheLimitIsNotRead(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the file would not be sparse")
	}
	path := filepath.Join(t.TempDir(), "large.csv")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, maxBytes+1)); err != nil {
		t.Fatal(err)
	}
	_, asText := LoadFile(path)
	_, asBytes := ReadBytes(path)
	for _, err := range []error{asText, asBytes, CheckUnpacked(maxBytes, maxBytes+1)} {
		if !errors.Is(err, ErrTooLarge) {
			t.Error(err)
		}
	}
}
