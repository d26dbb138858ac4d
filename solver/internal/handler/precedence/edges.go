package precedence

import (
	"math"

	"github.com/conic-gdp/gdp/solver/internal/domain"
)

// overlapTolerance is the relative overlap of tasks from which they count as not fitting.
const overlapTolerance = 1e-7

// timeline is a machine seen forwards, or mirrored so that time runs backwards. One set of rules then
// raises the earliest starts and lowers the latest ends.
type timeline struct {
	*machine
	mirrored bool
	// order lists the tasks by earliest start. It is nearly sorted from the last visit.
	order []int32
}

// starting is the change that has a task start no earlier than a time.
func (t *timeline) starting(task int32, at float64) domain.Change {
	if t.mirrored {
		return domain.Change{Side: domain.Upper(t.tasks[task]), Least: at + t.duration[task]}
	}
	return domain.AtLeast(t.tasks[task], at)
}

// ending is the change that has a task end no later than a time.
func (t *timeline) ending(task int32, at float64) domain.Change {
	if t.mirrored {
		return domain.AtLeast(t.tasks[task], -at)
	}
	return domain.AtMost(t.tasks[task], at-t.duration[task])
}

// window returns a task's earliest start and latest end, given the bounds of its variable.
func (t *timeline) window(task int32, lower, upper float64) (start, end float64) {
	if t.mirrored {
		return -upper - t.duration[task], -lower
	}
	return lower, upper + t.duration[task]
}

// inference records why a rule fired. The tasks whose windows lay within [from, until] could not all fit
// there, together with task if that is not −1. So it follows them, and the last of them start at tail.
type inference struct {
	timeline          *timeline
	task              int32
	from, tail, until float64
}

// edgeFinder propagates machines by overload checking and edge finding, in quadratic time (Nuijten, 1994).
// With the guards of the pairs, which their rows rule out, that also covers the detectable precedences of two tasks.
type edgeFinder struct {
	box       *domain.Domain
	source    domain.Source
	timelines []timeline
	// inferences is indexed by the place on the trail that each was made for.
	inferences []inference
	// start, end, finish and tail are by position in a timeline's order.
	start, end, length, finish, tail []float64
}

// attachMachines has a box propagate the machines with more tasks than the pairs alone can reason about.
func attachMachines(box *domain.Domain, machines []*machine) {
	const fewestTasks = 4
	e := &edgeFinder{box: box}
	e.source = box.Attach(e)
	for _, m := range machines {
		if len(m.tasks) < fewestTasks {
			continue
		}
		var sides []domain.Side
		order := make([]int32, len(m.tasks))
		for task, j := range m.tasks {
			sides, order[task] = append(sides, domain.Lower(j), domain.Upper(j)), int32(task)
		}
		for _, mirrored := range [2]bool{false, true} {
			box.Watch(e.source, domain.Watch{Item: int32(len(e.timelines)), Sides: sides, Costly: true})
			e.timelines = append(e.timelines, timeline{m, mirrored, append([]int32(nil), order...)})
		}
	}
}

// read sorts the tasks of a timeline by earliest start, and copies out their windows.
func (e *edgeFinder) read(t *timeline) {
	n := len(t.order)
	for _, list := range [...]*[]float64{&e.start, &e.end, &e.length, &e.finish, &e.tail} {
		*list = append((*list)[:0], make([]float64, n)...)
	}
	for k, task := range t.order {
		within := e.box.Box[t.tasks[task]]
		start, end := t.window(task, within.Lo, within.Hi)
		for ; k > 0 && e.start[k-1] > start; k-- {
			t.order[k], e.start[k], e.end[k], e.length[k] = t.order[k-1], e.start[k-1], e.end[k-1], e.length[k-1]
		}
		t.order[k], e.start[k], e.end[k], e.length[k] = task, start, end, t.duration[task]
	}
	e.box.Work += int64(n * n / 2)
}

// Propagate tries each latest end as the end of a set of tasks.
func (e *edgeFinder) Propagate(item int32) bool {
	t := &e.timelines[item]
	if e.read(t); math.IsInf(e.start[0], -1) {
		return true
	}
	for _, until := range e.end {
		if !math.IsInf(until, 1) && !e.pack(t, until) {
			return false
		}
	}
	return true
}

