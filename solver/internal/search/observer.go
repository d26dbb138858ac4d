package search

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/conic-gdp/gdp/solver/conic"
)

const (
	progressEvery = 200 * time.Millisecond
	logEvery      = time.Second
)

// observer serialises the calls to Progress, Trace and the log. It alone reads the clock,
// and no decision of the search depends on it.
type observer struct {
	watched bool
	start   time.Time
	next    atomic.Int64 // when the next report is due, in nanoseconds from start

	callMu     sync.Mutex
	onProgress func(conic.Progress)
	onNode     func(conic.Node)
	log        io.Writer
	logged     time.Duration
	traced     int64
}

func (o *observer) observe(opt conic.Options) {
	o.onProgress, o.onNode, o.log = opt.Progress, opt.Trace, opt.Log
	if o.watched = o.onProgress != nil || o.log != nil; o.watched {
		o.start = time.Now()
		o.next.Store(int64(progressEvery))
	}
}

func (o *observer) due() bool { return int64(time.Since(o.start)) >= o.next.Load() }

// report gathers the state inside the lock, so that reports never arrive out of order.
func (o *observer) report(gather func() conic.Progress, improved bool) {
	o.callMu.Lock()
	defer o.callMu.Unlock()
	p, now := gather(), time.Since(o.start)
	o.next.Store(int64(now + progressEvery))
	if o.onProgress != nil {
		o.onProgress(p)
	}
	if o.log == nil || !improved && now-o.logged < logEvery {
		return
	}
	o.logged = now
	mark := ' '
	if improved {
		mark = '*'
	}
	fmt.Fprintf(o.log, "%c %7.2fs  nodes %-9d open %-8d best %-15.9g bound %-15.9g gap %.2g\n",
		mark, now.Seconds(), p.Nodes, p.Open, p.Best, p.Bound, conic.RelativeGap(p.Best, p.Bound))
}

// record numbers a node and passes it to the trace.
func (o *observer) record(n conic.Node) int64 {
	o.callMu.Lock()
	defer o.callMu.Unlock()
	o.traced++
	n.ID = o.traced
	o.onNode(n)
	return n.ID
}

func (o *observer) logf(format string, args ...any) {
	if o.log == nil {
		return
	}
	o.callMu.Lock()
	defer o.callMu.Unlock()
	fmt.Fprintf(o.log, "  %7.2fs  %s\n", time.Since(o.start).Seconds(), fmt.Sprintf(format, args...))
}

func (o *observer) logResult(r conic.Result, failure error) {
	if o.log == nil {
		return
	}
	if failure != nil {
		o.logf("%v", failure)
	}
	o.logf("%v after %d nodes: best %.9g, bound %.9g", r.Status, r.Nodes, r.Objective, r.Bound)
}
