package lsp

import (
	"context"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

// Hover shows the declaration of a user's name, what an expression is, and the help on a built-in word.
func (s *server) Hover(ctx context.Context, p *protocol.HoverParams) (*protocol.Hover, error) {
	c, err := s.cursorAt(ctx, p.TextDocumentPositionParams)
	if err != nil {
		return nil, err
	}
	word, found := c.lexeme()
	if !found {
		return nil, nil
	}
	var sections []string
	named := c.on != nil && c.on.Span == word
	if named && c.symbol() != nil {
		sections = append(sections, codeBlock("gdp", c.symbol().by.Where().Text()))
	}
	subject := word
	if d := c.describe(ctx); d != nil {
		subject = d.Span
		sections = append(sections, codeBlock("text", paragraph(d)))
	}
	if builtIn := named && c.symbol() == nil && !c.on.uncertain || !named && lang.IsName(word.Text()+"_"); builtIn {
		if help := helpOn(ctx, word.Text()); help != "" {
			sections = append(sections, codeBlock("text", help))
		}
	}
	if sections == nil {
		return nil, nil
	}
	content := &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: strings.Join(sections, "\n")}
	return &protocol.Hover{Contents: content, Range: new(rangeOf(subject))}, nil
}

// lineStart returns the offset of the cursor's line.
func (c *cursor) lineStart() int {
	return strings.LastIndexByte(c.doc.source.Text[:c.offset], '\n') + 1
}

// lexeme returns the piece of code under the cursor, unless that is a space or a comment.
func (c *cursor) lexeme() (at lang.Span, found bool) {
	start := c.lineStart()
	line, _, _ := strings.Cut(c.doc.source.Text[start:], "\n")
	for _, l := range scan.Lexemes(line) {
		if start+l.From <= c.offset && c.offset < start+l.To {
			return c.doc.span(start+l.From, start+l.To), l.Class != scan.ClassComment
		}
	}
	return lang.Span{}, false
}

// describe describes the expression at the cursor, or returns nil if that fails or takes too long.
func (c *cursor) describe(ctx context.Context) *interp.Description {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	d, _ := c.open.session(interp.Config{}).Describe(ctx, c.doc.source.Name, c.doc.source.Text, c.offset)
	return d
}

func paragraph(d *interp.Description) string {
	text := d.Shape
	if len(d.Indices) > 0 {
		text += " (with " + strings.Join(d.Indices, ", ") + ")"
	}
	return strings.TrimSpace(text + "\n" + d.Curvature)
}

// helpOn returns what `help` prints for a word, or "".
func helpOn(ctx context.Context, word string) string {
	var text strings.Builder
	if (workspace{}).session(interp.Config{Output: &text}).Enter(ctx, "help", "help "+word) != nil {
		return ""
	}
	return text.String()
}

func isBuiltinFunction(name string) bool { return slices.Contains(interp.Words().Functions, name) }

// codeBlock shows a text as it is, whatever Markdown it holds. A long one is cut short.
func codeBlock(language, text string) string {
	const mostLines, mostLetters = 16, 160
	lines := strings.SplitN(strings.TrimRight(text, "\n"), "\n", mostLines+1)
	if len(lines) > mostLines {
		lines[mostLines] = "..."
	}
	for i, line := range lines {
		if letters := []rune(line); len(letters) > mostLetters {
			lines[i] = string(letters[:mostLetters]) + "..."
		}
	}
	text = strings.Join(lines, "\n")
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + text + "\n" + fence
}
