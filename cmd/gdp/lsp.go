package main

import (
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/cmd/gdp/internal/lsp"
)

func newLSP() *cobra.Command {
	c := &cobra.Command{
		Use:   "lsp",
		Short: "Serve an editor: errors, completion, hover, rename and formatting",
		Long:  "Serve an editor by the Language Server Protocol, on standard input and output. The editor starts\nthis command. It never solves and never writes a file.",
		Args:  cobra.NoArgs, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			editor := struct {
				io.ReadCloser
				io.Writer
			}{os.Stdin, os.Stdout}
			return interruptible(func(ctx context.Context) error { return lsp.Serve(ctx, editor, version()) })
		},
	}
	c.Flags().Bool("stdio", true, "use standard input and output, which is the only way; some editors insist on saying so")
	return c
}
