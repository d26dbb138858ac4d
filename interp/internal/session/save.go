package session

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/format"
)

// save writes the log as a script.
func (s *Session) save(ctx context.Context, stmt *lang.Command) error {
	if len(stmt.Args) != 1 || stmt.With != nil {
		return lang.Errorf(stmt, "`save` takes the name of a file").WithHint(`for example: save "model.gdp"`)
	}
	path, err := s.target(ctx, stmt.Args[0])
	if err != nil {
		return err
	}
	if !strings.EqualFold(filepath.Ext(path), ".gdp") {
		return lang.Errorf(stmt.Args[0], "`save` writes a script, so the name must end in .gdp").WithHint("`write` makes files of other formats")
	}
	script, err := s.script(filepath.Dir(path))
	if err != nil {
		return err
	}
	if err := s.writeBytes(path, []byte(script)); err != nil {
		return err
	}
	if s.interactive() {
		s.page().Note("  saved %s to %s", report.Count(len(s.log), "statement"), path)
	}
	return nil
}

func (s *Session) noteRead(argument lang.Expr, path string) {
	if name, ok := argument.(*lang.String); ok && s.entry != nil && !filepath.IsAbs(name.Value) {
		if s.entry.paths == nil {
			s.entry.paths = map[lang.Span]string{}
		}
		s.entry.paths[name.Span] = path
	}
}

func (s *Session) noteReading(r eval.Reading) {
	if s.entry != nil && !s.entry.final && r.At.Source == s.entry.stmt.Where().Source {
		s.entry.readings = append(s.entry.readings, r)
	}
}

// script returns the statements that rebuild the session, for a file in a folder. The
// figures that a statement took from a solution are written out; where they cannot be,
// the solve is.
func (s *Session) script(folder string) (string, error) {
	var text strings.Builder
	var solved *outcome
	for _, en := range s.log {
		lines, ok := s.valuesOf(en)
		if !ok {
			return s.modelScript()
		}
		if !en.final {
			patches, complete := en.patches(folder)
			if !complete && en.read != nil && en.read != solved {
				solved = en.read
				text.WriteString(solved.command + "\n")
			}
			text.WriteString(en.text(folder, patches) + "\n")
		}
		for _, line := range lines {
			text.WriteString(line + "\n")
		}
	}
	return text.String(), nil
}

// valuesOf returns statements for what an entry's own text does not give: the values assigned to its names, and
// all that it declared if it cannot be run again. It fails if that is more than constants.
func (s *Session) valuesOf(en *entry) (lines []string, ok bool) {
	if !en.final {
		return s.ev.AssignedText(en.part)
	}
	lines, ok = s.ev.DeclaredText(en.part)
	return lines, ok && !en.part.ShapesModel() && en.settings == nil
}

// modelScript returns the options and the model as it stands, with its params and sets written out.
func (s *Session) modelScript() (string, error) {
	var text strings.Builder
	text.WriteString("# A loop has shaped this model, so it is written out in full.\n")
	for _, c := range s.settings {
		fmt.Fprintf(&text, "option %s = %q\n", c.Name, c.Value)
	}
	_, err := format.Write(&text, "model.gdp", s.Model())
	return text.String(), err
}

// patch is a change to a statement's text.
type patch struct {
	lang.Span
	text string
}

// patches returns the changes, in order, that make an entry's paths work from a folder
// and its readings constants, and whether they cover all its readings.
func (en *entry) patches(folder string) (patches []patch, complete bool) {
	for span, path := range en.paths {
		patches = append(patches, patch{span, strconv.Quote(relative(folder, path))})
	}
	byPlace, covered := map[lang.Span][]eval.Reading{}, 0
	for _, r := range en.readings {
		byPlace[r.At] = append(byPlace[r.At], r)
	}
	for span, readings := range byPlace {
		if text, ok := frozen(readings); ok {
			if span.From == span.To {
				text = " = " + text
			}
			patches = append(patches, patch{span, text})
			for _, r := range readings {
				covered += r.Count
			}
		}
	}
	slices.SortFunc(patches, func(a, b patch) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(b.To, a.To)) })
	return patches, covered == en.readCount
}

// frozen returns a constant expression for all the readings at one place: a literal, or
// a map that the loop indices look up.
func frozen(readings []eval.Reading) (text string, ok bool) {
	first := readings[0]
	if !slices.ContainsFunc(readings, func(r eval.Reading) bool { return r.Literal != first.Literal }) {
		return first.Literal, true
	}
	var pairs []string
	known := map[string]string{}
	for _, r := range readings {
		if literal, seen := known[r.Key]; !seen {
			known[r.Key], pairs = r.Literal, append(pairs, r.Key+": "+r.Literal)
		} else if literal != r.Literal {
			return "", false
		}
	}
	return "({" + strings.Join(pairs, ", ") + "})[" + first.Indices + "]", true
}

// text returns the statement as it was typed, patched, and without the variables that were declared again.
func (en *entry) text(folder string, patches []patch) string {
	whole := en.stmt.Where()
	excerpt := func(from, to int32) string {
		var text strings.Builder
		for _, p := range patches {
			if p.Source == whole.Source && from <= p.From && p.To <= to {
				text.WriteString(whole.Source.Text[from:p.From] + p.text)
				from = p.To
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
		switch text[end] {
		case '[':
			open++
		case ']':
			open--
		}
	}
	return end
}

// relative returns a path as seen from a folder, with forward slashes.
func relative(folder, path string) string {
	from, errFrom := filepath.Abs(folder)
	to, errTo := filepath.Abs(path)
	if errFrom == nil && errTo == nil {
		path = to
		if filepath.VolumeName(from) == filepath.VolumeName(to) {
			path, _ = filepath.Rel(from, to) // both are absolute
		}
	}
	return filepath.ToSlash(path)
}
