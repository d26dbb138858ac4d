package session

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/model"
)

func (s *Session) plot(ctx context.Context, stmt *lang.Plot) (err error) {
	var path, ending string
	if stmt.To != nil && s.config.Draw == nil {
		if path, err = s.target(ctx, stmt.To); err != nil {
			return err
		}
		if ending = strings.ToLower(filepath.Ext(path)); !slices.Contains(plot.Endings(), ending) {
			return lang.Errorf(stmt.To, "the ending of the file's name must say what to write").
				WithHint("a picture: %s", strings.Join(plot.Endings(), " "))
		}
	}
	figure, err := s.figure(ctx, stmt)
	if err != nil {
		return err
	}
	if s.config.Draw != nil {
		s.config.Draw(figure)
	} else if path == "" {
		figure.Print(s.page())
	} else if err := s.writeFile(path, func(w io.Writer) error { return figure.Write(w, ending) }); err != nil {
		return err
	} else if s.interactive() {
		s.page().Note("  wrote %s", path)
	}
	for _, note := range figure.Notes {
		s.page().Note("  %s", note)
	}
	return nil
}

func (s *Session) figure(ctx context.Context, stmt *lang.Plot) (*plot.Figure, error) {
	if len(stmt.Axes) == 1 && stmt.Axes[0].Where().Text() == "progress" {
		if s.last == nil {
			return nil, lang.Errorf(stmt, "there is no search yet").WithHint("run `solve` first")
		}
		s.markStale()
		return plot.Progress(s.last.history, s.last.result)
	}
	axes, labels, err := s.axes(ctx, stmt)
	if err != nil {
		return nil, err
	}
	region := plot.Region{X: axes[0], Y: axes[1], XLabel: labels[0], YLabel: labels[1], Using: make([]string, len(stmt.Using))}
	if region.Options, err = s.options(ctx, nil, stmt.With); err != nil {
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
				return nil, nil, lang.Errorf(x, "an axis must be a variable or a linear expression of variables")
			}
			axes, labels = append(axes, e), append(labels, s.Model().Text(e))
		}
	}
	if len(axes) != 2 {
		return nil, nil, lang.Errorf(stmt, "`plot` takes two axes, not %d", len(axes)).WithHint("write `plot x, y`, or `plot progress`")
	}
	return axes, labels, nil
}
