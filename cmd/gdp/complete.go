package main

import (
	"path"
	"strings"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/run"
)

// completeModels offers the files that hold models, for a command's first argument, and any file after that.
func completeModels(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	endings := []string{"gdp", "gz"}
	for _, f := range format.All() {
		if f.CanRead() {
			endings = append(endings, path.Ext(f.Ending)[1:])
		}
	}
	return endings, cobra.ShellCompDirectiveFilterFileExt
}

// completeMethods offers the methods, also after a +.
func completeMethods(_ *cobra.Command, _ []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	before := typed[:strings.LastIndexByte(typed, '+')+1]
	for _, m := range run.Methods() {
		words = append(words, cobra.CompletionWithDesc(before+m.Name, m.Summary))
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}

// completeOptions offers the names of the options, and after = their values.
func completeOptions(_ *cobra.Command, _ []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	name, _, named := strings.Cut(typed, "=")
	if !named {
		for _, option := range interp.Words().Options {
			words = append(words, option+"=")
		}
		return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	}
	for _, t := range run.Settings() {
		for _, value := range t.Values {
			if t.Name == name && len(t.Values) > 1 {
				words = append(words, name+"="+value)
			}
		}
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}

func completeExamples(_ *cobra.Command, args []string, _ string) (words []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		words = exampleNames()
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}

// addCompletions teaches a command and those below it to complete the values of their flags.
func addCompletions(c *cobra.Command) {
	for flag, complete := range map[string]cobra.CompletionFunc{
		"using": completeMethods, "option": completeOptions, "copy": cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		"set": cobra.NoFileCompletions, "time-limit": cobra.NoFileCompletions, "gap": cobra.NoFileCompletions, "threads": cobra.NoFileCompletions,
	} {
		if c.Flags().Lookup(flag) != nil {
			_ = c.RegisterFlagCompletionFunc(flag, complete) // it fails only for a flag that is missing or has one
		}
	}
	if c.ValidArgsFunction == nil && c.Flags().Lookup("set") != nil {
		c.ValidArgsFunction = completeModels
	}
	for _, sub := range c.Commands() {
		addCompletions(sub)
	}
}
