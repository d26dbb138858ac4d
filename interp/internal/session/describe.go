package session

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
)

// Description is interp.Description.
type Description struct {
	Span             lang.Span
	Shape, Curvature string
	Indices          []string
}

// Describe checks a script in a session apart, and describes the innermost expression at an offset.
func (s *Session) Describe(ctx context.Context, source *lang.Source, offset int) (_ *Description, err error) {
	defer s.finish(&err)
	file, _ := lang.Parse(source) // the statements without errors may be enough
	path := pathToExpr(file, int32(offset))
	if path == nil {
		return nil, nil
	}
	region, atTop := regionOf(path)
	watch := &eval.Watch{X: path[len(path)-1].(lang.Expr), Region: region}
	config := s.config
	config.watch = watch
	checker := New(config)
	checker.checking = true
	_ = checker.runFile(ctx, file) // likewise
	seen := watch.Seen
	if seen == nil && atTop {
		// A name being declared, or the argument of a command, is not evaluated where it stands.
		seen = &eval.Sighting{By: checker.ev}
		seen.Value, seen.Err = checker.ev.Eval(ctx, watch.X)
	}
	if seen == nil || seen.Err != nil || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return checker.describe(ctx, watch.X, seen)
}

// pathToExpr returns the nodes from a statement down to the innermost expression at an offset, or nil.
func pathToExpr(file *lang.File, offset int32) (path []lang.Node) {
	for _, stmt := range file.Stmts {
		lang.Inspect(stmt, func(node lang.Node) bool {
			at := node.Where()
			if offset < at.From || offset >= at.To || len(path) > 0 && isPartOfWord(node, path[len(path)-1]) {
				return false
			}
			path = append(path, node)
			return true
		})
	}
	if len(path) == 0 {
		return nil
	}
	if _, isExpr := path[len(path)-1].(lang.Expr); !isExpr {
		return nil
	}
	return path
}

// isPartOfWord reports whether a node has no value apart from its parent, as `f` in `f(x)` and `b` in `a.b`.
func isPartOfWord(node, parent lang.Node) bool {
	switch parent := parent.(type) {
	case *lang.Call:
		return node == parent.Func
	case *lang.Member:
		return node == parent.Name
	case *lang.Setting:
		return node == parent.Name
	case *lang.Method:
		return true
	}
	_, isColon := node.(*lang.Colon)
	return isColon
}

// regionOf returns the widest expression round the last of a path that is evaluated whenever that one is, and
// with the same names. It also reports whether those names are the script's top-level ones.
func regionOf(path []lang.Node) (region lang.Span, atTop bool) {
	i := len(path) - 1
	for sharesNames(path[i-1]) {
		i--
	}
	_, inFunc := path[0].(*lang.FuncDecl)
	return path[i].Where(), i == 1 && !inFunc
}

// sharesNames reports whether a node is an expression that binds no name and skips no part.
func sharesNames(node lang.Node) bool {
	switch node := node.(type) {
	case *lang.Generator, *lang.Conditional:
		return false
	case *lang.Map:
		return node.Domain == nil
	}
	_, isExpr := node.(lang.Expr)
	return isExpr
}

func (s *Session) describe(ctx context.Context, x lang.Expr, seen *eval.Sighting) (*Description, error) {
	d := &Description{Span: x.Where(), Shape: seen.By.Describe(seen.Value), Indices: seen.Indices}
	subjects := partsOf(seen.Value)
	if !slices.ContainsFunc(subjects, func(p part) bool { return p.Expr == nil || !p.Expr.IsConstant() }) || isTruth(seen.Value) {
		if text := seen.By.Text(seen.Value); !strings.Contains(d.Shape, text) {
			d.Shape += ": " + text
		}
		return d, nil
	}
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return nil, err
	}
	const mostElements = 50
	m := seen.By.Model()
	var findings []string
	for _, p := range subjects[:min(len(subjects), mostElements)] {
		p.Within, p.Brief = seen.Within, len(subjects) > 1
		text, err := lib.ExplainPart(ctx, m, p.Subject, o)
		if err != nil {
			return nil, err
		}
		text = strings.TrimRight(text, "\n")
		if !slices.Contains(findings, text) {
			findings = append(findings, text)
		}
	}
	d.Curvature = strings.Join(findings, "; ")
	if len(subjects) > mostElements {
		d.Curvature = fmt.Sprintf("its first %d elements: %s", mostElements, d.Curvature)
	} else if len(subjects) > 1 {
		d.Curvature = "its elements: " + d.Curvature
	}
	return d, nil
}

func isTruth(v eval.Value) bool {
	_, ok := v.Bool()
	return ok
}
