package script

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// class is what a declaration says of all its variables' values.
type class uint8

const (
	continuous class = iota
	integer
	binary
	boolean
)

// shape is what the variables of one declaration share.
type shape struct {
	stem  string
	arity int
	class class
	// repeat parts variables that would otherwise have the same indices.
	repeat int
}

// array is one declaration. A scalar is an array with one member and no indices.
type array struct {
	shape
	name    string
	members []model.Var
	indices [][]string // of each member, as the script writes them
}

// flatten turns "x[1].apart[1,2].left" into the stem "x.apart.left" and the indices 1, 1, 2.
func flatten(name string) (stem string, indices []string) {
	for i, part := range emit.Split(name) {
		if i > 0 {
			stem += "."
		}
		stem += part.Stem
		for _, index := range part.Indices {
			indices = append(indices, literal(index))
		}
	}
	return stem, indices
}

// literal writes an index as a number if it is one, and otherwise as a string.
func literal(index string) string {
	value, err := strconv.ParseFloat(index, 64)
	if err == nil && !math.IsInf(value, 0) && !math.IsNaN(value) && emit.Number(value) == index {
		return index
	}
	return `"` + strings.Map(func(c rune) rune {
		if c == '\\' || c != '\'' && unicode.Is(unicode.Quotation_Mark, c) || !unicode.IsPrint(c) {
			return '_'
		}
		return c
	}, index) + `"`
}

// gather sorts the variables into arrays and gives each its reference.
func (w *writer) gather() []*array {
	vars := w.model.Vars
	shapes, indices := make([]shape, len(vars)), make([][]string, len(vars))
	general := map[string]bool{} // stems that have an integer which is not 0 or 1
	for j := range vars {
		v := &vars[j]
		shapes[j].stem, indices[j] = flatten(cmp.Or(v.Name, "v["+strconv.Itoa(j+1)+"]"))
		shapes[j].arity = len(indices[j])
		if v.Kind == model.Integer && (v.Lower < 0 || v.Upper > 1) {
			general[shapes[j].stem] = true
		}
	}
	logical := w.literals()
	var arrays []*array
	byShape, repeats := map[shape]*array{}, map[[2]string]int{}
	for j := range model.Var(len(vars)) {
		if w.whole[w.owner[j]] {
			continue
		}
		s := shapes[j]
		switch kind := vars[j].Kind; {
		case kind == model.Boolean:
			s.class = boolean
		case logical[j] || kind == model.Integer && !general[s.stem]:
			s.class = binary
		case kind == model.Integer:
			s.class = integer
		}
		element := [2]string{s.stem, strings.Join(indices[j], ",")}
		s.repeat = repeats[element]
		repeats[element]++
		if byShape[s] == nil {
			byShape[s] = &array{shape: s}
			arrays = append(arrays, byShape[s])
		}
		a := byShape[s]
		a.members = append(a.members, j)
		a.indices = append(a.indices, indices[j])
	}
	w.nameArrays(arrays)
	return arrays
}

// literals finds the variables that stand as propositions.
func (w *writer) literals() []bool {
	found := make([]bool, len(w.model.Vars))
	emit.EachStatement(w.model, func(p model.Prop) {
		emit.EachProp(p, func(p model.Prop) {
			if l, ok := p.(model.Literal); ok {
				found[l.Var] = true
			}
		})
	})
	w.model.Walk(func(b *model.Block) {
		for _, d := range b.Disjunctions {
			for _, c := range d.Cases {
				found[c.Indicator.Var] = true
			}
		}
	})
	return found
}

// nameArrays lets the plainest class of a stem keep it; the others add their class to it.
func (w *writer) nameArrays(arrays []*array) {
	plainest := map[string]class{}
	for _, a := range arrays {
		if c, ok := plainest[a.stem]; !ok || a.class < c {
			plainest[a.stem] = a.class
		}
	}
	wishes := make([]string, len(arrays))
	for i, a := range arrays {
		wishes[i] = a.stem
		if a.class != plainest[a.stem] {
			wishes[i] += [...]string{integer: ".int", binary: ".bin", boolean: ".bool"}[a.class]
		}
	}
	for i, name := range w.names.TakeAll(wishes) {
		a := arrays[i]
		a.name = name
		for k, j := range a.members {
			w.refs[j] = name
			if a.arity > 0 {
				w.refs[j] += "[" + strings.Join(a.indices[k], ",") + "]"
			}
			if a.class >= binary {
				w.fixLogical(j)
			}
		}
	}
}

// sets returns the array's index sets: one for each index if the members fill their
// product, and otherwise one set of tuples.
func (a *array) sets() []string {
	sets, size := make([]string, a.arity), 1
	for k := range sets {
		var values []string
		seen := map[string]bool{}
		for _, indices := range a.indices {
			if !seen[indices[k]] {
				seen[indices[k]] = true
				values = append(values, indices[k])
			}
		}
		size *= len(values)
		if size > len(a.members) {
			tuples := make([]string, len(a.members))
			for i := range tuples {
				tuples[i] = a.key(i)
			}
			return []string{"{" + strings.Join(tuples, ", ") + "}"}
		}
		sets[k] = setOf(values)
	}
	return sets
}

// key writes the indices of a member as an element of a set.
func (a *array) key(member int) string {
	if a.arity == 1 {
		return a.indices[member][0]
	}
	return "(" + strings.Join(a.indices[member], ", ") + ")"
}

// setOf writes values in their order, as ranges where that is shorter.
func setOf(values []string) string {
	const mostRanges = 8
	listed := "{" + strings.Join(values, ", ") + "}"
	var ranges []string
	for rest := values; len(rest) > 0; {
		first, err := strconv.Atoi(rest[0])
		if err != nil || len(ranges) == mostRanges {
			return listed
		}
		run := 1
		for run < len(rest) && rest[run] == strconv.Itoa(first+run) {
			run++
		}
		if run == 1 {
			ranges = append(ranges, "{"+rest[0]+"}")
		} else {
			ranges = append(ranges, rest[0]+".."+rest[run-1])
		}
		rest = rest[run:]
	}
	return slices.MinFunc([]string{strings.Join(ranges, " union "), listed}, func(a, b string) int { return len(a) - len(b) })
}
