package mip

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"
)

// What things count as, in operations of about a nanosecond: a solve of the linear program with each
// of its rows and columns, a pivot with each entry that it touches, a new cut, and a term read by propagation.
const (
	solveWork, solveWorkPerVariable = 1000, 8
	pivotWork, pivotWorkPerEntry    = 300, 3
	cutWork, propagationWork        = 500, 6
)

// rootAllowances is how many times its allowance the root of an exploration may take.
const rootAllowances = 3

// Effort counts a worker's work in operations. Every budget is a share of that count, so no
// decision depends on the clock.
type Effort struct {
	Work float64
	// seeking is the part of it that heuristics have taken.
	seeking float64
	// pivots counts the simplex iterations, and pivoting is their work.
	pivots   int64
	pivoting float64
	// reported is how much of Work the search has been told.
	reported float64
	accounts []*Account
	// timed has the accounts read the clock, for the log alone.
	timed bool
}

// Account is the record of one handler or heuristic.
type Account struct {
	name             string
	Calls, Successes int64
	Work             float64
	// misses counts the calls since the last success.
	misses  int64
	elapsed time.Duration
}

// Note counts a call.
func (a *Account) Note(succeeded bool) {
	a.Calls++
	a.misses++
	if succeeded {
		a.Successes++
		a.misses = 0
	}
}

// Account returns the record of that name, which outlasts a restart.
func (e *Effort) Account(name string) *Account {
	at := slices.IndexFunc(e.accounts, func(a *Account) bool { return a.name == name })
	if at < 0 {
		at, e.accounts = len(e.accounts), append(e.accounts, &Account{name: name})
	}
	return e.accounts[at]
}

// inherit starts from the counts of the root's worker, so that shares of the work mean the same.
func (e *Effort) inherit(root *Effort) {
	e.Work, e.reported, e.seeking = root.Work, root.Work, root.seeking
	e.pivots, e.pivoting = root.pivots, root.pivoting
	for _, a := range root.accounts {
		*e.Account(a.name) = Account{name: a.name, Calls: a.Calls, Successes: a.Successes, Work: a.Work}
	}
}

// Pivots is the work of so many iterations of the simplex method, at their mean cost so far.
func (w *Worker) Pivots(count float64) float64 {
	const priorPivots = 10
	prior := pivotWork + pivotWorkPerEntry*float64(len(w.Model.Vars)+len(w.Model.Rows))
	return count * (w.pivoting + priorPivots*prior) / (float64(w.pivots) + priorPivots)
}

// Proving is the work that has not gone into heuristics.
func (e *Effort) Proving() float64 { return e.Work - e.seeking }

// Affords reports whether another call, of about the given cost, keeps an account within a share of
// the work of proving. Failures shrink the share, down to a tenth.
func (w *Worker) Affords(a *Account, share, cost float64) bool {
	const patience = 3
	merit := min(float64(1+3*a.Successes)/float64(1+a.Calls), patience/float64(patience+a.misses))
	return a.Work+cost <= share*max(merit, 0.1)*w.Proving()
}

// Moment is where the counts stood when some work began.
type Moment struct {
	work float64
	time time.Time
}

// Begin returns the moment from which Charge counts.
func (w *Worker) Begin() Moment {
	if w.timed {
		return Moment{w.Work, time.Now()}
	}
	return Moment{work: w.Work}
}

// Charge adds the work since a moment to an account.
func (w *Worker) Charge(a *Account, start Moment) {
	w.chargeBox()
	if a.Work += w.Work - start.work; w.timed {
		a.elapsed += time.Since(start.time)
	}
}

// Spent is the work since a moment.
func (w *Worker) Spent(start Moment) float64 {
	w.chargeBox()
	return w.Work - start.work
}

func (w *Worker) chargeBox() {
	if w.Box != nil {
		w.Work += propagationWork * float64(w.Box.Work)
		w.Box.Work = 0
	}
}

// Meter is a reading of the linear program's own counts.
type Meter struct{ pivots, entries int64 }

// Meter returns the reading from which ChargeLP counts.
func (r *LP) Meter() Meter { return Meter{r.Iterations(), r.Work()} }

// ChargeLP counts the work of one solve of the linear program.
func (w *Worker) ChargeLP(before Meter) {
	pivots := w.LP.Iterations() - before.pivots
	pivoting := float64(pivotWork*pivots + pivotWorkPerEntry*(w.LP.Work()-before.entries))
	w.pivots, w.pivoting = w.pivots+pivots, w.pivoting+pivoting
	w.Work += pivoting + solveWork + float64(solveWorkPerVariable*(w.LP.NumRows()+w.LP.NumCols())+w.LP.nonzeros)
	if w.overrun != nil && w.Work > rootAllowances*w.allowance {
		w.overrun()
	}
}

// writeAccounts ends the log with what each handler and heuristic did. Their times overlap where one calls another.
func writeAccounts(log io.Writer, workers []*Worker) {
	var total Effort
	for _, w := range workers {
		total.Work += w.Work
		for _, a := range w.accounts {
			sum := total.Account(a.name)
			sum.Calls, sum.Successes = sum.Calls+a.Calls, sum.Successes+a.Successes
			sum.Work, sum.elapsed = sum.Work+a.Work, sum.elapsed+a.elapsed
		}
	}
	table := tabwriter.NewWriter(log, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\tcalls\tsuccesses\twork\tseconds\t")
	for _, a := range total.accounts {
		if a.Work > 0 {
			fmt.Fprintf(table, "%s\t%d\t%d\t%.0f%%\t%.3f\t\n", a.name, a.Calls, a.Successes, 100*a.Work/total.Work, a.elapsed.Seconds())
		}
	}
	fmt.Fprintf(table, "operations\t\t\t%.3g\t\t\n", total.Work)
	_ = table.Flush() // a log that cannot be written has nowhere to say so
}

// Yield tells the search of the work so far. Another search of the model may then have a turn, and lower the cutoff.
func (w *Worker) Yield() {
	w.chargeBox()
	w.Node.Spend(w.Work - w.reported)
	w.reported = w.Work
}
