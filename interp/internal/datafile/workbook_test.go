package datafile

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// book is a workbook written by excelize, an implementation of the format that shares nothing with the reader.
type book struct {
	*excelize.File
	t *testing.T
}

func (b book) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// fill writes rows from B3 down.
func (b book) fill(sheet string, rows ...[]any) {
	_, err := b.NewSheet(sheet)
	b.must(err)
	for i, row := range rows {
		at, err := excelize.CoordinatesToCellName(2, 3+i)
		b.must(err)
		b.must(b.SetSheetRow(sheet, at, &row))
	}
}

func (b book) format(at, code string) {
	style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &code})
	b.must(err)
	b.must(b.SetCellStyle("Sheet1", at, at, style))
}

func TestWorkbooks(t *testing.T) {
	prices := [][]any{{"name", "price"}, {"Crème", 1234.5}, {"Rye, dark", -0.25}}
	day := time.Date(2025, time.March, 31, 0, 0, 0, 0, time.UTC)
	for name, c := range map[string]struct {
		write   func(b book)
		options []string
		want    string
	}{
		"shown rounded": {want: foods, write: func(b book) {
			b.fill("Sheet1", prices...)
			b.must(b.SetCellValue("Sheet1", "A1", "Prices"))
			b.format("C4", `[Red]#,##0 "days"`)
		}},
		"rich text": {want: foods, write: func(b book) {
			b.fill("Sheet1", prices...)
			b.must(b.SetCellRichText("Sheet1", "B5", []excelize.RichTextRun{{Text: "Rye, "}, {Text: "dark"}}))
		}},
		"numbers among text": {want: "a=[1.234 2.5]", write: func(b book) { b.fill("Sheet1", []any{"a"}, []any{1.234}, []any{"2,5"}) }},
		"dates": {want: `on=["2025-03-31" "2025-03-31 09:00:00"] ok=[1 0]`, write: func(b book) {
			b.fill("Sheet1", []any{"on", "ok"}, []any{day, true}, []any{day.Add(9 * time.Hour), false})
		}},
		"dates from 1904": {want: `on=["2025-03-31"]`, write: func(b book) {
			b.must(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
			b.fill("Sheet1", []any{"on"}, []any{day})
			b.format("B4", "dd.mm.yyyy")
		}},
		"formula never computed": {want: `f.xlsx: row 5, column "price": the formula "=C4*2" has no stored value`, write: func(b book) {
			b.fill("Sheet1", prices[0], prices[1], []any{"Rye"})
			b.must(b.SetCellFormula("Sheet1", "C5", "C4*2"))
		}},
		"formula stored as 0": {want: `f.xlsx: row 4, column "a": the formula "=1+1" has no stored value`, write: func(b book) {
			b.fill("Sheet1", []any{"a"}, []any{0})
			b.must(b.SetCellFormula("Sheet1", "B4", "1+1"))
			b.must(b.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true)}))
		}},
		"formula that gives 0": {want: "a=[0]", write: func(b book) {
			b.fill("Sheet1", []any{"a"}, []any{0})
			b.must(b.SetCellFormula("Sheet1", "B4", "1-1"))
		}},
		"durations": {want: "a=[1.5] b=[0.25]", write: func(b book) {
			b.fill("Sheet1", []any{"a", "b"}, []any{36 * time.Hour, 0.25})
			b.format("C4", "[hh]:mm")
		}},
		"merged cells": {want: `plant=["A" "A" "B"] 2024 low=[1 5 9] 2024 high=[2 6 9] 2025 low=[3 7 1] 2025 high=[4 8 2]`, write: func(b book) {
			b.fill("Sheet1", []any{"Output"}, []any{"plant", 2024, nil, 2025}, []any{nil, "low", "high", "low", "high"},
				[]any{"A", 1, 2, 3, 4}, []any{nil, 5, 6, 7, 8, "seen"}, []any{"B", 9, nil, 1, 2}, nil, []any{"Source: our meters"})
			for _, a := range [][2]string{{"B3", "F3"}, {"B4", "B5"}, {"C4", "D4"}, {"E4", "F4"}, {"B6", "B7"}, {"C8", "D8"}, {"B10", "F10"}} {
				b.must(b.MergeCell("Sheet1", a[0], a[1]))
			}
		}},
		"two headers from pandas": {want: `plant=["A" "B"] min=[1 3] max=[2 4]`, write: func(b book) {
			b.fill("Sheet1", []any{nil, "cost"}, []any{nil, "min", "max"}, []any{"plant"}, []any{"A", 1, 2}, []any{"B", 3, 4})
			b.must(b.MergeCell("Sheet1", "C3", "D3"))
		}},
		"cover and two tables": {want: foods + "\n" + `f.xlsx: sheet "Prices" is read; for another, give read the option {"sheet": "Other"}`, write: func(b book) {
			b.fill("Sheet1", []any{"See the next sheet"})
			b.fill("Prices", prices...)
			b.fill("Other", []any{"a", "b"}, []any{1, 2})
		}},
		"chosen sheet": {options: []string{"sheet", "other"}, want: `f.xlsx, sheet "Other": row 4, column "b": the cell is empty`, write: func(b book) {
			b.fill("Sheet1", prices...)
			b.fill("Other", []any{"a", "b"}, []any{1})
		}},
		"no such sheet": {options: []string{"sheet", "x"}, want: `f.xlsx: there is no sheet "x"; the sheets are ["Sheet1"]`, write: func(book) {}},
	} {
		b := book{excelize.NewFile(), t}
		c.write(b)
		data, err := b.WriteToBuffer()
		b.must(err)
		if got := contents("f.xlsx", data.String(), c.options...); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s\n got %s\nwant %s", name, got, c.want)
		}
		if got := contents("f.xlsx", data.String()[:data.Len()/2]); !strings.Contains(got, "not a sound .xlsx") {
			t.Errorf("%s, cut short: got %s", name, got)
		}
	}
}

