package multilinear

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/lib/model"
)

const (
	// mostTerms limits a product that is multiplied out, and mostPower the exponent of a power.
	mostTerms, mostPower = 100_000, 8
)

// monomial is a multiple of a product of variables. They are sorted, and no binary repeats.
type monomial struct {
	coef    float64
	factors []model.Var
}

type polynomial []monomial

func key(factors []model.Var) string {
	text := make([]byte, 0, 4*len(factors))
	for _, v := range factors {
		text = binary.LittleEndian.AppendUint32(text, uint32(v))
	}
	return string(text)
}

// collected adds up like terms, in the order in which they first come. What rounding leaves of terms that cancel is zero.
func collected(p polynomial) (out polynomial) {
	at := make(map[string]int, len(p))
	var sizes []float64
	for _, t := range p {
		i, seen := at[key(t.factors)]
		if !seen {
			i, at[key(t.factors)] = len(out), len(out)
			out, sizes = append(out, monomial{factors: t.factors}), append(sizes, 0)
		}
		out[i].coef += t.coef
		sizes[i] += math.Abs(t.coef)
		if math.Abs(out[i].coef) < 0x1p-52*sizes[i] {
			out[i].coef = 0
		}
	}
	return slices.DeleteFunc(out, func(t monomial) bool { return t.coef == 0 })
}

// times multiplies out, with y·y = y for a binary. It fails if that would take too many terms.
func (f *Form) times(p, q polynomial) (product polynomial, ok bool) {
	if len(p)*len(q) > mostTerms {
		return nil, false
	}
	for _, a := range p {
		for _, b := range q {
			factors := slices.Concat(a.factors, b.factors)
			slices.Sort(factors)
			factors = slices.CompactFunc(factors, func(u, v model.Var) bool { return u == v && f.isBinary(u) })
			product = append(product, monomial{a.coef * b.coef, factors})
		}
	}
	if len(product) > 1 {
		product = collected(product)
	}
	return product, true
}

// expand writes an expression as a polynomial, if it is one.
func (f *Form) expand(e model.Expr) (p polynomial, ok bool) {
	if e.Const != 0 {
		p = append(p, monomial{coef: e.Const})
	}
	for _, t := range e.Linear {
		p = append(p, monomial{t.Coef, []model.Var{t.Var}})
	}
	for _, t := range e.Calls {
		inner, ok := f.expandCall(t.Call)
		if !ok {
			return nil, false
		}
		for _, term := range inner {
			p = append(p, monomial{t.Coef * term.coef, term.factors})
		}
	}
	return p, true
}

func (f *Form) expandCall(c *model.Call) (polynomial, bool) {
	if known, seen := f.expanded[c]; seen {
		return known, known != nil
	}
	var factors []model.Expr
	if c.Func == model.Mul {
		factors = c.Args
	} else if c.Func == model.Pow && c.Params[0] == math.Trunc(c.Params[0]) && c.Params[0] > 0 && c.Params[0] <= mostPower {
		factors = slices.Repeat(c.Args, int(c.Params[0]))
	}
	f.expanded[c] = nil
	product := polynomial{{coef: 1}}
	for _, factor := range factors {
		p, ok := f.expand(factor)
		if ok {
			product, ok = f.times(product, p)
		}
		if !ok {
			return nil, false
		}
	}
	if factors == nil {
		return nil, false
	}
	f.expanded[c] = product
	return product, true
}
