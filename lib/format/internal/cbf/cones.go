package cbf

import (
	"math"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

var (
	relations = map[string]model.Relation{"L+": model.AtLeast, "L-": model.AtMost, "L=": model.Equal}
	coneNames = map[model.ConeKind]string{
		model.SOCone: "Q", model.RSOCone: "QR", model.ExpCone: "EXP", model.DualExpCone: "EXP*",
		model.PowCone: "POW", model.DualPowCone: "POW*",
	}
)

// domain is a run of variables or rows and the set that they lie in.
type domain struct {
	name string
	cone model.Cone // unless the name is F or one of relations
	size int
	pos  model.Pos
}

// powers reads the weights of the power cones, each scaled to add up to 1.
func (r *reader) powers() [][]float64 {
	head := r.line(2)
	count, left := r.count(head[0]), r.count(head[1])
	var list [][]float64
	for range count {
		var weights []float64
		total := 0.0
		for range r.count(r.line(1)[0]) {
			weight := r.Number(r.line(1)[0])
			total += weight
			if weight <= 0 || math.IsInf(total, 0) {
				r.Failf("the weight of a power cone must be positive and finite")
			}
			weights = append(weights, weight)
		}
		if len(weights) == 0 {
			r.Failf("a power cone needs at least one weight")
		}
		for i := range weights {
			weights[i] /= total
		}
		list = append(list, weights)
		left -= len(weights)
	}
	if left != 0 {
		r.Failf("the weights of %s are not as many as its first line says", r.section)
	}
	return list
}

func (r *reader) domains() (total int, list []domain) {
	head := r.line(2)
	total, count := r.count(head[0]), r.count(head[1])
	covered := 0
	for range count {
		words := r.line(2)
		d := domain{name: words[0], size: r.count(words[1]), pos: r.Pos()}
		if _, linear := relations[d.name]; !linear && d.name != "F" {
			d.cone = r.cone(d.name, d.size)
		}
		list, covered = build.Append(list, d), r.Claim(covered+d.size, "entries of cones")
	}
	if covered != total {
		r.Failf("the cones of %s cover %d entries, but its first line says %d", r.section, covered, total)
	}
	return total, list
}

func (r *reader) cone(word string, size int) model.Cone {
	var cone model.Cone
	number, name, numbered := strings.Cut(strings.TrimPrefix(word, "@"), ":")
	if !numbered {
		name = word
	}
	for kind, known := range coneNames {
		if name == known {
			cone.Kind = kind
		}
	}
	if cone.Kind == model.ZeroCone || numbered != strings.HasPrefix(name, "POW") {
		r.Failf("the cone %s is not supported", scan.Quote(word))
	}
	least, most := 1, size
	switch cone.Kind {
	case model.RSOCone:
		least = 2
	case model.ExpCone, model.DualExpCone:
		least, most = 3, 3
	case model.PowCone, model.DualPowCone:
		cone.Weights = r.weights[name][r.index(number, len(r.weights[name]), "power cone")]
		least = len(cone.Weights)
	default:
	}
	if size < least || size > most {
		r.Failf("the cone %s cannot have %d entries", word, size)
	}
	return cone
}

// constrain puts rows, of which the first has the given number, in the domain.
func (d domain) constrain(m *model.Model, first int, rows []model.Expr) {
	if rel, linear := relations[d.name]; linear {
		for i, e := range rows {
			require(m, build.Indexed("row", first+i), build.Row(e, rel), d.pos)
		}
	} else if d.name != "F" {
		require(m, build.Indexed("row", first), build.Member(rows[:d.size:d.size], d.cone), d.pos)
	}
}

// confine puts the variables from first on in the domain.
func (d domain) confine(m *model.Model, first int) {
	if rel, linear := relations[d.name]; linear {
		for j := first; j < first+d.size; j++ {
			if rel != model.AtMost {
				m.Vars[j].Lower = 0
			}
			if rel != model.AtLeast {
				m.Vars[j].Upper = 0
			}
		}
	} else if d.name != "F" {
		require(m, build.Indexed("domain", first), build.Member(variables(first, d.size), d.cone), d.pos)
	}
}
