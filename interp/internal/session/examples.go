package session

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"

	"github.com/conic-gdp/gdp/examples"
)

// ExampleNames lists the built-in examples.
func ExampleNames() []string {
	names, _ := fs.Glob(examples.Files(), "*.gdp") // the pattern is valid
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".gdp")
	}
	return names
}

// Example returns the text of a built-in example.
func Example(name string) (string, error) {
	name = strings.TrimSuffix(name, ".gdp")
	text, err := fs.ReadFile(examples.Files(), name+".gdp")
	if err == nil {
		return string(text), nil
	}
	if near := lang.Nearest(name, ExampleNames()); near != "" {
		return "", fmt.Errorf("%.0wthere is no example %q; did you mean %q?", ErrUsage, name, near)
	}
	return "", fmt.Errorf("%.0wthere is no example %q; the examples are %s", ErrUsage, name, strings.Join(ExampleNames(), ", "))
}

// ListExamples prints the name of each example and the first sentence of its opening comment.
func ListExamples(w io.Writer) {
	var rows [][]string
	for _, name := range ExampleNames() {
		text, _ := Example(name) // it was just listed
		var words []string
		for line := range strings.Lines(text) {
			if !strings.HasPrefix(line, "#") {
				break
			}
			words = append(words, strings.Fields(line[1:])...)
		}
		sentence, _, _ := strings.Cut(strings.Join(words, " ")+" ", ". ")
		rows = append(rows, []string{name, sentence})
	}
	report.Page{Writer: w}.Table(nil, rows, 2)
}

// CopyExamples writes one example and the files that it names, or all if name is empty, into a folder.
func CopyExamples(w io.Writer, name, folder string) error {
	var text string
	if name != "" {
		var err error
		if text, err = Example(name); err != nil {
			return err
		}
	}
	return fs.WalkDir(examples.Files(), ".", func(file string, d fs.DirEntry, err error) error {
		wanted := name == "" || file == strings.TrimSuffix(name, ".gdp")+".gdp" || strings.Contains(text, `"`+file+`"`)
		if err != nil || d.IsDir() || !wanted || strings.HasSuffix(file, ".go") {
			return err
		}
		path := filepath.Join(folder, filepath.FromSlash(file))
		if _, err := os.Lstat(path); err == nil {
			fmt.Fprintln(w, path, "is already there; left as it is")
			return nil
		}
		data, err := fs.ReadFile(examples.Files(), file)
		if err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777)); err != nil {
			return err
		}
		if err = textfile.WriteString(path, string(data)); err == nil {
			fmt.Fprintln(w, path)
		}
		return err
	})
}
