package plot_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/interp/internal/plot"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

const twoDiscs = `var x, y in [-6, 6]
	maximize y - x / 4
	disjunction place {
		case west { (x + 3)^2 + y^2 <= 4 }
		case east { (x - 3)^2 + (y - 1)^2 <= 1 }
	}`

type disc struct {
	centre r2.Vec
	radius float64
}

var west, east = disc{r2.Vec{X: -3}, 2}, disc{r2.Vec{X: 3, Y: 1}, 1}

func (d disc) support(direction r2.Vec) float64 { return r2.Dot(d.centre, direction) + d.radius }

func draw(t testing.TB, text string, using ...string) *plot.Figure {
	t.Helper()
	m, err := interp.Load(t.Context(), "test.gdp", text, interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f, err := plot.Region{Model: m, X: model.Var(0).Expr(), Y: model.Var(1).Expr(), Titles: plot.Titles{XLabel: "x", YLabel: "y"}, Using: using}.Draw(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func support(s plot.Shape, direction r2.Vec) float64 {
	most := math.Inf(-1)
	for _, p := range slices.Concat(s.Parts...) {
		most = max(most, r2.Dot(p, direction))
	}
	return most
}

func area(s plot.Shape) (total float64) {
	for _, polygon := range s.Parts {
		for i, p := range polygon {
			total += r2.Cross(p, polygon[(i+1)%len(polygon)]) / 2
		}
	}
	return total
}

// Two convex sets are as far apart as their support functions, so those are compared.
func TestOutlinesOfTwoDiscsAreExact(t *testing.T) {
	f := draw(t, twoDiscs, "hull", "bigm")
	if len(f.Areas) != 2 || f.Areas[0].Label != "place.west" || f.Areas[1].Label != "place.east" || len(f.Lines) != 2 {
		t.Fatalf("the figure has %+v and %+v", f.Areas, f.Lines)
	}
	for degrees := range 360 {
		sin, cos := math.Sincos(float64(degrees) * math.Pi / 180)
		d := r2.Vec{X: cos, Y: sin}
		hull := max(west.support(d), east.support(d))
		for i, want := range []float64{west.support(d), east.support(d), hull} {
			if got := support(slices.Concat(f.Areas, f.Lines)[i], d); got > want+1e-5 || got < want-0.01 {
				t.Fatalf("shape %d reaches %g at %d°, want %g", i, got, degrees, want)
			}
		}
		if support(f.Lines[1], d) < hull-0.01 {
			t.Fatalf("big-M cuts into the hull at %d°", degrees)
		}
	}
	if area(f.Lines[1]) < 1.5*area(f.Lines[0]) {
		t.Errorf("big-M covers %g and the hull %g", area(f.Lines[1]), area(f.Lines[0]))
	}
	ascent := r2.Unit(r2.Vec{X: -0.25, Y: 1})
	if want := r2.Add(west.centre, r2.Scale(2, ascent)); r2.Norm(r2.Sub(*f.Optimum, want)) > 1e-3 || r2.Cos(*f.Improving, ascent) < 0.9999 {
		t.Errorf("the optimum is %v and the direction %v", *f.Optimum, *f.Improving)
	}
}

func TestAreas(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		parts int
		area  float64
	}{
		"a projection":            {"var x, y, z; norm([x, y, z]) <= 1; z >= 0.6", 1, 0.64 * math.Pi},
		"lattice points":          {"var x, y integer; x^2 + y^2 <= 4.5", 13, 0},
		"a case that logic bars":  {"var x, y in [0, 3]; bool a, b; a => b; not b\nwhen a { x <= 1 } else { x >= 2 }", 1, 3},
		"an integer off the axes": {"var x, y in [0, 9]; var k integer in [0, 2]; 3 * k <= x <= 3 * k + 1; y <= 1", 3, 3},
		"a ring, by sampling":     {"var x, y in [-2, 2]; 1 <= x^2 + y^2 <= 4", -1, 3 * math.Pi},
	} {
		f := draw(t, c.text)
		if got := f.Areas[0]; len(f.Areas) != 1 || c.parts >= 0 && len(got.Parts) != c.parts || math.Abs(area(got)-c.area) > 0.01*max(1, c.area) {
			t.Errorf("%s: %d areas, the first of %d parts and size %g", name, len(f.Areas), len(got.Parts), area(got))
		}
	}
}

func TestAnUnboundedSetFillsItsSideOfTheWindow(t *testing.T) {
	f := draw(t, "var x, y >= 0; x * y >= 1")
	if !f.Window.Contains(r2.Vec{X: 1, Y: 1}) || f.Window.Size().X > 20 || math.Abs(support(f.Areas[0], r2.Vec{X: 1})-f.Window.Max.X) > 1e-5 {
		t.Errorf("the window is %v", f.Window)
	}
}

func TestASetOfTooManyPiecesIsSampledFromEndToEnd(t *testing.T) {
	f := draw(t, `var x, y in [0, 9]; var z[1..12] in [0, 1]
		x <= 1 or x >= 8
		constraint bits[i in 1..12]: z[i] <= x / 20 or z[i] >= 1 - y / 20`)
	if len(f.Notes) != 1 || len(f.Areas) != 2 || math.Abs(area(f.Areas[0])/float64(len(f.Areas[0].Parts))-9) > 0.1 {
		t.Errorf("the figure has the notes %q and the areas %v", f.Notes, f.Areas)
	}
}

func TestASetThatIsNotConvexLiesWithinItsRelaxations(t *testing.T) {
	f := draw(t, "var x, y in [0, 4]; x * y <= 4", "rpt")
	if got, want := area(f.Areas[0]), 4+4*math.Log(4); math.Abs(got-want) > 0.005 {
		t.Errorf("the area is %v, want %v", got, want)
	}
	// The products of the bounds give the hull of this set.
	if got := support(f.Lines[0], r2.Vec{X: 1, Y: 1}); math.Abs(got-5) > 1e-4 {
		t.Errorf("the relaxation reaches x + y = %v, want 5", got)
	}
}

func TestFormats(t *testing.T) {
	f := draw(t, twoDiscs, "hull")
	f.XLabel = `<b>&"x"`
	files := map[string]*bytes.Buffer{}
	for _, ending := range plot.Endings() {
		files[ending] = new(bytes.Buffer)
		if err := plot.Write(files[ending], f, ending); err != nil {
			t.Fatal(err)
		}
	}
	var words string
	for decoder := xml.NewDecoder(files[".svg"]); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, isText := token.(xml.CharData); isText {
			words += string(text)
		}
	}
	if !strings.Contains(words, f.XLabel) || !strings.Contains(words, "place.west") {
		t.Errorf("the text of the SVG is %q", words)
	}
	if _, err := png.Decode(files[".png"]); err != nil {
		t.Error(err)
	}
	if !bytes.HasPrefix(files[".pdf"].Bytes(), []byte("%PDF")) {
		t.Error("the PDF has no header")
	}

	var screen strings.Builder
	f.Print(report.Page{Writer: &screen, Width: 60})
	for line := range strings.Lines(screen.String()) {
		if len([]rune(line)) > 61 || strings.Contains(line, "\x1b") {
			t.Errorf("this line does not suit a plain page of 60 columns: %q", line)
		}
	}
	if text := screen.String(); strings.Count(text, "★") != 2 || strings.Count(text, "█") < 2*strings.Count(text, "▒") {
		t.Errorf("the larger disc or the optimum is missing:\n%s", text)
	}
}

func TestProgressIsAStaircase(t *testing.T) {
	history := []run.Progress{{Elapsed: time.Second, Best: math.Inf(1), Bound: 1}, {Elapsed: 2 * time.Second, Best: 9, Bound: 2}}
	f, err := plot.Progress(history, &run.Result{Elapsed: 3 * time.Second, Objective: 5, Bound: 5})
	if err != nil {
		t.Fatal(err)
	}
	if want := []r2.Vec{{X: 2, Y: 9}, {X: 3, Y: 9}, {X: 3, Y: 5}}; !slices.Equal(f.Lines[0].Parts[0], want) {
		t.Errorf("the best point goes %v", f.Lines[0].Parts[0])
	}
}

func BenchmarkTwoDiscs(b *testing.B) {
	for b.Loop() {
		if err := plot.Write(io.Discard, draw(b, twoDiscs, "hull", "bigm"), ".png"); err != nil {
			b.Fatal(err)
		}
	}
}
