package plot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

const (
	// The sides of an outline are within this share of the window from the true boundary: fine for
	// a few pieces, and coarse for a crowd of them.
	fine, coarse, crowd = 1e-3, 6e-3, 12
	// mostColours is the most areas that get a colour each.
	mostColours = 8
	// The window leaves snug around a bounded set and roomy around an unbounded one, and follows
	// a relaxation for as far as roomy.
	snug, roomy = 0.08, 0.6
	// flattestWindow is the least height of a window over its width.
	flattestWindow = 0.4
)

// Region asks for the feasible set of a model, projected on two affine expressions.
type Region struct {
	Model *model.Model
	X, Y  model.Expr
	Titles
	// Using names the reformulations whose relaxations are drawn round the set.
	Using []string
	// ConvexHull asks for the convex hull of the pieces that are drawn.
	ConvexHull bool
	Options    run.Options
}

// Draw works the picture out by convex solves. The set of a model that is not convex is sampled.
func (r Region) Draw(ctx context.Context) (*Figure, error) {
	f := &Figure{Titles: r.Titles, SameUnits: true}
	p := plane{ctx: ctx, x: r.X, y: r.Y}
	var sights []r2.Vec
	if result, err := lib.Solve(ctx, r.Model, r.Options); err == nil && result.Gap <= max(r.Options.Gap, 1e-5) && !r.Model.Objective.Expr.IsConstant() {
		optimum := p.at(result.X)
		f.Optimum, f.Improving, sights = &optimum, r.improving(p, result.X), append(sights, optimum)
	}
	m := r.convexModel(ctx)
	if m == nil {
		return f, r.drawNonconvex(p, f, sights)
	}
	whole, _, err := lib.Conic(ctx, m, r.Options)
	if err != nil {
		return nil, err
	}
	relaxations, err := r.relaxations(ctx, m)
	if err != nil {
		return nil, err
	}
	pieces, complete := p.pieces(whole)
	if f.Window, err = p.window(pieces, relaxations, sights); err != nil {
		return nil, err
	}
	f.Areas = p.areas(pieces, f.Window)
	r.outlineAll(p, f, relaxations, fine)
	if !complete {
		f.Notes = append(f.Notes, fmt.Sprintf("there are more choices than the %d drawn, so the set may be larger", len(pieces)))
	} else if len(pieces) == 0 {
		f.Notes = append(f.Notes, "the model has no feasible point")
	}
	return f, ctx.Err()
}

// drawNonconvex samples the set. Its relaxations are convex, so they are outlined as ever.
func (r Region) drawNonconvex(p plane, f *Figure, sights []r2.Vec) error {
	if err := r.sample(p, f, sights); err != nil {
		return err
	}
	relaxations, err := r.relaxations(p.ctx, r.Model)
	if err != nil {
		return err
	}
	for i, relaxed := range relaxations {
		for _, v := range []model.Var{r.X.Linear[0].Var, r.Y.Linear[0].Var} {
			if name := r.Model.Vars[v].Name; int(v) >= len(relaxed.Vars) || relaxed.Vars[v].Name != name {
				return fmt.Errorf("%s cannot be drawn, since it has another variable in place of %s", r.Using[i], name)
			}
		}
	}
	r.outlineAll(p, f, relaxations, 2*fine)
	return p.ctx.Err()
}

func (r Region) outlineAll(p plane, f *Figure, relaxations []*model.Model, share float64) {
	var corners []r2.Vec
	for i := 0; i < len(f.Areas) && r.ConvexHull; i++ {
		corners = append(corners, slices.Concat(f.Areas[i].Parts...)...)
	}
	if len(corners) > 0 {
		f.Lines = append(f.Lines, Shape{Label: "convex hull", Parts: [][]r2.Vec{closed(convexHull(corners))}})
	}
	for i, relaxed := range relaxations {
		// Drawn a little past the window, a relaxation shows no edge where it is only cut off.
		if outline := p.outline(relaxed, padded(f.Window, snug), share); len(outline) > 0 {
			f.Lines = append(f.Lines, Shape{Label: r.Using[i], Parts: [][]r2.Vec{closed(outline)}})
		}
	}
}

