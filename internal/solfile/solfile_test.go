package solfile

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func header(t testing.TB, first string) Header {
	h, err := ReadHeader(strings.NewReader(first + "\t# problem p\r\n 2 1 1 0 0\t# vars\n\x00\xff"))
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func sample() Answer {
	return Answer{Message: "done", Code: 402, Duals: []float64{-0.1}, Primals: []float64{1e-300, 3}, Bound: 2.5}
}

func TestAnAnswerRepeatsItsHeadersOptions(t *testing.T) {
	for first, options := range map[string]string{
		"g3 1 1 0":                  "3 1 1 0 1 1 2 2",
		"g":                         "3 1 1 0 1 1 2 2",
		"b9 2 1 0 0 20240101 0 4 0": "9 2 1 0 0 20240101 0 4 0 0 1 1 2 2",
		"g3 1 3 0 1e-06":            "5 1 3 0 1 1 2 2 1e-06", // a tolerance counts as two options and follows the sizes
	} {
		text := sample().Text(header(t, first))
		want := "done\n\nOptions\n" + strings.ReplaceAll(options, " ", "\n") + "\n-0.1\n1e-300\n3\nobjno 0 402\nsuffix 6 1 10 0 0\nbestbound\n0 2.5\n"
		if diff := cmp.Diff(want, text); diff != "" {
			t.Errorf("%s: %s", first, diff)
		}
		back, err := Read(strings.NewReader(strings.ReplaceAll(text, "\n", "\r\n")), 2, 1)
		if diff := cmp.Diff(sample(), back); err != nil || diff != "" {
			t.Errorf("%s reads back as %v %s", first, err, diff)
		}
	}
}

func TestAMessageCannotEndEarly(t *testing.T) {
	text := Answer{Message: "one\n\nOptions\n3", Code: Failure, Bound: math.NaN()}.Text(header(t, "g3 1 1 0"))
	if back, err := Read(strings.NewReader(text), 2, 1); err != nil || back.Code != Failure || strings.Count(text, "\n\n") != 1 {
		t.Errorf("%v %v\n%s", back, err, text)
	}
}

func TestABadAnswerIsRefused(t *testing.T) {
	text := sample().Text(header(t, "g3 1 1 0"))
	for want, bad := range map[string]string{
		"no line that says Options":     "done\n",
		"line 14: the file is cut off":  text[:strings.Index(text, "3\nobjno")],
		`line 12: expected a number`:    strings.Replace(text, "-0.1", "low", 1),
		"values for 1e+15 variables":    strings.Replace(text, "2\n2\n", "2\n1e15\n", 1),
		"expected from 3 to 9 options,": strings.Replace(text, "Options\n3", "Options\n1e15", 1),
	} {
		if _, err := Read(strings.NewReader(bad), 2, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample().Text(header(f, "g3 1 3 0 0.1")))
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := Read(strings.NewReader(text), 2, 1); err == nil && (len(a.Primals)%2 != 0 || len(a.Duals) > 1) {
			t.Errorf("%d values and %d duals", len(a.Primals), len(a.Duals))
		}
	})
}
