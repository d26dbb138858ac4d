package format_test

import (
	"encoding/binary"
	"errors"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// fuzz checks that any text is refused with a place, or gives a model with unique names that
// every writer refuses or turns into a file that reads.
func fuzz(f *testing.F, ending string, seeds ...string) {
	for _, name := range samples {
		if strings.HasSuffix(name, ending) {
			seeds = append(seeds, sample(f, name))
		}
	}
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := format.Read(strings.NewReader(text), "m"+ending)
		if err != nil {
			if fault, ok := errors.AsType[*model.Error](err); !ok || fault.Pos.File == "" {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		checkNames(t, m)
		for _, to := range format.All() {
			var out strings.Builder
			if _, err := format.Write(&out, "m"+to.Ending, m); err == nil && to.CanRead() {
				read(t, "m"+to.Ending, out.String())
			}
		}
	})
}

func checkNames(t *testing.T, m *model.Model) {
	t.Helper()
	seen := map[string]bool{"": true}
	for _, v := range m.Vars {
		if seen[v.Name] {
			t.Fatalf("the name %q is empty or repeated", v.Name)
		}
		seen[v.Name] = true
	}
}

func FuzzMPS(f *testing.F) { fuzz(f, ".mps", packed(sample(f, "fixed.mps"))) }
func FuzzLP(f *testing.F)  { fuzz(f, ".lp", "min\nx\nst\nx >= 1\n2 <= y <= 3\nend") }
func FuzzCBF(f *testing.F) { fuzz(f, ".cbf", "VER\n1\nOBJSENSE\nMIN\nVAR\n3 1\nQR 3\n") }
func FuzzSDPA(f *testing.F) {
	fuzz(f, ".dat-s", "1\n1\n1\n1\n1 1 1 1 1\n*INTEGER\n*1\n")
}
func FuzzNL(f *testing.F)  { fuzz(f, ".nl", binaryNL(binary.LittleEndian, 1)) }
func FuzzMOF(f *testing.F) { fuzz(f, ".mof.json") }
