package precedence

// activity orders the binaries by how much they have lately taken part in conflicts (the VSIDS rule of
// Moskewicz and others, 2001). It is a binary heap with the position of each member.
type activity struct {
	score []float64
	heap  []int32
	// place is each variable's position in the heap, or −1.
	place []int32
	// step is what one conflict adds. It grows, so that old conflicts fade.
	step float64
}

const activityGrowth, largestActivity = 1 / 0.97, 1e100

func newActivity(vars int) activity {
	a := activity{score: make([]float64, vars), place: make([]int32, vars), step: 1}
	for j := range a.place {
		a.place[j] = -1
	}
	return a
}

func (a *activity) insert(j int32) {
	if a.place[j] < 0 {
		a.heap = append(a.heap, j)
		a.rise(len(a.heap)-1, j)
	}
}

func (a *activity) bump(j int32, share float64) {
	if a.score[j] += share * a.step; a.place[j] >= 0 {
		a.rise(int(a.place[j]), j)
	}
}

func (a *activity) fade() {
	if a.step *= activityGrowth; a.step > largestActivity {
		for j := range a.score {
			a.score[j] /= a.step
		}
		a.step = 1
	}
}

func (a *activity) put(at int, j int32) { a.heap[at], a.place[j] = j, int32(at) }

func (a *activity) rise(at int, j int32) {
	for ; at > 0 && a.score[a.heap[(at-1)/2]] < a.score[j]; at = (at - 1) / 2 {
		a.put(at, a.heap[(at-1)/2])
	}
	a.put(at, j)
}

// pop removes the most active variable. The heap must not be empty.
func (a *activity) pop() int32 {
	top, last := a.heap[0], a.heap[len(a.heap)-1]
	a.heap, a.place[top] = a.heap[:len(a.heap)-1], -1
	if len(a.heap) == 0 {
		return top
	}
	at := 0
	for child := 1; child < len(a.heap); at, child = child, 2*child+1 {
		if child+1 < len(a.heap) && a.score[a.heap[child+1]] > a.score[a.heap[child]] {
			child++
		}
		if a.score[a.heap[child]] <= a.score[last] {
			break
		}
		a.put(at, a.heap[child])
	}
	a.put(at, last)
	return top
}
