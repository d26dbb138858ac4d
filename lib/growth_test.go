package lib_test

import (
	"fmt"
	"io"
	"testing"

	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// staged is a model with twenty nonzeros for each unit of its size: rows, cones and disjunctions.
const staged = `param n = %d
	var x[0..n + 9] in [0, 10]
	var t[1..n] in [0, 100]
	minimize sum(t)
	constraint mix[i in 1..n]: sum((1 + k) * x[i + k] for k in 0..9) >= 5
	constraint curve[i in 1..n]: exp(x[i] - x[i - 1]) + x[i + 1]^2 <= t[i]
	disjunction side[i in 1..n] {
	  case low { x[i] + x[i - 1] <= 1 }
	  case far { norm([x[i] - 5, x[i + 1] - 5]) <= t[i] }
	}`

// BenchmarkStages takes a model of 10⁵ and of 10⁶ nonzeros through each stage on its way to a
// file. Ten times the size should cost about ten times the time and memory.
func BenchmarkStages(b *testing.B) {
	for _, nonzeros := range []int{100_000, 1_000_000} {
		text := fmt.Sprintf(staged, nonzeros/20)
		var m *model.Model
		stage := func(name string, do func(in *model.Model) (*model.Model, []*model.Error, error)) {
			in := m
			b.Run(fmt.Sprintf("%s/%d", name, nonzeros), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					var err error
					if m, _, err = do(in); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		stage("read", func(*model.Model) (*model.Model, []*model.Error, error) { return load(b, text), nil, nil })
		written := m
		stage("detect", func(in *model.Model) (*model.Model, []*model.Error, error) {
			return lib.Conic(b.Context(), in, run.Options{})
		})
		stage("detect and hull", func(*model.Model) (*model.Model, []*model.Error, error) {
			return lib.Reformulate(b.Context(), written, run.Options{Using: "hull"})
		})
		stage("print", func(in *model.Model) (*model.Model, []*model.Error, error) {
			_, err := format.Write(io.Discard, ".gdp", in)
			return in, nil, err
		})
	}
}
