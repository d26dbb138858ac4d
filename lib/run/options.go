// Package run defines how a solve is asked for and what it reports.
package run

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Options steer one solve. The zero value lets gdp choose, on all cores and without limits.
type Options struct {
	// Using names the methods, joined by "+", as in "hull" or "bigm + cuts". Empty means "auto".
	Using string
	// TimeLimit and NodeLimit, if positive, end the solve with the best point and bound so far.
	TimeLimit time.Duration
	NodeLimit int64
	// MemoryLimit, if positive, does so once the whole process keeps that many bytes on its heap.
	MemoryLimit int64
	// Gap is the largest |objective − bound| / max(1, |objective|) that counts as optimal. Zero means 1e-5.
	Gap float64
	// Threads is the most cores to use. Zero means all; with one, every run is the same.
	Threads int
	// WarmStart takes the start values as a solution: if they are complete and feasible, no worse point
	// is returned, however early the solve is stopped. A search begins with their choices in any case.
	WarmStart bool
	// Solutions, if more than 1, asks for that many of the best choices of the whole variables and cases.
	Solutions int
	// SOCPowers writes powers with second-order cones instead of power cones.
	SOCPowers bool
	// Parts is the number of groups into which "psplit" splits the variables. Zero means 2.
	Parts int
	// Products says which constraints "rpt" multiplies: "linear", "convex", "all", or pairs of
	// cones by their letters L, Q, P, E and S, as in "LL, LE". Empty lets gdp choose.
	Products string
	// SDP says whether "rpt" adds the semidefinite constraint. Nil lets gdp choose.
	SDP *bool
	// Recover says whether Solve looks for the disjunctions behind big-M rows. Nil lets gdp choose.
	Recover *bool
	// Perspective, if it is "lee" or "furman", makes Reformulate write the hull as algebra with that
	// approximation and not with cones. Epsilon is its parameter; zero means 1e-8 and 1e-4 respectively.
	Perspective string
	Epsilon     float64

	// Solver names a program on the PATH that speaks the AMPL protocol, to solve in place of gdp's
	// own solver. SolverOptions, if not empty, is passed in its variable, such as scip_options.
	Solver, SolverOptions string

	// Verbose sends the solver's log to Log.
	Verbose bool
	Log     io.Writer
	// Progress, if set, is called when the best point improves and otherwise a few times a second.
	Progress func(Progress)
	// Trace, if set, is called for each node of a search.
	Trace func(Node)
	// Tripwire is for finding faults in gdp. It names a JSON or CSV solution of the model, and the
	// solve fails with the name of the first step that loses that point.
	Tripwire string
}

// Topic documents an option or a method.
type Topic struct {
	Name, Summary string
	// Values are what an option can be set to: all its words, or one example of a number.
	Values []string
}

type setting struct {
	Topic
	set func(o *Options, value string) error
}

// finestGap is what a gap of zero means: the solvers' own accuracy allows no less.
const finestGap = 1e-8

