package scan

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func unfinished(text string) bool {
	var entry Entry
	for line := range strings.SplitSeq(text, "\n") {
		entry.Add(line)
	}
	return entry.Unfinished()
}

func TestFlatten(t *testing.T) {
	got := Flatten("var x # free\nwhen a {\n  x <= [1,\n 2]\n  y\n}\nelse {\n}\nhelp +")
	if want := []string{"var x", "when a { x <= [1, 2]; y } else { }", "help +"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestUnfinished(t *testing.T) {
	for text, want := range map[string]bool{
		"x +": true, "f(x,\n": true, "param p =": true, "for i in I {\n x 2\n": true, "set S = {1,\n2": true,
		"when a {\n} else": true, "for i in I": true, "f(a,\n(b)\n+ c": true, "f(a,\n(b)\n+ c)": false, "x +\ny +\n\nz": false,
		"constraint c: # why": true, "while x < 1": true, "while <= 1": false, "while (x) {": true,
		"x)": false, "}": false, `f("a`: false, "f(x\nvar y": false, "help (": false, "for i in I:": false, "": false,
	} {
		if unfinished(text) != want {
			t.Errorf("Unfinished(%q) is %v", text, !want)
		}
	}
}

func TestNumeralsAreRoundedCorrectly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		numeral := rapid.StringMatching(`[0-9]{1,12}(\.[0-9]{0,14})?(e-?[0-9]{1,2})?`).Draw(t, "numeral")
		want, _ := strconv.ParseFloat(numeral, 64)
		if got, ok := NumeralValue(numeral); !ok || got != want || numeralEnd(numeral, 0) != len(numeral) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
