package datafile

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// The limits of a spreadsheet.
const (
	mostSheetRows    = 1 << 20
	longestCell      = 32_767
	longestSheetName = 31
)

const (
	xmlHeader       = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>`
	spreadsheetXML  = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationshipXML = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
)

func checkSheetName(name string) error {
	if name == "" || len(utf16.Encode([]rune(name))) > longestSheetName || strings.ContainsAny(name, `[]:*?/\`) ||
		strings.ContainsFunc(name, unicode.IsControl) || strings.Trim(name, "'") != name {
		return fmt.Errorf(`a sheet's name has 1 to %d characters, none of [ ] : * ? / \, and no ' at its ends, unlike %s`, longestSheetName, quoted(name))
	}
	return nil
}

// sheetXML writes a worksheet whose header stays in view. A text is stored in its cell, where it is never a formula.
func (g grid) sheetXML() ([]byte, error) {
	const narrowest, widest = 10, 60
	if len(g.rows) >= mostSheetRows || len(g.names) > lastColumn {
		return nil, fmt.Errorf("a sheet holds at most %d rows and %d columns; write a .csv file instead", mostSheetRows-1, lastColumn)
	}
	var cells bytes.Buffer
	widths := slices.Repeat([]int{narrowest}, len(g.names))
	for i, row := range g.withHeader() {
		fmt.Fprintf(&cells, `<row r="%d">`, i+1)
		for j, v := range row {
			if text, isText := v.(string); isText {
				length := utf8.RuneCountInString(text)
				if length > longestCell {
					return nil, fmt.Errorf("a cell holds at most %d characters, but %s has %d", longestCell, quoted(text), length)
				}
				widths[j] = max(widths[j], min(length+2, widest))
			}
			fmt.Fprintf(&cells, `<c r="%s%d"%s</c>`, columnLetters(j), i+1, cellXML(v))
		}
		cells.WriteString("</row>")
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, `%s<!--%s--><worksheet xmlns="%s">`, xmlHeader, exactSheetMark, spreadsheetXML)
	out.WriteString(`<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>`)
	if len(widths) > 0 {
		out.WriteString("<cols>")
		for j, width := range widths {
			fmt.Fprintf(&out, `<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, j+1, width)
		}
		out.WriteString("</cols>")
	}
	fmt.Fprintf(&out, "<sheetData>%s</sheetData></worksheet>", &cells)
	return out.Bytes(), nil
}

// cellXML returns the rest of a cell's opening tag, and its contents.
func cellXML(v Value) string {
	switch v := v.(type) {
	case string:
		return ` t="inlineStr"><is><t xml:space="preserve">` + escapeXML(storable(v)) + "</t></is>"
	case bool:
		if v {
			return ` t="b"><v>1</v>`
		}
		return ` t="b"><v>0</v>`
	case float64:
		if math.IsInf(v, 0) { // a spreadsheet has no such number
			return ` t="str"><v>` + plainText(v) + "</v>"
		}
		return "><v>" + plainText(v) + "</v>"
	}
	return ">"
}

// storable writes the characters that XML cannot hold as _x001B_ and the like, which richText reads.
func storable(text string) string {
	if strings.Contains(text, "_x") {
		text = regexp.MustCompile(`_(x[0-9A-Fa-f]{4})`).ReplaceAllString(text, "_x005F_$1")
	}
	var out strings.Builder
	for _, r := range text {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff {
			fmt.Fprintf(&out, "_x%04X_", r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func escapeXML(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder takes all
	return out.String()
}

// columnLetters names a column, counted from 0: A to Z, AA and so on.
func columnLetters(j int) string {
	const letters = 26
	last := string(rune('A' + j%letters))
	if j < letters {
		return last
	}
	return columnLetters(j/letters-1) + last
}
