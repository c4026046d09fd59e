package main

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/litmus/wasm"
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
in place of the first adds no outcome to any program. A folder means the rewrites below it.

Given two .wat or .wasm modules, it checks each exported function that the second has changed.`,
		Example: "  tearfree rewrite examples/rewrites/reload.js",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if r.model, err = pick[jsmm.Model]("model", model); err != nil {
				return err
			}
			inputs, err := rewritesIn(cmd, paths)
			switch {
			case err != nil:
				return err
			case cmd.Flags().Changed("events") && r.prover.Bound.Events < 1:
				return errors.New("--events must be at least 1")
			case r.certificate != "" && len(inputs) > 1:
				return errors.New("--certificate goes with one rewrite")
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

// A candidate is a rewrite to decide. If it has not been read yet, its path is that of its file.
type candidate struct {
	input
	rewrite *litmus.Rewrite
}

func rewritesIn(cmd *cobra.Command, paths []string) (all []candidate, err error) {
	isModule := func(path string) bool {
		return isWebAssemblyText(path) || strings.EqualFold(filepath.Ext(path), ".wasm")
	}
	if !slices.ContainsFunc(paths, isModule) {
		for _, f := range expandTo(paths, rewritesAmong, ".js file that calls rewrite") {
			all = append(all, candidate{input: f})
		}
		return all, nil
	}
	if len(paths) != 2 || !isModule(paths[0]) || !isModule(paths[1]) {
		return nil, errors.New("give two modules: one before the optimiser, and one after it")
	}
	changes, err := unlessStopped(cmd.Context(), func() ([]wasm.Change, error) { return wasm.ParseRewriteFiles(paths[0], paths[1]) })
	if err == nil && len(changes) == 0 {
		cmd.PrintErrln("No exported function has changed.")
	}
	for _, c := range changes {
		all = append(all, candidate{input{paths[1] + "#" + c.Export, c.Err}, c.Rewrite})
	}
	return all, err
}

func (r *rewriter) run(cmd *cobra.Command, inputs []candidate) error {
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

func (r *rewriter) prove(cmd *cobra.Command, f candidate) (*theorem.Proof, error) {
	if f.err != nil {
		return nil, f.err
	}
	ctx := cmd.Context()
	rewrite, err := unlessStopped(ctx, func() (*litmus.Rewrite, error) {
		if f.rewrite != nil {
			return f.rewrite, nil
		}
		return js.ParseRewriteFile(f.path)
	})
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
