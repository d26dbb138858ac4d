package lang

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/internal/scan"
)

func parseText(text string) (*File, error) { return Parse(&Source{Name: "m.gdp", Text: text}) }

var trees = [][2]string{
	// precedence
	{"a + b * c - d", "(a + (b * c) - d)"},
	{"-x^2", "(- (x ^ 2))"},
	{"x^-1 * y", "((x ^ (- 1)) * y)"},
	{"a^b**c", "(a ^ (b ^ c))"},
	{"-a * b / c % d @ e", "((- a) * b / c % d @ e)"},
	{"a => b => c <=> d", "((a => (b => c)) <=> d)"},
	{"not a <= b and c or d xor e", "(((not (a <= b)) and c) or d xor e)"},
	{"x == not a and not not b", "((x == (not a)) and (not (not b)))"},
	{"f(a or b, c) <=> d <=> if e then f else g or h", "(Call{f [(a or b) c]} <=> d <=> Conditional{e f (g or h)})"},
	{"0 <= x <= 1", "(0 <= x <= 1)"},
	{"(a <= b) == c", "((a <= b) == c)"},
	{"i not in 1..n+1 union J", "(i not in (Range{1 (n + 1)} union J))"},
	{"9..1 by -2", "Range{9 1 (- 2)}"},
	{"x <= if a then 1 else 2 + b", "(x <= Conditional{a 1 (2 + b)})"},
	{"if a then {1} else {2}", "Conditional{a Set{[1]} Set{[2]}}"},
	// operands
	{"A[i, :]' @ t.in.x", "(Transpose{Index{A [i Colon{}]}} @ Member{Member{t in} x})"},
	{".5 + 1. + 1e-6 + 2.5E+2 + inf", "(0.5 + 1 + 1e-06 + 250 + +Inf)"},
	{`"a\"b\n" == "C:\my"`, `("a\"b\n" == "C:\\my")`},
	{"[] + [1, -2.5,\n 3,] + [1, x]", "(List{} + Numbers{[1 -2.5 3]} + List{[1 x]})"},
	{"[1 - 2]", "List{[(1 - 2)]}"},
	{"{(1, 2): 3,\n (2, 4): 1}", "Map{[Tuple{[1 2]} Tuple{[2 4]}] [3 1]}"},
	{"{i: 2 for i in I}", "Map{[i] [2] [[i]:I]}"},
	{"exactly(2, Y[j] for i in I, (j, k) in A if j < k)", "Call{exactly [2 Generator{Index{Y [j]} [[i]:I [j k]:A:(j < k)]}]}"},
	{"(t, x) in SOC", "(Tuple{[t x]} in SOC)"},
	// pasted mathematics
	{"−x² × y³ ≤ z⁻¹·∞", "(((- (x ^ 2)) * (y ^ 3)) <= ((z ^ -1) * +Inf))"},
	{"¬a ∧ b ∨ c ⇒ d ⇔ x\u00a0∈\u00a0S", "(((((not a) and b) or c) => d) <=> (x in S))"},
	{"größe ≠ “é” ≥ Aᵀ", `(größe != "é" >= Transpose{A})`},
	{"e\u0301 == \"e\u0301\"", `(é == "é")`},
	// ends of statements
	{"a +\n # why\n b; c\n\n(d\n+ e)", "(a + b) c (d + e)"},
	{"minimize cost:\n x", "Objective{cost x}"},
	{"when a { x }\n# otherwise\nelse { y; z }", "When{a [x] [y z]}"},
	{"if a\n{\n x\n} else if b { y } else { z }\nw", "If{a [x] [If{b [y] [z]}]} w"},
	{"for i in {1, 2} { for j in J if j > i { x } }", "For{[[i]:Set{[1 2]}] [For{[[j]:J:(j > i)] [x]}]}"},
	// declarations
	{"set S[I] = {}", "SetDecl{S:[I] Set{}}"},
	{"param p[I, j in J] = {1: 2} default -1", "ParamDecl{p:[I [j]:J] Map{[1] [2]} (- 1)}"},
	{"let g[(i, j) in A] = 1", "LetDecl{g:[[i j]:A] 1}"},
	{"func f(a, b) = a", "FuncDecl{f [a b] a}"},
	{`data t = read("f.csv")`, `DataDecl{t Call{read ["f.csv"]}}`},
	{"cone K = SOC(3) * P", "ConeDecl{K (Call{SOC [3]} * P)}"},
	{"var u, v[1..3] integer >= -1 <= 2 start 1", "VarDecl{[u v:[Range{1 3}]] (- 1) 2 1 Integer}"},
	{"var x in [0, 9], binary", "VarDecl{[x] 0 9 Binary}"},
	{"var start, integer symmetric", "VarDecl{[start integer] Symmetric}"},
	{"bool Y[I]", "VarDecl{Bool [Y:[I]]}"},
	{"maximize x[1]", "Objective{Maximize Index{x [1]}}"},
	{"constraint c[i in I if i > 1]: x", "Constraint{c:[[i]:I:(i > 1)] x}"},
	{"constraint x[1] <= 2", "Constraint{(Index{x [1]} <= 2)}"},
	{"disjunction d[I] inclusive using hull { case a { x } case b[t in T] { } }",
		"Disjunction{d:[I] Inclusive [hull] [Case{a [x]} Case{b:[[t]:T]}]}"},
	{"disjunction inclusive { case { x } }", "Disjunction{Inclusive [Case{[x]}]}"},
	// commands
	{`solve using hull + rpt with a = 1, b = "x"`, `Solve{[hull rpt] [a:1 b:"x"]}`},
	{"relax; undo; reset; explain; option; print", "Solve{Relax} Undo{} Reset{} Explain{} Option{} Print{}"},
	{"compare bigm, hull + rpt with gap = 1", "CompareCmd{[[bigm] [hull rpt]] [gap:1]}"},
	{"compare [bigm]; compare with a = 1", "CompareCmd{[[bigm]]} CompareCmd{[a:1]}"},
	{"explain x^2 <= 1", "Explain{((x ^ 2) <= 1)}"},
	{"show hull + rpt with a = 1; show tree", "Show{[hull rpt] [a:1]} Show{[tree]}"},
	{`plot x, y using bigm, hull to "f.svg"; plot progress`, `Plot{[x y] [[bigm] [hull]] "f.svg"} Plot{[progress]}`},
	{"print -x, y; print(a, b); print (a, b)", "Print{[(- x) y]} Print{[a b]} Print{[Tuple{[a b]}]}"},
	{`assert not a, "m"`, `Assert{(not a) "m"}`},
	{"fix x[1] = 2; unfix x; drop c; restore c, d", "Fix{Index{x [1]} 2} Unfix{[x]} Drop{[c]} Drop{Restore [c d]}"},
	{`include "a"; load "b"; save "c"; write "d" using bigm`, `Include{"a"} Load{"b"} Command{save ["c"]} Write{"d" [bigm]}`},
	{"save; save a, b with c = 1; save with c = 1; save with", "Command{save} Command{save [a b] [c:1]} Command{save [c:1]} Command{save [with]}"},
	{"help; help for # loops\nhelp =>\ntutorial 2", "Help{} Help{for} Help{=>} Tutorial{2}"},
	// scripts and complex numbers
	{"while a < 2 { break; continue }; while (a) { }; while -a < 0 { }\nwhile not a\n{ }",
		"While{(a < 2) [Break{} Continue{}]} While{a} While{((- a) < 0)} While{(not a)}"},
	{"update c[t, :] = [1, 2]; use solution i + 1", "Update{Index{c [t Colon{}]} Numbers{[1 2]}} Use{(i + 1)}"},
	{`write "a" t with sheet = "S"; write "a" [x]; write "a" -x; write "a" + b (c); write "a" with b = 1`,
		`Write{"a" t [sheet:"S"]} Write{"a" List{[x]}} Write{"a" (- x)} Write{("a" + Call{b [c]})} Write{"a" [b:1]}`},
	{`plot line(a, b), bars(c) to "f"; show dual`, `Plot{[Call{line [a b]} Call{bars [c]}] "f"} Show{[dual]}`},
	{"minimize c: a then\n b then if p then 1 else 2", "Objective{c a [b Conditional{p 1 2}]}"},
	{"[1, 2i, 1.5e1i]; 2in S", "List{[1 Imaginary{2} Imaginary{15}]} (2 in S)"},
	{"var complex, hermitian complex; var H[I, I] hermitian", "VarDecl{[complex hermitian] Complex} VarDecl{[H:[I I]] Hermitian}"},
	// a user's name wins
	{"update -x <= 1; use(1); use; while in {1}; while not in S; while[1]; while\nwhile (x) <= 1",
		"((update - x) <= 1) Call{use [1]} use (while in Set{[1]}) (while not in S) Index{while [1]} while (Call{while [x]} <= 1)"},
	{"bool break; for i in I { break; continue => break }", "VarDecl{Bool [break]} For{[[i]:I] [break (continue => break)]}"},
	{"load[1] <= show; load -x; plot.a => help; help >= 1", "(Index{load [1]} <= show) (load - x) (Member{plot a} => help) (help >= 1)"},
	{"bool reset, print; reset; print -x <= 1; print x", "VarDecl{Bool [reset print]} reset ((print - x) <= 1) Print{[x]}"},
	{"func load(a) = a; load(1) <= 2", "FuncDecl{load [a] a} (Call{load [1]} <= 2)"},
}

