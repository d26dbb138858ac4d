package eval

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
	"github.com/conic-gdp/gdp/lang"
)

// origin is what a table knows of an axis. Arithmetic keeps an array's axes, and so this too.
type origin struct {
	// column is set for the rows of a column.
	column columnName
	// labels is set for the rows or columns of a matrix that has them.
	labels *datafile.Labels
}

// nextOrDefault is next, with the default in place of a gap in a data file.
func (e *Evaluator) nextOrDefault(s *spread) Value {
	outer := e.defaulted
	e.defaulted = s.fallback != nil
	v := e.next(s)
	missing := e.awaitsDefault(v)
	e.defaulted = outer
	if missing {
		return e.eval(s.fallback)
	}
	return v
}

// awaitsDefault reports whether v is a gap in a data file that a param's default will fill.
func (e *Evaluator) awaitsDefault(v Value) bool {
	if v.kind != gap || !e.defaulted {
		return false
	}
	switch v.ref.(type) {
	case datafile.Gap, datafile.Null:
		return true
	}
	return false
}

// matchLabels orders a matrix that comes from a table as the indices are ordered. A column goes by position,
// with a warning if its table orders the indices in another way.
func (e *Evaluator) matchLabels(s *spread) {
	given := s.whole.array()
	if s.whole.kind != array || !slices.ContainsFunc(given.axes, func(axis *Set) bool { return axis.origin != nil }) {
		return
	}
	var wanted []*Set
	for _, axis := range s.f.axes {
		wanted = appendFactors(wanted, axis)
	}
	switch from := given.axes[0].origin; {
	case len(given.axes) == 1 && from.column.table != nil:
		if float64(given.Len()) == s.f.size() {
			e.checkRowOrder(s, from.column)
		}
	case len(given.axes) == len(wanted):
		s.whole = e.byLabel(s.x, given, wanted)
	}
}

// appendFactors appends the sets that a set is the product of.
func appendFactors(factors []*Set, s *Set) []*Set {
	if s.left == nil {
		return append(factors, s)
	}
	return appendFactors(appendFactors(factors, s.left), s.right)
}

// labelled returns where each member of a set stands among the labels of an axis, and how many of them stand there.
func (s *Set) labelled(axis *Set) (positions []int, found int) {
	if axis.origin == nil || axis.origin.labels == nil || s.arity != 1 {
		return nil, 0
	}
	positions = make([]int, s.n)
	for i := range positions {
		positions[i] = axis.origin.labels.Find(string(appendKey(nil, s.member(nil, i))))
		if positions[i] >= 0 {
			found++
		}
	}
	return positions, found
}

func (s *Set) labelledBy(axis *Set) bool {
	_, found := s.labelled(axis)
	return found == s.n
}

// byLabel picks along each axis whose labels hold all the members of its set. Any other axis stays as it is.
func (e *Evaluator) byLabel(at lang.Expr, given *Array, wanted []*Set) Value {
	if len(wanted) == 2 && !wanted[0].labelledBy(given.axes[0]) && wanted[0].labelledBy(given.axes[1]) && wanted[1].labelledBy(given.axes[0]) {
		given = e.transpose(at, arrayValue(given)).array()
	}
	offsets := []int{0}
	axes := make([]*Set, len(wanted))
	for k, axis := range given.axes {
		positions, found := wanted[k].labelled(axis)
		if found < wanted[k].n {
			e.checkSomeLabels(at, wanted[k], positions)
			positions = make([]int, axis.n)
			for i := range positions {
				positions[i] = i
			}
		}
		axes[k] = upTo(len(positions))
		inner := make([]int, 0, len(offsets)*len(positions))
		for _, outer := range offsets {
			for _, i := range positions {
				inner = append(inner, outer*axis.n+i)
			}
		}
		offsets = inner
	}
	return build(axes, len(offsets), func(i int) Value { return given.At(offsets[i]) })
}

// checkSomeLabels warns if a name is a label at another position, though not all the names are labels.
func (e *Evaluator) checkSomeLabels(at lang.Expr, s *Set, positions []int) {
	for i, position := range positions {
		if position >= 0 && position != i && s.at(i).kind == text {
			e.warn(at, "the table has no label %s, so its values go by position, and %s does not get its own; spell the labels as the set does",
				e.Text(s.at(slices.Index(positions, -1))), e.Text(s.at(i)))
			return
		}
	}
}

func (e *Evaluator) checkRowOrder(s *spread, column columnName) {
	indices := s.f.axes[0]
	for _, axis := range s.f.axes[1:] {
		indices = e.setProduct(s.x, indices, axis).set()
	}
	var member []Value
	keys := make([]func(int) datafile.Key, indices.arity)
	for k := range keys {
		keys[k] = func(row int) datafile.Key {
			member = indices.member(member[:0], row)
			name, _ := member[k].AsString()
			return datafile.Key{Number: member[k].num, Text: name}
		}
	}
	if keyColumns := column.table.Misordered(column.name, keys); keyColumns != nil {
		e.warn(s.x, "these values go to %s by position, but their table lists the indices in another order; to match them by key, write %s",
			quote(s.f.domain), byKeySpelling(s.x, keyColumns))
	}
}

// byKeySpelling returns a map from the key columns of a table to the values x.
func byKeySpelling(x lang.Expr, keyColumns []string) string {
	table := "t"
	switch x := x.(type) {
	case *lang.Member:
		table = brief(x.X)
	case *lang.Index:
		table = brief(x.X)
	}
	var keys, columns []string
	for k, name := range keyColumns {
		keys = append(keys, "k"+strconv.Itoa(k+1))
		if name == "" || strings.ContainsFunc(name, func(c rune) bool { return !unicode.IsLetter(c) && c != '_' }) {
			columns = append(columns, table+"["+strconv.Quote(name)+"]")
		} else {
			columns = append(columns, table+"."+name)
		}
	}
	list, key := "k", "k"
	if len(keys) > 1 {
		list = strings.Join(keys, ", ")
		key = "(" + list + ")"
	}
	return "{" + key + ": v for (" + list + ", v) in zip(" + strings.Join(columns, ", ") + ", " + brief(x) + ")}"
}
