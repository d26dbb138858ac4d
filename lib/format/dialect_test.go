package format_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib/format"
)

// Each file maximises 2·W + x with both whole, W ≤ 2.5 and x ≤ 3.5, in the layout of some writer.
func TestLPVariablesMayBeCalledLikeKeywords(t *testing.T) {
	layouts := []string{
		"max\no:\n+2 W\n+1 x\n\ns.t.\n\nc:\n+1 W\n<= 2.5\nd:\n+1 x\n<= 3.5\nbounds\n   0 <= W <= +inf\ngeneral\n  W\n  x\nend\n",
		"Maximize\no: 2 W + x\nSubject To\nc: W <= 2.5\nBounds\nx <= 3.5\nGenerals\nW\nx\nEnd\n",
		"Maximize\n o:\n W + x + W\nSubject To\n c:\n W\n <= 2.5\n W + x <= 9\nBounds\n x <= 3.5\nGenerals\n x\n W\nEnd\n",
		"max\n obj: +2 W +1 x\nst\n c: +1 W <= +2.5\nbounds\n x <= 3.5\nbin\ngen\n W\n x\nsemi\nend\n",
		"Maximize\n x + W + 1\n W\nSubject To\n x <= 3.5\nBounds\n W <= 2.5\nGenerals\n W x\nEnd\n",
	}
	for word := range strings.FieldsSeq("gen bin end general binary semi sos st min max bound bounds integer pwl free") {
		for i, layout := range layouts {
			checkOptimum(t, fmt.Sprint(word, " in layout ", i), read(t, "m.lp", strings.ReplaceAll(layout, "W", word)), 7)
		}
	}
}

