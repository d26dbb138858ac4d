package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/cmd/gdp/internal/pipe"
)

func newPipe() *cobra.Command {
	return &cobra.Command{
		Use:    "pipe",
		Short:  "Answer one request of the Python package",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return interruptible(func(ctx context.Context) error { return pipe.Serve(ctx, os.Stdin, os.Stdout) })
		},
	}
}
