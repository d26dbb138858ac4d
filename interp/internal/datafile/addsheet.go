package datafile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A sheet is written by editing the few parts of the zip that list the sheets. Every other part is copied as it is, so
// the other sheets keep their formulas, formats and charts. workbook.go says why no library does this.

const (
	typesPart = "[Content_Types].xml"
	sheetType = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
)

// emptyWorkbook returns a workbook that has no sheet yet.
func emptyWorkbook() ([]byte, error) {
	const packageXML, types = "http://schemas.openxmlformats.org/package/2006/", "application/vnd.openxmlformats-"
	link := func(kind, target string) string {
		return `<Relationships xmlns="` + packageXML + `relationships"><Relationship Id="rId1" Type="` + relationshipXML + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	e := edits{}
	for name, text := range map[string]string{
		typesPart: `<Types xmlns="` + packageXML + `content-types"><Default Extension="rels" ContentType="` + types + `package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + types + `officedocument.spreadsheetml.sheet.main+xml"/>` +
			`<Override PartName="/xl/styles.xml" ContentType="` + types + `officedocument.spreadsheetml.styles+xml"/></Types>`,
		"_rels/.rels":                link("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": link("styles", "styles.xml"),
		"xl/workbook.xml":            `<workbook xmlns="` + spreadsheetXML + `"><bookViews><workbookView/></bookViews><sheets></sheets></workbook>`,
		"xl/styles.xml": `<styleSheet xmlns="` + spreadsheetXML + `"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
			`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
			`<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="1"><xf xfId="0"/></cellXfs>` +
			`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
	} {
		e[name] = []byte(xmlHeader + text)
	}
	return e.apply(nil)
}

// edits holds the new contents of parts by their names, and nil for those to remove.
type edits map[string][]byte

// apply returns a zip of some files with the edits made.
func (e edits) apply(files []*zip.File) ([]byte, error) {
	edited := map[string]bool{}
	for name := range e {
		edited[partKey(name)] = true
	}
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(e)) {
		if e[name] == nil {
			continue
		}
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)})
		if err != nil {
			return nil, err
		}
		if _, err := w.Write(e[name]); err != nil {
			return nil, err
		}
	}
	for _, file := range files {
		if edited[partKey(file.Name)] {
			continue
		}
		if err := archive.Copy(file); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}

// editor changes a workbook. It keeps its first error.
type editor struct {
	*workbook
	edits
	// index is the part that lists the sheets.
	index string
	err   error
}

// workbook returns a workbook in which the grid is one sheet.
func (g grid) workbook(to Target) ([]byte, error) {
	content, err := g.sheetXML()
	if err = cmp.Or(checkSheetName(to.Sheet), err); err != nil {
		return nil, err
	}
	if len(to.Workbook) == 0 {
		if to.Workbook, err = emptyWorkbook(); err != nil {
			return nil, err
		}
	}
	data, err := withSheet(to.Workbook, to.Sheet, content)
	if err != nil {
		return nil, fmt.Errorf("the file that is there is not a sound .xlsx workbook, and is left as it is: %w", err)
	}
	return data, nil
}

func withSheet(data []byte, name string, content []byte) ([]byte, error) {
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	root, err := book.links("")
	e := editor{workbook: book, edits: edits{}, index: strings.TrimPrefix(root["officeDocument"], "/"), err: err}
	if at := slices.IndexFunc(book.sheets, func(s sheet) bool { return strings.EqualFold(s.Name, name) }); at >= 0 {
		e.replaceSheet(book.sheets[at], content)
	} else {
		e.addSheet(name, content)
	}
	if e.err != nil {
		return nil, e.err
	}
	files := slices.SortedFunc(maps.Values(book.parts), func(a, b *zip.File) int { return cmp.Compare(a.Name, b.Name) })
	return e.apply(files)
}

func linksPart(part string) string {
	folder, name := path.Split(part)
	return folder + "_rels/" + name + ".rels"
}

// text returns a part as it now stands.
func (e *editor) text(part string) string {
	if data, edited := e.edits[part]; edited {
		return string(data)
	}
	var data []byte
	e.unpacked = 0 // a part may be read several times
	e.err = cmp.Or(e.err, e.open(part, func(r io.Reader) (err error) {
		data, err = io.ReadAll(r)
		return err
	}))
	return string(data)
}

// rewrite replaces the last match of a pattern in a part, and reports whether there was one.
func (e *editor) rewrite(part, pattern string, replacement func(groups []string) string) bool {
	text, matcher := e.text(part), regexp.MustCompile(pattern)
	matches := matcher.FindAllStringIndex(text, -1)
	if matches == nil {
		return false
	}
	from, to := matches[len(matches)-1][0], matches[len(matches)-1][1]
	e.edits[part] = []byte(text[:from] + replacement(matcher.FindStringSubmatch(text[from:to])) + text[to:])
	return true
}

// appendTo adds an empty element at the end of a list, with the list's own prefix.
func (e *editor) appendTo(part, list, element string) {
	if !e.rewrite(part, `</(\w+:)?`+list+`\s*>`, func(end []string) string { return "<" + end[1] + element + "/>" + end[0] }) {
		e.err = cmp.Or(e.err, fmt.Errorf("part %q has no %s", part, list))
	}
}

func (e *editor) addSheet(name string, content []byte) {
	number := 0
	for _, id := range regexp.MustCompile(`sheetId=["'](\d+)`).FindAllStringSubmatch(e.text(e.index), -1) {
		used, _ := strconv.Atoi(id[1]) // it is all digits
		number = max(number, used)
	}
	var target, link string
	for taken := true; taken; {
		number++
		target, link = fmt.Sprintf("worksheets/sheet%d.xml", number), fmt.Sprintf("rId%d", number)
		taken = e.parts[partKey(path.Join(path.Dir(e.index), target))] != nil || strings.Contains(e.text(linksPart(e.index)), link)
	}
	part := path.Join(path.Dir(e.index), target)
	e.edits[part] = content
	e.appendTo(typesPart, "Types", `Override PartName="/`+part+`" ContentType="`+sheetType+`"`)
	e.appendTo(linksPart(e.index), "Relationships", `Relationship Id="`+link+`" Type="`+relationshipXML+`/worksheet" Target="`+target+`"`)
	e.appendTo(e.index, "sheets", fmt.Sprintf(`sheet xmlns:r="%s" name="%s" sheetId="%d" r:id="%s"`, relationshipXML, escapeXML(name), number, link))
}

func (e *editor) replaceSheet(old sheet, content []byte) {
	part := strings.TrimPrefix(old.part, "/")
	if !strings.Contains(e.text(part), "sheetData") {
		e.err = cmp.Or(e.err, fmt.Errorf("sheet %q has no cells", old.Name))
	}
	e.edits[part], e.edits[linksPart(part)] = content, nil
	// The order of calculation lists the old sheet's formulas. A spreadsheet works it out again if it is missing.
	if links, _ := e.links(e.index); links["calcChain"] != "" {
		nothing := func([]string) string { return "" }
		e.edits[strings.TrimPrefix(links["calcChain"], "/")] = nil
		e.rewrite(typesPart, `<[^<>]*calcChain[^<>]*>(?:</[^<>]*Override>)?`, nothing)
		e.rewrite(linksPart(e.index), `<[^<>]*calcChain[^<>]*>(?:</[^<>]*Relationship>)?`, nothing)
	}
	e.forgetResults(old)
}

// forgetResults takes the stored values of the formulas out of each sheet that reads a changed one, directly or through
// others. A spreadsheet then calculates them, and no program takes them for current.
func (e *editor) forgetResults(changed sheet) {
	storedValue := regexp.MustCompile(`(</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*<(?:\w+:)?v\b[^<>/]*>[^<]*</(?:\w+:)?v>`)
	outdated := []sheet{changed}
	for next := 0; next < len(outdated); next++ {
		if mentions(e.text(e.index), outdated[next]) { // in a defined name
			e.askToCalculate()
		}
		for _, other := range e.sheets {
			part := strings.TrimPrefix(other.part, "/")
			if part == "" || slices.Contains(outdated, other) || !mentions(e.text(part), outdated[next]) {
				continue
			}
			e.edits[part] = []byte(storedValue.ReplaceAllString(e.text(part), "$1"))
			e.askToCalculate()
			outdated = append(outdated, other)
		}
	}
}

// mentions reports whether some XML holds a reference to a sheet's cells.
func mentions(text string, s sheet) bool {
	text = strings.NewReplacer("&apos;", "'", "&#39;", "'", "&amp;", "&", "&quot;", `"`, "&lt;", "<", "&gt;", ">").Replace(text)
	name := regexp.QuoteMeta(strings.ReplaceAll(s.Name, "'", "''"))
	return regexp.MustCompile(`'` + name + `'!|[^\pL\pN_.]` + name + `![$A-Z0-9]`).MatchString(text)
}

// askToCalculate tells a spreadsheet that the stored values of the formulas are out of date.
func (e *editor) askToCalculate() {
	const request = ` fullCalcOnLoad="1"`
	if e.rewrite(e.index, `\sfullCalcOnLoad=["']\w*["']`, func([]string) string { return request }) ||
		e.rewrite(e.index, `<(?:\w+:)?calcPr`, func(start []string) string { return start[0] + request }) {
		return
	}
	e.rewrite(e.index, `</(\w+:)?(?:sheets|functionGroups|externalReferences|definedNames)>`, func(end []string) string {
		return end[0] + "<" + end[1] + "calcPr" + request + "/>"
	})
}
