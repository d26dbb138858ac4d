package lsp

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"unicode/utf16"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

// document is one version of a text.
type document struct {
	uri     uri.URI
	version int32
	source  *lang.Source // its name is the file's path, and its line ends are \n
	lineEnd string       // the editor's
	marked  bool         // whether the editor's text begins with a byte-order mark
	// parse returns the statements that have no syntax error, and the errors of the others.
	parse   func() (*lang.File, error)
	checker *checker // shared by the versions of an open document
}

const (
	byteOrderMark = "\ufeff"
	// zeroWidthSpace stands in for that mark. A session would drop the mark, and so shift the first line's columns.
	zeroWidthSpace = "\u200b"
)

func newDocument(id uri.URI, version int32, text string) *document {
	doc := &document{uri: id, version: version, lineEnd: "\n"}
	if strings.Contains(text, "\r\n") {
		doc.lineEnd = "\r\n"
	}
	text, doc.marked = strings.CutPrefix(text, byteOrderMark)
	if doc.marked {
		text = zeroWidthSpace + text
	}
	doc.source = &lang.Source{Name: pathOf(id), Text: strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)}
	doc.parse = sync.OnceValues(func() (*lang.File, error) { return lang.Parse(doc.source) })
	return doc
}

// pathOf returns the path of a file, or some name for a text that has never been saved.
func pathOf(id uri.URI) string {
	if id.IsFile() {
		return filepath.Clean(id.FsPath())
	}
	return string(id)
}

// offset returns the byte offset of a position. The protocol counts columns in UTF-16 units, and a position past
// the end of a line means that end.
func (d *document) offset(p protocol.Position) int {
	text, start := d.source.Text, 0
	for range p.Line {
		length := strings.IndexByte(text[start:], '\n')
		if length < 0 {
			return len(text)
		}
		start += length + 1
	}
	column := 0
	for i, r := range text[start:] {
		if r == '\n' || column >= int(p.Character) {
			return start + i
		}
		column += utf16.RuneLen(r)
	}
	return len(text)
}

// span returns the span between two byte offsets.
func (d *document) span(from, to int) lang.Span {
	return lang.Span{Source: d.source, From: int32(from), To: int32(to)}
}

func rangeOf(node lang.Node) protocol.Range {
	at := node.Where()
	return protocol.Range{Start: position(at.Source, at.From), End: position(at.Source, at.To)}
}

func position(source *lang.Source, offset int32) protocol.Position {
	before := source.Text[:offset]
	column := 0
	for _, r := range before[strings.LastIndexByte(before, '\n')+1:] {
		column += utf16.RuneLen(r)
	}
	line := lang.Span{Source: source, From: offset}.Line() - 1
	return protocol.Position{Line: uint32(line), Character: uint32(column)}
}

func (s *server) Formatting(ctx context.Context, p *protocol.DocumentFormattingParams) ([]protocol.TextEdit, error) {
	_, doc, err := s.detach(ctx, p.TextDocument)
	if err != nil {
		return nil, err
	}
	text, err := lang.Format(doc.source)
	// Syntax errors are on show already, and an editor that formats at each save should not repeat them.
	if err != nil || text == doc.source.Text {
		return nil, nil //nolint:nilerr // as above
	}
	if doc.marked {
		text = byteOrderMark + text
	}
	whole := rangeOf(doc.span(0, len(doc.source.Text)))
	return []protocol.TextEdit{{Range: whole, NewText: strings.ReplaceAll(text, "\n", doc.lineEnd)}}, nil
}

// workspace is the open documents, by path. As a file system it is the disk with those laid over it.
type workspace map[string]*document

// with returns a copy of the workspace that holds the given document.
func (w workspace) with(doc *document) workspace {
	changed := workspace{}
	maps.Copy(changed, w)
	changed[doc.source.Name] = doc
	return changed
}

// session returns an empty session that reads the workspace, and can write nowhere.
func (w workspace) session(config interp.Config) *interp.Session {
	config.Files = w
	session, _ := interp.NewSession(config) // only options and methods can be wrong
	return session
}

// Open completes fs.FS. A session only calls ReadFile.
func (workspace) Open(string) (fs.File, error) { return nil, errors.ErrUnsupported }

// ReadFile reads an open document or a plain file. A device or a pipe might never end, or be the editor's own.
func (w workspace) ReadFile(path string) ([]byte, error) {
	path = filepath.Clean(path)
	if doc := w[path]; doc != nil {
		return []byte(doc.source.Text), nil
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fs.ErrInvalid
	}
	return textfile.ReadBytes(path)
}

// script returns the document at a path, open or not, or nil if it cannot be read.
func (w workspace) script(path string) *document {
	if doc := w[path]; doc != nil {
		return doc
	}
	data, err := w.ReadFile(path)
	if err != nil {
		return nil
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil
	}
	return newDocument(uri.File(path), 0, text)
}

func (w workspace) location(node lang.Node) protocol.Location {
	path := node.Where().Source.Name
	if doc := w[path]; doc != nil {
		return protocol.Location{URI: doc.uri, Range: rangeOf(node)}
	}
	return protocol.Location{URI: uri.File(path), Range: rangeOf(node)}
}
