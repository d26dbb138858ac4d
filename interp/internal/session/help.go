package session

import (
	"context"
	"embed"
	"io/fs"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/run"
)

// helpFiles hold a family of topics each. A topic is the line "@group name other-words",
// a line of usage, the text, and an example indented by four spaces.
//
//go:embed help/*.txt
var helpFiles embed.FS

// helpSections returns the text of each topic, in the order of the files' names.
func helpSections() (sections []string) {
	names, _ := fs.Glob(helpFiles, "help/*.txt") // the pattern is valid
	for _, name := range names {
		data, _ := helpFiles.ReadFile(name) // it was just listed
		text := strings.ReplaceAll(string(data), "\r", "")
		sections = append(sections, strings.Split(strings.TrimPrefix(text, "@"), "\n\n@")...)
	}
	return sections
}

// topic is one page of help.
type topic struct {
	group, name    string
	also           []string // other words that lead here
	usage          string
	about, example []string
}

// methodExample is a small model that every method can solve.
var methodExample = []string{"var x in [0.5, 10]", "x <= 1 or x >= 4", "minimize (x - 3)^2"}

func topics() []topic {
	var all []topic
	for _, section := range helpSections() {
		lines := strings.Split(strings.TrimSpace(section), "\n")
		words := strings.Fields(lines[0])
		t := topic{group: words[0], name: words[1], also: words[2:], usage: lines[1]}
		for _, line := range lines[2:] {
			if code, indented := strings.CutPrefix(line, "    "); indented {
				t.example = append(t.example, code)
			} else {
				t.about = append(t.about, line)
			}
		}
		all = append(all, t)
	}
	for _, m := range run.Methods() {
		all = append(all, topic{
			group: "method", name: m.Name, usage: "solve using " + m.Name, about: []string{sentence(m.Summary)},
			example: append(slices.Clone(methodExample), "solve using "+m.Name),
		})
	}
	for _, o := range optionTopics() {
		all = append(all, topic{
			group: "option", name: o.Name, usage: "option " + o.Name + " = " + strings.Join(o.Values, " | "), about: []string{sentence(o.Summary)},
			example: []string{"option " + o.Name + " = " + o.Values[0]},
		})
	}
	return all
}

func sentence(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] + "." }

// groups are the lists that `help statements` and the like print.
var groups = []string{"statement", "command", "function", "cone", "method", "option", "guide"}

func namesIn(all []topic, group string) (names []string) {
	for _, t := range all {
		if t.group == group {
			names = append(names, t.name)
		}
	}
	return names
}

func topicWords(all []topic) (words []string) {
	for _, group := range groups {
		words = append(words, group+"s")
	}
	for _, t := range all {
		words = append(words, t.name)
		for _, word := range t.also {
			if lang.IsName(word) || slices.Contains(lang.Keywords(), word) {
				words = append(words, word)
			}
		}
	}
	return words
}

func (s *Session) help(_ context.Context, stmt *lang.Help) error {
	all, p := topics(), s.page()
	word := strings.Trim(stmt.Topic, "\"() ")
	if fields := strings.Fields(word); len(fields) > 0 {
		word = fields[0]
	}
	if word == "" {
		overview(p, all)
		return nil
	}
	if group := strings.TrimSuffix(word, "s"); group != word && slices.Contains(groups, group) {
		listTopics(p, all, group)
		return nil
	}
	found := false
	for _, isLabel := range []bool{false, true} {
		if by := s.ev.Declaration(word, isLabel); by != nil {
			p.Line(report.Shorten(by.Where().Text(), 10*p.Width))
			found = true
		}
	}
	for _, t := range all {
		if t.name == word || slices.Contains(t.also, word) {
			if found {
				p.Line("")
			}
			t.print(p)
			found = true
		}
	}
	if found {
		return nil
	}
	fault := lang.Errorf(stmt, "there is no help on `%s`", word).WithHint("`help` alone lists the topics")
	if near := spell.Nearest(word, topicWords(all)); near != "" {
		fault.Hint = "did you mean `help " + near + "`?"
	}
	return fault
}

func (t topic) print(p report.Page) {
	p.Section(t.usage, strings.Join(t.about, "\n"))
	p.Line("")
	p.Example(t.example)
}

func overview(p report.Page, all []topic) {
	p.Line("Declare variables, state constraints in plain algebra, then solve:\n")
	p.Example(append(slices.Clone(methodExample), "solve"))
	p.Line("")
	for _, group := range groups {
		p.WordList(group+"s", namesIn(all, group))
	}
	p.Line("\n`help` and any of these words says more, as in `help disjunction` or `help functions`.")
}

// listTopics prints each topic of a group with the first sentence of its text.
func listTopics(p report.Page, all []topic, group string) {
	var rows [][]string
	for _, t := range all {
		if t.group != group {
			continue
		}
		first, _, _ := strings.Cut(strings.Join(t.about, " ")+" ", ". ")
		if group == "function" || group == "cone" {
			t.name = t.usage
		}
		rows = append(rows, []string{t.name, first})
	}
	p.Table(nil, rows, 2)
}
