package cuts

import "math"

// site is where a column or a row activity stands at the point.
type site struct {
	// below and above are its tightest bounds there. A continuous column's may be linked to a binary.
	below, above variableBound
	kind         kind
}

type kind uint8

const (
	continuous kind = iota
	fixed
	integerColumn
	integerRow
)

// variableBound is base + step·literal, which is value at the point. A plain bound has no step.
type variableBound struct {
	base, step, value float64
	literal           literal
}

func plainSite(lower, upper float64, k kind) site {
	if lower == upper {
		k = fixed
	}
	return site{variableBound{base: lower, value: lower}, variableBound{base: upper, value: upper}, k}
}

// survey finds the sites. Links come from the implications, and from the rows that hold just a
// continuous column and a binary.
func (f *Finder) survey() {
	f.sites = f.sites[:0]
	for j, integer := range f.box.Integer {
		k := continuous
		if integer {
			k = integerColumn
		}
		f.sites = append(f.sites, plainSite(f.box.Box[j].Lo, f.box.Box[j].Hi, k))
	}
	for i, integral := range f.integral {
		row := f.lp.Row(i)
		if integral {
			f.sites = append(f.sites, plainSite(math.Ceil(row.Lower-epsilon), math.Floor(row.Upper+epsilon), integerRow))
			continue
		}
		f.sites = append(f.sites, plainSite(row.Lower, row.Upper, continuous))
		if len(row.Terms) != 2 {
			continue
		}
		x, y := row.Terms[0], row.Terms[1]
		if f.box.Integer[x.Var] {
			x, y = y, x
		}
		if f.box.Binary(y.Var) {
			f.link(x.Var, x.Coef > 0, variableBound{base: row.Upper / x.Coef, step: -y.Coef / x.Coef, literal: 2*y.Var + 1})
			f.link(x.Var, x.Coef < 0, variableBound{base: row.Lower / x.Coef, step: -y.Coef / x.Coef, literal: 2*y.Var + 1})
		}
	}
	f.learn()
	f.eachImplication(f.link)
}

// link takes a bound for column j if it is tighter than the link it has, or as tight as a plain bound.
func (f *Finder) link(j int32, upper bool, b variableBound) {
	s := &f.sites[j]
	if s.kind != continuous || math.IsInf(b.base, 0) || math.Abs(b.step) > 1/smallCoef {
		return
	}
	b.value = b.base + b.step*f.valueOf(b.literal)
	old, gain := &s.below, b.value-s.below.value
	if upper {
		old, gain = &s.above, s.above.value-b.value
	}
	if gain > epsilon || gain >= -epsilon && old.step == 0 {
		*old = b
	}
}

// distance is how far variable j lies from its nearer bound.
func (f *Finder) distance(j int32) float64 {
	return min(f.x[j]-f.sites[j].below.value, f.sites[j].above.value-f.x[j])
}

// nearerBound is the value of the bound that distance measures from.
func (f *Finder) nearerBound(j int32) float64 {
	s := &f.sites[j]
	if s.above.value-f.x[j] < f.x[j]-s.below.value {
		return s.above.value
	}
	return s.below.value
}

func isFractional(v float64) bool { return math.Abs(v-math.RoundToEven(v)) > epsilon }
