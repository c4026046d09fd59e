package main

import (
	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/litmus/herd"
)

func compileCommand() *cobra.Command {
	var target string
	cmd := &cobra.Command{
		Use:     "compile FILE",
		Short:   "Compile a JavaScript program to a litmus file for herd7 and litmus7",
		Example: "  tearfree compile --target power examples/message-passing.js > mp.litmus",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			scheme, err := pick[compile.Scheme]("target", target)
			if err != nil {
				return err
			}
			program, err := parseFile(cmd, paths[0])
			if err != nil {
				return err
			}
			file, err := unlessStopped(cmd.Context(), func() ([]byte, error) { return herd.Compile(program, scheme) })
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(file)
			return err
		},
	}
	cmd.Flags().StringVar(&target, "target", compile.ARMv8.Name, "one of "+choices[compile.Scheme]())
	return cmd
}
