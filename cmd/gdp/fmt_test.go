package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestFmtRewritesOnlyWhatItSafelyCan(t *testing.T) {
	for _, c := range []struct {
		old, flag string
		status    int
		want      string
	}{
		{"x<=1 # é", "--write", finished, "x <= 1   # é\n"},
		{"x<=1\r\ny\r\n", "--write", finished, "x <= 1\r\ny\r\n"},
		{"x = 1", "--write", faulty, "x = 1"},
		{"x<=1 # \xe9", "--write", faulty, "x<=1 # \xe9"},
		{"x<=1\n", "--check", faulty, "x<=1\n"},
		{"x <= 1\n", "--check", finished, "x <= 1\n"},
	} {
		path := filepath.Join(t.TempDir(), "m.gdp")
		if err := os.WriteFile(path, []byte(c.old), 0o600); err != nil {
			t.Fatal(err)
		}
		status := execute([]string{"fmt", c.flag, path})
		if got, _ := os.ReadFile(path); status != c.status || string(got) != c.want {
			t.Errorf("fmt %s of %q: status %d, and %q", c.flag, c.old, status, got)
		}
	}
}
