package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/cat"
)

func modelsCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:     "models [MODEL]",
		Short:   "List the models, or print the definition of one",
		Example: "  tearfree models revised\n  tearfree models --format cat ecma262 > mine.cat",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := oneOf("format", format, "paper", "cat", "herd", "scheme"); err != nil {
				return err
			}
			text, err := names(cat.BuiltIn())+"\n", error(nil)
			if len(args) == 1 {
				text, err = printModel(args[0], format)
			} else if format != "paper" {
				err = errors.New("--format needs the name of a model")
			}
			if err == nil {
				_, err = io.WriteString(cmd.OutOrStdout(), text)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&format, "format", "paper", "paper for the paper's notation, cat for a model file, herd for one that herd7 reads, or scheme for a scheme file")
	return cmd
}

func printModel(name, format string) (string, error) {
	m, err := pick[litmus.Model]("", name)
	if err != nil {
		return "", err
	}
	scheme, isScheme := m.(compile.Scheme)
	switch {
	case format == "cat":
		return cat.Print(m)
	case format == "herd":
		return cat.PrintHerd(m)
	case format == "scheme" && isScheme:
		return cat.PrintScheme(scheme)
	case format == "scheme":
		return "", fmt.Errorf("%v is a JavaScript model, and has no scheme", m)
	case isScheme:
		m = scheme.Target
	}
	return m.(interface{ Definition() string }).Definition() + "\n", nil // as every kind of model has
}
