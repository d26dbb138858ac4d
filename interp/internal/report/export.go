package report

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/datafile"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Point returns the result's point, unless its status says that there is no optimum.
func Point(r *run.Result) []float64 {
	if r.Status == conic.Infeasible || r.Status == conic.Unbounded {
		return nil
	}
	return r.X
}

// JSON writes a result as one object on one line.
func JSON(w io.Writer, m *model.Model, r *run.Result) error {
	out, x := bufio.NewWriter(w), Point(r)
	figure := func(v float64, known bool) string {
		if !known || !finite(v) {
			return "null"
		}
		return exact(v)
	}
	fields := []string{
		`{"status": `, quoted(r.Status.String()),
		`, "objective": `, figure(r.Objective, x != nil),
		`, "bound": `, figure(r.Bound, true),
		`, "gap": `, figure(r.Gap, x != nil),
		`, "seconds": `, model.Printer{Digits: 4}.Number(r.Elapsed.Seconds()),
		`, "nodes": `, strconv.FormatInt(r.Nodes, 10),
		`, "class": `, quoted(r.Class),
		`, "method": `, quoted(r.Method),
		`, "max_violation": `, figure(r.Violation, x != nil),
		`, "variables": {`,
	}
	// A bufio.Writer keeps its first error for Flush.
	_, _ = out.WriteString(strings.Join(fields, ""))
	separator := ""
	for i, value := range x {
		if v := &m.Vars[i]; !v.Helper {
			_, _ = out.WriteString(separator + quoted(v.Name) + ": " + figure(value, true))
			separator = ", "
		}
	}
	_, _ = out.WriteString("}}\n")
	return out.Flush()
}

// exact writes a finite number so that it reads back the same; −0 is 0.
func exact(x float64) string { return model.Printer{}.Number(x) }

// quoted writes a JSON string, or null for an empty one.
func quoted(text string) string {
	if text == "" {
		return "null"
	}
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return `"` + text + `"`
	}
	data, _ := json.Marshal(text) // a string always can be
	return string(data)
}

// CSV writes a point as rows of name and value.
func CSV(w io.Writer, m *model.Model, x []float64) error {
	out := csv.NewWriter(w)
	// A csv.Writer keeps its first error for Error.
	_ = out.Write([]string{"variable", "value"})
	for i, value := range x {
		if v := &m.Vars[i]; !v.Helper {
			_ = out.Write([]string{datafile.Inert(v.Name), exact(value)})
		}
	}
	out.Flush()
	return out.Error()
}

// PointTable returns a point as rows of name and value.
func PointTable(m *model.Model, x []float64) *datafile.Table {
	var rows [][]datafile.Value
	for i, value := range x {
		if v := &m.Vars[i]; !v.Helper {
			rows = append(rows, []datafile.Value{v.Name, value})
		}
	}
	t := datafile.NewTable("the solution", []string{"variable", "value"}, rows)
	t.Solved = true
	return t
}
