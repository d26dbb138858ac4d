// Package cbf reads and writes the Conic Benchmark Format of H. A. Friberg, versions 1 to 3.
package cbf

import (
	"fmt"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// newestVersion is 4: its files are read as long as they keep to the cones of version 3.
const newestVersion = 4

// matrix is a semidefinite variable or constraint, and the place of its first entry among
// the model's variables or the reader's rows.
type matrix struct {
	order, first int
	pos          model.Pos
}

type reader struct {
	*scan.Source
	model   model.Model
	words   []string
	section string
	seen    map[string]bool

	weights            map[string][][]float64 // by the cone's name, POW or POW*
	scalars, rows      int
	varCones, conCones []domain
	psdVars, psdCons   []matrix

	// The objective, the scalar rows and the entries of the semidefinite constraints are
	// all rows of one matrix, in that order.
	coefs     build.Matrix
	constants []float64
	mirrors   build.Mirrors
}

// Read reads a CBF file. Scalar variables are named x[j] and the entries of matrix
// variables X[k,i,j], numbered from 0 as in the file.
func Read(source *scan.Source) *model.Model {
	source.Decode()
	r := &reader{Source: source, seen: map[string]bool{}, weights: map[string][][]float64{}}
	for r.next() {
		r.section = r.words[0]
		switch {
		case len(r.words) > 1:
			r.Failf("expected a keyword, found %s: the count above may be too small", scan.Quote(strings.Join(r.words, " ")))
		case r.seen[r.section]:
			r.Failf("%s stands twice", r.section)
		case !r.seen["VER"] && r.section != "VER":
			r.Failf("a CBF file starts with VER, not %s", scan.Quote(r.section))
		}
		r.seen[r.section] = true
		if !r.structure() && !r.data() {
			r.Failf("the keyword %s is not supported", scan.Quote(r.section))
		}
	}
	if !r.seen["OBJSENSE"] || !r.seen["VAR"] && !r.seen["PSDVAR"] {
		r.Failf("the file ends without OBJSENSE or without variables: it is cut off")
	}
	r.finish()
	return &r.model
}

// next reads the words of the next line that is neither blank nor a comment.
func (r *reader) next() bool {
	for line, ok := r.NextLine(); ok; line, ok = r.NextLine() {
		r.words = scan.Fields(r.words[:0], line)
		if len(r.words) > 0 && r.words[0][0] != '#' {
			return true
		}
	}
	return false
}

// line reads a line of the current section, which must have count words.
func (r *reader) line(count int) []string {
	if !r.next() {
		r.Failf("the file ends inside %s: it is cut off", r.section)
	}
	if len(r.words) != count {
		r.Failf("expected %d fields in this line of %s, found %s", count, r.section, scan.Quote(strings.Join(r.words, " ")))
	}
	return r.words
}

func (r *reader) count(word string) int { return r.Claim(r.Int(word), "entries of "+r.section) }

func (r *reader) index(word string, count int, thing string) int {
	return r.Within(r.Int(word), 0, count-1, thing)
}

// structure reads the section if it is one that gives sizes and cones.
func (r *reader) structure() bool {
	switch r.section {
	case "VER":
		if version := r.Int(r.line(1)[0]); version < 1 || version > newestVersion {
			r.Failf("CBF version %d is not supported", version)
		}
	case "OBJSENSE":
		sense := strings.ToUpper(r.line(1)[0])
		if sense != "MIN" && sense != "MAX" {
			r.Failf("expected MIN or MAX, found %s", scan.Quote(sense))
		}
		r.model.Objective.Maximize, r.model.Objective.Pos = sense == "MAX", r.Pos()
		return true
	case "POWCONES", "POW*CONES":
		r.weights[strings.TrimSuffix(r.section, "CONES")] = r.powers()
	case "VAR":
		r.scalars, r.varCones = r.domains()
	case "CON":
		r.rows, r.conCones = r.domains()
	case "PSDVAR":
		r.psdVars = r.matrices()
	case "PSDCON":
		r.psdCons = r.matrices()
	default:
		return false
	}
	if r.constants != nil {
		r.Failf("%s must stand before the coefficients", r.section)
	}
	return true
}

func (r *reader) matrices() []matrix {
	var list []matrix
	entries := 0
	for range r.count(r.line(1)[0]) {
		order := r.Within(r.Int(r.line(1)[0]), 1, scan.MaxOrder, "matrix order")
		list = append(list, matrix{order: order, pos: r.Pos()})
		entries = r.Imply(entries+build.Triangle(order), "matrix entries")
	}
	return list
}

// declareScalars adds the scalar variables, once VAR has been read.
func (r *reader) declareScalars() {
	if len(r.model.Vars) > 0 {
		return
	}
	r.model.Vars = make([]model.Variable, 0, r.scalars)
	for _, d := range r.varCones {
		for range d.size {
			v := model.Free(build.Indexed("x", len(r.model.Vars)))
			v.Pos = d.pos
			r.model.AddVar(v)
		}
	}
}

// layOut closes the structure: it adds the variables and numbers the rows.
func (r *reader) layOut() {
	if r.constants != nil {
		return
	}
	r.declareScalars()
	for k := range r.psdVars {
		x := &r.psdVars[k]
		x.first = len(r.model.Vars)
		for i := range x.order {
			for j := range i + 1 {
				v := model.Free(fmt.Sprintf("X[%d,%d,%d]", k, i, j))
				v.Pos = x.pos
				build.AddVar(&r.model, v)
			}
		}
	}
	rows := 1 + r.rows
	for k := range r.psdCons {
		r.psdCons[k].first = rows
		rows += build.Triangle(r.psdCons[k].order)
	}
	r.constants = make([]float64, rows)
}

// data reads the section if it is one that lists integers or coefficients.
func (r *reader) data() bool {
	row := func(word string) int { return 1 + r.index(word, r.rows, "constraint") }
	variable := func(word string) model.Var { return model.Var(r.index(word, r.scalars, "variable")) }
	switch r.section {
	case "INT":
		r.declareScalars()
		for range r.count(r.line(1)[0]) {
			r.model.Vars[variable(r.line(1)[0])].Kind = model.Integer
		}
	case "OBJBCOORD":
		r.layOut()
		r.constants[0] = r.Number(r.line(1)[0])
	case "OBJACOORD":
		r.coordinates(2, func(w []string, value float64) { r.coefs.Add(0, variable(w[0]), value) })
	case "OBJFCOORD":
		r.coordinates(4, func(w []string, value float64) { r.innerProduct(0, w, value) })
	case "FCOORD":
		r.coordinates(5, func(w []string, value float64) { r.innerProduct(row(w[0]), w[1:], value) })
	case "ACOORD":
		r.coordinates(3, func(w []string, value float64) { r.coefs.Add(row(w[0]), variable(w[1]), value) })
	case "BCOORD":
		r.coordinates(2, func(w []string, value float64) { r.constants[row(w[0])] += value })
	case "HCOORD":
		r.coordinates(5, func(w []string, value float64) {
			j := variable(w[1])
			r.coefs.Add(r.entry(r.psdCons, int(j), w[0], w[2], w[3]), j, value)
		})
	case "DCOORD":
		r.coordinates(4, func(w []string, value float64) { r.constants[r.entry(r.psdCons, 0, w[0], w[1], w[2])] += value })
	default:
		return false
	}
	return true
}

// coordinates reads a counted list of lines whose last field is a value.
func (r *reader) coordinates(fields int, take func(words []string, value float64)) {
	r.layOut()
	count := r.count(r.line(1)[0])
	r.coefs.Reserve(min(count, r.Left()/(2*fields)))
	for range count {
		words := r.line(fields)
		take(words, r.Number(words[fields-1]))
	}
	r.mirrors.Check(r.Source)
}

// entry returns the place of an entry of the kth matrix. The owner is the row or the variable that it is a coefficient of.
func (r *reader) entry(list []matrix, owner int, k, row, column string) int {
	a := list[r.index(k, len(list), "matrix")]
	i, j := r.index(row, a.order, "matrix row"), r.index(column, a.order, "matrix column")
	place := a.first + build.Lower(i, j)
	r.mirrors.Note(r.Source, i, j, owner, place)
	return place
}

// innerProduct adds one entry of ⟨F, X⟩, which off the diagonal stands for two.
func (r *reader) innerProduct(row int, words []string, value float64) {
	if r.Int(words[1]) != r.Int(words[2]) {
		value *= 2
	}
	r.coefs.Add(row, model.Var(r.entry(r.psdVars, row, words[0], words[1], words[2])), value)
}

func (r *reader) finish() {
	r.layOut()
	m := &r.model
	rows := r.coefs.Rows(len(r.constants))
	for i, constant := range r.constants {
		rows[i].Const = constant
	}
	m.Objective.Expr = rows[0]
	first := 0
	for _, d := range r.conCones {
		d.constrain(m, first, rows[1+first:1+first+d.size])
		first += d.size
	}
	first = 0
	for _, d := range r.varCones {
		d.confine(m, first)
		first += d.size
	}
	psd := model.Cone{Kind: model.PSDCone}
	for k, a := range r.psdCons {
		require(m, build.Indexed("lmi", k), build.Member(rows[a.first:a.first+build.Triangle(a.order)], psd), a.pos)
	}
	for k, x := range r.psdVars {
		require(m, build.Indexed("psd", k), build.Member(variables(x.first, build.Triangle(x.order)), psd), x.pos)
	}
}

func require(m *model.Model, name string, p model.Prop, pos model.Pos) {
	m.Constraints = build.Append(m.Constraints, model.Constraint{Name: name, Prop: p, Pos: pos})
}

// variables returns a run of variables as expressions.
func variables(first, count int) []model.Expr {
	terms, entries := make([]model.Term, count), make([]model.Expr, count)
	for i := range entries {
		terms[i] = model.Term{Coef: 1, Var: model.Var(first + i)}
		entries[i].Linear = terms[i : i+1 : i+1]
	}
	return entries
}
