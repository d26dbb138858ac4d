// Package solfile reads and writes the text form of AMPL's .sol files, in which a solver answers
// an .nl file. The layout is that of D. M. Gay's "Hooking Your Solver to AMPL".
package solfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// The first code of each range of verdicts.
const (
	Solved     = 0
	Uncertain  = 100
	Infeasible = 200
	Unbounded  = 300
	Limit      = 400
	Failure    = 500
	// NoCode stands for the code of a file that has none.
	NoCode = -1
)

// Header is what an answer repeats from the first two lines of its .nl file.
type Header struct {
	options []int
	// tolerance follows the options if the second of them is withTolerance.
	tolerance                          float64
	Variables, Constraints, Objectives int
}

const (
	fewestOptions, mostOptions = 3, 9
	withTolerance              = 3
)

// ReadHeader reads the start of an .nl file, which is text even if the rest is binary.
func ReadHeader(r io.Reader) (h Header, err error) {
	lines := bufio.NewScanner(r)
	next := func() string {
		lines.Scan()
		line, _, _ := strings.Cut(lines.Text(), "#")
		return line
	}
	first := strings.TrimPrefix(next(), "\uFEFF")
	_, err = fmt.Sscan(next(), &h.Variables, &h.Constraints, &h.Objectives)
	if err != nil || !strings.HasPrefix(first, "g") && !strings.HasPrefix(first, "b") {
		return h, errors.Join(errors.New("this is no .nl file: it does not start with an .nl header"), lines.Err())
	}
	// Readers insist on at least three options, so a file with fewer gets the usual ones.
	h.options = []int{1, 1, 0}
	words, count := strings.NewReader(first[1:]), 0
	if _, err := fmt.Fscan(words, &count); err == nil && fewestOptions <= count && count <= mostOptions {
		h.options = make([]int, count)
		for i := range h.options {
			_, _ = fmt.Fscan(words, &h.options[i]) // one that is missing is zero, as in AMPL's own library
		}
		_, _ = fmt.Fscan(words, &h.tolerance)
	}
	return h, nil
}

// Answer is the content of a .sol file.
type Answer struct {
	Message string
	Code    int
	// Duals and Primals follow the order of the .nl file. Each is whole or empty.
	Duals, Primals []float64
	// ReducedCosts, the suffix rc, is like Primals. It is only written.
	ReducedCosts []float64
	// Bound is the suffix bestbound of the objective, or NaN.
	Bound float64
}

// Text returns the .sol file that gives the answer to the .nl file with this header.
func (a Answer) Text(h Header) string {
	var out strings.Builder
	// A blank line ends the message, and some readers take the word Options for the end too.
	for line := range strings.Lines(a.Message) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "Options") {
			fmt.Fprintln(&out, "-", line)
		} else if line != "" {
			fmt.Fprintln(&out, line)
		}
	}
	count, tolerant := len(h.options), h.options[1] == withTolerance
	if tolerant {
		count += 2
	}
	fmt.Fprintf(&out, "\nOptions\n%d\n", count)
	for _, option := range h.options {
		fmt.Fprintln(&out, option)
	}
	fmt.Fprintf(&out, "%d\n%d\n%d\n%d\n", h.Constraints, len(a.Duals), h.Variables, len(a.Primals))
	if tolerant {
		fmt.Fprintln(&out, h.tolerance)
	}
	for _, values := range [][]float64{a.Duals, a.Primals} {
		for _, value := range values {
			fmt.Fprintln(&out, value+0)
		}
	}
	fmt.Fprintln(&out, "objno 0", a.Code)
	const ofVariables, ofObjectives = 0, 2
	if h.Objectives > 0 && math.Abs(a.Bound) < math.Inf(1) {
		writeSuffix(&out, ofObjectives, boundSuffix, []float64{a.Bound})
	}
	writeSuffix(&out, ofVariables, "rc", a.ReducedCosts)
	return out.String()
}

func writeSuffix(out io.Writer, kind int, name string, values []float64) {
	const realValued = 4
	if len(values) > 0 {
		fmt.Fprintf(out, "suffix %d %d %d 0 0\n%s\n", kind|realValued, len(values), len(name)+1, name)
	}
	for i, value := range values {
		fmt.Fprintln(out, i, value+0)
	}
}

const boundSuffix = "bestbound"

// reader takes lines, and keeps the first fault.
type reader struct {
	*bufio.Scanner
	line int
	err  error
}

func (r *reader) next() (string, bool) {
	r.line++
	ok := r.err == nil && r.Scan()
	return strings.TrimSpace(r.Text()), ok
}

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("line %d: %s", r.line, fmt.Sprintf(format, args...))
	}
}

func (r *reader) number() float64 {
	text, ok := r.next()
	value, err := strconv.ParseFloat(text, 64)
	if !ok {
		r.failf("the file is cut off")
	} else if err != nil {
		r.failf("expected a number, found %.40q", text)
	}
	return value
}

func (r *reader) numbers(count int) (values []float64) {
	for ; count > 0 && r.err == nil; count-- {
		values = append(values, r.number())
	}
	return values
}

// count reads how many of a known number of values follow.
func (r *reader) count(all int, things string) int {
	count := r.number()
	if count != 0 && count != float64(all) {
		r.failf("there are values for %v %s, but the model has %d", count, things, all)
		return 0
	}
	return int(count)
}

// Read reads the answer to an .nl file that has options in its header and the given size.
func Read(from io.Reader, variables, constraints int) (Answer, error) {
	r, a := reader{Scanner: bufio.NewScanner(from)}, Answer{Code: NoCode, Bound: math.NaN()}
	var message []string
	for {
		line, ok := r.next()
		if !ok {
			return a, errors.Join(errors.New("it has no line that says Options"), r.Err())
		} else if line == "Options" {
			break
		}
		if line = strings.TrimLeft(line, "\b"); line != "" {
			message = append(message, line)
		}
	}
	a.Message = strings.Join(message, "; ")
	count := r.number()
	if !(fewestOptions <= count && count <= mostOptions+2) {
		r.failf("expected from %d to %d options, found %v", fewestOptions, mostOptions, count)
	}
	r.number()
	tolerances := 0
	if r.number() == withTolerance {
		tolerances = 1
	}
	r.numbers(int(count) - 2 - 2*tolerances)
	r.number()
	duals := r.count(constraints, "constraints")
	r.number()
	primals := r.count(variables, "variables")
	r.numbers(tolerances)
	a.Duals, a.Primals = r.numbers(duals), r.numbers(primals)
	r.tail(&a)
	return a, errors.Join(r.err, r.Err())
}

// tail reads the code and the bound, and passes over other suffixes.
func (r *reader) tail(a *Answer) {
	for line, ok := r.next(); ok; line, ok = r.next() {
		var index, code int
		var bound float64
		if _, err := fmt.Sscanf(line, "objno %d %d", &index, &code); err == nil {
			a.Code = code
		} else if line == boundSuffix && math.IsNaN(a.Bound) {
			line, _ = r.next()
			if _, err := fmt.Sscan(line, &index, &bound); err == nil {
				a.Bound = bound
			}
		}
	}
}
