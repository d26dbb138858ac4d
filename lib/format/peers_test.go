package format_test

import (
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// runOn writes m to a file with the given name and runs a program beside it. It skips the
// test if the program is not installed.
func runOn(t *testing.T, m *model.Model, name, command string) string {
	t.Helper()
	words := strings.Fields(command)
	if _, err := exec.LookPath(words[0]); err != nil {
		t.Skipf("%s is not installed", words[0])
	}
	folder := t.TempDir()
	if _, err := format.WriteFile(filepath.Join(folder, name), m); err != nil {
		t.Fatal(err)
	}
	program := exec.CommandContext(t.Context(), words[0], words[1:]...)
	program.Dir = folder
	output, err := program.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, output)
	}
	return string(output)
}

// discs has the optimum 2 + 3 + 1: t ≥ ‖(3, 4)‖ − 3, u·v ≥ 9/4 with u = v, and a constant.
func discs() *model.Model {
	m := &model.Model{}
	x, c := variables(m, 3, math.Inf(-1)), model.Constant
	m.Require("round", model.Member{Entries: []model.Expr{x[0].Plus(c(3)), c(3), c(4)}, Cone: model.Cone{Kind: model.SOCone}})
	m.Require("turned", model.Member{Entries: []model.Expr{x[1], x[2].Scale(0.5), c(1.5)}, Cone: model.Cone{Kind: model.RSOCone}})
	m.Objective.Expr = x[0].Plus(x[1]).Plus(x[2]).Plus(c(1))
	return m
}

// gated minimises 2x² + xy + y² + x + 2·on + batch, where x ≥ 1 unless on. Its optimum is 2.
func gated(t *testing.T) *model.Model {
	m := read(t, "m.mps", sample(t, "extended.mps"))
	m.Constraints = m.Constraints[:1]
	return m
}

// kinks minimises max(a, 4 − a, 1) − min(b, 3) with max(b, 0)² ≤ 1 and min(a, 9) ≥ 2.5. Its optimum is 1.5.
func kinks() *model.Model {
	m := &model.Model{}
	x, c := variables(m, 2, -10), model.Constant
	m.Require("", model.Max.Of(x[1], c(0)).Power(2).AtMost(c(1)))
	m.Require("", model.Min.Of(x[0], c(9)).AtLeast(c(2.5)))
	m.Objective.Expr = model.Max.Of(x[0], c(4).Minus(x[0]), c(1)).Minus(model.Min.Of(x[1], c(3)))
	return m
}

// keywords names its variables and rows by the words of MPS and LP files. Each whole variable is 1 at best,
// and in an ordered set two of them are.
func keywords(set bool) (m *model.Model, optimum float64) {
	m = &model.Model{}
	var cost model.Sum
	var all []model.Expr
	for word := range strings.FieldsSeq(`name NAME objsense OBJSENSE objname max MIN maximize rows columns MARKER RHS rhs RANGE ranges BOUND bounds
		bound ENDATA sos S1 S2 sets quadobj qmatrix qsection qcmatrix csection indicators gencons pwlobj N L G E UP FR BV st s.t. subject to such
		that gen general generals bin binary binaries int integer integers semi semis end free inf infinity nan e1 E lazy user obj`) {
		x := m.NewInteger(word, -3, 5)
		m.Require(word, model.And{x.Scale(2).NoLessThan(-1), x.Scale(2).NoMoreThan(3)})
		cost.Add(-1, x)
		all = append(all, x)
	}
	m.Minimize(cost.Expr())
	if set {
		m.Require("SOS", model.Pattern{Kind: model.SOS2, Entries: all})
		return m, -2
	}
	return m, -float64(len(all))
}

func TestOtherSolversFindTheOptimum(t *testing.T) {
	patterns := map[string]string{
		"cbc": `Objective value: +(\S+)`, "glpsol": `Objective value = +(\S+)`,
		"scip": `Primal Bound +: (\S+)`, "csdp": `Dual objective value: (\S+)`, "highs": `Primal bound +(\S+)`,
	}
	named, namedOptimum := keywords(false)
	ordered, orderedOptimum := keywords(true)
	for _, c := range []struct {
		model   *model.Model
		command string
		want    float64
	}{
		{knapsack(), "cbc m.mps solve", -knapsackOptimum},
		{knapsack(), "cbc m.lp solve", knapsackOptimum},
		{knapsack(), "glpsol --freemps m.mps", -knapsackOptimum},
		{knapsack(), "glpsol --lp m.lp", knapsackOptimum},
		{knapsack(), "scip -f m.mps", -knapsackOptimum},
		{knapsack(), "scip -f m.lp", knapsackOptimum},
		{knapsack(), "scip -f m.nl", knapsackOptimum},
		{named, "highs m.mps", namedOptimum},
		{named, "highs m.lp", namedOptimum},
		{named, "scip -f m.mps", namedOptimum},
		{named, "scip -f m.lp", namedOptimum},
		{ordered, "scip -f m.mps", orderedOptimum},
		{ordered, "scip -f m.lp", orderedOptimum},
		{ordered, "scip -f m.nl", orderedOptimum},
		{gated(t), "scip -f m.mps", 2},
		{gated(t), "scip -f m.lp", 2},
		{discs(), "scip -f m.mps", 6},
		{discs(), "scip -f m.lp", 6},
		{discs(), "scip -f m.nl", 6},
		{kinks(), "scip -f m.nl", 1.5},
		{discs(), "csdp m.dat-s", 6},
	} {
		t.Run(c.command, func(t *testing.T) {
			output := runOn(t, c.model, regexp.MustCompile(`m\.\S+`).FindString(c.command), c.command)
			found := regexp.MustCompile(patterns[strings.Fields(c.command)[0]]).FindStringSubmatch(output)
			if found == nil {
				t.Fatal(output)
			}
			if got, err := strconv.ParseFloat(found[1], 64); err != nil || math.Abs(got-c.want) > 1e-5 {
				t.Errorf("got %s, want %v\n%s", found[1], c.want, output)
			}
		})
	}
}

func TestLaTeXCompiles(t *testing.T) {
	m := everything()
	for _, name := range awkwardNames {
		m.Require(name, m.AddVar(model.Free(name)).Expr().Power(2).AtMost(model.Constant(1e-9)))
	}
	if text, _ := write(t, "m.tex", m); strings.Contains(text, `\input`) || strings.ContainsFunc(text, func(c rune) bool { return c > '~' }) {
		t.Errorf("a name is not escaped:\n%s", text)
	}
	runOn(t, m, "m.tex", "pdflatex -halt-on-error -interaction=nonstopmode m.tex")
}
