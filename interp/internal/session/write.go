package session

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// target returns the file that a command writes: relative to the script that names it.
func (s *Session) target(ctx context.Context, x lang.Expr) (string, error) {
	if s.config.Files != nil && s.config.Store == nil {
		return "", errConfined
	}
	name, err := s.text(ctx, x)
	if err != nil {
		return "", err
	}
	path := eval.Beside(x, name)
	if !s.interactive() && sameFile(path, x.Where().Source.Name) {
		return "", lang.Errorf(x, "this would overwrite the script itself")
	}
	return path, nil
}

func (s *Session) write(ctx context.Context, stmt *lang.Write) error {
	path, err := s.target(ctx, stmt.Path)
	if err != nil {
		return err
	}
	f, known := format.Of(path)
	switch ending := strings.ToLower(filepath.Ext(path)); {
	case stmt.Value != nil:
		err = s.writeValue(ctx, stmt, path)
	case known && f.CanWrite():
		err = s.writeOwnModel(ctx, stmt, path)
	case ending == ".csv" || ending == ".json":
		err = s.writeSolution(ctx, stmt, path, ending)
	case slices.Contains(datafile.Endings(), ending):
		err = s.writeSolutionTable(ctx, stmt, path)
	default:
		return lang.Errorf(stmt.Path, "the ending of the file's name must say what to write").
			WithHint("a model: %s; a solution: %s", WritableEndings(), strings.Join(datafile.Endings(), " "))
	}
	if err == nil && s.interactive() {
		s.page().Note("  wrote %s", path)
	}
	return err
}

func (s *Session) writeOwnModel(ctx context.Context, stmt *lang.Write, path string) error {
	o, err := s.options(ctx, stmt.Using, stmt.With)
	if err != nil {
		return err
	}
	if err := s.checkWhole(false); err != nil {
		return err
	}
	return s.writeModel(ctx, path, s.Model(), o)
}

func (s *Session) writeSolution(ctx context.Context, stmt *lang.Write, path, ending string) error {
	if _, err := s.options(ctx, stmt.Using, stmt.With); err != nil {
		return err
	}
	out, err := s.solved(stmt)
	if ending == ".json" && s.last != nil {
		out, err = s.last, nil
	}
	if err != nil {
		return err
	}
	s.markStale()
	return s.writeFile(path, func(w io.Writer) error {
		if ending == ".json" {
			return report.JSON(w, out.model, out.result)
		}
		return report.CSV(w, out.model, out.result.X)
	})
}

// writeModel writes the model as it is, if no rewrite was asked for and the format can
// hold it, and otherwise its reformulation.
func (s *Session) writeModel(ctx context.Context, path string, m *model.Model, o run.Options) error {
	if o.Recover != nil && *o.Recover {
		recovered, err := lib.Recover(m)
		if err != nil {
			return err
		}
		m = recovered
	}
	f, _ := format.Of(path)
	var written *format.Written
	var refusal error
	if o.Using == "" && !o.SOCPowers {
		written, refusal = s.writeModelFile(path, m)
	}
	if written == nil {
		rewrite := lib.Reformulate
		if o.Using == "" && f.Needs == format.Any {
			rewrite = lib.Conic
		}
		flat, warnings, err := rewrite(ctx, m, o)
		if err != nil && f.Needs == format.Flat && o.Perspective == "" {
			// A model that is not convex has no conic form, but its hull can be written as algebra.
			o.Perspective = "furman"
			if algebra, _, failure := lib.Reformulate(ctx, m, o); failure == nil {
				flat, err = algebra, nil
			}
		}
		s.warnAll(warnings)
		if err != nil && (refusal == nil || f.Needs != format.Any) {
			return err
		} else if err != nil {
			return refusal
		}
		written, err = s.writeModelFile(path, flat)
		if err != nil {
			return err
		}
	}
	for _, w := range written.Warnings {
		s.warn(&lang.Error{Message: path + ": warning: " + w})
	}
	return nil
}
