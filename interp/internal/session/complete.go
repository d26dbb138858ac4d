package session

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/lang"
)

// scope is what completion needs of a session.
type scope interface {
	Names() []string
	Members(expr string) []string
}

type completer struct {
	scope
	words Vocabulary
	// onDisk is set if a string may name a file of the machine.
	onDisk bool
}

// Complete returns the unfinished word that ends a text, and in order the words that it may become.
func (s *Session) Complete(text string) (stem string, words []string) {
	return completer{scope: s, words: Words(), onDisk: s.config.Files == nil}.complete(text)
}

func (c completer) complete(text string) (stem string, words []string) {
	before := statementAtEnd(text)
	if n := len(before); n > 0 && before[n-1].To == len(text) {
		switch last := before[n-1]; last.Class {
		case scan.ClassWord, scan.ClassKeyword:
			stem, before = text[last.From:], before[:n-1]
		case scan.ClassString:
			if typed, open := strings.CutPrefix(text[last.From:], `"`); open && c.onDisk && !strings.HasSuffix(typed, `"`) {
				return completePath(typed)
			}
			return "", nil
		case scan.ClassComment, scan.ClassNumber:
			return "", nil
		}
	}
	return stem, beginningWith(stem, c.fitting(text, before, stem))
}

func beginningWith(stem string, candidates []string) (words []string) {
	for _, word := range candidates {
		if strings.HasPrefix(word, stem) {
			words = append(words, word)
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// statementAtEnd returns the lexemes of the last statement on a line.
func statementAtEnd(text string) []scan.Lexeme {
	lexemes := scan.Lexemes(text)
	for i := len(lexemes) - 1; i >= 0; i-- {
		if lexemes[i].Plain == ";" {
			return lexemes[i+1:]
		}
	}
	return lexemes
}

// fitting returns the words that may follow the given lexemes of a statement.
func (c completer) fitting(text string, before []scan.Lexeme, stem string) []string {
	if len(before) == 0 {
		heads := slices.Concat(lang.Commands(), c.words.Commands, strings.Fields(
			"set param let func var bool cone minimize maximize constraint disjunction case when if for quit"))
		if stem == "" {
			return heads
		}
		return firstToMatch(stem, append(heads, c.Names()...), append(lang.Keywords(), c.words.Functions...))
	}
	var typed []string
	for _, l := range before {
		typed = append(typed, text[l.From:l.To])
	}
	if before[len(before)-1].Plain == "." {
		return c.Members(text[operandStart(before):before[len(before)-1].From])
	}
	if words, ok := c.inCommand(typed); ok {
		return words
	}
	if stem == "" {
		return c.Names()
	}
	return slices.Concat(c.Names(), c.words.Functions, c.words.Cones, expressionWords(typed[0]))
}

// firstToMatch returns the first list with a word that begins with the stem.
func firstToMatch(stem string, preferred, others []string) []string {
	if beginningWith(stem, preferred) != nil {
		return preferred
	}
	return others
}

// expressionWords returns the words of the language that may stand inside a statement with the given first word.
func expressionWords(head string) []string {
	return strings.Fields("and diff else false for if in inf inter not or then true union xor " + map[string]string{
		"var": "binary integer start symmetric", "param": "default", "disjunction": "case inclusive using",
		"plot": "progress tree to using with line points bars heatmap gantt",
	}[head])
}

// inCommand returns the words that a command takes at this point, unless it takes an expression.
func (c completer) inCommand(typed []string) (words []string, ok bool) {
	head, last := typed[0], typed[len(typed)-1]
	inSettings := head == "option" || slices.Contains(typed, "with")
	switch {
	case head == "help":
		return c.words.Topics, true
	case inSettings:
		return c.words.Options, last == "option" || last == "with" || last == ","
	case head == "tutorial":
		return c.words.Tutorial, true
	case last == "show":
		return slices.Concat(c.words.Shows, c.words.Methods), true
	case (head == "compare" || head == "show" || slices.Contains(typed, "using")) && slices.Contains([]string{"compare", "using", "+", ","}, last):
		return c.words.Methods, true
	case head == "compare" || head == "show" || slices.Contains(typed, "using") && head != "plot" && head != "disjunction":
		return []string{"with "}, true
	case head == "solve" || head == "relax" || head == "write" && len(typed) > 1:
		return []string{"using ", "with "}, true
	}
	return nil, false
}

// operandStart returns where `a[i].b` begins, given lexemes that end with the dot after it.
func operandStart(lexemes []scan.Lexeme) int {
	depth := 0
	for i := len(lexemes) - 2; i >= 0; i-- {
		switch l := lexemes[i]; {
		case l.Class == scan.ClassClose:
			depth++
		case l.Class == scan.ClassOpen:
			depth--
		case depth <= 0 && l.Class == scan.ClassWord && (i == 0 || lexemes[i-1].Plain != "."):
			return l.From
		}
	}
	return lexemes[0].From
}

// completePath lists a folder, ending each file with its closing quote. Hidden files need their dot typed.
func completePath(typed string) (stem string, words []string) {
	folder, stem := filepath.Split(typed)
	entries, _ := os.ReadDir(filepath.Join(folder, ".")) // a folder that cannot be read offers nothing
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, stem) || name[0] == '.' && stem == "" || strconv.Quote(name) != `"`+name+`"` {
			continue
		}
		if info, err := os.Stat(filepath.Join(folder, name)); err == nil && info.IsDir() {
			words = append(words, name+"/")
		} else {
			words = append(words, name+`"`)
		}
	}
	return stem, words
}
