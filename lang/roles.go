package lang

import "github.com/conic-gdp/gdp/internal/scan"

// role is what only a parse can tell the formatter about a token.
type role uint8

const (
	begins          role = 1 << iota // the first of a statement, or the `}` of a block
	opensBlock                       // a `{` that opens a block
	tight                            // a sign or `not` before its operand, or a bracket that indexes or calls
	spacedAsWritten                  // a space before it decides whether the line is a command, as in `print -x`
	topic                            // the rest of the line after `help`
)

// roles holds the tokens that have a role, by their offsets.
type roles map[int32]markedToken

type markedToken struct {
	role role
	to   int32
}

// mark gives a token a role. It does nothing on a nil map.
func (all roles) mark(t scan.Token, r role) {
	if all != nil {
		all[t.From] = markedToken{all[t.From].role | r, t.To}
	}
}

// markLine notes the roles that need no more than the scanning of a line.
func (all roles) markLine(tokens []scan.Token) {
	all.mark(tokens[0], begins)
	switch last := tokens[len(tokens)-2]; last.Kind {
	case scan.Block:
		all.mark(last, opensBlock)
	case scan.Rest:
		all.mark(last, topic)
	}
}

// lexeme is a piece of text with its roles.
type lexeme struct {
	scan.Lexeme
	role role
}

func (l lexeme) is(r role) bool { return l.role&r != 0 }

// parsedLexemes cuts a source that must parse into lexemes.
func parsedLexemes(source *Source) ([]lexeme, error) {
	marked := roles{}
	err := read(source, nil, func(r *reader) {
		r.EveryToken, r.roles = true, marked
		r.script()
	})
	if err != nil {
		return nil, err
	}
	var lexemes []lexeme
	end := 0
	for _, scanned := range scan.Lexemes(source.Text) {
		if scanned.From < end {
			continue // part of a help topic
		}
		mark := marked[int32(scanned.From)]
		l := lexeme{scanned, mark.role}
		if l.is(topic) {
			l.Lexeme = scan.Lexeme{Class: scan.ClassWord, From: l.From, To: int(mark.to)}
		}
		lexemes = append(lexemes, l)
		end = l.To
	}
	return lexemes, nil
}
