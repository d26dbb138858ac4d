package textfile

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns text as UTF-8 with \n line ends and no byte-order mark. It knows UTF-16 and UTF-32, and takes
// anything else that is not UTF-8 as Windows-1252. Data that is not text is an error.
func Decode(data []byte) (string, error) { return DecodeAs(data, charmap.Windows1252) }

// DecodeAs is Decode with the given code page for text that is not Unicode.
func DecodeAs(data []byte, codePage encoding.Encoding) (string, error) {
	var err error
	if wide := wideEncoding(data); wide != nil {
		data, err = wide.NewDecoder().Bytes(data)
	} else if line := LegacyLine(data); line > 0 {
		if holdsUTF8(data) {
			return "", fmt.Errorf("line %d is not UTF-8, though other text in the file is; retype it and save the file as UTF-8", line)
		}
		data, err = codePage.NewDecoder().Bytes(data)
	}
	if err != nil {
		return "", err
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x00\x1a") // DOS ends a file with Ctrl-Z
	if before, _, found := strings.Cut(text, "\x00"); found {
		return "", fmt.Errorf("line %d holds a zero byte, so this is not a text file", strings.Count(before, "\n")+1)
	}
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	return text, nil
}

// LegacyLine returns the number of the first line whose reading depends on a code page, or 0 for Unicode text.
func LegacyLine(data []byte) int {
	if utf8.Valid(data) || wideEncoding(data) != nil {
		return 0
	}
	line := 1
	for at := 0; ; {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			return line
		}
		at += size
		if r == '\n' || r == '\r' && data[at] != '\n' && data[at] != '\r' {
			line++
		}
	}
}

// holdsUTF8 reports whether data that is not valid UTF-8 is mostly so, or has its byte-order mark. A code page
// gives valid sequences only by chance, and far more stray bytes.
func holdsUTF8(data []byte) bool {
	sound, stray := 0, 0
	for rest := data; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		if size > 1 {
			sound++
		} else if r == utf8.RuneError {
			stray++
		}
		rest = rest[size:]
	}
	return sound >= stray || bytes.HasPrefix(data, []byte("\ufeff"))
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by where its zero bytes fall.
func wideEncoding(data []byte) encoding.Encoding {
	head := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return 8*zeros[side] > len(head) && zeros[side] > 8*zeros[1-side] }
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), mostly(1) && len(data)%2 == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), mostly(0) && len(data)%2 == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
