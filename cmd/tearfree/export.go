package main

import (
	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/litmus/engine"
)

func exportCommand() *cobra.Command {
	var (
		job    engineJob
		format string
	)
	cmd := &cobra.Command{
		Use:     "export --format test262|wasm FILE",
		Short:   "Write a self-checking test for JavaScript engines",
		Example: "  tearfree export --format test262 examples/store-buffering.js > store-buffering.js",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := oneOf("format", format, "test262", "wasm"); err != nil {
				return err
			}
			if err := job.explore(cmd, args[0]); err != nil {
				return err
			}
			write := engine.WriteTest262
			if format == "wasm" {
				write, job.options.Wasm = engine.WriteScript, true
			}
			err := write(cmd.OutOrStdout(), job.program, job.allowed, job.options)
			if err != nil && !job.allowed.Complete() {
				cmd.PrintErrln(err)
				return stopped
			}
			return err
		},
	}
	job.addFlags(cmd)
	cmd.Flags().StringVar(&format, "format", "test262", "test262 for an agent test, or wasm for a Node.js script that runs WebAssembly")
	return cmd
}
