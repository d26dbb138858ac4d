// Bench times the solver on instances that it draws from the random families of Bernal Neira and
// Grossmann's conic GDP paper, or on any folders of models.
//
//	go run ./tools/bench                       five instances of each family
//	go run ./tools/bench -set N=30 kmeans      one family, at another size
//	go run ./tools/bench my/models             a folder
//
// It reports the time of each solve and each group's geometric mean, shifted by 0.1 s, in which
// an unsolved model counts as the time limit.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const meanShift = 0.1

type bench struct {
	options run.Options
	seeds   int
	sizes   map[string]string
	quiet   bool
	out     io.Writer
}

func main() {
	if err := benchmark(context.Background(), os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func benchmark(ctx context.Context, args []string, out io.Writer) error {
	b := bench{sizes: map[string]string{}, out: out}
	flags := flag.NewFlagSet("bench [flags] [family or folder ...]", flag.ContinueOnError)
	flags.StringVar(&b.options.Using, "using", "auto", "the method")
	flags.IntVar(&b.options.Threads, "threads", 1, "the most cores to use")
	flags.DurationVar(&b.options.TimeLimit, "time-limit", time.Minute, "the limit for each model")
	flags.IntVar(&b.seeds, "seeds", 5, "the instances to draw from each family")
	flags.BoolVar(&b.quiet, "quiet", false, "report only the means")
	flags.Func("set", "a family's size, as `name=value`", func(text string) error {
		name, value, found := strings.Cut(text, "=")
		if b.sizes[name] = value; !found {
			return errors.New("write name=value")
		}
		return nil
	})
	if err := flags.Parse(args); err != nil {
		return err
	}
	groups := flags.Args()
	if len(groups) == 0 {
		groups = familyNames()
	}
	for _, group := range groups {
		if err := b.group(ctx, group); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) group(ctx context.Context, name string) error {
	instances, err := b.instances(name)
	if err != nil {
		return err
	}
	solved, logSum := 0, 0.0
	for _, instance := range instances {
		m, err := instance.load(ctx)
		if err != nil {
			return err
		}
		result, err := lib.Solve(ctx, m, b.options)
		if err != nil {
			return fmt.Errorf("%s: %w", instance.name, err)
		}
		seconds := b.options.TimeLimit.Seconds()
		if s := result.Status; s == conic.Optimal || s == conic.Infeasible || s == conic.Unbounded {
			solved, seconds = solved+1, result.Elapsed.Seconds()
		}
		if logSum += math.Log(seconds + meanShift); !b.quiet {
			fmt.Fprintf(b.out, "%-28s %-15s %15.8g %-14s %9d nodes %8.3f s\n",
				instance.name, result.Status, result.Objective, result.Method, result.Nodes, result.Elapsed.Seconds())
		}
	}
	mean := math.Exp(logSum/float64(len(instances))) - meanShift
	fmt.Fprintf(b.out, "%s: %d of %d solved, mean %.3f s\n", name, solved, len(instances), mean)
	return nil
}