// convexModel returns the model, or it without its objective, if that is convex in its own variables.
func (r Region) convexModel(ctx context.Context) *model.Model {
	aimless := *r.Model
	aimless.Objective = model.Objective{}
	for _, m := range []*model.Model{r.Model, &aimless} {
		if s, err := lib.Classify(ctx, m, r.Options); err != nil || s.Nonconvex == nil && !strings.Contains(s.Class, "geometric") {
			return m
		}
	}
	return nil
}

func (r Region) relaxations(ctx context.Context, m *model.Model) (forms []*model.Model, err error) {
	forms = make([]*model.Model, len(r.Using))
	for i, o := 0, r.Options; i < len(forms) && err == nil; i++ {
		o.Using = r.Using[i]
		forms[i], _, err = lib.Reformulate(ctx, m, o)
	}
	return forms, err
}

// improving returns the objective's best direction in the plane at a point, by central
// differences. Each axis must be one variable, and a curved objective must hold no others.
func (r Region) improving(p plane, point []float64) *r2.Vec {
	hidden := false
	model.Expr{Calls: r.Model.Objective.Expr.Calls}.EachVar(func(v model.Var) { hidden = hidden || !p.onAxis(v) })
	var slope [2]float64
	for i, axis := range []model.Expr{r.X, r.Y} {
		if hidden || len(axis.Linear) != 1 {
			return nil
		}
		t := axis.Linear[0]
		step := 1e-6 * max(1, math.Abs(point[t.Var]))
		for _, sign := range []float64{-1, 1} {
			moved := slices.Clone(point)
			moved[t.Var] += sign * step
			slope[i] += sign * r.Model.Objective.Expr.Value(moved) / (2 * step * t.Coef)
		}
	}
	direction := r2.Vec{X: slope[0], Y: slope[1]}
	if length := r2.Norm(direction); !(length > 1e-4) || math.IsInf(length, 0) {
		return nil
	}
	if !r.Model.Objective.Maximize {
		direction = r2.Scale(-1, direction)
	}
	return &direction
}

// window chooses what to show: the pieces and the sights, and the relaxations as far as they are near.
func (p plane) window(pieces []*piece, relaxations []*model.Model, sights []r2.Vec) (r2.Box, error) {
	margin := snug
	for _, c := range pieces {
		points, bounded := p.landmarks(&c.Model)
		if sights = append(sights, points...); !bounded {
			margin = roomy
		}
	}
	var around []r2.Vec
	for _, relaxed := range relaxations {
		points, _ := p.landmarks(relaxed)
		around = append(around, points...)
	}
	if len(sights) == 0 {
		sights = around
	}
	if len(sights) == 0 {
		return r2.Box{}, errors.Join(p.ctx.Err(), errors.New("there is nothing to draw: the model has no feasible point"))
	}
	reach := widened(padded(boundingBox(sights), roomy), 1)
	for _, point := range around {
		sights = append(sights, r2.Vec{X: min(max(point.X, reach.Min.X), reach.Max.X), Y: min(max(point.Y, reach.Min.Y), reach.Max.Y)})
	}
	return widened(padded(boundingBox(sights), margin), flattestWindow), nil
}

// areas outlines the pieces and groups them by as many of their first choices as there are colours for.
func (p plane) areas(pieces []*piece, window r2.Box) []Shape {
	label := func(c *piece, choices int) string {
		if choices = min(choices, len(c.cases)); choices == 0 {
			return "feasible"
		}
		return strings.Join(c.cases[:choices], ", ")
	}
	const mostNamed = 3
	choices := 1
	for ; choices < mostNamed; choices++ {
		labels := map[string]bool{}
		for _, c := range pieces {
			labels[label(c, choices+1)] = true
		}
		if len(labels) > mostColours || len(pieces) > crowd {
			break
		}
	}
	share := fine
	if len(pieces) > crowd {
		share = coarse
	}
	var shapes []Shape
	for _, c := range pieces {
		outline := p.outline(&c.Model, window, share)
		if len(outline) == 0 {
			continue
		}
		at := slices.IndexFunc(shapes, func(s Shape) bool { return s.Label == label(c, choices) })
		if at < 0 {
			at, shapes = len(shapes), append(shapes, Shape{Label: label(c, choices)})
		}
		shapes[at].Parts = append(shapes[at].Parts, outline)
	}
	return shapes
}