// zippedBook returns the least workbook whose sheets, as many as asked for, all hold these rows.
func zippedBook(sheets int, shared, rows string) string {
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"_rels/.rels":         `<L><Relationship Type="officeDocument" Target="book.xml"/></L>`,
		"_rels/book.xml.rels": `<L><Relationship Id="1" Target="sheet.xml"/><Relationship Type="sharedStrings" Target="shared.xml"/></L>`,
		"book.xml":            "<B><sheets>" + strings.Repeat(`<sheet name="s" id="1"/>`, sheets) + "</sheets></B>",
		"shared.xml":          "<S>" + shared + "</S>",
		"sheet.xml":           "<S>" + rows + "</S>",
	} {
		part, _ := archive.Create(name) // a builder takes anything
		fmt.Fprint(part, text)
	}
	_ = archive.Close()
	return file.String()
}

const someShared, someRows = "<si><t>a</t></si>", `<row><c t="s"><v>0</v></c></row><row r="3"><c r="A3" s="1"><v>2.5</v></c></row>`

func TestASmallWorkbookCannotFillTheMemory(t *testing.T) {
	const ratio = "the file unpacks to more than the limit of 250 times its size"
	for _, c := range []struct{ file, want string }{
		{zippedBook(1, someShared, someRows), "a=[2.5]"},
		{zippedBook(1, strings.Repeat("<si/>", 1<<20), someRows), "f.xlsx: " + ratio},
		{zippedBook(1, someShared, strings.Repeat(" ", 1<<22)), `f.xlsx: sheet "s": ` + ratio},
		{zippedBook(100, someShared, strings.Repeat(" ", 1<<18)), `f.xlsx: sheet "s": ` + ratio},
		{zippedBook(1, someShared, strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 5000)), `f.xlsx: sheet "s": it spans more than`},
	} {
		if got := contents("f.xlsx", c.file); !strings.HasPrefix(got, c.want) {
			t.Errorf("got %.200s, want %s", got, c.want)
		}
	}
}

// FuzzWorkbook varies the XML, since a change to the zip around it only breaks a checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add(someShared, someRows)
	f.Add("<si><r><t>_x000D_</t></r></si>", `<row><c t="inlineStr"><is><t>x</t></is></c><c t="b"><f>A1</f></c></row>`)
	f.Fuzz(func(t *testing.T, shared, rows string) { checkParses(t, "f.xlsx", zippedBook(1, shared, rows)) })
}
