package datafile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// unpackedLimit is the most bytes that a workbook may unpack to.
const unpackedLimit = 1 << 30

// workbook reads the chosen sheet, or else the first visible one that holds a table.
func (r *reading) workbook(data []byte) (_ *Table, err error) {
	defer func() {
		if fault := recover(); fault != nil { // excelize trusts the indices in a file
			err = r.errorf("the workbook is damaged: %v", fault)
		}
	}()
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		RawCellValue: true, UnzipSizeLimit: unpackedLimit, UnzipXMLSizeLimit: unpackedLimit,
	})
	if err != nil {
		return nil, r.errorf("this is not a sound .xlsx workbook: %w", err)
	}
	defer func() { _ = file.Close() }() // it was only read
	name, texts, err := r.chooseSheet(file)
	if err != nil {
		return nil, err
	}
	if file.SheetCount > 1 {
		r.path += fmt.Sprintf(", sheet %q", name)
	}
	s := sheet{file: file, name: name, dated: map[int]bool{}}
	var rows []row
	for i, fields := range texts {
		cells := make([]cell, len(fields))
		for j, field := range fields {
			if cells[j], err = s.cell(i+1, j+1, field); err != nil {
				return nil, r.errorf("row %d, column %d: %w", i+1, j+1, err)
			}
		}
		rows = appendRow(rows, i+1, cells)
	}
	return r.table(rows, true)
}

func (r *reading) chooseSheet(file *excelize.File) (name string, texts [][]string, err error) {
	names := file.GetSheetList()
	var tables []string
	for _, candidate := range names {
		if visible, _ := file.GetSheetVisible(candidate); r.sheet == "" && !visible || r.sheet != "" && loosely(candidate) != loosely(r.sheet) {
			continue
		}
		rows, err := file.GetRows(candidate)
		if err != nil {
			return "", nil, r.errorf("sheet %q is damaged: %w", candidate, err)
		}
		isTable := len(rows) > 1 && slices.ContainsFunc(rows, func(fields []string) bool { return len(fields) > 1 })
		if len(texts) == 0 || isTable && tables == nil || candidate == r.sheet {
			name, texts = candidate, rows
		}
		if isTable {
			tables = append(tables, candidate)
		}
	}
	switch {
	case name == "" && r.sheet != "":
		return "", nil, r.errorf("there is no sheet %q; the sheets are %q", r.sheet, names)
	case len(tables) > 1 && r.sheet == "":
		r.notef("sheet %q is read; for another, %s", name, advice("sheet", quoted(tables[1])))
	}
	return name, texts, nil
}

type sheet struct {
	file  *excelize.File
	name  string
	dated map[int]bool // by style
}

// cell gives a number as it is stored, not as it is shown, and a date as text such as 2025-03-31.
func (s sheet) cell(row, column int, raw string) (cell, error) {
	value, notNumber := strconv.ParseFloat(raw, 64)
	if notNumber != nil {
		return textCell(raw), nil //nolint:nilerr // a cell need not be a number
	}
	at, err := excelize.CoordinatesToCellName(column, row)
	if err != nil {
		return cell{}, err
	}
	kind, err := s.file.GetCellType(s.name, at)
	if err != nil || kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber {
		return textCell(raw), err
	}
	style, err := s.file.GetCellStyle(s.name, at)
	if err != nil || !s.isDate(style) {
		return numberCell(value), err
	}
	properties, err := s.file.GetWorkbookProps()
	if err != nil {
		return cell{}, err
	}
	date, err := excelize.ExcelDateToTime(value, properties.Date1904 != nil && *properties.Date1904)
	return cell{text: strings.TrimSuffix(date.Round(time.Second).Format(time.DateTime), " 00:00:00")}, err
}

func (s sheet) isDate(index int) bool {
	dated, known := s.dated[index]
	if known {
		return dated
	}
	if style, err := s.file.GetStyle(index); err == nil && style.CustomNumFmt != nil {
		dated = showsDate(*style.CustomNumFmt)
	} else if err == nil {
		id := style.NumFmt // the built-in formats of ECMA-376, 18.8.30
		dated = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
	}
	s.dated[index] = dated
	return dated
}

// showsDate reports whether a number format has a code for a year, a day or an hour outside its literal parts.
func showsDate(format string) bool {
	for i := 0; i < len(format); i++ {
		switch format[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + strings.IndexByte(format[i+1:], '"')
		case '[':
			i += 1 + strings.IndexByte(format[i+1:], ']')
		case 'y', 'Y', 'd', 'D', 'h', 'H':
			return true
		}
	}
	return false
}
