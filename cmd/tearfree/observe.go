package main

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/engine"
)

// An engineJob is what observe and export are asked to do.
type engineJob struct {
	modelName string
	search    litmus.Options
	options   engine.Options

	program *litmus.Program
	model   litmus.Model
	allowed *litmus.Result
}

func (j *engineJob) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&j.modelName, "model", "", "the model to hold the engine to: "+choices[litmus.Model]()+" (default ecma262)")
	cmd.Flags().IntVar(&j.options.Iterations, "iterations", 0, "how many times to run the program (default: a million, or as many as fit in two seconds)")
	addUnrollFlag(cmd, &j.search)
}

// explore reads the program and asks the model. A result that a limit cut short is no error here.
func (j *engineJob) explore(cmd *cobra.Command, path string) (err error) {
	if cmd.Flags().Changed("iterations") && j.options.Iterations < 1 {
		return errors.New("--iterations must be at least 1")
	}
	if j.model, err = modelFor(j.modelName, path); err != nil {
		return err
	}
	if j.program, err = parseFile(cmd, path); err != nil {
		return err
	}
	printNotices(cmd.ErrOrStderr(), j.program, j.model)
	if j.allowed, err = litmus.Explore(cmd.Context(), j.program, j.model, j.search); j.allowed == nil {
		return err
	}
	return cmd.Context().Err()
}

func observeCommand() *cobra.Command {
	var (
		job    engineJob
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:     "observe FILE",
		Short:   "Run a program on a real engine, and compare what happens with a model",
		Example: "  tearfree observe --model sc examples/store-buffering-plain.js",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var seen *engine.Observation
			err := job.explore(cmd, args[0])
			if err == nil {
				seen, err = engine.Observe(cmd.Context(), job.program, job.options)
			}
			if seen != nil {
				return histogram{&job, seen, engine.Compare(seen, job.allowed)}.print(cmd, asJSON)
			}
			if asJSON {
				printFailure(cmd, forms.NewFailure(args[0], nil, err))
			}
			return err
		},
	}
	job.addFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&job.options.Wasm, "wasm", false, "run the threads as WebAssembly")
	cmd.Flags().TextVar(&job.options.Engine, "engine", engine.Node, "the `name` of the engine: node, jsc or spidermonkey")
	cmd.Flags().BoolVar(&job.options.MixTiers, "mix-tiers", false, "keep compiling the threads anew, so that they run in different compilers of the engine")
	job.options.Patience = 3 * time.Second
	cmd.Flags().Var((*duration)(&job.options.Patience), "patience", "give up on an iteration that takes this long")
	return cmd
}

// printFailure prints the JSON that stands in for a result. The error that it tells of matters more than its own.
func printFailure(cmd *cobra.Command, failure forms.Failure) {
	var line bytes.Buffer
	forms.WriteLine(&line, failure)
	_, _ = line.WriteTo(cmd.OutOrStdout())
}

// A histogram is the answer of observe.
type histogram struct {
	*engineJob
	seen *engine.Observation
	rows []engine.Row
}

func (h histogram) print(cmd *cobra.Command, asJSON bool) error {
	var b bytes.Buffer
	if asJSON {
		forms.WriteLine(&b, forms.NewObservation(h.program.Name(), h.model, h.options.Wasm, h.seen, h.allowed))
	} else {
		h.writeTable(&b)
	}
	if _, err := b.WriteTo(cmd.OutOrStdout()); err != nil {
		return err
	}
	result, name := done, h.program.Name()
	if h.seen.Incomplete != nil {
		result = stopped
		cmd.PrintErrf("%s, so the counts are partial\n", describe(h.seen.Incomplete))
	}
	if !h.allowed.Complete() {
		result = stopped
		cmd.PrintErrf("%v, so the result under %v is incomplete and forbids nothing\n", h.allowed.Incomplete, h.model)
	} else if h.has(engine.Undecided) {
		result = stopped
		cmd.PrintErrf("%s: an outcome is not listed under %v, but may be one of its thin-air values\n", name, h.model)
	}
	if h.has(engine.Forbidden) {
		result = found
		cmd.PrintErrf("%s: the engine showed an outcome that %v forbids\n", name, h.model)
	}
	return result.orNil()
}

func (h histogram) has(s engine.Standing) bool {
	return slices.ContainsFunc(h.rows, func(r engine.Row) bool { return r.Standing == s })
}

var standingLabels = map[engine.Standing]string{
	engine.Seen: "allowed", engine.Unseen: "allowed, not seen", engine.Forbidden: "FORBIDDEN, but seen", engine.Undecided: "not found, but seen",
	engine.ThinAir: "allowed only out of thin air, but seen",
}

func (h histogram) writeTable(b *bytes.Buffer) {
	b.WriteString(printable(h.program.Name()))
	if condition := h.program.Condition(); condition != "" {
		b.WriteString(": " + printable(condition))
	}
	total, language := h.seen.Iterations(), "JavaScript"
	if h.options.Wasm {
		language = "WebAssembly"
	}
	fmt.Fprintf(b, "\n%d iterations as %s", total, language)
	if h.seen.Engine != "" {
		b.WriteString(" on " + printable(h.seen.Engine))
	}
	if h.seen.Incomplete != nil {
		b.WriteString(" (partial)")
	}
	b.WriteString("\n\n")
	width := max(len("count"), len(strconv.Itoa(total)))
	g := grid{{" ", "outcome", fmt.Sprintf("%*s", width, "count"), "   share", h.model.String()}}
	for _, r := range h.rows {
		mark, share := " ", ""
		if r.Outcome.Holds {
			mark = "*"
		}
		if r.Times > 0 {
			share = fmt.Sprintf("%7.3f%%", 100*float64(r.Times)/float64(total))
		}
		g = append(g, []string{mark, outcomeLabel(r.Outcome), fmt.Sprintf("%*d", width, r.Times), share, standingLabels[r.Standing]})
	}
	g.write(b)
}
