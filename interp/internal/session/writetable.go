package session

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
)

// defaultSheet is where a table goes in a workbook. It is not the name of a spreadsheet's first sheet, which may hold the data.
const defaultSheet = "Results"

// writeValue runs `write "plan.xlsx" plan with sheet = "Plan"`.
func (s *Session) writeValue(ctx context.Context, stmt *lang.Write, path string) error {
	to, err := s.tableTarget(ctx, stmt, path)
	if err != nil {
		return err
	}
	if to.Ending == ".json" {
		document, err := s.ev.Document(ctx, stmt.Value)
		if err != nil {
			return err
		}
		if document != nil {
			return s.writeBytes(path, []byte(datafile.JSON(document)+"\n"))
		}
	}
	readings := s.ev.Readings()
	t, err := s.ev.Table(ctx, stmt.Value)
	if err != nil {
		return err
	}
	if s.ev.Readings() != readings && s.entry.stmt == stmt {
		s.markStale()
	}
	return s.writeTable(path, t, to)
}

// tableTarget checks the ending and the settings of a `write` that makes a table.
func (s *Session) tableTarget(ctx context.Context, stmt *lang.Write, path string) (to datafile.Target, err error) {
	to = datafile.Target{Ending: strings.ToLower(filepath.Ext(path)), Sheet: defaultSheet}
	switch {
	case !slices.Contains(datafile.Endings(), to.Ending):
		return to, lang.Errorf(stmt.Path, "the ending of the file's name must say how to write the table").
			WithHint("the endings are %s", strings.Join(datafile.Endings(), " "))
	case stmt.Using != nil:
		return to, lang.Errorf(stmt.Using, "a table is written with no method")
	}
	for _, given := range stmt.With {
		if given.Name.Name != "sheet" || to.Ending != ".xlsx" {
			return to, lang.Errorf(given.Name, "the only setting of a table is `sheet`, for an .xlsx file")
		}
		to.Sheet, err = s.text(ctx, given.Value)
		if err != nil {
			return to, err
		}
	}
	return to, nil
}

func (s *Session) writeTable(path string, t *datafile.Table, to datafile.Target) (err error) {
	if to.Ending == ".xlsx" {
		to.Workbook, err = s.readIfThere(path)
		if err != nil {
			return err
		}
	}
	data, err := t.Encode(to, report.NumbersOf(t))
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return s.writeBytes(path, data)
}

// writeSolutionTable writes the last point as a table of names and values.
func (s *Session) writeSolutionTable(ctx context.Context, stmt *lang.Write, path string) error {
	to, err := s.tableTarget(ctx, stmt, path)
	if err != nil {
		return err
	}
	out, err := s.solved(stmt)
	if err != nil {
		return err
	}
	s.markStale()
	return s.writeTable(path, report.PointTable(out.model, out.result.X), to)
}
