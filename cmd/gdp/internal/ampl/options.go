package ampl

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/conic-gdp/gdp/lib/run"
)

// Options returns the options of a solve from the value of the variable gdp_options and then from
// the command's arguments. Each is `name=value` or `name value`, and a value may stand in quotes.
func Options(environment string, args []string) (run.Options, error) {
	var o run.Options
	text := environment
	for _, arg := range args {
		// Pyomo passes a value that holds spaces as it is, and JuMP puts quotes round any text.
		if name, value, found := strings.Cut(arg, "="); found && strings.Contains(value, " ") && !strings.ContainsAny(value, `="'`) {
			arg = name + `="` + value + `"`
		}
		text += " " + arg
	}
	setting := regexp.MustCompile(`^([^\s=]+)(?:\s*=\s*|\s+)(?:"([^"]*)"|'([^']*)'|([^\s="']+))`)
	for text = strings.TrimSpace(text); text != ""; {
		parts := setting.FindStringSubmatch(text)
		if parts == nil {
			return o, fmt.Errorf("an option is name=value, not %q", text)
		}
		if err := set(&o, strings.ToLower(parts[1]), cmp.Or(parts[2:]...)); err != nil {
			return o, err
		}
		text = strings.TrimSpace(text[len(parts[0]):])
	}
	_, err := o.Words()
	return o, err
}

// set also takes the names that other solvers have made customary.
func set(o *run.Options, name, value string) error {
	switch name {
	case "using":
		o.Using = value
	case "timelimit", "timelim", "lim:time":
		return o.Set("time_limit", value)
	case "mipgap", "mip:gap":
		return o.Set("gap", value)
	case "outlev":
		o.Verbose = value != "0"
	case "wantsol": // the .sol file is always written
	case "solver", "solver_options":
		return errors.New("called as a solver, gdp calls no other")
	default:
		return o.Set(name, value)
	}
	return nil
}

// ListOptions prints what Options takes, as AMPL's solvers do for the argument -=.
func ListOptions(w io.Writer) {
	fmt.Fprintf(w, "%-12s%s\n", "using", "the method, or several joined by +; auto unless set")
	for _, t := range run.Settings() {
		if set(new(run.Options), t.Name, t.Values[0]) == nil {
			fmt.Fprintf(w, "%-12s%s\n", t.Name, t.Summary)
		}
	}
}
