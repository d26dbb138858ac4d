package lang

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func BenchmarkParse(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	term := func() string { return fmt.Sprintf("%.4g * x[%d]", 10*random.Float64(), random.IntN(5000)) }
	row := func(int) string { return fmt.Sprintf("%s + %s - %s + %s <= 10\n", term(), term(), term(), term()) }
	for _, c := range []struct {
		name, head, tail string
		piece            func(i int) string
	}{
		{"constraints", "", "", row},
		{"named constraints", "", "", func(i int) string { return fmt.Sprintf("constraint c%d: %s", i, row(i)) }},
		{"variables", "", "", func(i int) string { return fmt.Sprintf("var x%d in [0, %d]\n", i, i) }},
		{"propositions", "", "", func(i int) string { return fmt.Sprintf("Y[%d] and not Z[%d] => A or B\n", i, i) }},
		{"long sum", "minimize ", "0", func(int) string { return term() + " + " }},
		{"list", "param p[I] = [", "]", func(int) string { return fmt.Sprintf("%.6g, ", random.NormFloat64()) }},
		{"map", "param p[I, I] = {", "}", func(i int) string { return fmt.Sprintf("(%d, %d): %.6g, ", i/100, i%100, random.Float64()) }},
	} {
		var text strings.Builder
		for i := 0; text.Len() < 1<<20; i++ {
			text.WriteString(c.piece(i))
		}
		whole := c.head + text.String() + c.tail
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(whole)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := parseText(whole); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkBuild is the cost of building the parser of every statement; a script pays only for those that it uses.
func BenchmarkBuild(b *testing.B) {
	for b.Loop() {
		for _, rule := range rules {
			rule.form(new(reader).options())
		}
	}
}
