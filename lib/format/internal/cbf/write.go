package cbf

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

var relationNames = [...]string{model.AtMost: "L-", model.AtLeast: "L+", model.Equal: "L="}

// runs is the list of domains under VAR or CON.
type runs []domain

// add appends a domain, joining it to the last if both are the same linear one.
func (r *runs) add(name string, size int) {
	_, linear := relations[name]
	if last := len(*r) - 1; last >= 0 && (linear || name == "F") && (*r)[last].name == name {
		(*r)[last].size += size
		return
	}
	*r = append(*r, domain{name: name, size: size})
}

type writer struct {
	*emit.Output
	flat               *emit.Flat
	version            int
	varCones, conCones runs
	rows               []model.Expr
	matrices           [][]model.Expr
	// weights lists the power cones' weights, as text, by the cone's name; place finds one in that list.
	weights map[string][]string
	place   map[[2]string]int
}

// Write writes a conic model in the oldest version of CBF that holds it.
func Write(out *emit.Output, m *model.Model) {
	f := emit.Flatten(out, m, emit.Holds{})
	f.RequireAffine()
	f.NameColumns(nil, nil)
	w := &writer{Output: out, flat: f, version: 1, weights: map[string][]string{}, place: map[[2]string]int{}}
	for j := range f.Vars {
		w.varCones.add(w.domainOf(model.Var(j)), 1)
	}
	f.SplitRanges(nil)
	for i := range f.Rows {
		e := f.Rows[i].Expr
		rel, side := f.Rows[i].Side()
		e.Const = -side
		w.rows = append(w.rows, e)
		w.conCones.add(relationNames[rel], 1)
	}
	for _, c := range f.Cones {
		w.addCone(c.Member)
	}
	w.structure()
	w.data()
}

// domainOf returns a variable's domain, and adds rows for the bounds that it does not state.
func (w *writer) domainOf(j model.Var) string {
	lower, upper, name := w.flat.Vars[j].Lower, w.flat.Vars[j].Upper, "F"
	switch {
	case lower == 0 && upper == 0:
		return "L="
	case lower == 0:
		lower, name = math.Inf(-1), "L+"
	case upper == 0:
		upper, name = math.Inf(1), "L-"
	}
	w.flat.AddRow(emit.Origin{}, lower, j.Expr(), upper)
	return name
}

func (w *writer) addCone(c model.Member) {
	if c.Cone.Kind == model.PSDCone {
		w.matrices = append(w.matrices, c.Entries)
		return
	}
	name := coneNames[c.Cone.Kind]
	if strings.HasPrefix(name, "EXP") {
		w.version = max(w.version, 2)
	}
	if strings.HasPrefix(name, "POW") {
		w.version = 3
		text := fmt.Sprintln(len(c.Cone.Weights))
		for _, weight := range c.Cone.Weights {
			text += emit.Number(weight) + "\n"
		}
		key := [2]string{name, text}
		if _, known := w.place[key]; !known {
			w.place[key], w.weights[name] = len(w.weights[name]), append(w.weights[name], text)
		}
		name = fmt.Sprintf("@%d:%s", w.place[key], name)
	}
	w.rows = append(w.rows, c.Entries...)
	w.conCones.add(name, len(c.Entries))
}

func (w *writer) structure() {
	w.Printf("VER\n%d\n", w.version)
	for _, name := range []string{"POW", "POW*"} {
		if list := w.weights[name]; len(list) > 0 {
			text := strings.Join(list, "")
			w.Printf("\n%sCONES\n%d %d\n%s", name, len(list), strings.Count(text, "\n")-len(list), text)
		}
	}
	if w.flat.Maximize {
		w.Put("\nOBJSENSE\nMAX\n")
	} else {
		w.Put("\nOBJSENSE\nMIN\n")
	}
	w.domains("VAR", len(w.flat.Vars), w.varCones)
	w.counted("INT", func() (count int) {
		for j := range w.flat.Vars {
			if w.flat.Vars[j].Discrete() {
				w.Printf("%d\n", j)
				count++
			}
		}
		return count
	})
	w.counted("PSDCON", func() int {
		for _, entries := range w.matrices {
			w.Printf("%d\n", build.Order(len(entries)))
		}
		return len(w.matrices)
	})
	w.domains("CON", len(w.rows), w.conCones)
}

func (w *writer) domains(keyword string, size int, list runs) {
	if size == 0 {
		return
	}
	w.Printf("\n%s\n%d %d\n", keyword, size, len(list))
	for _, d := range list {
		w.Printf("%s %d\n", d.name, d.size)
	}
}

// counted writes a section whose lines are counted at its head, or nothing if it has none.
func (w *writer) counted(keyword string, lines func() int) {
	start := len(w.Text)
	if count := lines(); count > 0 {
		w.Text = slices.Insert(w.Text, start, fmt.Appendf(nil, "\n%s\n%d\n", keyword, count)...)
	}
}

func (w *writer) data() {
	w.counted("OBJACOORD", func() (count int) {
		for _, t := range w.flat.Objective.Linear {
			count += w.Entry(t.Coef, int(t.Var))
		}
		return count
	})
	if constant := w.flat.Objective.Const; constant != 0 {
		w.Put("\nOBJBCOORD\n", emit.Number(constant), "\n")
	}
	w.counted("ACOORD", func() (count int) {
		for i, e := range w.rows {
			for _, t := range e.Linear {
				count += w.Entry(t.Coef, i, int(t.Var))
			}
		}
		return count
	})
	w.counted("BCOORD", func() (count int) {
		for i, e := range w.rows {
			count += w.Entry(e.Const, i)
		}
		return count
	})
	w.matrixEntries("HCOORD", func(k, i, j int, e model.Expr) (count int) {
		for _, t := range e.Linear {
			count += w.Entry(t.Coef, k, int(t.Var), i, j)
		}
		return count
	})
	w.matrixEntries("DCOORD", func(k, i, j int, e model.Expr) int { return w.Entry(e.Const, k, i, j) })
}

func (w *writer) matrixEntries(keyword string, lines func(k, i, j int, e model.Expr) int) {
	w.counted(keyword, func() (count int) {
		for k, entries := range w.matrices {
			for i := range build.Order(len(entries)) {
				for j := range i + 1 {
					count += lines(k, i, j, entries[build.Lower(i, j)])
				}
			}
		}
		return count
	})
}
