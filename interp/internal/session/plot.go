package session

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

func (s *Session) plot(ctx context.Context, stmt *lang.Plot) error {
	path, err := s.picturePath(ctx, stmt)
	if err != nil {
		return err
	}
	picture, notes, err := s.picture(ctx, stmt)
	if err != nil {
		return err
	}
	if s.config.Draw != nil {
		s.config.Draw(picture)
	} else if path == "" {
		picture.Print(s.page())
	}
	if path != "" {
		err = s.writeFile(path, func(w io.Writer) error { return plot.Write(w, picture, strings.ToLower(filepath.Ext(path))) })
		switch {
		case errors.Is(err, errors.ErrUnsupported) && s.config.Draw != nil:
			notes = append(notes, path+" is not written in a browser; save the picture with the buttons below it")
		case err != nil:
			return err
		case s.interactive():
			notes = append(notes, "wrote "+path)
		}
	}
	for _, note := range notes {
		s.page().Note("  %s", note)
	}
	return nil
}

// picturePath returns the file to write, or nothing. A session that can show a picture but not store it only shows it.
func (s *Session) picturePath(ctx context.Context, stmt *lang.Plot) (string, error) {
	if stmt.To == nil || s.config.Draw != nil && s.config.Files != nil && s.config.Store == nil {
		return "", nil
	}
	path, err := s.target(ctx, stmt.To)
	if err == nil && !slices.Contains(plot.Endings(), strings.ToLower(filepath.Ext(path))) {
		err = lang.Errorf(stmt.To, "the ending of the file's name must say what to write").
			WithHint("a picture: %s", strings.Join(plot.Endings(), " "))
	}
	return path, err
}

// picture works out what a statement draws, with notes on what that leaves out.
func (s *Session) picture(ctx context.Context, stmt *lang.Plot) (plot.Picture, []string, error) {
	style, solving, err := s.plotStyle(ctx, stmt.With)
	if err != nil {
		return nil, nil, err
	}
	var figure *plot.Figure
	switch word := stmt.Axes[0].Where().Text(); {
	case slices.ContainsFunc(stmt.Axes, s.isChart):
		picture, err := s.chart(ctx, stmt, style, solving)
		return picture, nil, err
	case len(stmt.Axes) == 1 && word == "tree" && !s.ev.Known(word):
		return s.tree(stmt, style.Titles)
	case len(stmt.Axes) == 1 && word == "progress":
		figure, err = s.progressFigure(stmt)
	default:
		figure, err = s.region(ctx, stmt, style, solving)
	}
	if err != nil {
		return nil, nil, err
	}
	figure.Titles = style.over(figure.Titles)
	return figure, figure.Notes, nil
}

// plotStyle is what `with` says about the look of a picture.
type plotStyle struct {
	plot.Titles
	// switches holds those of stacked and convex_hull that are given.
	switches map[string]bool
}

// over returns the titles that were given, and else the usual ones.
func (p plotStyle) over(usual plot.Titles) plot.Titles {
	return plot.Titles{Title: cmp.Or(p.Title, usual.Title), XLabel: cmp.Or(p.XLabel, usual.XLabel), YLabel: cmp.Or(p.YLabel, usual.YLabel)}
}

// plotStyle takes the settings that concern the picture, and returns the rest, which are the solver's.
func (s *Session) plotStyle(ctx context.Context, settings []lang.Setting) (style plotStyle, rest []lang.Setting, err error) {
	style.switches = map[string]bool{}
	titles := map[string]*string{"title": &style.Title, "xlabel": &style.XLabel, "ylabel": &style.YLabel}
	for _, given := range settings {
		title := titles[given.Name.Name]
		if title == nil && given.Name.Name != "stacked" && given.Name.Name != "convex_hull" {
			rest = append(rest, given)
			continue
		}
		v, err := s.ev.Query(ctx, given.Value)
		if err != nil {
			return style, nil, err
		}
		text, isText := v.AsString()
		truth, isTruth := v.Bool()
		switch {
		case title != nil && isText:
			*title = text
		case title != nil:
			return style, nil, lang.Errorf(given.Value, "`%s` takes a string, not %s", given.Name.Name, s.ev.Text(v))
		case isTruth:
			style.switches[given.Name.Name] = truth
		default:
			return style, nil, lang.Errorf(given.Value, "`%s` takes true or false, not %s", given.Name.Name, s.ev.Text(v))
		}
	}
	return style, rest, nil
}

func (s *Session) progressFigure(at lang.Node) (*plot.Figure, error) {
	if s.last == nil {
		return nil, lang.Errorf(at, "there is no search yet").WithHint("run `solve` first")
	}
	s.markStale()
	return plot.Progress(s.last.history, s.last.result)
}

func (s *Session) region(ctx context.Context, stmt *lang.Plot, style plotStyle, settings []lang.Setting) (*plot.Figure, error) {
	axes, labels, err := s.axes(ctx, stmt)
	if err != nil {
		return nil, err
	}
	region := plot.Region{X: axes[0], Y: axes[1], Titles: plot.Titles{XLabel: labels[0], YLabel: labels[1]}, Using: make([]string, len(stmt.Using))}
	region.ConvexHull = style.switches["convex_hull"]
	if region.Options, err = s.options(ctx, nil, settings); err != nil {
		return nil, err
	}
	if region.Model, err = s.modelToSolve(stmt); err != nil {
		return nil, err
	}
	for i, method := range stmt.Using {
		if region.Using[i], err = methodText(method); err != nil {
			return nil, err
		}
	}
	return region.Draw(ctx)
}

// axes returns the two expressions to plot, which may be given as one array.
func (s *Session) axes(ctx context.Context, stmt *lang.Plot) (axes []model.Expr, labels []string, err error) {
	for _, x := range stmt.Axes {
		v, err := s.ev.Eval(ctx, x)
		if err != nil {
			return nil, nil, err
		}
		for _, scalar := range v.Scalars() {
			e, ok := scalar.AsExpr()
			if !ok || !e.IsAffine() || e.IsConstant() {
				return nil, nil, lang.Errorf(x, "an axis must be a variable or a linear expression of variables").
					WithHint("to chart numbers, write `plot line(xs, ys)` or `plot bars(a)`")
			}
			axes, labels = append(axes, e), append(labels, s.Model().Text(e))
		}
	}
	if len(axes) != 2 {
		return nil, nil, lang.Errorf(stmt, "`plot` takes two axes, not %d", len(axes)).WithHint("write `plot x, y` for the feasible set, or `plot bars(x)` for values")
	}
	return axes, labels, nil
}
