package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/cmd/gdp/internal/kernel"
)

func newKernel() *cobra.Command {
	c := &cobra.Command{
		Use:   "kernel CONNECTION_FILE",
		Short: "Be a kernel of Jupyter; `gdp kernel install` sets that up",
		Long:  "Run the cells of a notebook. Jupyter starts this itself, once `gdp kernel install` has been run.",
		Args:  files("`install` or a CONNECTION_FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
			defer stop()
			interrupts := make(chan os.Signal, 1)
			signal.Notify(interrupts, os.Interrupt)
			if err := kernel.Serve(ctx, args[0], version(), interrupts); err != nil {
				return failed{error: err}
			}
			return nil
		},
	}
	c.AddCommand(newKernelInstall())
	return c
}

func newKernelInstall() *cobra.Command {
	var prefix string
	c := &cobra.Command{
		Use:     "install",
		Short:   "Let Jupyter find this program as the kernel gdp",
		Example: "  gdp kernel install\n  gdp kernel install --prefix \"$VIRTUAL_ENV\"",
		Args:    cobra.NoArgs, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(c *cobra.Command, _ []string) error {
			path, err := kernel.Install(prefix)
			if err != nil {
				return failed{error: err}
			}
			fmt.Fprintln(c.OutOrStdout(), "wrote", path)
			return nil
		},
	}
	c.Flags().StringVar(&prefix, "prefix", "", "install for the Python environment in this `folder`, and not for the user")
	return c
}