func TestTrees(t *testing.T) {
	for _, c := range trees {
		file, err := parseText(c[0])
		if err != nil {
			t.Errorf("%s\n%v", c[0], err)
		} else if got := dump(file.Stmts); got != "["+c[1]+"]" {
			t.Errorf("%s\n got %s\nwant [%s]", c[0], got, c[1])
		}
		if unfinished(c[0]) {
			t.Errorf("%q is called unfinished", c[0])
		}
	}
}

func TestSpansQuoteTheText(t *testing.T) {
	file, err := parseText("é ≤ (a + b) * c # note\nwhen y {\n x\n} else { z } # end")
	if err != nil {
		t.Fatal(err)
	}
	product := file.Stmts[0].(*ExprStmt).X.(*Compare).Operands[1].(*Product)
	if _, line, column := product.Position(); product.Text() != "(a + b) * c" || line != 1 || column != 5 {
		t.Errorf("the product is %q at %d:%d", product.Text(), line, column)
	}
	if got := file.Stmts[1].Where().Text(); got != "when y {\n x\n} else { z }" {
		t.Errorf("the statement is %q", got)
	}
}

func TestEarlierNamesHideCommands(t *testing.T) {
	file, err := ParseAfter(&Source{Text: "load; solve"}, func(string) bool { return true })
	if err != nil || dump(file.Stmts) != "[load Solve{}]" {
		t.Errorf("got %v, %v", file, err)
	}
}

