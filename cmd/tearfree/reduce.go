package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
)

func reduceCommand() *cobra.Command {
	var models []string
	var options litmus.Options
	cmd := &cobra.Command{
		Use:     "reduce FILE",
		Short:   "Say whether a program has only uni-size executions",
		Example: "  tearfree reduce --model revised,strong examples/tearing-with-init.js",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			program, err := parseFile(cmd, args[0])
			if err != nil {
				return err
			}
			overall := done
			for _, name := range models {
				m, err := pick[jsmm.Model]("model", name)
				if err != nil {
					return err
				}
				r, err := litmus.Reduce(cmd.Context(), program, m, options)
				answer := "uni-size"
				switch {
				case r == nil:
					return err
				case r.Witness != nil:
					answer = "not uni-size: " + r.Reason
				case r.Incomplete != nil:
					answer, overall = "undecided: "+describe(r.Incomplete), stopped
				}
				if _, err := fmt.Fprintf(cmd.OutOrStdout(), "%v: %s\n", m, answer); err != nil {
					return err
				}
			}
			return overall.orNil()
		},
	}
	cmd.Flags().StringSliceVar(&models, "model", []string{jsmm.ECMA262.String()}, "models: "+choices[jsmm.Model]())
	addUnrollFlag(cmd, &options)
	return cmd
}
