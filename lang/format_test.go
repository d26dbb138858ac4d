package lang

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/internal/scan"
)

var layouts = [][2]string{
	{"", ""},
	{"\n\nvar  x ,y>=- 1\n\n\n\nx+2*y<=x ^ 2;y≥0\n\n", "var x, y >= -1\n\nx + 2 * y <= x^2; y ≥ 0\n"},
	{"constraint c [ i in 1 .. n+1 ] :x [i-1,: ] '@ f ( a . b )==1/3", "constraint c[i in 1..n+1]: x[i-1, :]' @ f(a.b) == 1/3\n"},
	{"var x in[0,1]start-1\nnot(a)or¬ b", "var x in [0, 1] start -1\nnot (a) or ¬b\n"},
	{"set S={ 1. .. 3 }\nfunc f (a)=- -a", "set S = {1. ..3}\nfunc f(a) = --a\n"},
	{"print -x\nprint(a,b)\nprint (a,b)\nhelp (\nx", "print -x\nprint(a, b)\nprint (a, b)\nhelp (\nx\n"},
	{
		"disjunction d{\n# which\ncase a{x<=1}#low\n\t\tcase long{x>=2;y==0} # high\ncase c{}\n  # end\n }",
		"disjunction d {\n  # which\n  case a    { x <= 1 }           #low\n  case long { x >= 2; y == 0 }   # high\n  case c    { }\n  # end\n}\n",
	},
	{"while a<2{\nupdate c [t]=1+2i\nif a{break}\n}\nwrite\"f\"[1]", "while a < 2 {\n  update c[t] = 1 + 2i\n  if a { break }\n}\nwrite \"f\" [1]\n"},
	{"if a {\n}\nelse if b {\n}\nuse+x<=1", "if a {\n}\nelse if b {\n}\nuse + x <= 1\n"},
	{"when a{\nx\n}else if b{\ny\n}\nelse\n{\nz\n}", "when a {\n  x\n} else if b {\n  y\n}\nelse\n{\n  z\n}\n"},
	{"minimize c:\n# why\nsum(a\nfor i in I)+\nb", "minimize c:\n  # why\n  sum(a\n      for i in I) +\n  b\n"},
	{"param p=[\n[[ 1,  2],\n[10,-20]],\n      ]", "param p = [\n  [[ 1,  2],\n   [10, -20]],\n]\n"},
}

func TestLayouts(t *testing.T) {
	for _, c := range layouts {
		if got := check(t, c[0]); got != c[1] {
			t.Errorf("%q\n got %q\nwant %q", c[0], got, c[1])
		}
	}
}

func TestSyntaxErrorIsReported(t *testing.T) {
	if _, err := Format(&Source{Name: "m.gdp", Text: "x = 1"}); err == nil || !strings.HasPrefix(err.Error(), "m.gdp:1:3:") {
		t.Errorf("got %v", err)
	}
}

func TestCorpus(t *testing.T) {
	err := filepath.WalkDir(corpus.Path(t, "."), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".gdp" {
			return err
		}
		text, err := os.ReadFile(path)
		check(t, string(text))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// TestShuffledText cuts the samples into lexemes and joins them again with random spaces, line ends and strays.
// Most results do not parse, and exercise the diagnostics; the rest must format soundly.
func TestShuffledText(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	strays := slices.Concat(Keywords(), Commands(), modifiers(),
		strings.Fields(`( ) [ ] { } , ; : = . .. ' ² + - * / ^ <= => ¬ 1 1. .5 x "s" #c`))
	gaps := []string{"", " ", " ", " ", " ", " ", " ", " ", " ", " ", " ", " ", "  ", "\n"}
	parsed := 0
	for range corpus.Trials(3000, 300_000) {
		sample := layouts[random.IntN(len(layouts))][1]
		var text strings.Builder
		lexemes := scan.Lexemes(sample)
		for _, l := range lexemes {
			word := sample[l.From:l.To]
			if random.IntN(len(lexemes)) == 0 {
				word = []string{"", word, word + " "}[random.IntN(3)] + strays[random.IntN(len(strays))]
			}
			text.WriteString(word + gaps[random.IntN(len(gaps))])
		}
		if _, err := Parse(&Source{Name: "m.gdp", Text: text.String()}); err == nil {
			check(t, text.String())
			parsed++
		} else if !strings.HasPrefix(err.Error(), "m.gdp:") {
			t.Fatalf("an error without a position: %v", err)
		}
	}
	if parsed < 300 {
		t.Errorf("only %d texts parsed", parsed)
	}
}

func FuzzFormat(f *testing.F) {
	for _, c := range layouts {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Parse(&Source{Text: text}); err == nil {
			check(t, text)
		}
	})
}

// check formats a text, and fails if its tree or its comments changed, or if a second run changes anything.
func check(t *testing.T, text string) string {
	t.Helper()
	once, err := Format(&Source{Text: text})
	if err != nil {
		t.Fatal(err)
	}
	if twice, err := Format(&Source{Text: once}); err != nil || twice != once {
		t.Fatalf("a second run over %q: %v\n%s", once, err, cmp.Diff(once, twice))
	}
	if !reflect.DeepEqual(meaning(t, text), meaning(t, once)) {
		t.Fatalf("the meaning changed:\n%s", cmp.Diff(text, once))
	}
	return once
}

// meaning lists a text's comments, and everything in its tree but the spans.
func meaning(t *testing.T, text string) (parts []any) {
	for _, l := range scan.Lexemes(text) {
		if l.Class == scan.ClassComment {
			parts = append(parts, strings.TrimSpace(text[l.From:l.To]))
		}
	}
	var walk func(v reflect.Value)
	walk = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Invalid:
			parts = append(parts, nil)
		case reflect.Pointer, reflect.Interface:
			walk(v.Elem())
		case reflect.Slice:
			parts = append(parts, v.Len())
			for i := range v.Len() {
				walk(v.Index(i))
			}
		case reflect.Struct:
			if list, ok := v.Interface().(List); ok && numerals(list) != nil {
				v = reflect.ValueOf(Numbers{Values: numerals(list)})
			}
			parts = append(parts, v.Type().Name())
			for i := 0; i < v.NumField() && v.Type() != reflect.TypeFor[Span](); i++ {
				walk(v.Field(i))
			}
		default:
			parts = append(parts, v.Interface())
		}
	}
	file, err := Parse(&Source{Text: text})
	if err != nil {
		t.Fatal(err)
	}
	walk(reflect.ValueOf(file.Stmts))
	return parts
}

// numerals returns the values of a list that the parser, with other spacing, would have taken in one step.
func numerals(list List) (values []float64) {
	for _, item := range list.Items {
		sign := 1.0
		if negated, ok := item.(*Unary); ok && negated.Op == Neg {
			item, sign = negated.X, -1
		}
		number, ok := item.(*Number)
		if !ok {
			return nil
		}
		values = append(values, sign*number.Value)
	}
	return values
}
