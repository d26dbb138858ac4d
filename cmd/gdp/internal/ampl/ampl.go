// Package ampl makes gdp the solver of AMPL, Pyomo, JuMP and other programs that speak AMPL's
// protocol: they write stub.nl, run `gdp stub -AMPL`, and read stub.sol.
package ampl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/conic-gdp/gdp/internal/solfile"
	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Serve solves the model in stub.nl and writes stub.sol. The stub may have the ending already.
// A model that gdp refuses is answered too, with the reason, since that is what the callers show.
// The answer's message starts with the banner and also goes to out.
func Serve(ctx context.Context, stub string, o run.Options, banner string, out io.Writer) error {
	if _, err := os.Stat(stub + ".nl"); err != nil {
		stub = strings.TrimSuffix(stub, ".nl")
	}
	header, err := readHeader(stub + ".nl")
	if err != nil {
		return err
	}
	o.Log = out
	answer, err := solve(ctx, stub+".nl", header, o)
	if err != nil {
		answer = solfile.Answer{Message: err.Error(), Code: solfile.Failure, Bound: math.NaN()}
		if fault, ok := errors.AsType[*model.Error](err); ok && fault.Hint != "" {
			answer.Message += "\nhint: " + fault.Hint
		}
	}
	answer.Message = banner + ": " + answer.Message
	fmt.Fprintln(out, answer.Message)
	return textfile.WriteString(stub+".sol", answer.Text(header))
}

func readHeader(path string) (solfile.Header, error) {
	file, err := os.Open(path)
	if err != nil {
		return solfile.Header{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	header, err := solfile.ReadHeader(file)
	if err != nil {
		return header, fmt.Errorf("%s: %w", path, err)
	}
	return header, nil
}

func solve(ctx context.Context, path string, header solfile.Header, o run.Options) (solfile.Answer, error) {
	m, err := format.ReadFile(path)
	if err != nil {
		return solfile.Answer{}, err
	}
	result, err := lib.Solve(ctx, m, o)
	if err != nil {
		return solfile.Answer{}, err
	}
	answer := solfile.Answer{Message: strings.TrimSpace(interp.Summary(m, result)), Code: code(result), Bound: result.Bound}
	if result.X != nil {
		answer.Primals = result.X[:header.Variables]
	}
	if result.Status == conic.Optimal {
		answer.Duals, answer.ReducedCosts = duals(ctx, m, result.X, header, o)
	}
	return answer, nil
}

// duals returns one for each of the file's rows and variables, or none if they cannot be found.
func duals(ctx context.Context, m *model.Model, x []float64, header solfile.Header, o run.Options) (ofRows, ofBounds []float64) {
	o.Verbose, o.Using = false, ""
	parts, costs, err := lib.Sensitivity(ctx, m, x, o)
	if err != nil {
		return nil, nil
	}
	// A range has a part for each side, and the sides move together.
	rates := make(map[*model.Constraint]float64, len(parts))
	for _, part := range parts {
		rates[part.Constraint] += part.Rates[0]
	}
	values := make([]float64, header.Constraints)
	for i := range values {
		values[i] = rates[&m.Constraints[i]]
	}
	return values, costs[:header.Variables]
}

// code returns AMPL's solve_result_num, with the finer codes of its MP library.
func code(r *run.Result) int {
	const withoutPoint, failedWithPoint, numerical = 70, solfile.Limit + 20, solfile.Failure + 50
	limit := solfile.Limit
	if r.X == nil {
		limit += withoutPoint
	}
	switch r.Status {
	case conic.Optimal:
		return solfile.Solved
	case conic.Feasible:
		return solfile.Uncertain
	case conic.Infeasible:
		return solfile.Infeasible
	case conic.Unbounded:
		return solfile.Unbounded
	case conic.Interrupted:
		return limit + 1
	case conic.TimeLimit:
		return limit + 2
	case conic.NodeLimit:
		return limit + 4
	case conic.MemoryLimit:
		return limit + 10
	}
	if r.X != nil {
		return failedWithPoint
	}
	return numerical
}
