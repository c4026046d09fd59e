package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/compile"
)

func modelsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "models [MODEL]",
		Short:   "List the models, or print the definition of one",
		Example: "  tearfree models revised",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			text := names(allModels())
			if len(args) == 1 {
				m, err := pick("model", args[0], allModels())
				if err != nil {
					return err
				}
				if scheme, ok := m.(compile.Scheme); ok {
					m = scheme.Target
				}
				if printable, ok := m.(interface{ Definition() string }); ok {
					text = printable.Definition()
				}
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), text)
			return err
		},
	}
}
