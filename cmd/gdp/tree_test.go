package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var project = os.DirFS("../..")

// topLevel lists the top-level folders that hold Go, from the top down. A package may import those of its own
// folder, and those of a lower layer.
var topLevel = [][]string{
	{"cmd", "tools", "playground"},
	{"repl"},
	{"interp"},
	{"lang", "lib", "examples"},
	{"solver"},
	{"internal"},
}

func TestTopLevelIsThePromisedTree(t *testing.T) {
	// Only git knows which folders are the project's, and which are a developer's own.
	listing, err := exec.CommandContext(t.Context(), "git", "-C", "../..", "ls-tree", "-d", "--name-only", "HEAD").Output()
	if err != nil || len(listing) == 0 {
		t.Skip("this is not a git checkout")
	}
	got := slices.DeleteFunc(strings.Fields(string(listing)), func(folder string) bool { return folder[0] == '.' })
	slices.Sort(got)
	want := append(slices.Concat(topLevel...), "docs", "editors", "python")
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("the top-level folders\n got %v\nwant %v", got, want)
	}
}

func TestMaintainersPagesNameOnlyWhatExists(t *testing.T) {
	paths := regexp.MustCompile("`((?:" + strings.Join(slices.Concat(topLevel...), "|") + "|docs|\\.ci)/[\\w/.]*)`")
	for _, page := range []string{"docs/architecture.md", "CONTRIBUTING.md"} {
		text, err := fs.ReadFile(project, page)
		if err != nil {
			t.Fatal(err)
		}
		// The files that a worked example tells its reader to make do not exist.
		prose := regexp.MustCompile("(new|one) file, `.*?`").ReplaceAllString(string(text), "")
		for _, match := range paths.FindAllStringSubmatch(prose, -1) {
			if _, err := fs.Stat(project, path.Clean(match[1])); err != nil {
				t.Errorf("%s names %s: %v", page, match[1], err)
			}
		}
	}
}
