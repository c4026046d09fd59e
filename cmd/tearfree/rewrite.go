package main

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
)

type rewriter struct {
	model            jsmm.Model
	prover           theorem.Prover
	raceFree, asJSON bool
	certificate      string
}

func rewriteCommand() *cobra.Command {
	var r rewriter
	var model string
	cmd := &cobra.Command{
		Use:   "rewrite [flags] PATH...",
		Short: "Prove a compiler optimisation valid, or find the smallest program that it breaks",
		Long: `Prove a compiler optimisation valid, or find the smallest program that it breaks.

A file calls rewrite(before, after) with two functions. The rewrite is valid if putting the second
in place of the first adds no outcome to any program. A folder means the rewrites below it.`,
		Example: "  tearfree rewrite examples/rewrites/reload.js",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if r.model, err = pick[jsmm.Model]("model", model); err != nil {
				return err
			}
			inputs := expandTo(paths, rewritesAmong, ".js file that calls rewrite")
			switch {
			case cmd.Flags().Changed("events") && r.prover.Bound.Events < 1:
				return errors.New("--events must be at least 1")
			case r.certificate != "" && len(inputs) > 1:
				return errors.New("--certificate goes with one file")
			}
			return r.run(cmd, inputs)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&model, "model", jsmm.ECMA262.String(), "the model: "+choices[jsmm.Model]())
	flags.BoolVar(&r.raceFree, "race-free", false, "count only programs that have no data race before the rewrite")
	flags.IntVar(&r.prover.Bound.Events, "events", 0, "the most accesses and fences in a context to search, if there is no proof (default 3 to 5, by model and solver)")
	flags.StringVar(&r.certificate, "certificate", "", "write the obligations of a proof to this file, as SMT-LIB")
	flags.BoolVar(&r.asJSON, "json", false, "print a line of JSON for each file")
	return cmd
}

func (r *rewriter) run(cmd *cobra.Command, inputs []input) error {
	overall := done
	for _, f := range inputs {
		proof, failure := r.prove(cmd, f)
		var out bytes.Buffer
		s := statusOf(failure)
		if proof != nil {
			form := forms.NewRewrite(cmd.Context(), f.path, r.model, r.raceFree, proof)
			if r.asJSON {
				forms.WriteLine(&out, form)
			} else {
				fmt.Fprint(&out, form)
			}
			if proof.Counterexample() != nil {
				s = s.worse(found)
			} else if !proof.Proved() {
				s = s.worse(stopped)
			}
		} else if r.asJSON {
			forms.WriteLine(&out, forms.NewFailure(f.path, r.model, failure))
		}
		if _, err := out.WriteTo(cmd.OutOrStdout()); err != nil {
			return err
		}
		if failure != nil {
			cmd.PrintErrln(describe(failure))
		}
		overall = overall.worse(s)
	}
	return overall.orNil()
}

func (r *rewriter) prove(cmd *cobra.Command, f input) (*theorem.Proof, error) {
	if f.err != nil {
		return nil, f.err
	}
	ctx := cmd.Context()
	rewrite, err := unlessStopped(ctx, func() (*litmus.Rewrite, error) { return js.ParseRewriteFile(f.path) })
	if err != nil {
		return nil, err
	}
	claim := theorem.Rewrite(r.model, rewrite)
	if r.raceFree {
		claim = theorem.RaceFreeRewrite(r.model, rewrite)
	}
	proof, err := r.prover.Prove(ctx, claim)
	if err == nil && proof.Proved() && r.certificate != "" {
		err = writeCertificate(ctx, proof, r.certificate)
	}
	return proof, err
}
