package session

import (
	"cmp"
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/internal/eval"
	"github.com/conic-gdp/gdp/internal/lang"
	"github.com/conic-gdp/gdp/internal/report"
	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// target returns the file that a command writes: relative to the script that names it.
func (s *Session) target(ctx context.Context, x lang.Expr) (string, error) {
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
	o, err := s.options(ctx, stmt.Using, stmt.With)
	if err != nil {
		return err
	}
	f, known := format.Of(path)
	switch ending := strings.ToLower(filepath.Ext(path)); {
	case known && f.CanWrite():
		err = s.writeModel(ctx, path, s.Model(), o)
	case ending == ".csv" || ending == ".json":
		err = s.writeSolution(stmt, path, ending)
	default:
		return lang.Errorf(stmt.Path, "the ending of the file's name must say what to write").
			WithHint("a model: %s; a solution: .csv .json", WritableEndings())
	}
	if err == nil && s.interactive() {
		s.page().Note("  wrote %s", path)
	}
	return err
}

func (s *Session) writeSolution(at lang.Node, path, ending string) error {
	out, err := s.solved(at)
	if ending == ".json" && s.last != nil {
		out, err = s.last, nil
	}
	if err != nil {
		return err
	}
	s.markStale()
	return textfile.Write(path, func(w io.Writer) error {
		if ending == ".json" {
			return report.JSON(w, out.model, out.result)
		}
		return report.CSV(w, out.model, out.result.X)
	})
}

// writeModel writes the model as it is, if no rewrite was asked for and the format can
// hold it, and otherwise its reformulation.
func (s *Session) writeModel(ctx context.Context, path string, m *model.Model, o run.Options) error {
	f, _ := format.Of(path)
	var written *format.Written
	var refusal error
	if o.Using == "" && !o.SOCPowers {
		written, refusal = format.WriteFile(path, m)
	}
	if written == nil {
		rewrite := lib.Reformulate
		if o.Using == "" && f.Needs == format.Any {
			rewrite = lib.Conic
		}
		flat, warnings, err := rewrite(ctx, m, o)
		s.warnAll(warnings)
		if err != nil && (refusal == nil || f.Needs != format.Any) {
			return err
		} else if err != nil {
			return refusal
		}
		if written, err = format.WriteFile(path, flat); err != nil {
			return err
		}
	}
	for _, w := range written.Warnings {
		s.warn(&lang.Error{Message: path + ": warning: " + w})
	}
	return nil
}

// save writes the log as a script.
func (s *Session) save(ctx context.Context, stmt *lang.Save) error {
	path, err := s.target(ctx, stmt.Path)
	if err != nil {
		return err
	}
	if !strings.EqualFold(filepath.Ext(path), ".gdp") {
		return lang.Errorf(stmt.Path, "`save` writes a script, so the name must end in .gdp").WithHint("`write` makes files of other formats")
	}
	if err := textfile.WriteString(path, s.script(filepath.Dir(path))); err != nil {
		return err
	}
	if s.interactive() {
		s.page().Note("  saved %s to %s", report.Count(len(s.log), "statement"), path)
	}
	return nil
}

// script returns the statements that rebuild the session, for a file in a folder.
func (s *Session) script(folder string) string {
	var text strings.Builder
	var solved *outcome
	for _, en := range s.log {
		if en.read != nil && en.read != solved {
			solved = en.read
			text.WriteString(solved.command + "\n")
		}
		text.WriteString(en.text(folder) + "\n")
	}
	return text.String()
}

// text returns the statement as it was typed, with its paths made to work from a folder
// and without the variables that were declared again.
func (en *entry) text(folder string) string {
	whole := en.stmt.Where()
	excerpt := func(from, to int32) string {
		var text strings.Builder
		for _, span := range slices.SortedFunc(maps.Keys(en.paths), func(a, b lang.Span) int { return cmp.Compare(a.From, b.From) }) {
			if span.Source == whole.Source && from <= span.From && span.To <= to {
				text.WriteString(whole.Source.Text[from:span.From] + strconv.Quote(relative(folder, en.paths[span])))
				from = span.To
			}
		}
		return text.String() + whole.Source.Text[from:to]
	}
	switch stmt := en.stmt.(type) {
	case *lang.Load:
		return "load " + strconv.Quote(relative(folder, en.loadedFrom))
	case *lang.VarDecl:
		if en.names == nil {
			break
		}
		var kept []string
		for _, d := range stmt.Vars {
			kept = append(kept, excerpt(d.Name.From, declaredEnd(d)))
		}
		return excerpt(whole.From, en.names.From) + strings.Join(kept, ", ") + excerpt(en.names.To, whole.To)
	}
	return excerpt(whole.From, whole.To)
}

// declaredEnd returns the offset just past a name and its index list.
func declaredEnd(d lang.Declared) int32 {
	if d.Domain == nil {
		return d.Name.To
	}
	text, end, open := d.Name.Source.Text, d.Name.To, 0
	for ; int(end) < len(text) && (end < d.Domain.To || open > 0); end++ {
		if text[end] == '[' {
			open++
		} else if text[end] == ']' {
			open--
		}
	}
	return end
}

// relative returns a path as seen from a folder, with forward slashes.
func relative(folder, path string) string {
	from, errFrom := filepath.Abs(folder)
	to, errTo := filepath.Abs(path)
	if errFrom == nil && errTo == nil && !filepath.IsAbs(path) {
		if path = to; filepath.VolumeName(from) == filepath.VolumeName(to) {
			path, _ = filepath.Rel(from, to) // both are absolute
		}
	}
	return filepath.ToSlash(path)
}
