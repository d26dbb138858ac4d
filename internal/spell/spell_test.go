package spell

import "testing"

func TestNearest(t *testing.T) {
	for word, want := range map[string]string{"widht": "width", "Cost": "cost", "cots": "cost", "y": "", "height": ""} {
		if got := Nearest(word, []string{"x", "cost", "width"}); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}
