package report

import (
	"fmt"
	"sync"
	"time"

	"github.com/conic-gdp/gdp/lib/run"
)

const (
	quietTime = time.Second // a solve that ends sooner shows nothing
	redraw    = 200 * time.Millisecond
)

// Wipe clears a terminal's line. Each write of a Ticker starts with it.
const Wipe = "\r\x1b[K"

// Ticker keeps one line of a terminal up to date while a solve runs.
type Ticker struct {
	mutex  sync.Mutex
	latest *run.Progress
	stop   chan struct{}
	done   chan struct{}
}

// StartTicker begins to show progress on a page that is a terminal.
func StartTicker(p Page) *Ticker {
	t := &Ticker{stop: make(chan struct{}), done: make(chan struct{})}
	go t.run(p, time.Now())
	return t
}

// Update gives the ticker the state of the search.
func (t *Ticker) Update(now run.Progress) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.latest = &now
}

// Stop ends the ticker and wipes its line.
func (t *Ticker) Stop() {
	close(t.stop)
	<-t.done
}

func (t *Ticker) run(p Page, start time.Time) {
	defer close(t.done)
	for wait := quietTime; ; wait = redraw {
		select {
		case <-t.stop:
			if wait == redraw {
				fmt.Fprint(p, Wipe)
			}
			return
		case <-time.After(wait):
			line := t.line(time.Since(start))
			fmt.Fprint(p, Wipe+p.Paint(Faint, line[:min(len(line), max(p.Width-1, 0))]))
		}
	}
}

func (t *Ticker) line(elapsed time.Duration) string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.latest == nil {
		return Duration(elapsed) + "  solving (Ctrl-C stops)"
	}
	figure := func(x float64) string {
		if finite(x) {
			return Objective(x)
		}
		return "-"
	}
	now := t.latest
	return fmt.Sprintf("%s  nodes %d (%d open)  best %s  bound %s  gap %s",
		Duration(elapsed), now.Nodes, now.Open, figure(now.Best), figure(now.Bound), Percent(now.Gap))
}
