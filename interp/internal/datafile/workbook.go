package datafile

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/textfile"
)

// An .xlsx file is a zip of XML parts (ECMA-376), of which only the cell values matter here. They are read with
// the standard library because importing excelize, which the tests use as the writer, slows every start of the
// program by more than a small solve takes.

type workbook struct {
	parts    map[string]*zip.File // by path in lower case
	sheets   []sheet
	shared   []cell // the strings that cells refer to by index
	dated    []bool // for each cell style, whether it shows a date
	from1904 bool
	stale    bool // whether it asks to be calculated when it is opened
	// packed is the file's size, and unpacked that of the parts read so far.
	packed   int
	unpacked uint64
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

// workbook reads the chosen sheet, or else the first visible one that holds a table.
func (r *reading) workbook(data []byte) (*Table, error) {
	book, err := openWorkbook(data)
	if errors.Is(err, textfile.ErrTooLarge) {
		return nil, r.errorf("%w", err)
	} else if err != nil {
		return nil, r.errorf("this is not a sound .xlsx workbook: %w", err)
	}
	var chosen []row
	var chosenSheet sheet
	var name, doubt string
	var names, tables []string
	for _, s := range book.sheets {
		names = append(names, s.Name)
		wanted := r.sheet == "" && (s.State == "" || s.State == "visible") || r.sheet != "" && loosely(s.Name) == loosely(r.sheet)
		if !wanted || len(tables) > 1 {
			continue
		}
		rows, warning, err := book.rows(s)
		if errors.Is(err, textfile.ErrTooLarge) {
			return nil, r.errorf("sheet %q: %w", s.Name, err)
		} else if err != nil {
			return nil, r.errorf("sheet %q is damaged: %w", s.Name, err)
		}
		isTable := len(rows) > 1 && slices.ContainsFunc(rows, func(r row) bool { return r.filled() > 1 })
		if len(chosen) == 0 || isTable && tables == nil || s.Name == r.sheet {
			name, chosen, chosenSheet, doubt = s.Name, rows, s, warning
		}
		if isTable {
			tables = append(tables, s.Name)
		}
	}
	switch {
	case name == "" && r.sheet != "":
		return nil, r.errorf("there is no sheet %q; the sheets are %q", r.sheet, names)
	case len(tables) > 1 && r.sheet == "":
		r.notef("sheet %q is read; for another, %s", name, advice("sheet", quoted(tables[1])))
	}
	if len(names) > 1 {
		r.path += fmt.Sprintf(", sheet %q", name)
	}
	if doubt != "" {
		r.notef("%s", doubt)
	}
	if t := r.exactSheet(book, chosenSheet); t != nil {
		return t, nil
	}
	return r.table(chosen, likelyPoint)
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	b := &workbook{parts: map[string]*zip.File{}, packed: len(data)}
	for _, file := range archive.File {
		b.parts[partKey(file.Name)] = file
	}
	root, err := b.links("")
	if err != nil {
		return nil, err
	}
	var index struct {
		Sheets     []sheet `xml:"sheets>sheet"`
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	if err := b.decode(root["officeDocument"], &index); err != nil {
		return nil, err
	}
	links, err := b.links(root["officeDocument"])
	if err != nil {
		return nil, err
	}
	b.sheets, b.from1904, b.stale = index.Sheets, index.Properties.From1904, index.Calculation.OnLoad
	for i, s := range b.sheets {
		b.sheets[i].part = links[s.ID]
	}
	var shared struct {
		Items []richText `xml:"si"`
	}
	if err := b.decode(links["sharedStrings"], &shared); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, text := range shared.Items {
		b.shared = append(b.shared, textCell(text.String()))
	}
	if b.dated, err = b.dateStyles(links["styles"]); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return b, nil
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// scan calls read with a decoder of a part.
func (b *workbook) scan(part string, read func(*xml.Decoder) error) error {
	return b.open(part, func(r io.Reader) error { return read(xml.NewDecoder(r)) })
}

// open calls read with the contents of a part.
func (b *workbook) open(part string, read func(io.Reader) error) error {
	file := b.parts[partKey(part)]
	if file == nil {
		return fmt.Errorf("part %q: %w", part, fs.ErrNotExist)
	}
	// Package zip holds a part to the size that it claims.
	b.unpacked += min(file.UncompressedSize64, math.MaxUint32)
	if err := textfile.CheckUnpacked(b.packed, b.unpacked); err != nil {
		return err
	}
	content, err := file.Open()
	if err != nil {
		return err
	}
	return errors.Join(read(content), content.Close())
}

func (b *workbook) decode(part string, into any) error {
	return b.scan(part, func(d *xml.Decoder) error { return d.Decode(into) })
}

// links returns the parts that a part refers to, both by the link's id and by the last word of its type.
func (b *workbook) links(part string) (map[string]string, error) {
	var list struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	folder, _ := path.Split(part)
	err := b.decode(linksPart(part), &list)
	links := map[string]string{}
	for _, link := range list.Links {
		if !path.IsAbs(link.Target) {
			link.Target = path.Join(folder, link.Target)
		}
		links[link.ID], links[path.Base(link.Type)] = link.Target, link.Target
	}
	return links, err
}

// rows returns the rows of a sheet that are not empty, and a warning or "".
func (b *workbook) rows(s sheet) (rows []row, warning string, err error) {
	// The gaps in a row cost memory but nothing in the file.
	const freeCells, cellsPerByte, mostCells = 1 << 20, 2, 50_000_000
	most := min(freeCells+cellsPerByte*b.packed, mostCells)
	number, total := 0, 0
	var calculated formulas
	var merged []area
	err = b.scan(s.part, func(d *xml.Decoder) error {
		for total < most {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			switch start, _ := token.(xml.StartElement); start.Name.Local {
			case "row":
				stored := storedRow{Number: number + 1}
				if err := d.DecodeElement(&stored, &start); err != nil {
					return err
				}
				number = stored.Number
				cells, err := b.cells(stored, &calculated)
				if err != nil {
					return fmt.Errorf("row %d: %w", number, err)
				}
				rows = appendRow(rows, row{number: number, cells: cells, width: lastColumn})
				total += len(cells)
			case "mergeCell":
				for _, attribute := range start.Attr {
					if a, ok := parseArea(attribute.Value); ok {
						merged = append(merged, a)
					}
				}
			}
		}
		return nil
	})
	warning = calculated.mark(rows, most)
	for i := 0; i < len(merged) && total < most; i++ {
		total += unmerge(rows, merged[i], most-total)
	}
	if err == nil && total >= most {
		err = fmt.Errorf("%.0wit spans more than %d cells, the limit for a file of its size", textfile.ErrTooLarge, most)
	}
	return rows, warning, err
}
