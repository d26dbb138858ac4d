package domain

// visitsPerItem ends a propagation that crawls, as over wide integers or round a cycle of rows.
const visitsPerItem = 20

// Propagator draws bounds from constraints that are not rows. It numbers its own items, such as
// constraints or variables, and each is visited after a side that it watches has moved.
type Propagator interface {
	// Propagate calls Imply for what follows from an item. It returns false once Imply has, or Fail.
	Propagate(item int32) bool
	// Explain appends changes that held at a mark and together imply c. The cause is the one given to
	// Imply, and c may be weaker than what was implied. After Fail, c has NoSide.
	Explain(dst []Change, cause int32, c Change, mark int) []Change
}

// Source names who made a change.
type Source int32

// Propagators are the sources from firstPropagator on.
const (
	decided Source = iota
	fromRow
	fromConflict
	firstPropagator
)

type reason struct {
	source Source
	cause  int32
}

// failure is why the box was last found empty: a change that it excludes, or just a reason.
type failure struct {
	change Change
	reason reason
}

// queue holds the rows and items that wait for a visit. Items are numbered after the inequalities.
type queue struct {
	propagators []Propagator
	items       []item
	// watchers lists the items by side, and onCeiling those that watch the ceiling.
	watchers  [][]int32
	onCeiling []int32
	// The costly visits wait until no cheap one is left.
	cheap, costly fifo
	failure       failure
}

type item struct {
	source         Source
	number         int32
	costly, queued bool
}

type fifo struct {
	list []int32
	head int
}

func (f *fifo) push(k int32) { f.list = append(f.list, k) }
func (f *fifo) empty() bool  { return f.head == len(f.list) }
func (f *fifo) reset()       { f.list, f.head = f.list[:0], 0 }

func (f *fifo) pop() int32 {
	k := f.list[f.head]
	f.head++
	if f.empty() {
		f.reset()
	}
	return k
}

// Attach adds a propagator, and returns the name by which it implies.
func (d *Domain) Attach(p Propagator) Source {
	if d.watchers == nil {
		d.watchers = make([][]int32, len(d.Least))
	}
	d.propagators = append(d.propagators, p)
	return firstPropagator + Source(len(d.propagators)-1)
}

// Watch describes an item of a propagator.
type Watch struct {
	Item  int32
	Sides []Side
	// Ceiling has it visited when the ceiling falls, and Costly only when all cheap visits are done.
	Ceiling, Costly bool
}

// Watch adds an item, which waits for its first visit.
func (d *Domain) Watch(source Source, w Watch) {
	k := int32(len(d.items))
	d.items = append(d.items, item{source: source, number: w.Item, costly: w.Costly})
	for _, side := range w.Sides {
		if list := d.watchers[side]; len(list) == 0 || list[len(list)-1] != k {
			d.watchers[side] = append(list, k)
		}
	}
	if w.Ceiling {
		d.onCeiling = append(d.onCeiling, k)
	}
	d.wakeItem(k)
}

// Imply narrows the box for a propagator. It returns false if nothing would remain.
func (d *Domain) Imply(source Source, cause int32, c Change) bool {
	return d.apply(c, reason{source, cause})
}

// Fail records that a propagator has found the box empty, and returns false.
func (d *Domain) Fail(source Source, cause int32) bool {
	d.Witness().Empty(source.step())
	d.failure = failure{change: Change{Side: NoSide}, reason: reason{source, cause}}
	return false
}

func (d *Domain) wakeWatchers(side Side) {
	if d.watchers != nil {
		for _, k := range d.watchers[side] {
			d.wakeItem(k)
		}
	}
}

func (d *Domain) wakeItem(k int32) {
	it := &d.items[k]
	if it.queued {
		return
	}
	it.queued = true
	if it.costly {
		d.costly.push(k + int32(len(d.inequalities)))
	} else {
		d.cheap.push(k + int32(len(d.inequalities)))
	}
}

func (d *Domain) wakeRow(k int32) {
	a := &d.activities[k]
	if a.queued {
		return
	}
	a.queued = true
	if k == objective {
		d.costly.push(k)
	} else {
		d.cheap.push(k)
	}
}

// Propagate tightens bounds until nothing more follows, or too little to pay.
// It returns false if the box holds no point; the caller must then Undo.
func (d *Domain) Propagate() bool {
	possible := true
	for visits := visitsPerItem * (len(d.inequalities) + len(d.items) + 10); possible && visits > 0; visits-- {
		switch {
		case d.watched < len(d.trail) && !d.visitConflicts():
			possible = false
		case !d.cheap.empty():
			possible = d.visit(d.cheap.pop())
		case !d.costly.empty():
			possible = d.visit(d.costly.pop())
		default:
			return true
		}
	}
	d.dropWaiting()
	return possible
}

func (d *Domain) visit(k int32) bool {
	if int(k) < len(d.inequalities) {
		d.activities[k].queued = false
		return d.visitRow(k)
	}
	it := &d.items[int(k)-len(d.inequalities)]
	it.queued = false
	return d.propagators[it.source-firstPropagator].Propagate(it.number)
}

func (d *Domain) dropWaiting() {
	for _, f := range [...]*fifo{&d.cheap, &d.costly} {
		for _, k := range f.list[f.head:] {
			if int(k) < len(d.inequalities) {
				d.activities[k].queued = false
			} else {
				d.items[int(k)-len(d.inequalities)].queued = false
			}
		}
		f.reset()
	}
}

// Cap confines the box to the points that cost at most ceiling, the offset apart, from the next
// Propagate on. The ceiling never rises, and Undo leaves it.
func (d *Domain) Cap(ceiling float64) {
	if ceiling < d.ceiling {
		d.ceiling = ceiling
		d.measureRow(objective)
	}
	d.wakeIfTight(objective)
	for _, k := range d.onCeiling {
		d.wakeItem(k)
	}
}

// Ceiling is the most that a point may cost.
func (d *Domain) Ceiling() float64 { return d.ceiling }

// Press records that points were dropped for costing more than the ceiling.
func (d *Domain) Press() { d.pressed = true }

// Pressed reports whether any point was dropped for costing more than the ceiling.
func (d *Domain) Pressed() bool { return d.pressed }
