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

// StatusLine returns a function that rewrites the last line of a terminal. An empty text wipes it.
func (p Page) StatusLine() func(text string) {
	const wipe = "\r\x1b[K"
	return func(text string) {
		fmt.Fprint(p, wipe+p.Paint(Faint, text[:min(len(text), max(p.Width-1, 0))]))
	}
}

// Ticker keeps one line of a terminal up to date while a solve runs.
type Ticker struct {
	mutex  sync.Mutex
	latest *run.Progress
	stop   chan struct{}
	done   chan struct{}
}

// StartTicker begins to show progress through a function like that of StatusLine.
func StartTicker(show func(text string)) *Ticker {
	t := &Ticker{stop: make(chan struct{}), done: make(chan struct{})}
	go t.run(show, time.Now())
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

func (t *Ticker) run(show func(string), start time.Time) {
	defer close(t.done)
	for wait := quietTime; ; wait = redraw {
		select {
		case <-t.stop:
			if wait == redraw {
				show("")
			}
			return
		case <-time.After(wait):
			show(t.line(time.Since(start)))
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

// LoopMeter shows how far a long loop has come. The nil pointer shows nothing.
type LoopMeter struct {
	show         func(text string)
	start, drawn time.Time
	rounds       int
	visible      bool
}

// NewLoopMeter begins to show progress through a function like that of StatusLine.
func NewLoopMeter(show func(text string)) *LoopMeter {
	return &LoopMeter{show: show, start: time.Now()}
}

// Tick is called at the end of each round, of the loop itself or of one inside it.
func (m *LoopMeter) Tick(outermost bool) {
	if m == nil {
		return
	}
	if outermost {
		m.rounds++
	}
	if now := time.Now(); now.Sub(m.start) >= quietTime && now.Sub(m.drawn) >= redraw {
		m.drawn, m.visible = now, true
		m.show(fmt.Sprintf("%s  round %d (Ctrl-C stops)", Duration(now.Sub(m.start)), m.rounds+1))
	}
}

// Wipe takes the line away, to make room for other output.
func (m *LoopMeter) Wipe() {
	if m != nil && m.visible {
		m.visible = false
		m.show("")
	}
}
