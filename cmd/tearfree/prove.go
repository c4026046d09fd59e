package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/theorem"
)

type proofJSON struct {
	theorem.Name
	Proved *bool `json:"proved"` // null if it is neither proved nor refuted

	Scope  *proofScopeJSON `json:"scope,omitempty"`
	Lemmas []string        `json:"lemmas,omitempty"`

	UnprovedLemmas []string `json:"unproved_lemmas,omitempty"`

	Reason   string        `json:"reason,omitempty"`
	Obstacle *obstacleJSON `json:"obstacle,omitempty"`
	// Wider is the bound that is clear of wide and unaligned counterexamples.
	Wider *theorem.Bound `json:"wider,omitempty"`
	// Events is the size of the counterexample, or the bound that is clear.
	Events int `json:"events,omitempty"`
	Bytes  int `json:"bytes,omitempty"`
	counterexampleJSON
	notes
}

type obstacleJSON struct {
	Step        string   `json:"step,omitempty"`
	Text        string   `json:"text,omitempty"`
	SVG         string   `json:"svg,omitempty"`
	Unbounded   []string `json:"unbounded,omitempty"`
	Suggestions []string `json:"suggestions"`
}

type proofScopeJSON struct {
	MixedSize bool `json:"mixed_size"`
	Unaligned bool `json:"unaligned"`
	theorem.Scope
}

func proveCommand() *cobra.Command {
	var (
		c                            claim
		prover                       theorem.Prover
		method, certificate, picture string
		asJSON                       bool
	)
	cmd := &cobra.Command{
		Use:   "prove THEOREM",
		Short: "Prove a theorem for executions of every size, or find its smallest counterexample",
		Long: `Prove a theorem for executions of every size, or find its smallest counterexample.
The theorems are those of check. A proof must cover what the flags add, and covers what else it can.
--events and --bytes bound the search that follows if there is no proof.`,
		Example: "  tearfree prove compile --model mine.cat --target armv8 --certificate proof.smt2",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			t, err := c.theorem(args[0])
			if err != nil {
				return err
			}
			if prover.Searcher.Method, err = methodCalled(method); err != nil {
				return err
			}
			proof, err := prover.Prove(cmd.Context(), t)
			if proof == nil {
				return err
			}
			if err == nil && proof.Proved() && certificate != "" {
				err = writeCertificate(cmd.Context(), proof, certificate)
			}
			if err == nil && picture != "" {
				err = writePicture(cmd, proof.Obstacle, picture)
			}
			return reportProof(cmd, proof, c.changes, err, asJSON)
		},
	}
	c.addFlags(cmd)
	addSearchFlags(cmd, &prover.Bound, &method)
	cmd.Flags().StringVar(&certificate, "certificate", "", "write the obligations of a proof to this file, as SMT-LIB")
	cmd.Flags().StringVar(&picture, "picture", "", "if a step of the proof fails, draw it in this file: as SVG, or for Graphviz if the name ends in .dot")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func writeCertificate(ctx context.Context, proof *theorem.Proof, path string) error {
	text, err := proof.Certificate(ctx)
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o644)
}

func writePicture(cmd *cobra.Command, o *theorem.Obstacle, path string) error {
	switch {
	case o == nil || o.Figure == nil:
		cmd.PrintErrf("%s was not written: there is no failed step to draw\n", path)
		return nil
	case filepath.Ext(path) == ".dot":
		return os.WriteFile(path, []byte(o.Figure.DOT()), 0o644)
	}
	return os.WriteFile(path, []byte(o.Figure.SVG()), 0o644)
}

// explain adds what is known of a claim that is neither proved nor refuted, and returns it as text.
func (out *proofJSON) explain(p *theorem.Proof) (text string) {
	if p.Wider.Holds() {
		out.Wider = &p.Wider.Bound
		kinds := "wide"
		if out.Wider.Unaligned {
			kinds = "wide and unaligned"
		}
		text = fmt.Sprintf("With %s accesses, %v.\n", kinds, p.Wider)
	}
	if o := p.Obstacle; o != nil {
		out.Obstacle = &obstacleJSON{Step: o.Step, Unbounded: o.Unbounded, Suggestions: o.Suggestions}
		if o.Figure != nil {
			out.Obstacle.Text, out.Obstacle.SVG = o.Figure.Text(), o.Figure.SVG()
		}
	}
	return text + p.Obstacle.String()
}

// reportProof prints a proof, which failure may have cut short.
func reportProof(cmd *cobra.Command, p *theorem.Proof, changes []string, failure error, asJSON bool) (err error) {
	out, text, s := proofJSON{Name: p.Name, notes: notes{Changes: changes}}, p.String()+"\n", statusOf(failure)
	switch c := p.Counterexample(); {
	case p.Proved():
		out.Proved, out.Lemmas, out.Scope = new(true), p.Lemmas(), &proofScopeJSON{!p.UniSize, p.Unaligned, p.Scope}
		out.cover(p.NotCovered())
		text += out.notes.String() + section("Lemmas:", p.Lemmas())
	case c != nil:
		out.Proved, out.Events, out.Bytes = new(false), c.Events, p.Search.Bound.Bytes
		out.counterexampleJSON, text = showCounterexample(p.String(), out.notes, c)
		s = s.worse(found)
	default:
		out.Reason, s = p.Reason, s.worse(stopped)
		text += out.notes.String() + showUnconfirmed(p.Search) + out.explain(p)
		if p.Search != nil {
			out.Events, out.Bytes = p.Search.Cleared, p.Search.Bound.Bytes
		}
	}
	out.UnprovedLemmas = p.UnprovedLemmas
	if len(p.UnprovedLemmas) > 0 {
		text += section("Lemmas that were not proved, and so not used:", p.UnprovedLemmas)
	}
	if failure != nil {
		cmd.PrintErrln(describe(failure))
	}
	if asJSON {
		err = encodeJSON(cmd.OutOrStdout(), out)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), text)
	}
	return cmp.Or(err, s.orNil())
}
