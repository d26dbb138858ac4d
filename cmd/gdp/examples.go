package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/examples"
	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/interp"
)

func newExamples() *cobra.Command {
	var folder string
	c := &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the built-in examples, print one, or copy them out",
		Example: `  gdp examples                   list them
  gdp examples layout | gdp -    run one
  gdp examples --copy models     copy all, with their data, into the folder models`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeExamples,
		RunE: func(c *cobra.Command, args []string) error {
			name := ""
			if len(args) > 0 {
				name = args[0]
			}
			if err := giveExamples(c.OutOrStdout(), name, folder); err != nil {
				return failed{error: err}
			}
			return nil
		},
	}
	c.Flags().StringVar(&folder, "copy", "", "write the files into a `folder`; none that is there is overwritten")
	return c
}

func giveExamples(w io.Writer, name, folder string) error {
	switch {
	case folder != "":
		return copyExamples(w, name, folder)
	case name == "":
		return listExamples(w)
	}
	text, err := example(name)
	fmt.Fprint(w, text)
	return err
}

// exampleNames lists the built-in examples.
func exampleNames() []string {
	names, _ := fs.Glob(examples.Files(), "*.gdp") // the pattern is valid
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".gdp")
	}
	return names
}

// example returns the text of a built-in example.
func example(name string) (string, error) {
	name = strings.TrimSuffix(name, ".gdp")
	text, err := fs.ReadFile(examples.Files(), name+".gdp")
	if err == nil {
		return string(text), nil
	}
	if near := spell.Nearest(name, exampleNames()); near != "" {
		return "", fmt.Errorf("%.0wthere is no example %q; did you mean %q?", interp.ErrUsage, name, near)
	}
	return "", fmt.Errorf("%.0wthere is no example %q; the examples are %s", interp.ErrUsage, name, strings.Join(exampleNames(), ", "))
}

// listExamples prints the name of each example and the first sentence of its opening comment.
func listExamples(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range exampleNames() {
		text, _ := example(name) // it was just listed
		var words []string
		for line := range strings.Lines(text) {
			if !strings.HasPrefix(line, "#") {
				break
			}
			words = append(words, strings.Fields(line[1:])...)
		}
		sentence, _, _ := strings.Cut(strings.Join(words, " ")+" ", ". ")
		fmt.Fprintf(table, "  %s\t%s\n", name, sentence)
	}
	return table.Flush()
}

// copyExamples writes one example and the files that it names, or all if name is empty, into a folder.
func copyExamples(w io.Writer, name, folder string) error {
	var text string
	if name != "" {
		var err error
		text, err = example(name)
		if err != nil {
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
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777))
		if err != nil {
			return err
		}
		err = textfile.WriteString(path, string(data))
		if err == nil {
			fmt.Fprintln(w, path)
		}
		return err
	})
}
