package scan

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumbersRoundAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		at := random.IntN(len(digits) + 1)
		word := []string{"", "-", "+"}[random.IntN(3)] + digits[:at] + "." + digits[at:]
		want, _ := strconv.ParseFloat(word, 64)
		if got, ok := ParseNumber(word); !ok || got != want {
			t.Fatalf("%s: got %v", word, got)
		}
	}
}

func TestWhatIsNoNumber(t *testing.T) {
	for _, word := range []string{"", "-", ".", "-.", "--1", "1.2.3", "1e", "NaN", "0x10", "1_0", "1e999", "1,5"} {
		if got, ok := ParseNumber(word); ok {
			t.Errorf("%q is read as %v", word, got)
		}
	}
}
