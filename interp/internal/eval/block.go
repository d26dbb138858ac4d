package eval

import (
	"slices"

	"github.com/conic-gdp/gdp/lang"
)

// piece is a scalar, a vector or a matrix in its place in a block matrix. The size of a vector,
// which may lie either way, and of 0, which fills any place, is open until the others settle it.
type piece struct {
	Value
	height, width int
}

const openSize = -1

// asPiece returns a matrix, or a vector as a column.
func (e *Evaluator) asPiece(at lang.Node, a *Array) piece {
	if len(a.axes) == 1 {
		return piece{arrayValue(a), a.Len(), 1}
	}
	e.matrix(at, arrayValue(a))
	return piece{arrayValue(a), a.axes[0].n, a.axes[1].n}
}

func (p piece) at(i, j int) Value {
	if p.kind != array {
		return p.Value
	}
	return p.array().At(i*p.width + j)
}

// settle sizes an open piece from the height of its row and the width of its column, where known.
func (p *piece) settle(height, width int) {
	switch {
	case p.height != openSize && p.width != openSize:
	case p.kind != array:
		p.height, p.width = height, width
	case height == 1, height == openSize && width > 1:
		p.height, p.width = 1, p.array().Len()
	case height != openSize, width == 1:
		p.height, p.width = p.array().Len(), 1
	}
}

// layout is a block matrix, row by row.
type layout [][]piece

func (l layout) height(row int) int {
	height := openSize
	for _, p := range l[row] {
		height = max(height, p.height)
	}
	return height
}

func (l layout) width(column int) int {
	width := openSize
	for _, row := range l {
		if column < len(row) {
			width = max(width, row[column].width)
		}
	}
	return width
}

// settle sizes the open pieces. Where the others leave it open, a piece is one column wide.
func (l layout) settle() {
	for _, least := range []struct{ height, width int }{{openSize, openSize}, {openSize, openSize}, {openSize, 1}, {1, 1}} {
		for j := range slices.MaxFunc(l, func(a, b []piece) int { return len(a) - len(b) }) {
			width := max(l.width(j), least.width)
			for i, row := range l {
				if j < len(row) && (row[j].height == openSize || row[j].width == openSize) {
					row[j].settle(max(l.height(i), least.height), width)
				}
			}
		}
	}
}

func (e *Evaluator) blockMatrix(c *invocation) Value {
	var rows [][]Value
	for _, row := range c.listed() {
		if row.kind != array {
			panic(e.fault(c, "`block` takes a list of rows of blocks").WithHint("write it as in block([[A, B], [C, D]])"))
		}
		rows = append(rows, row.array().rows())
	}
	return e.assemble(c, e.layOut(c, rows))
}

// hstack joins vectors and scalars into one vector, and sets matrices side by side.
func (e *Evaluator) hstack(c *invocation) Value {
	items := c.listed()
	if slices.ContainsFunc(items, func(v Value) bool { return v.kind == array && !v.hasAxes(1) }) {
		return e.assemble(c, e.layOut(c, [][]Value{items}))
	}
	joined := Value{kind: tuple, ref: items}
	e.limit(c, extent(joined), MaxElements, "elements in an array")
	return vector(flatten(nil, joined))
}

// vstack sets matrices one below the other, with each vector as a row.
func (e *Evaluator) vstack(c *invocation) Value {
	items := c.listed()
	if !slices.ContainsFunc(items, func(v Value) bool { return v.kind == array }) {
		return vector(items)
	}
	l := e.layOut(c, slices.Collect(slices.Chunk(items, 1)))
	for _, row := range l {
		if row[0].hasAxes(1) {
			row[0].settle(1, openSize)
		}
	}
	return e.assemble(c, l)
}

func (e *Evaluator) layOut(c *invocation, rows [][]Value) layout {
	if len(rows) == 0 || slices.ContainsFunc(rows, func(row []Value) bool { return len(row) == 0 }) {
		e.fail(c, "`%s` of an empty list has no value", c.Func.Name)
	}
	l := make(layout, len(rows))
	for i, row := range rows {
		for _, v := range row {
			p := piece{v, openSize, openSize}
			switch {
			case v.isZero() || v.hasAxes(1):
			case v.kind == array:
				p = e.asPiece(c.subject(), v.array())
			default:
				p = piece{e.numeric(c.subject(), v), 1, 1}
			}
			l[i] = append(l[i], p)
		}
	}
	return l
}

// assemble writes a block matrix out, once it has checked that the blocks fit.
func (e *Evaluator) assemble(c *invocation, l layout) Value {
	l.settle()
	height, width := 0, 0
	for i, row := range l {
		rowWidth := 0
		for j, p := range row {
			if p.height != row[0].height {
				panic(e.fault(c, "the blocks of row %d differ in height: the first is %d×%d and number %d is %d×%d",
					i+1, row[0].height, row[0].width, j+1, p.height, p.width).
					WithHint("a scalar other than 0 is a 1×1 block; for a multiple of the identity write t * eye(n)"))
			}
			rowWidth += p.width
		}
		if i > 0 && rowWidth != width {
			panic(e.fault(c, "the rows of blocks differ in width: row 1 has %d columns and row %d has %d", width, i+1, rowWidth).
				WithHint("to join vectors end to end, write hstack(u, v)"))
		}
		height, width = height+row[0].height, rowWidth
	}
	e.limit(c, float64(height)*float64(width), MaxElements, "elements in an array")
	whole := &Array{axes: []*Set{upTo(height), upTo(width)}, room: height * width}
	for _, row := range l {
		for i := range row[0].height {
			e.work(width)
			for _, p := range row {
				for j := range p.width {
					whole.push(p.at(i, j))
				}
			}
		}
	}
	return arrayValue(whole)
}
