package symmetry

import (
	"context"
	"math"
	"slices"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	// The search for leaders may visit leaderPasses times the problem's terms, and at most leaderBudget.
	leaderPasses, leaderBudget = 1000, 1_000_000
	// lookupWork is the cost of counting a colour in a map, in terms visited.
	lookupWork = 8
	// mostGuesses is how often one more variable may be matched by guess in a search for a permutation.
	mostGuesses = 32
	// mostMisses is how many variables of a leader's colour may turn out not to be in its orbit,
	// and how many leaders to be alone in theirs.
	mostMisses = 3
)

// Chain is a sequence of orbits of integer variables, each under symmetries that leave the leaders of the
// earlier ones in place. So every point has an image in which each leader is the greatest of its
// orbit. These are the Schreier–Sims inequalities of Liberti and Ostrowski, and of Salvagnin.
type Chain []orbit

type orbit struct {
	// members has the leader first.
	members []int32
	// arrivals says how each member but the leader is reached from an earlier one.
	arrivals map[int32]arrival
	images   [][]int32
}

// arrival is a symmetry that takes the variable from to another.
type arrival struct {
	image []int32
	from  int32
}

// Leaders finds a chain for p.
func Leaders(ctx context.Context, p *conic.Problem) Chain {
	g := newGraph(p)
	g.work = min(leaderPasses*g.size, leaderBudget)
	colour, pinned := slices.Clone(g.seed), make([]bool, len(p.Vars))
	var chain Chain
	ordered := make([]bool, len(p.Vars))
	for lonely := 0; lonely <= mostMisses && g.work > 0 && ctx.Err() == nil; {
		g.refine(colour)
		class := g.nextClass(colour, ordered)
		if len(class) < 2 {
			break
		}
		o := g.orbitOf(class, colour, pinned)
		if len(o.members) > 1 {
			chain = append(chain, o)
		} else {
			lonely++
		}
		for _, v := range o.members {
			ordered[v] = true
		}
		leader := class[0]
		colour[leader], pinned[leader] = mix(colour[leader], uint64(leader)), true
	}
	return chain
}

// nextClass returns the largest class of integers with one colour. Those that an earlier leader
// already bounds come last, as that may have settled them.
func (g *graph) nextClass(colour []uint64, ordered []bool) []int32 {
	var open []int32
	sizes := map[uint64]int{}
	for v, variable := range g.vars {
		if variable.Integer && variable.Lower < variable.Upper {
			open = append(open, int32(v))
			sizes[colour[v]]++
		}
	}
	g.work -= lookupWork * len(open)
	best, bestRank := uint64(0), 0
	for _, v := range open {
		rank := sizes[colour[v]]
		if rank > 1 && !ordered[v] {
			rank += len(open)
		}
		if rank > bestRank {
			best, bestRank = colour[v], rank
		}
	}
	return slices.DeleteFunc(open, func(v int32) bool { return colour[v] != best })
}

// orbitOf returns the variables of a class that proved symmetries take its first one to.
func (g *graph) orbitOf(class []int32, colour []uint64, pinned []bool) orbit {
	o := orbit{members: []int32{class[0]}, arrivals: map[int32]arrival{class[0]: {}}}
	marked := g.marked(colour, class[0], 0)
	misses := 0
	for _, v := range class[1:] {
		if _, reached := o.arrivals[v]; reached || misses > mostMisses || g.work < 0 {
			continue
		}
		image := g.permutation(marked, g.marked(colour, v, 0))
		if image == nil || movesAny(image, pinned) || !g.preserves(image) {
			misses++
			continue
		}
		o.extend(image)
	}
	return o
}

// marked returns the refinement of a colouring in which one variable has a mark of its own.
func (g *graph) marked(colour []uint64, v int32, mark uint64) []uint64 {
	colour = slices.Clone(colour)
	colour[v] = mix(mark, 1)
	g.refine(colour)
	return colour
}

// permutation proposes one that takes each variable's colour in from to the same in to, or returns nil.
func (g *graph) permutation(from, to []uint64) []int32 {
	for mark := uint64(1); mark <= mostGuesses && g.work > 0; mark++ {
		image, guess, ok := match(from, to)
		if !ok || guess[0] == guess[1] {
			return image
		}
		from, to = g.marked(from, guess[0], mark), g.marked(to, guess[1], mark)
	}
	return nil
}

func movesAny(image []int32, pinned []bool) bool {
	for v, u := range image {
		if pinned[v] && int32(v) != u {
			return true
		}
	}
	return false
}

// extend closes the orbit under one more symmetry.
func (o *orbit) extend(symmetry []int32) {
	o.images = append(o.images, symmetry)
	for k := 0; k < len(o.members); k++ {
		from := o.members[k]
		for _, image := range o.images {
			if _, reached := o.arrivals[image[from]]; !reached {
				o.members, o.arrivals[image[from]] = append(o.members, image[from]), arrival{image, from}
			}
		}
	}
}

// Rows returns member ≤ leader for each member of each orbit.
func (c Chain) Rows() []conic.Row {
	var rows []conic.Row
	for _, o := range c {
		for _, v := range o.members[1:] {
			// A leader is the first variable of its class, so the terms are in order.
			rows = append(rows, conic.Row{Terms: []conic.Term{{Var: o.members[0], Coef: -1}, {Var: v, Coef: 1}}, Lower: math.Inf(-1)})
		}
	}
	return rows
}

// Arranged returns an image of x that meets the rows.
func (c Chain) Arranged(x []float64) []float64 {
	for _, o := range c {
		greatest := o.members[0]
		for _, v := range o.members {
			if x[v] > x[greatest] {
				greatest = v
			}
		}
		for step := o.arrivals[greatest]; step.image != nil; step = o.arrivals[step.from] {
			moved := make([]float64, len(x))
			for v, u := range step.image {
				moved[v] = x[u]
			}
			x = moved
		}
	}
	return x
}
