package main

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/litmus"
)

func explainCommand() *cobra.Command {
	var model, format string
	var asJSON bool
	var options litmus.ExplainOptions
	cmd := &cobra.Command{
		Use:   "explain [flags] FILE",
		Short: "Say why a program's condition is allowed or forbidden",
		Long: `Say why a program's condition is allowed or forbidden.

An allowed outcome comes with an execution that has it, and a forbidden one with the axiom and
the lines that break it. For forall, the outcomes are those that would make it false. A program
with no condition gets its data race, or else any execution.`,
		Example: `  tearfree explain examples/message-passing.js
  tearfree explain --outcome "r0=5 r1=3" examples/message-passing.js
  tearfree explain --model original --format svg examples/armv8-compilation-bug.js > bug.svg`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := oneOf("format", format, "text", "dot", "svg", "json"); err != nil {
				return err
			}
			if asJSON && cmd.Flags().Changed("format") && format != "json" {
				return fmt.Errorf("--json and --format %s exclude each other", format)
			}
			if asJSON {
				format = "json"
			}
			return explain(cmd, args[0], model, options, format)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&model, "model", "", "one of "+choices[litmus.Model]()+defaultModels)
	flags.StringVar(&format, "format", "text", "text, json, or a picture of the most instructive case as dot or svg")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object")
	flags.StringVar(&options.Outcome, "outcome", "", `explain this outcome instead of the condition, such as "r0=1 r1=0" or "blocked=0"`)
	addUnrollFlag(cmd, &options.Options)
	return cmd
}

func explain(cmd *cobra.Command, path, model string, options litmus.ExplainOptions, format string) error {
	m, err := modelFor(model, path)
	if err != nil {
		return err
	}
	fail := func(err error) error {
		if format == "json" {
			printFailure(cmd, forms.NewFailure(path, m, err))
		}
		return err
	}
	program, err := parseFile(cmd, path)
	if err != nil {
		return fail(err)
	}
	if model == "" {
		m = defaultModel(path, program)
	}
	printNotices(cmd.ErrOrStderr(), program, m)
	e, stop := litmus.Explain(cmd.Context(), program, m, options)
	if e == nil {
		return fail(stop)
	}
	// To lay out a picture of hundreds of events takes long. If the search was stopped, a small one still gets drawn.
	drawing, release := outlast(cmd.Context(), time.Second/2)
	defer release()
	if format == "text" {
		drawing = context.WithoutCancel(drawing)
	}
	out, err := unlessStopped(drawing, func() (*bytes.Buffer, error) { return render(path, m, e, format), nil })
	if err != nil {
		return fail(cmd.Context().Err())
	}
	if _, err := out.WriteTo(cmd.OutOrStdout()); err != nil {
		return err
	}
	if stop == nil && e.Incomplete != nil {
		cmd.PrintErrf("%v (--unroll %d), so the explanation is incomplete\n", e.Incomplete, e.Unroll)
		return stopped
	}
	return stop
}

// outlast returns a context that ends a while after ctx does.
func outlast(ctx context.Context, by time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() { time.AfterFunc(by, cancel) })
	return later, cancel
}

func render(path string, m litmus.Model, e *litmus.Explanation, format string) *bytes.Buffer {
	b := new(bytes.Buffer)
	switch format {
	case "json":
		forms.WriteLine(b, forms.NewExplanation(path, m, e))
	case "dot":
		b.WriteString(e.Figure().DOT())
	case "svg":
		b.WriteString(e.Figure().SVG())
	default:
		b.WriteString(e.String())
	}
	return b
}
