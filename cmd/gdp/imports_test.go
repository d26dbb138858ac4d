package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const modulePath = "github.com/conic-gdp/gdp/"

// layers lists the project's packages from the top down. One may import those below it and
// those within it. A package counts as the longest entry that its path starts with.
var layers = []string{
	"cmd", "tools", "playground", "repl", "interp", "lang", "examples",
	"lib", "solver", "internal/nonlinear", "solver/conic", "internal",
}

func layerOf(path string) int {
	for ; path != "."; path = filepath.ToSlash(filepath.Dir(path)) {
		if at := slices.Index(layers, path); at >= 0 {
			return at
		}
	}
	return -1
}

func TestImportsRunOneWay(t *testing.T) {
	checked := 0
	err := filepath.WalkDir("../..", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") {
			return err
		}
		source, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		own := strings.TrimPrefix(filepath.ToSlash(filepath.Dir(file)), "../../")
		for _, spec := range source.Imports {
			path, _ := strconv.Unquote(spec.Path.Value)
			if imported, ours := strings.CutPrefix(path, modulePath); ours {
				if checked++; layerOf(own) < 0 || layerOf(imported) < layerOf(own) {
					t.Errorf("%s imports %s, which is not below it in the layers", own, imported)
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d imports checked: %v", checked, err)
	}
}
