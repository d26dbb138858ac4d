package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestThePagesAreThoseOfTheLessons(t *testing.T) {
	const folder, advice = "../../docs/course", "run `go generate ./interp/internal/course`"
	b, err := compose(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range b.pages {
		got, err := os.ReadFile(filepath.Join(folder, name))
		if diff := cmp.Diff(want, strings.ReplaceAll(string(got), "\r", "")); err != nil || diff != "" {
			t.Errorf("%s is out of date; %s: %v\n%s", name, advice, err, diff)
		}
		if name != "README.md" && filepath.Ext(name) == ".md" && !strings.Contains(want, ".svg)") {
			t.Errorf("%s has no picture", name)
		}
	}
	for name, figure := range b.pictures {
		if _, err := os.Stat(filepath.Join(folder, name)); err != nil || !strings.Contains(figure.SVG(0), "<title>") {
			t.Errorf("%s is missing or shows nothing; %s: %v", name, advice, err)
		}
	}
	if files, _ := os.ReadDir(folder); len(files) != len(b.pages)+len(b.pictures) {
		t.Errorf("%s holds files that no lesson makes", folder)
	}
}
