package plot

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

const markup = `<script>&"x"`

// randomPictures makes one picture of each kind, from a few or many values of any size, with short or long names.
func randomPictures(r *rand.Rand) []Picture {
	pick := func(choices ...int) int { return choices[r.IntN(len(choices))] }
	names := func(n int) (all []string) {
		stem := []string{"", "a", markup, "Northern distribution centre and returns depot ", "倉庫\x1b\n"}[r.IntN(5)]
		for i := range n {
			all = append(all, fmt.Sprint(stem, i+1))
		}
		return all
	}
	scale, origin := math.Pow10(pick(-9, 0, 0, 3, 12)), float64(pick(0, 0, -1, 1000))
	g := Grid{Rows: names(pick(1, 4, 25, 100)), Columns: names(pick(1, 3, 12, 100))}
	titles := Titles{names(1)[0], names(1)[0], names(1)[0]}
	series, tasks, nodes := make([]Series, len(g.Columns)), []Task{}, []run.Node{}
	for i, row := range g.Rows {
		g.Cells = append(g.Cells, nil)
		for j, column := range g.Columns {
			x := scale * (origin + 2*r.Float64())
			if r.IntN(30) == 0 {
				x = math.Inf(1)
			}
			g.Cells[i] = append(g.Cells[i], x)
			series[j] = Series{Label: column, Names: g.Rows, Y: append(series[j].Y, x)}
		}
		start := scale * (origin + r.Float64())
		tasks = append(tasks, Task{Row: g.Columns[r.IntN(len(g.Columns))], Label: row, Start: start, End: start + scale*r.Float64()/4})
		nodes = append(nodes, run.Node{ID: int64(i + 1), Parent: int64((i + 1) / 2), Branch: row, Bound: start, Fate: conic.Pruned})
	}
	return []Picture{
		Chart(titles, series), Chart(titles, []Series{{X: series[0].Y, Y: series[0].Y, Scattered: true}}),
		&Bars{titles, g, len(g.Columns) > 5}, &Heatmap{titles, g}, &Gantt{titles, tasks}, &Tree{titles, nodes},
	}
}

// corners returns the box of a word's letters.
func (w word) corners() (corners []r2.Vec) {
	width := textWidth(w.text, w.size)
	for _, p := range rectangle(r2.Vec{X: -w.anchor * width, Y: -0.45 * w.size}, r2.Vec{X: (1 - w.anchor) * width, Y: 0.45 * w.size})[0] {
		corners = append(corners, r2.Add(w.at, r2.Rotate(p, w.turn*math.Pi/180, r2.Vec{})))
	}
	return corners
}

// apart reports whether a side of a separates it from b.
func apart(a, b []r2.Vec) bool {
	for i, from := range a {
		side := r2.Sub(cycled(a, i+1), from)
		if !slices.ContainsFunc(b, func(p r2.Vec) bool { return r2.Cross(side, r2.Sub(p, from)) > 0 }) {
			return true
		}
	}
	return false
}

func TestLabelsNeitherOverlapNorLeaveThePicture(t *testing.T) {
	for seed := range uint64(24) {
		for _, p := range randomPictures(rand.New(rand.NewPCG(seed, 1))) {
			d := p.layOut(cycled([]float64{usualWidth, 340}, int(seed)))
			page := r2.NewBox(-1, -1, d.width+1, d.height+1)
			words := slices.DeleteFunc(d.words, func(w word) bool { return w.text == "" })
			var boxes [][]r2.Vec
			for _, w := range words {
				box := w.corners()
				if slices.ContainsFunc(box, func(p r2.Vec) bool { return !page.Contains(p) }) {
					t.Errorf("seed %d, %T: %q leaves the picture", seed, p, w.text)
				}
				if j := slices.IndexFunc(boxes, func(other []r2.Vec) bool { return !apart(box, other) && !apart(other, box) }); j >= 0 {
					t.Errorf("seed %d, %T: %q overlaps %q", seed, p, w.text, words[j].text)
				}
				boxes = append(boxes, box)
			}
			for _, m := range d.marks {
				if slices.ContainsFunc(slices.Concat(m.parts...), func(p r2.Vec) bool { return !page.Contains(p) }) {
					t.Fatalf("seed %d, %T: the mark %q leaves the picture", seed, p, m.tip)
				}
			}
		}
	}
}

func TestMarkupStaysTextAndLinesFitTheTerminal(t *testing.T) {
	for seed := range uint64(10) {
		for _, p := range randomPictures(rand.New(rand.NewPCG(seed, 2))) {
			decoder := xml.NewDecoder(strings.NewReader(SVG(p, 0)))
			for token, err := decoder.Token(); !errors.Is(err, io.EOF); token, err = decoder.Token() {
				element, opens := token.(xml.StartElement)
				if err != nil || opens && !slices.Contains([]string{"svg", "rect", "path", "text", "title"}, element.Name.Local) {
					t.Fatalf("seed %d, %T: %v, %v", seed, p, token, err)
				}
			}
			if _, isTable := p.(*Tree); isTable {
				continue
			}
			var screen strings.Builder
			p.Print(report.Page{Writer: &screen, Width: 70})
			for line := range strings.SplitSeq(screen.String(), "\n") {
				if report.Width(line) > 70 || strings.Contains(line, "\x1b") {
					t.Fatalf("seed %d, %T: this does not suit a plain page of 70 columns: %q", seed, p, line)
				}
			}
		}
	}
}

func TestTicksAreRound(t *testing.T) {
	for want, a := range map[string]axis{
		"0 2 4 6 8": {low: -0.6, high: 8.6}, "-0.3 -0.2 -0.1 0 0.1": {low: -0.31, high: 0.12},
		"1000.5 1001 1001.5 1002": {low: 1000.1, high: 1002.2}, "1 2 3": {low: 0.9, high: 3.1, whole: true},
	} {
		if got := strings.Join(labelsOf(a.ticks(8)), " "); got != want {
			t.Errorf("%v has the ticks %s, want %s", a, got, want)
		}
	}
}

func TestAPathIsCutAtTheBox(t *testing.T) {
	got := clipped([]r2.Vec{{X: -1, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: 5}, {X: 1.5, Y: 5}, {X: 1.5, Y: 1}}, r2.NewBox(0, 0, 2, 2))
	if want := "[[{0 1} {1 1} {1 2}] [{1.5 2} {1.5 1}]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