func TestDialects(t *testing.T) {
	const lpHead, fixedHead = "Minimize\n x + y\nSubject To\n x >= 3\n", "NAME\nROWS\n N  MY COST\n G  ROW 1\nCOLUMNS\n"
	const fixedTail = "RHS\n              ROW 1                4\nENDATA\n"
	for _, c := range []struct {
		name, text string
		want       float64
	}{
		{"m.lp", lpHead + "\\* old *\\ x >= 5\nEnd\n\\ done\n", 3},
		{"m.lp", lpHead + "\\* a remark\n over two lines *\\\nEnd\n", 3},
		{"m.lp", lpHead + "\\* a remark\n x >= 4\n\\ another *\\\nEnd\n", 4},
		{"m.lp", "min\n obj: -1 0001 -2\n 50L9 +1 7\nst\n 2: +1 0001 +1 50L9 <= +3.5\n R<1: +1 7 >= 1\nbounds\n 50L9 <= 2.5\n 2 <= 7 <= 7\ngen\n 0001 50L9\nend\n", -3},
		{"m.lp", lpHead + "Pwl\n p: y = x 1 (0, 0) (1, 4)\n (2, 5) 0.5\nEnd\n", 8.5},
		{"m.lp", lpHead + "Bounds\n x <= 9\nGeneral Constraints\n g: y = PWL ( x ) : (0, 0) (1, 4) (2, 5)\nEnd\n", 9},
		{"m.lp", lpHead + "PWLObj\n x: (0, 0) (3, 9) (3, 2) (4, 3)\nEnd\n", 2},
		{"m.lp", lpHead + "General Constraints\n y = MAX ( x , z , 4 )\n z = ABS ( x )\nEnd\n", 7},
		{"m.lp", lpHead + " a + b >= 1\nGeneral Constraints\n g: y = OR ( a , b )\nEnd\n", 4},
		{"m.mps", fixedHead + "    MY X      MY COST              2   $ a note that runs well past the fields\n              ROW 1                1\n" + fixedTail, 8},
		{"m.mps", fixedHead + "    MY X      MY COST              2   ROW 1                1           CARD0001\n              $ a note\n" + fixedTail, 8},
		{"m.mps", "NAME\nROWS\n N o\n G c\nCOLUMNS\n x c 0\n x o 2 c 1\n x c 0\nRHS\n r c 4\nENDATA\n", 8},
		{"m.dat-s", "2\n1\n2\n1, 4\n0, 1, 1, 2, -1\n1, 1, 1, 1, 1\n{2, 1, 2, 2, 1}\n", 4},
	} {
		checkOptimum(t, c.text, read(t, c.name, c.text), c.want)
	}
	for text, want := range map[string]string{
		lpHead + "End\nGenerals\n x\nEnd\n":                   "m.lp:6: the file goes on after the End of line 5",
		"min\nx + bin\nst\nx >= 1\ngeneral\nx\nbin\nx\nend\n": `m.lp:7: "bin" may be the variable or start a section`,
	} {
		if _, err := format.Read(strings.NewReader(text), "m.lp"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// Each .nl file has one variable, between bounds, and the given objective to minimise.
func TestStepsInNLFiles(t *testing.T) {
	for _, c := range []struct {
		bounds, objective string
		want              float64
	}{
		{"0 3", "o35 o23 v0 n1 o16 v0 o0 v0 n-1.5", -1}, // if x <= 1 then -x else x - 1.5
		{"1 3", "o35 o22 v0 n1 n-9 v0", 1},              // if x < 1 then -9 else x
		{"0 3", "o35 o29 v0 n1 v0 n5", 1},               // if x > 1 then x else 5
		{"0 3", "o35 o24 v0 n2 n-4 v0", -4},             // if x == 2 then -4 else x
		{"2 3", "o13 v0", 2},                            // floor
		{"-7 -7", "o4 v0 n3", -1},                       // mod
		{"-7 -7", "o55 v0 n2", -3},                      // div
		{"1.26 2", "o57 v0 n1", 1.3},                    // round to a digit
		{"-1.26 2", "o58 v0 n1", -1.2},                  // trunc
		{"2 5", "o59 2 o28 v0 n1 o23 v0 n3", 1},         // count
		{"2 2", "o60 4 v0 n2 n3 n2", 2},                 // numberof
		{"-3 5", "o64 3 n-2 n-1 n-1 n2 n3 v0", -2},      // slopes -2, -1, 3 with breakpoints -1, 2
	} {
		text := "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nO0 0\n" +
			strings.ReplaceAll(c.objective, " ", "\n") + "\nb\n0 " + c.bounds + "\n"
		m := read(t, "m.nl", text)
		checkOptimum(t, c.objective, m, c.want)
		checkRoundTrips(t, c.objective, m, c.want, ".nl .mof.json")
		if strings.Contains(script(t, m), "(if x") {
			t.Errorf("%s: a script cannot hold this condition:\n%s", c.objective, script(t, m))
		}
	}
}

// The function's first row is t, and its other rows are constants, but for the variable u, which is 2.
func TestMathOptFormatsOtherSets(t *testing.T) {
	for _, c := range []struct {
		set, sense, constants, more string
		want                        float64
	}{
		{`"HyperRectangle", "lower": [1, null], "upper": [2, 9]`, "max", "5", "", 2},
		{`"RootDetConeTriangle", "side_dimension": 2`, "max", "3, 1, 4", "", math.Sqrt(11)},
		{`"RootDetConeSquare", "side_dimension": 2`, "max", "3, 1, 1, 4", "", math.Sqrt(11)},
		{`"Scaled", "set": {"type": "RootDetConeTriangle", "side_dimension": 3}`, "max", "2, 0, 3, 2, 0, 4", "", math.Cbrt(18)},
		{`"LogDetConeTriangle", "side_dimension": 2`, "max", "0, 4, 2, 6", `, {"output_index": 2, "scalar_term": {"coefficient": 1, "variable": "u"}}`, 2 * math.Log(5)},
		{`"HermitianPositiveSemidefiniteConeTriangle", "side_dimension": 2`, "min", "3, 5, 4", "", 5},
		{`"DualGeometricMeanCone", "dimension": 3`, "min", "1, 4", "", -4},
		{`"DualRelativeEntropyCone", "dimension": 3`, "max", "1, 0", "", math.E},
		{`"Table", "table": [[1, 7], [5, 8], [3, 7]]`, "max", "7", "", 3},
		{`"Reified", "set": {"type": "LessThan", "upper": 3}`, "min", "2", "", 1},
	} {
		checkOptimum(t, c.set, read(t, "m.mof.json", fmt.Sprintf(`{"version": {"major": 1}, "variables": [{"name": "t"}, {"name": "u"}],
			"objective": {"sense": %q, "function": {"type": "Variable", "name": "t"}},
			"constraints": [{"set": {"type": %s}, "function": {"type": "VectorAffineFunction", "constants": [0, %s],
				"terms": [{"output_index": 1, "scalar_term": {"coefficient": 1, "variable": "t"}}%s]}},
				{"set": {"type": "EqualTo", "value": 2}, "function": {"type": "Variable", "name": "u"}}]}`, c.sense, c.set, c.constants, c.more)), c.want)
	}
}
