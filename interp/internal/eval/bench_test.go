package eval_test

import (
	"fmt"
	"strings"
	"testing"
)

// shapes returns models with about so many nonzeros, in the ways that people write them.
func shapes(nonzeros int) [][2]string {
	rows := nonzeros / 100
	var spelt strings.Builder
	fmt.Fprintf(&spelt, "var x[1..%d] >= 0\n", rows)
	for i := range nonzeros / 10 {
		for k := range 10 {
			fmt.Fprintf(&spelt, "+ %d.5 * x[%d] ", k+1, (7*i+13*k)%rows+1)
		}
		spelt.WriteString("<= 1\n")
	}
	return [][2]string{
		{"generator", fmt.Sprintf(`set I = 1..%d; set J = 1..100
			param a[I, J] = uniform(1, 2); var x[J] >= 0
			constraint row[i in I]: sum(a[i, j] * x[j] for j in J) <= i`, rows)},
		{"matrix", fmt.Sprintf(`param A[1..%d, 1..100] = uniform(1, 2); var x[1..100]
			constraint rows: A @ x <= 1`, rows)},
		{"transport", fmt.Sprintf(`set I = 1..%d; set J = 1..100; var ship[I, J] >= 0
			minimize sum((i + j) * ship[i, j] for i in I, j in J)
			constraint supply[i in I]: sum(ship[i, :]) <= 100
			constraint demand[j in J]: sum(ship[i, j] for i in I) >= 1`, rows/3)},
		{"network", fmt.Sprintf(`param n = %d; set Arcs = {(i, (i + k) %% n + 1) for i in 1..n, k in 1..5}; var flow[Arcs] >= 0
			constraint balance[v in 1..n]: sum(flow[i, j] for (i, j) in Arcs if j == v) == sum(flow[v, :])`, nonzeros/10)},
		{"short rows", fmt.Sprintf(`var x[0..%[1]d]
			constraint step[i in 1..%[1]d]: x[i] - 2 * x[i - 1] <= i`, nonzeros/2)},
		{"disjunctions", fmt.Sprintf(`var x[0..%[1]d]
			disjunction d[i in 1..%[1]d] { case a { x[i] + 1 <= x[i - 1] }; case b { (x[i] - x[i - 1])^2 <= 4 } }`, nonzeros/4)},
		{"spelt out", strings.ReplaceAll(spelt.String(), "\n+ ", "\n")},
	}
}

// BenchmarkTextToModel parses and evaluates. Ten times the size should cost about ten times as much.
func BenchmarkTextToModel(b *testing.B) {
	for _, nonzeros := range []int{100_000, 1_000_000} {
		for _, shape := range shapes(nonzeros) {
			b.Run(fmt.Sprintf("%s/%d", shape[0], nonzeros), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					build(b, shape[1])
				}
			})
		}
	}
}