func TestParseExpr(t *testing.T) {
	if x, err := ParseExpr(&Source{Text: "2 * solve"}); err != nil || dump(x) != "(2 * solve)" {
		t.Errorf("got %v, %v", x, err)
	}
	for _, text := range []string{"", "1; 2", "var x", "1 +", "for i in I {"} {
		if _, err := ParseExpr(&Source{Text: text}); err == nil {
			t.Errorf("%q is taken for an expression", text)
		}
	}
}

func TestLongSumIsOneNode(t *testing.T) {
	const terms = 1_000_001
	file, err := parseText("minimize x" + strings.Repeat("+x", terms-1))
	if err != nil || len(file.Stmts[0].(*Objective).Value.(*Sum).Operands) != terms {
		t.Fatal(err)
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	for _, unit := range []string{"(", "[", "{", "f(", "-", "not ", "x^", "a=>", "x[", "if a then b else ", "for i in I {", "if a {} else "} {
		_, err := parseText(strings.Repeat(unit, 100_000) + "x")
		if err == nil || !strings.Contains(err.Error(), "nested more than 1000 deep") || len(err.Error()) > 1000 {
			t.Errorf("%q repeated: %.1000v", unit, err)
		}
	}
	if _, err := parseText("x" + strings.Repeat("'", 100_000)); err == nil {
		t.Error("a tower of transposes is accepted")
	}
}

func TestEveryRuleParsesItsExample(t *testing.T) {
	for _, rule := range rules {
		text := strings.ReplaceAll(rule.usage, "...", "")
		if rule.word == "case" {
			text = "disjunction { " + text + " }"
		}
		file, err := parseText(text)
		if err != nil {
			t.Errorf("the example of %s: %v", rule.word, err)
		} else if _, bare := file.Stmts[0].(*ExprStmt); bare {
			t.Errorf("the example of %s is read as an expression", rule.word)
		}
	}
}

func TestLongPropositionIsNotDeep(t *testing.T) {
	const terms = 2 * MaxDepth
	file, err := parseText("a" + strings.Repeat(" <=> not a => b", terms-1))
	if err != nil || len(file.Stmts[0].(*ExprStmt).X.(*Logic).Operands) != terms {
		t.Fatal(err)
	}
}

func TestSpansOfPropositionsAndBranches(t *testing.T) {
	file, err := parseText("if (a) and not (b) => c { } else when d { e } # end")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	Inspect(file.Stmts[0], func(n Node) bool {
		got = append(got, n.Where().Text())
		return true
	})
	want := "if (a) and not (b) => c { } else when d { e }|(a) and not (b) => c|(a) and not (b)|a|not (b)|b|c|when d { e }|d|e|e"
	if strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
}

func TestCorpusParses(t *testing.T) {
	err := filepath.WalkDir(corpus.Path(t, "."), func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".gdp" {
			return err
		}
		text, err := os.ReadFile(path)
		if err == nil {
			_, err = Parse(&Source{Name: path, Text: string(text)})
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func unfinished(text string) bool {
	var entry scan.Entry
	for line := range strings.SplitSeq(text, "\n") {
		entry.Add(line)
	}
	return entry.Unfinished()
}
