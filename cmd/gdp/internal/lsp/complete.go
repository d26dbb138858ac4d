package lsp

import (
	"context"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/interp"
)

// Completion offers what Tab does at the prompt. The session behind that may be of an older text, and knows
// only top-level names, so the names in scope at the cursor are added.
func (s *server) Completion(ctx context.Context, p *protocol.CompletionParams) (protocol.CompletionResult, error) {
	c, err := s.cursorAt(ctx, p.TextDocumentPositionParams)
	if err != nil {
		return nil, err
	}
	typed := statementAtEnd(c.doc.source.Text[c.lineStart():c.offset])
	stem, words := c.doc.checker.complete(typed)
	declared := c.namesInScope()
	if takesName(strings.TrimSuffix(typed, stem)) {
		for name := range declared {
			if strings.HasPrefix(name, stem) {
				words = append(words, name)
			}
		}
	}
	slices.Sort(words)

	replaced := rangeOf(c.doc.span(c.offset-len(stem), c.offset))
	functions := interp.Words().Functions
	// More letters may bring more words, such as the functions, which an empty stem leaves out.
	list := &protocol.CompletionList{IsIncomplete: true, Items: []protocol.CompletionItem{}}
	for _, word := range slices.Compact(words) {
		kind := protocol.CompletionItemKindKeyword
		if declared[word] {
			kind = protocol.CompletionItemKindVariable
		} else if slices.Contains(functions, word) {
			kind = protocol.CompletionItemKindFunction
		}
		edit := &protocol.TextEdit{Range: replaced, NewText: word}
		list.Items = append(list.Items, protocol.CompletionItem{Label: strings.TrimSpace(word), Kind: kind, TextEdit: edit})
	}
	return list, nil
}

// statementAtEnd returns what follows the last `;` or block's brace in a line.
func statementAtEnd(line string) string {
	lines := scan.LineScanner{Scanner: scan.Scanner{Text: line}}
	start := 0
	for lines.NextLine() {
		start = int(lines.Tokens[0].From)
		if lines.OpensBlock || lines.Tokens[0].Kind == scan.RBrace {
			start = lines.At
		}
	}
	return line[start:]
}

// takesName reports whether a user's name may follow the start of a statement.
func takesName(before string) bool {
	lexemes := scan.Lexemes(before)
	if len(lexemes) == 0 {
		return true
	}
	last := lexemes[len(lexemes)-1]
	inWord := last.To == len(before) && (last.Class == scan.ClassString || last.Class == scan.ClassNumber)
	leadsToOwnWords := slices.Contains([]string{".", "using", "with", "option", "show", "compare", "solve", "relax"}, before[last.From:last.To])
	return last.Class != scan.ClassComment && !inWord && !leadsToOwnWords
}

// namesInScope returns the set of the user's names that can stand at the cursor.
func (c *cursor) namesInScope() map[string]bool {
	found := map[string]bool{}
	for _, s := range c.symbols {
		region := s.scope.region
		inside := region.Source == c.doc.source && int(region.From) <= c.offset && c.offset <= int(region.To)
		if !s.isCase() && (region.Source == nil || inside) {
			found[s.name] = true
		}
	}
	return found
}
