package race

import (
	"context"
	"math"
	"reflect"
	"testing"
)

const step = 1e6

// climber is a search whose bound rises by rate for each step of work. It ends the race once that
// reaches the best cost, gives up at ceiling, and records the steps that it was given.
type climber struct {
	rate, ceiling float64
	point         float64
	steps         int
	heard         float64
}

func (c *climber) entrant(e Entrant) Entrant {
	e.Run = func(ctx context.Context, seat *Seat) bool {
		if c.point > 0 {
			seat.Offer([]float64{c.point}, c.point)
		}
		for ctx.Err() == nil {
			c.steps++
			bound := c.rate * float64(c.steps)
			if c.ceiling > 0 && bound > c.ceiling {
				return false
			}
			if _, c.heard = seat.Better(math.Inf(1)); bound >= c.heard {
				return true
			}
			seat.Spend(step, bound)
		}
		return false
	}
	return e
}

func TestASearchThatIsFarBehindGetsLittleWorkAndEveryRunIsTheSame(t *testing.T) {
	run := func() [2]climber {
		slow, fast := climber{rate: 0.001, point: 1000}, climber{rate: 1}
		Run(t.Context(), Limits{}, fast.entrant(Entrant{}), slow.entrant(Entrant{Delay: 20 * step}))
		return [2]climber{slow, fast}
	}
	first := run()
	if slow, fast := first[0], first[1]; fast.steps != 1000 || fast.heard != 1000 || slow.steps < 20 || slow.steps > fast.steps/2 {
		t.Errorf("the slow search is %+v, the fast one %+v", slow, fast)
	}
	if again := run(); !reflect.DeepEqual(first, again) {
		t.Errorf("one run gives %+v, another %+v", first, again)
	}
}

func TestADelayedSearchNeverStartsInAShortRace(t *testing.T) {
	first, late := climber{rate: 1, point: 10}, climber{rate: 1}
	if Run(t.Context(), Limits{}, first.entrant(Entrant{}), late.entrant(Entrant{Delay: 100 * step})); late.steps != 0 {
		t.Errorf("the late search had %d steps", late.steps)
	}
}

func TestPatienceEndsOnlyASearchThatStaysBehindOneThatGaveUp(t *testing.T) {
	for rate, finishes := range map[float64]bool{0.01: false, 1: true} {
		quitter, other := climber{rate: 1, ceiling: 5, point: 100}, climber{rate: rate}
		Run(t.Context(), Limits{}, quitter.entrant(Entrant{}), other.entrant(Entrant{Delay: math.Inf(1), Patience: 20 * step}))
		if reached := rate*float64(other.steps) >= 100; reached != finishes || other.steps < 20 {
			t.Errorf("at the rate %g the other search had %d steps", rate, other.steps)
		}
	}
}

func TestOneBoundAndAnotherPointCloseTheGap(t *testing.T) {
	bounder := func(ctx context.Context, seat *Seat) bool {
		for ctx.Err() == nil {
			seat.Spend(step, 7)
		}
		return false
	}
	finder := climber{point: 7}
	// Neither would ever end by itself.
	if Run(t.Context(), Limits{Gap: 1e-6}, Entrant{Run: bounder}, finder.entrant(Entrant{})); finder.steps > 1 {
		t.Errorf("the race went on for %d steps", finder.steps)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if fault := recover(); fault != "fault" {
			t.Errorf("recovered %v", fault)
		}
	}()
	endless := climber{}
	Run(t.Context(), Limits{}, endless.entrant(Entrant{}), Entrant{Run: func(context.Context, *Seat) bool { panic("fault") }})
}
