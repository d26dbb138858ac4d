package lang

import (
	"flag"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/participle/v2"
	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the manual's grammar and the editors' lists of words")

// productions returns the parser's own EBNF, a production to a line, without its lookaheads and its types' suffixes.
func productions() []string {
	options := new(reader).options()
	var statements, plainCommands, all []string
	for _, rule := range rules {
		grammar := strings.Split(rule.form(options).grammar(), "\n")
		if strings.HasPrefix(grammar[0], "CommandForm =") {
			plainCommands = append(plainCommands, `"`+rule.word+`"`)
		}
		all = append(all, grammar...)
		if name, _, _ := strings.Cut(grammar[0], " "); rule.word != "case" && !slices.Contains(statements, name) {
			statements = append(statements, name)
		}
	}
	all = slices.Insert(all, 0, "Statement = "+strings.Join(statements, " | ")+" | Expr .")
	all = append(all, strings.Split(participle.MustBuild[exprForm](options...).String(), "\n")...)

	lookahead := regexp.MustCompile(`\(\?! ([^()]|\([^()]*\))*\) `)
	suffix := regexp.MustCompile(`(Form|Token)\b`)
	loneName := regexp.MustCompile(`\(([\w"]+)\)`)
	var distinct []string
	for _, production := range all {
		production = suffix.ReplaceAllString(lookahead.ReplaceAllString(production, ""), "")
		production = strings.Replace(production, "Command = <name>", "Command = ("+strings.Join(plainCommands, " | ")+")", 1)
		production = loneName.ReplaceAllString(production, "$1")
		if !slices.Contains(distinct, production) {
			distinct = append(distinct, production)
		}
	}
	return distinct
}

// modifiers returns the words that have a meaning inside some statement, and are names anywhere else.
func modifiers() []string {
	words := []string{"by"} // of a range, which is read by hand
	for _, quoted := range regexp.MustCompile(`"([a-z]+)"`).FindAllStringSubmatch(strings.Join(productions(), " "), -1) {
		if word := quoted[1]; IsName(word) && ruleFor(word) == nil {
			words = append(words, word)
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// hold checks that a file is as rewrite leaves it, or under -update makes it so.
func hold(t *testing.T, path string, rewrite func(text string) string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	want := rewrite(string(text))
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, string(text)); diff != "" {
		t.Errorf("%s is out of date; run `go test ./lang -update`\n%s", path, diff)
	}
}

// replaceGroup replaces what the first group of a pattern matches.
func replaceGroup(t *testing.T, text, pattern, with string) string {
	t.Helper()
	at := regexp.MustCompile(pattern).FindStringSubmatchIndex(text)
	if at == nil {
		t.Fatalf("nothing matches %s", pattern)
	}
	return text[:at[2]] + with + text[at[3]:]
}

func TestManualHasTheParsersGrammar(t *testing.T) {
	const nameWidth, lineWidth = 12, 100
	var printed strings.Builder
	for _, production := range productions() {
		name, body, _ := strings.Cut(strings.TrimSuffix(production, " ."), " = ")
		line := name + strings.Repeat(" ", max(0, nameWidth-len(name))) + " ="
		for word := range strings.FieldsSeq(body) {
			if len(line)+len(word) >= lineWidth {
				printed.WriteString(line + "\n")
				line = strings.Repeat(" ", nameWidth+2)
			}
			line += " " + word
		}
		printed.WriteString(line + "\n")
	}
	hold(t, "../docs/grammar.md", func(text string) string {
		return replaceGroup(t, text, "(?s)```ebnf\n(.*?)```", printed.String())
	})
}

func TestEditorGrammarHasTheParsersWords(t *testing.T) {
	const wordList = `",\s*"match": ".*?\\\\b\(([a-z|]+)\)\\\\b`
	hold(t, "../editors/vscode/gdp.tmLanguage.json", func(text string) string {
		var reserved []string
		scopes := regexp.MustCompile(`"(?:storage\.type|keyword\.control|keyword\.operator\.word|constant\.language)\.gdp` + wordList)
		for _, list := range scopes.FindAllStringSubmatch(text, -1) {
			reserved = append(reserved, strings.Split(list[1], "|")...)
		}
		slices.Sort(reserved)
		if want := slices.Sorted(slices.Values(Keywords())); !slices.Equal(reserved, want) {
			t.Errorf("the reserved words\n got %v\nwant %v", reserved, want)
		}
		text = replaceGroup(t, text, `"keyword\.other\.command\.gdp`+wordList, strings.Join(Commands(), "|"))
		return replaceGroup(t, text, `"storage\.modifier\.gdp`+wordList, strings.Join(modifiers(), "|"))
	})
}
