package format_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

// sparseProgram returns a linear program with 10,000 rows, 20,000 columns and 100,000 nonzeros.
func sparseProgram() *model.Model {
	const rows, columns, perRow = 10_000, 20_000, 10
	random := rand.New(rand.NewPCG(1, 2))
	m := &model.Model{}
	for j := range columns {
		m.AddVar(model.Variable{Name: fmt.Sprintf("x[%d]", j+1), Upper: math.Inf(1)})
	}
	for i := range rows {
		var sum model.Sum
		for range perRow {
			sum.AddTerm(float64(1+random.IntN(99_999))/1000, model.Var(random.IntN(columns)))
		}
		m.Require(fmt.Sprintf("row[%d]", i+1), sum.Expr().AtLeast(model.Constant(1)))
	}
	return m
}

func BenchmarkRead(b *testing.B) {
	for _, f := range format.All() {
		if f.CanRead() {
			b.Run(f.Ending[1:], func(b *testing.B) {
				text, _ := write(b, "m"+f.Ending, sparseProgram())
				b.SetBytes(int64(len(text)))
				b.ReportAllocs()
				for b.Loop() {
					if _, err := format.Read(strings.NewReader(text), "m"+f.Ending); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	m := sparseProgram()
	for _, f := range format.All() {
		b.Run(f.Ending[1:], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := format.Write(io.Discard, "m"+f.Ending, m); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkReadPublicFiles(b *testing.B) {
	for _, folder := range publicFolders {
		b.Run(folder, func(b *testing.B) {
			entries := corpus.Entries(b, folder)
			b.ReportAllocs()
			for b.Loop() {
				for _, entry := range entries {
					if _, err := format.ReadFile(entry.Path); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
