// Package sdpa reads and writes the sparse SDPA format, which states the problem
//
//	minimise c'x subject to Σ Fᵢxᵢ − F₀ positive semidefinite.
package sdpa

import (
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/build"
	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// block is one block of the matrices, and the row of its first entry.
type block struct {
	order, first int
	diagonal     bool
}

func (b block) entries() int {
	if b.diagonal {
		return b.order
	}
	return build.Triangle(b.order)
}

type reader struct {
	*scan.Source
	model    model.Model
	words    []string
	blocks   []block
	blocksAt model.Pos
	rows     int
	mirrors  build.Mirrors
}

// Read reads an SDPA file. The variables are named x[1], x[2] and so on. A list of
// integers after *INTEGER, the extension of SCIP-SDP, is obeyed.
func Read(source *scan.Source) *model.Model {
	source.Decode()
	r := &reader{Source: source}
	variables := r.Claim(r.Int(r.header(1, "the number of variables")[0]), "variables")
	blocks := r.Claim(r.Int(r.header(1, "the number of blocks")[0]), "blocks")
	for _, word := range r.header(blocks, "the sizes of the blocks") {
		size := r.Within(r.Int(word), -scan.MaxCount, scan.MaxOrder, "block size")
		b := block{order: max(size, -size), first: r.rows, diagonal: size < 0}
		r.blocks, r.rows = append(r.blocks, b), r.Imply(r.rows+b.entries(), "matrix entries")
	}
	r.blocksAt = r.Pos()
	var cost model.Sum
	for j, word := range r.header(variables, "the costs") {
		v := model.Free(build.Indexed("x", j+1))
		v.Pos = r.Pos()
		cost.AddTerm(r.Number(word), build.AddVar(&r.model, v))
	}
	r.model.Objective = model.Objective{Expr: cost.Expr(), Pos: r.Pos()}
	r.constrain(r.entries())
	build.RestoreSense(&r.model, r.Text)
	return &r.model
}

func isPunctuation(c rune) bool { return c <= ' ' || strings.ContainsRune(",(){}=", c) }

// header reads count numbers, over as many lines as it takes. Words may follow the last.
func (r *reader) header(count int, what string) []string {
	var words []string
	for len(words) < count {
		line, ok := r.NextLine()
		if !ok {
			r.Failf("the file ends before %s: it is cut off", what)
		}
		if line = strings.TrimSpace(line); line != "" && line[0] != '"' && line[0] != '*' {
			words = append(words, strings.FieldsFunc(line, isPunctuation)...)
		}
	}
	if len(words) > count {
		if _, isNumber := scan.ParseNumber(words[count]); isNumber {
			r.Failf("expected %d numbers for %s, found %d", count, what, len(words))
		}
	}
	return words[:count]
}

// entries reads the rest of the file and returns the entries of Σ Fᵢxᵢ − F₀.
func (r *reader) entries() []model.Expr {
	const bytesPerEntry = 16
	var coefs build.Matrix
	coefs.Reserve(r.Left() / bytesPerEntry)
	constants := make([]float64, r.rows)
	last, integers := 0, false
	for line, ok := r.NextLine(); ok; line, ok = r.NextLine() {
		if r.words = scan.Fields(r.words[:0], line); len(r.words) == 0 {
			continue
		}
		if first := r.words[0][0]; first == '*' || first == '"' {
			integers = r.comment(r.words[0], integers)
			continue
		}
		if len(r.words) != 5 || strings.ContainsAny(line, ",(){}*") {
			r.words = r.entryWords(line)
		}
		matrix := r.Within(r.Int(r.words[0]), 0, len(r.model.Vars), "matrix")
		row, value := r.row(matrix), r.Number(r.words[4])
		if last = max(last, matrix); matrix == 0 {
			constants[row] -= value
		} else {
			coefs.Add(row, model.Var(matrix-1), value)
		}
	}
	if last < len(r.model.Vars) {
		r.Failf("the file has no entry for matrix %d of %d: it is cut off", last+1, len(r.model.Vars))
	}
	r.mirrors.Check(r.Source)
	rows := coefs.Rows(r.rows)
	for i, constant := range constants {
		rows[i].Const = constant
	}
	return rows
}

// entryWords splits an entry that is written with punctuation or followed by a comment.
func (r *reader) entryWords(line string) []string {
	line, _, _ = strings.Cut(line, "*")
	words := strings.FieldsFunc(line, isPunctuation)
	if len(words) != 5 {
		r.Failf("expected a matrix, a block, a row, a column and a value, found %s", scan.Quote(line))
	}
	return words
}

// comment reads a comment's first word and reports whether the list of integers has begun.
func (r *reader) comment(word string, integers bool) bool {
	switch {
	case strings.HasPrefix(word, "*INTEGER"):
		return true
	case strings.HasPrefix(word, "*RANK1"):
		r.Failf("the section *RANK1 is not supported")
	case integers && len(word) > 1 && word[1]-'0' <= 9:
		r.model.Vars[r.Within(r.Int(word[1:]), 1, len(r.model.Vars), "variable")-1].Kind = model.Integer
	}
	return integers
}

// row returns the place of the entry on the current line.
func (r *reader) row(matrix int) int {
	b := r.blocks[r.Within(r.Int(r.words[1]), 1, len(r.blocks), "block")-1]
	i := r.Within(r.Int(r.words[2]), 1, b.order, "row") - 1
	j := r.Within(r.Int(r.words[3]), 1, b.order, "column") - 1
	if !b.diagonal {
		r.mirrors.Note(r.Source, i, j, matrix, b.first+build.Lower(i, j))
		return b.first + build.Lower(i, j)
	}
	if i != j {
		r.Failf("entry (%d, %d) is off the diagonal of a diagonal block", i+1, j+1)
	}
	return b.first + i
}

func (r *reader) constrain(rows []model.Expr) {
	require := func(name string, p model.Prop) {
		r.model.Constraints = build.Append(r.model.Constraints, model.Constraint{Name: name, Prop: p, Pos: r.blocksAt})
	}
	scalars := 0
	for k, b := range r.blocks {
		end := b.first + b.entries()
		entries := rows[b.first:end:end]
		if !b.diagonal && b.order > 0 {
			require(build.Indexed("block", k+1), build.Member(entries, model.Cone{Kind: model.PSDCone}))
			continue
		}
		for _, e := range entries {
			scalars++
			require(build.Indexed("diagonal", scalars), build.Row(e, model.AtLeast))
		}
	}
}