var settings = []setting{
	{Topic{"time_limit", "seconds after which the solve stops with its best point and bound", []string{"60"}},
		func(o *Options, value string) error {
			seconds, err := number(value)
			if o.TimeLimit = 0; seconds < float64(math.MaxInt64/time.Second) {
				o.TimeLimit = max(time.Duration(seconds*float64(time.Second)), 1)
			}
			return err
		}},
	{Topic{"gap", "the largest |objective − bound| / max(1, |objective|) that counts as optimal; 1e-5 unless set", []string{"1e-4"}},
		func(o *Options, value string) error {
			gap, err := number(value)
			o.Gap = min(max(gap, finestGap), math.MaxFloat32)
			return err
		}},
	{Topic{"node_limit", "nodes after which a search stops; 0 for no limit", []string{"1000"}},
		func(o *Options, value string) (err error) { o.NodeLimit, err = count[int64](value, 1<<53); return err }},
	{Topic{"memory_limit", "megabytes in use at which the solve stops with its best point and bound; 0 for no limit", []string{"4000"}},
		func(o *Options, value string) error {
			megabytes, err := count[int64](value, 1<<40)
			o.MemoryLimit = megabytes << 20
			return err
		}},
	{Topic{"solutions", "how many of the best distinct choices to find; `use solution i` selects one", []string{"3"}},
		func(o *Options, value string) (err error) { o.Solutions, err = count[int](value, 1<<20); return err }},
	{Topic{"threads", "the most cores to use; 0 for all. With 1, every run is the same", []string{"1"}},
		func(o *Options, value string) (err error) { o.Threads, err = count[int](value, 1024); return err }},
	{Topic{"verbose", "print the solver's log", []string{"true", "false"}},
		func(o *Options, value string) (err error) { o.Verbose, err = truth(value); return err }},
	{Topic{"powers", "write powers with power cones (native) or with the fewest second-order cones (soc)", []string{"native", "soc"}},
		func(o *Options, value string) error {
			o.SOCPowers = value == "soc"
			return oneOf(value, "native", "soc")
		}},
	{Topic{"parts", "the groups into which psplit splits a disjunction's variables; 2 unless set", []string{"3"}},
		func(o *Options, value string) (err error) { o.Parts, err = count[int](value, 1<<30); return err }},
	{Topic{"products", "the constraints that rpt multiplies: linear by linear, also linear by convex, all pairs, or pairs by the letters L, Q, P, E and S, as in \"LL, LE\"", []string{"linear", "convex", "all"}},
		func(o *Options, value string) error {
			o.Products = value
			if oneOf(value, "linear", "convex", "all") != nil && !namesPairs(value) {
				return fmt.Errorf(`"linear", "convex", "all" or pairs of the letters L, Q, P, E and S, such as "LL, LE"`)
			}
			return nil
		}},
	{Topic{"sdp", "add the semidefinite constraint to rpt", []string{"true", "false"}},
		func(o *Options, value string) error {
			wanted, err := truth(value)
			o.SDP = &wanted
			return err
		}},
	{Topic{"recover", "find the disjunctions behind big-M rows, to solve with or to write; unless set, auto does so where they are much of the model", []string{"true", "false"}},
		func(o *Options, value string) error {
			wanted, err := truth(value)
			o.Recover = &wanted
			return err
		}},
	{Topic{"perspective", "write the hull with cones (exact), or as algebra with an epsilon for solvers that lack them (furman, lee)", []string{"exact", "furman", "lee"}},
		func(o *Options, value string) error {
			if o.Perspective = value; value == "exact" {
				o.Perspective = ""
			}
			return oneOf(value, "exact", "furman", "lee")
		}},
	{Topic{"epsilon", "the parameter of those perspectives; 1e-4 for furman and 1e-8 for lee unless set", []string{"1e-5"}},
		func(o *Options, value string) (err error) {
			if o.Epsilon, err = number(value); err != nil || o.Epsilon == 0 || o.Epsilon >= 1 {
				return fmt.Errorf("a number between 0 and 1")
			}
			return nil
		}},
	{Topic{"solver", "an AMPL-protocol program on the PATH, such as scip, to solve in place of gdp's own solver (builtin)", []string{"builtin", "scip"}},
		func(o *Options, value string) error {
			if o.Solver = value; value == "builtin" {
				o.Solver = ""
			}
			return nil
		}},
	{Topic{"solver_options", "that program's own options, as it takes them in a variable such as scip_options", []string{`"limits/gap 0.001"`}},
		func(o *Options, value string) error { o.SolverOptions = value; return nil }},
}

// Settings lists the options that Set knows.
func Settings() []Topic {
	topics := make([]Topic, len(settings))
	for i, s := range settings {
		topics[i] = Topic{s.Name, s.Summary, slices.Clone(s.Values)}
	}
	return topics
}

// Set changes an option by the name and in the text that the language uses, without quotes.
// On an error it changes nothing.
func (o *Options) Set(name, value string) error {
	if name == "tripwire" { // for maintainers, and so not among the settings that are listed
		o.Tripwire = value
		return nil
	}
	at := slices.IndexFunc(settings, func(s setting) bool { return s.Name == name })
	if at < 0 {
		return fmt.Errorf("unknown option %q; the options are %s", name, names(Settings()))
	}
	changed := *o
	if err := settings[at].set(&changed, value); err != nil {
		return fmt.Errorf("option %s takes %w, not %q", name, err, value)
	}
	*o = changed
	return nil
}

func names(topics []Topic) string {
	words := make([]string, len(topics))
	for i, t := range topics {
		words[i] = t.Name
	}
	return strings.Join(words, ", ")
}

func number(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value >= 0) {
		return 0, fmt.Errorf("a number that is at least 0")
	}
	return value, nil
}

func count[T int | int64](text string, most T) (T, error) {
	value, err := number(text)
	if err != nil || value != math.Trunc(value) || value > float64(most) {
		return 0, fmt.Errorf("a whole number from 0 to %d", most)
	}
	return T(value), nil
}

func truth(text string) (bool, error) {
	value, err := strconv.ParseBool(text)
	if err != nil {
		return false, fmt.Errorf("true or false")
	}
	return value, nil
}

func oneOf(text string, words ...string) error {
	if !slices.Contains(words, text) {
		return fmt.Errorf(`"%s"`, strings.Join(words, `" or "`))
	}
	return nil
}

func namesPairs(text string) bool {
	return !slices.ContainsFunc(strings.Split(text, ","), func(pair string) bool {
		pair = strings.TrimSpace(pair)
		return len(pair) != 2 || strings.Trim(pair, "LQPES") != ""
	})
}
