package solfile

import (
	"bytes"
	"os"
	"slices"
	"testing"
)

// The file is as the release of commit 648ae73 wrote it. Never edit or renew it.
func TestAReleasedAnswerStillOpens(t *testing.T) {
	text, err := os.ReadFile("testdata/release_648ae73.sol")
	if err != nil {
		t.Fatal(err)
	}
	a, err := Read(bytes.NewReader(text), 2, 1)
	if err != nil || a.Code != 0 || a.Bound != 14 || !slices.Equal(a.Primals, []float64{4, 2}) || !slices.Equal(a.Duals, []float64{0}) {
		t.Errorf("got %+v, %v", a, err)
	}
}
