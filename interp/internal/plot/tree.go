package plot

import (
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Tree is the nodes of a search.
type Tree struct {
	Titles
	Nodes []run.Node
}

// twig is a node and its place in the tree.
type twig struct {
	run.Node
	parent   *twig
	children []*twig
	depth    int
	// x counts leaves; a parent stands over the middle of its children.
	x float64
}

// grown returns the nodes in preorder, and the number of leaves. A node whose parent was not kept is a root.
func (t *Tree) grown() (order []*twig, leaves int) {
	byID := map[int64]*twig{}
	for _, n := range t.Nodes {
		byID[n.ID] = &twig{Node: n}
	}
	var roots []*twig
	for _, n := range t.Nodes {
		if next, parent := byID[n.ID], byID[n.Parent]; parent == nil {
			roots = append(roots, next)
		} else {
			next.parent, parent.children = parent, append(parent.children, next)
		}
	}
	var visit func(n *twig, depth int)
	visit = func(n *twig, depth int) {
		n.depth, n.x, order = depth, float64(leaves), append(order, n)
		for _, child := range n.children {
			visit(child, depth+1)
		}
		if last := len(n.children) - 1; last < 0 {
			leaves++
		} else {
			n.x = (n.children[0].x + n.children[last].x) / 2
		}
	}
	for _, root := range roots {
		visit(root, 0)
	}
	return order, leaves
}

var fates = [...]struct {
	word   string
	colour color.NRGBA
}{
	conic.Branched: {"branched", palette[0]}, conic.Pruned: {"cannot win", palette[1]},
	conic.Empty: {"infeasible", palette[7]}, conic.Solved: {"solved", palette[2]},
}

// Print lists the nodes with the decision, the fate and the bound of each.
func (t *Tree) Print(page report.Page) {
	order, _ := t.grown()
	stems := map[*twig]string{}
	var rows [][]string
	for _, n := range order {
		name, fate, bound := "root", "", ""
		if n.parent != nil {
			fork, below := "├─ ", "│  "
			if siblings := n.parent.children; n == siblings[len(siblings)-1] {
				fork, below = "└─ ", "   "
			}
			name, stems[n] = stems[n.parent]+fork+n.Branch, stems[n.parent]+below
		}
		if n.Fate != conic.Branched {
			fate = fates[n.Fate].word
		}
		if drawable(n.Bound) {
			bound = report.Value(n.Bound)
		}
		rows = append(rows, []string{name, fate, fmt.Sprint(n.ID), bound})
	}
	page.Table([]string{"node", "", "order", "bound"}, rows, 2)
}

// layOut writes each node's decision above it and its bound below, as far as its neighbours leave room.
func (t *Tree) layOut(width float64) *drawing {
	const roomyLevel, tallestTree, largest = 74, 900, 11
	order, leaves := t.grown()
	var levels [][]*twig
	for _, n := range order {
		if n.depth == len(levels) {
			levels = append(levels, nil)
		}
		levels[n.depth] = append(levels[n.depth], n)
	}
	d := titled(width, Titles{Title: t.Title, YLabel: "the search tree"})
	slot, top := (width-2*edge)/float64(leaves), d.height+largest+gap
	level := min(roomyLevel, tallestTree/float64(len(levels)))
	radius := max(2, min(largest, 0.45*slot, level/4))
	at := func(n *twig) r2.Vec { return r2.Vec{X: edge + slot*(n.x+0.5), Y: top + level*float64(n.depth)} }
	captioned := level == roomyLevel && radius == largest

	for _, n := range order {
		if n.parent != nil {
			from, to := at(n.parent), at(n)
			path := []r2.Vec{from, to}
			if captioned { // the edge stops short of the captions at its ends
				from.Y, to.Y = from.Y+radius+lineHeight+1, to.Y-radius-lineHeight-1
				path = []r2.Vec{from, {X: from.X, Y: (from.Y + to.Y) / 2}, {X: to.X, Y: (from.Y + to.Y) / 2}, to}
			}
			d.add(mark{parts: [][]r2.Vec{path}, stroke: palette[7], pen: 1})
		}
	}
	var seen [len(fates)]bool
	for _, row := range levels {
		for i, n := range row {
			place, fate := at(n), fates[n.Fate]
			seen[n.Fate] = true
			d.add(mark{parts: [][]r2.Vec{{place}}, radius: radius, fill: fate.colour, tip: n.story()})
			if id := strconv.FormatInt(n.ID, 10); textWidth(id, smallType)+4 <= 2*radius && radius > 8 {
				d.words = append(d.words, word{text: id, at: place, size: smallType, colour: legibleOn(fate.colour), anchor: fromMiddle})
			}
			room := 2 * math.Min(place.X, width-place.X)
			for _, neighbour := range row[max(i-1, 0):min(i+2, len(row))] {
				if neighbour != n {
					room = min(room, math.Abs(at(neighbour).X-place.X)-gap)
				}
			}
			if captioned {
				d.caption(n, place, room, radius+lineHeight/2+1)
			}
		}
	}
	d.height = top + level*float64(len(levels)-1) + radius + lineHeight + edge
	var keys []key
	for i, fate := range fates {
		if seen[i] {
			keys = append(keys, key{fate.word, dot(mark{radius: 5.5, fill: fate.colour})})
		}
	}
	d.legend(keys)
	return d
}

func (d *drawing) caption(n *twig, at r2.Vec, room, offset float64) {
	// A case that has no room loses the name of its disjunction, and then the indices.
	decision := n.Branch
	if open := strings.IndexByte(decision, '['); open >= 0 && strings.Contains(decision, "].") && textWidth(decision, smallType) > room {
		decision = decision[open:]
	}
	if end := strings.LastIndex(decision, "]."); end >= 0 && textWidth(decision, smallType) > room {
		decision = decision[end+len("]."):]
	}
	if n.parent != nil {
		d.write(fitted(decision, smallType, room), at.X, at.Y-offset, fromMiddle)
	}
	if bound := brief(n.Bound); drawable(n.Bound) && textWidth(bound, smallType) <= room {
		d.write(bound, at.X, at.Y+offset, fromMiddle)
	}
}

func (n *twig) story() string {
	story := fmt.Sprintf("node %d, %s", n.ID, fates[n.Fate].word)
	if drawable(n.Bound) {
		story += ", bound " + report.Value(n.Bound)
	}
	if n.Branch != "" {
		story = n.Branch + ": " + story
	}
	return story
}