// pack takes the tasks that must end by a time, and puts after them each other task that cannot join them.
func (e *edgeFinder) pack(t *timeline, until float64) bool {
	start, end, length := e.start, e.end[:len(e.start)], e.length[:len(e.start)]
	limit := until + overlapTolerance*(1+math.Abs(until))
	// finish[k] is when those from position k on can all be done, and tail[k] where the last run of them begins.
	work, finish, tail, longest := 0.0, math.Inf(-1), 0.0, 0.0
	for k := len(start) - 1; k >= 0; k-- {
		if end[k] > until {
			if length[k] > longest {
				longest = length[k]
			}
		} else if work += length[k]; start[k]+work > finish {
			finish, tail = start[k]+work, start[k]
		}
		e.finish[k], e.tail[k] = finish, tail
	}
	if finish > limit {
		return e.box.Fail(e.source, e.note(inference{t, -1, tail, tail, until}))
	}
	if finish+longest <= limit && !e.startsLate(until, limit) {
		return true
	}
	// head is when a run that begins before position k, at from, can be done.
	head, from := math.Inf(-1), 0.0
	for k := range start {
		if end[k] <= until {
			if start[k]+work > head {
				head, from = start[k]+work, start[k]
			}
			work -= length[k]
			continue
		}
		var why inference
		var earliest float64
		switch {
		case head+length[k] > limit && finish > start[k]:
			why, earliest = inference{t, t.order[k], from, tail, until}, finish
		case start[k]+work+length[k] > limit && e.finish[k] > start[k]:
			why, earliest = inference{t, t.order[k], start[k], e.tail[k], until}, e.finish[k]
		default:
			continue
		}
		if !e.raise(why, earliest) {
			return false
		}
	}
	return true
}

// startsLate reports whether a task that need not end by a time could, by its own start, be too late to join the others.
func (e *edgeFinder) startsLate(until, limit float64) bool {
	work := 0.0
	for k := len(e.start) - 1; k >= 0; k-- {
		if e.end[k] <= until {
			work += e.length[k]
		} else if work > 0 && e.start[k]+work+e.length[k] > limit && e.finish[k] > e.start[k] {
			return true
		}
	}
	return false
}

func (e *edgeFinder) raise(why inference, earliest float64) bool {
	slack := overlapTolerance * (1 + math.Abs(earliest))
	c := why.timeline.starting(why.task, earliest)
	if e.box.Integer[c.Var()] {
		c.Least = math.Ceil(c.Least - slack)
	} else if c.Least-e.box.Least[c.Side] < slack {
		return true
	} else if room := -e.box.Least[c.Side.Opposite()]; c.Least < room+slack {
		c.Least = min(c.Least, room)
	}
	return e.box.Holds(c) || e.box.Imply(e.source, e.note(why), c)
}

func (e *edgeFinder) note(why inference) int32 {
	place := e.box.Mark()
	e.inferences = append(e.inferences, make([]inference, max(0, place+1-len(e.inferences)))...)
	e.inferences[place] = why
	return int32(place)
}

// Explain names the windows of the tasks that an inference packed, each as wide as it may be.
func (e *edgeFinder) Explain(dst []domain.Change, cause int32, _ domain.Change, mark int) []domain.Change {
	why := e.inferences[cause]
	t, first := why.timeline, len(dst)
	from := min(why.from, why.tail)
	// work is what must fit between why.from and the end.
	work := 0.0
	var members []int32
	for task := range int32(len(t.tasks)) {
		j := t.tasks[task]
		start, end := t.window(task, e.box.LeastAt(domain.Lower(j), mark), -e.box.LeastAt(domain.Upper(j), mark))
		switch {
		case task == why.task:
			work += t.duration[task]
		case end > why.until || start < from:
		default:
			since := from
			if start >= why.from {
				since, work = why.from, work+t.duration[task]
			}
			if start >= why.tail {
				since = max(since, why.tail)
			}
			dst, members = append(dst, t.starting(task, since)), append(members, task)
		}
	}
	until := max(why.until, why.from+work-e.margin(t, why.from+work))
	for _, task := range members {
		dst = append(dst, t.ending(task, until))
	}
	if why.task >= 0 {
		dst = append(dst, t.starting(why.task, why.from))
	}
	for k := range dst[first:] {
		e.weakenToHold(&dst[first+k], mark)
	}
	return dst
}

// margin is how much too short a window must be for tasks not to fit.
func (e *edgeFinder) margin(t *timeline, end float64) float64 {
	if e.box.Integer[t.tasks[0]] && isWhole(end) {
		return 1
	}
	return overlapTolerance * (1 + math.Abs(end))
}

// weakenToHold takes back the rounding by which a change may pass the bound that it was read from.
func (e *edgeFinder) weakenToHold(c *domain.Change, mark int) {
	if e.box.Integer[c.Var()] {
		c.Least = math.Ceil(c.Least - overlapTolerance)
	}
	c.Least = min(c.Least, e.box.LeastAt(c.Side, mark))
}
