package service

import (
	"context"
	"fmt"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/theorem"
)

// A Finding is the answer of check, prove or rewrite.
type Finding struct {
	// Verdict is "holds", "proved", "fails" or "undecided".
	Verdict  string   `json:"verdict"`
	Text     string   `json:"text"`
	Warnings []string `json:"warnings"`
	// Program is the counterexample, if there is one.
	Program string `json:"program"`
	// Before is that program with the old fragment of a rewrite.
	Before string `json:"before,omitempty"`
}

// bytes is how many a search ranges over, as on the command line.
const bytes = 4

func (j *job) claim(m litmus.Model) (claim theorem.Theorem, err error) {
	language, ok := m.(jsmm.Model)
	if !ok {
		return claim, fmt.Errorf("the theorems are about models of JavaScript, and %v is one of hardware", m)
	}
	if j.Action == "rewrite" {
		rewrite, err := js.ParseRewrite(programFile, []byte(j.Program))
		if j.RaceFree {
			return theorem.RaceFreeRewrite(language, rewrite), err
		}
		return theorem.Rewrite(language, rewrite), err
	}
	if j.Theorem == "sc-drf" {
		return theorem.SCDRF(language), nil
	}
	other, err := j.model(j.Other)
	if err != nil {
		return claim, err
	}
	if scheme, ok := other.(compile.Scheme); ok && j.Theorem == "compile" {
		return theorem.Compiles(language, scheme), nil
	}
	if stronger, ok := other.(jsmm.Model); ok && j.Theorem == "includes" {
		return theorem.Includes(language, stronger), nil
	}
	return claim, fmt.Errorf("there is no theorem %q about %v", j.Theorem, other)
}

func (j *job) decide(ctx context.Context, m litmus.Model) (Reply, error) {
	claim, err := j.claim(m)
	if err != nil {
		return Reply{}, err
	}
	searcher := theorem.Searcher{Jobs: 1, Progress: func(p theorem.Progress) {
		j.send(Reply{Progress: fmt.Sprintf("No counterexample up to %d accesses; %d of %d parts done", p.Cleared, p.Done, p.Total)})
	}}
	bound := theorem.Bound{Events: j.Events, Bytes: bytes}
	if j.Action == "rewrite" {
		bound = theorem.Bound{}
	}
	if j.Action == "check" {
		r, err := searcher.Search(ctx, claim, bound)
		if err != nil {
			return Reply{}, err
		}
		return Reply{Finding: findingOf(r, r, r.Holds(), "holds")}, nil
	}
	j.send(Reply{Progress: "Looking for a proof"})
	proof, err := theorem.Prover{Searcher: searcher, Bound: bound}.Prove(ctx, claim)
	if err != nil {
		return Reply{}, err
	}
	return Reply{Finding: findingOf(proof, proof.Search, proof.Proved(), "proved")}, nil
}

// An answer is a search's result or a proof.
type answer interface {
	fmt.Stringer
	NotCovered() []string
}

// findingOf takes an answer, the search that was made for it, if any, and the verdict to give on success.
func findingOf(a answer, search *theorem.Result, succeeded bool, success string) *Finding {
	f := &Finding{Verdict: "undecided", Text: a.String(), Warnings: search.Warnings()}
	if succeeded {
		f.Verdict = success
		for _, gap := range a.NotCovered() {
			f.Warnings = append(f.Warnings, "Not covered: "+gap)
		}
	}
	if search != nil && search.Counterexample != nil {
		f.Verdict, f.Program, f.Before = "fails", search.Counterexample.Program, search.Counterexample.Before
	}
	return f
}
