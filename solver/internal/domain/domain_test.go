package domain

import (
	"math"
	"slices"
	"testing"

	"github.com/conic-gdp/gdp/solver/conic"
)

func TestPropagateAndUndo(t *testing.T) {
	inf := math.Inf(1)
	// A flow needs its switch, through a coefficient so large that 1e-8 of the switch would do.
	d := New(
		[]conic.Variable{{Upper: 1, Integer: true}, {Upper: inf}, {Upper: 1, Integer: true}},
		[]conic.Row{
			{Terms: []conic.Term{{Var: 0, Coef: -1e9}, {Var: 1, Coef: 1}}, Lower: -inf},
			{Terms: []conic.Term{{Var: 1, Coef: 1}, {Var: 2, Coef: -10}}, Upper: inf},
		})
	if !d.Propagate() || math.Abs(d.Upper[1]-1e9) > 1 {
		t.Fatalf("upper bounds %v", d.Upper)
	}
	mark, upper := d.Mark(), slices.Clone(d.Upper)
	if !d.Assume(Set(2, true)) || d.Lower[0] != 1 || d.Assume(Set(0, false)) {
		t.Errorf("a flow of 10 leaves lower bounds %v", d.Lower)
	}
	d.Undo(mark)
	if !d.Assume(Set(0, false)) || d.Upper[1] != 0 || d.Upper[2] != 0 {
		t.Errorf("no switch leaves upper bounds %v", d.Upper)
	}
	if d.Undo(mark); !slices.Equal(d.Upper, upper) || slices.Max(d.Lower) != 0 {
		t.Errorf("undone to %v, %v", d.Lower, d.Upper)
	}
}
