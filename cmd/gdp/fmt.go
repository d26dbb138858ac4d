package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/internal/textfile"
	"github.com/conic-gdp/gdp/lang"
)

func newFmt() *cobra.Command {
	var write, check bool
	c := &cobra.Command{
		Use:   "fmt FILE...",
		Short: "Lay out scripts in the standard way",
		Long: "Print scripts in the standard layout; - is standard input. Only white space changes: line breaks,\n" +
			"spellings and comments stay.",
		Example:           "  gdp fmt --write *.gdp",
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions([]string{"gdp"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(_ *cobra.Command, paths []string) error {
			var faults []error
			for _, path := range paths {
				faults = append(faults, formatFile(path, write, check))
			}
			if err := errors.Join(faults...); err != nil {
				return failed{error: err}
			}
			return nil
		},
	}
	c.Flags().BoolVarP(&write, "write", "w", false, "rewrite the files instead of printing them")
	c.Flags().BoolVar(&check, "check", false, "only name the files that would change, and fail if there are any")
	c.MarkFlagsMutuallyExclusive("write", "check")
	return c
}

func formatFile(path string, write, check bool) error {
	name, read := path, func() ([]byte, error) { return textfile.ReadBytes(path) }
	if path == "-" {
		name, read, write = "<stdin>", func() ([]byte, error) { return io.ReadAll(os.Stdin) }, false
	}
	old, err := read()
	if err != nil {
		return err
	}
	if line := textfile.LegacyLine(old); line > 0 {
		return fmt.Errorf("%s: line %d is not UTF-8, and a guess at its code page could damage it; save the file as UTF-8", name, line)
	}
	text, err := textfile.Decode(old)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	text, err = lang.Format(&lang.Source{Name: name, Text: text})
	if err != nil {
		return err
	}
	if bytes.Contains(old, []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	switch changed := text != string(old); {
	case check && changed:
		return fmt.Errorf("%s is not in the standard layout", name)
	case write && changed:
		return textfile.WriteString(path, text)
	case !check && !write:
		_, err = os.Stdout.WriteString(text)
	}
	return err
}
