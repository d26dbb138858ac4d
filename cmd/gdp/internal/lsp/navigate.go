package lsp

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/conic-gdp/gdp/lang"
)

// cursor is a place in a document, with the names that the document holds.
type cursor struct {
	*index
	open   workspace
	doc    *document
	offset int
	// on is the name at the place, or nil.
	on *occurrence
}

// cursorAt is detach for a request about a place.
func (s *server) cursorAt(ctx context.Context, p protocol.TextDocumentPositionParams) (*cursor, error) {
	open, doc, err := s.detach(ctx, p.TextDocument)
	if err != nil {
		return nil, err
	}
	c := &cursor{index: resolve(open, doc), open: open, doc: doc, offset: doc.offset(p.Position)}
	c.on = c.at(doc, c.offset)
	return c, nil
}

// symbol returns what the name at the cursor stands for, or nil.
func (c *cursor) symbol() *symbol {
	if c.on == nil {
		return nil
	}
	return c.on.symbol
}

// mentions returns the names that declare or refer to a symbol, in the order of their texts.
func (x *index) mentions(s *symbol) (found []*lang.Name) {
	for _, o := range x.occurrences {
		if o.symbol == s {
			found = append(found, o.Name)
		}
	}
	slices.SortFunc(found, func(a, b *lang.Name) int {
		return cmp.Or(cmp.Compare(a.Source.Name, b.Source.Name), cmp.Compare(a.From, b.From))
	})
	return found
}

func (s *server) Definition(ctx context.Context, p *protocol.DefinitionParams) (protocol.DefinitionResult, error) {
	c, err := s.cursorAt(ctx, p.TextDocumentPositionParams)
	if err != nil || c.symbol() == nil {
		return nil, err
	}
	var places protocol.LocationSlice
	for _, name := range c.symbol().declarations {
		places = append(places, c.open.location(name))
	}
	return places, nil
}

func (s *server) References(ctx context.Context, p *protocol.ReferenceParams) ([]protocol.Location, error) {
	c, err := s.cursorAt(ctx, p.TextDocumentPositionParams)
	if err != nil || c.symbol() == nil {
		return nil, err
	}
	var places []protocol.Location
	for _, name := range c.mentions(c.symbol()) {
		if p.Context.IncludeDeclaration || !slices.Contains(c.symbol().declarations, name) {
			places = append(places, c.open.location(name))
		}
	}
	return places, nil
}

func (s *server) PrepareRename(ctx context.Context, p *protocol.PrepareRenameParams) (protocol.PrepareRenameResult, error) {
	c, err := s.cursorAt(ctx, p.TextDocumentPositionParams)
	if err != nil {
		return nil, err
	}
	if err := c.checkRenamable(); err != nil {
		return nil, err
	}
	return new(rangeOf(c.on)), nil
}

func (s *server) Rename(ctx context.Context, p *protocol.RenameParams) (*protocol.WorkspaceEdit, error) {
	c, err := s.cursorAt(ctx, p.TextDocumentPositionParams)
	if err != nil {
		return nil, err
	}
	if err := c.checkRenamable(); err != nil {
		return nil, err
	}
	if !lang.IsName(p.NewName) {
		return nil, refusal("`%s` cannot be a name", p.NewName)
	}
	mentions := c.mentions(c.symbol())
	if err := c.checkMeaningStays(mentions, p.NewName); err != nil {
		return nil, err
	}
	edits := map[uri.URI][]protocol.TextEdit{}
	for _, name := range mentions {
		place := c.open.location(name)
		edits[place.URI] = append(edits[place.URI], protocol.TextEdit{Range: place.Range, NewText: p.NewName})
	}
	return &protocol.WorkspaceEdit{Changes: edits}, nil
}

func refusal(format string, args ...any) error {
	return jsonrpc2.NewError(jsonrpc2.Code(protocol.LSPErrorCodesRequestFailed), fmt.Sprintf(format, args...))
}

// checkRenamable fails unless every mention of the name at the cursor can be found.
func (c *cursor) checkRenamable() error {
	for path, doc := range c.documents {
		if _, err := doc.parse(); err != nil {
			return refusal("mend the syntax errors in %s first", path)
		}
	}
	renamed := c.symbol()
	if renamed == nil {
		return refusal("only a name that the script declares can be renamed")
	}
	isMember := renamed.scope.region.Source != nil && !renamed.scope.bindsOnly
	for _, o := range c.occurrences {
		if isMember && o.uncertain && o.Name.Name == renamed.name {
			return refusal("the `.%s` on line %d of %s may or may not be this one", renamed.name, o.Line(), o.Source.Name)
		}
	}
	return nil
}

// checkMeaningStays tries a renaming on copies of the texts. It fails if any name would then stand for
// another thing, as when the new one is taken, hides a built-in one, or turns a line into a command.
func (c *cursor) checkMeaningStays(mentions []*lang.Name, newName string) error {
	trial := c.open
	for _, doc := range c.documents {
		var text strings.Builder
		copied := int32(0)
		for _, name := range mentions {
			if name.Source == doc.source {
				text.WriteString(doc.source.Text[copied:name.From] + newName)
				copied = name.To
			}
		}
		trial = trial.with(newDocument(doc.uri, 0, text.String()+doc.source.Text[copied:]))
	}
	if !slices.Equal(c.pattern(), resolve(trial, trial[c.doc.source.Name]).pattern()) {
		return refusal("`%s` already means something where this name is used", newName)
	}
	return nil
}

// pattern returns, for each occurrence, the number of its symbol, or 0 if it has none.
func (x *index) pattern() []int {
	numbers := map[*symbol]int{}
	for i, s := range x.symbols {
		numbers[s] = i + 1
	}
	pattern := make([]int, len(x.occurrences))
	for i, o := range x.occurrences {
		pattern[i] = numbers[o.symbol]
	}
	return pattern
}
