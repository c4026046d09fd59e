package theorem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Proof is the outcome of an attempt at one: the theorem is proved, refuted, or neither.
type Proof struct {
	Name Name
	// A proof covers executions with any number of accesses of 1, 2, 4 and 8 bytes, in any buffers.
	// Scope and Unaligned say what else they may have; here any number of fences.
	// UniSize says that only those which the uni-size reduction applies to are covered.
	Scope              Scope
	Unaligned, UniSize bool

	// Reason says why there is no proof: usually the obligation that could not be shown.
	Reason string
	// Search is the bounded search that follows a failure to prove. It is nil after a proof.
	Search *Result
	// Wider is the search among wide and unaligned accesses that follows if that finds nothing, or nil. If it
	// has a counterexample, it is Search too.
	Wider *Result
	// Obstacle explains a theorem that is neither proved nor refuted. It is nil for a rewrite.
	Obstacle *Obstacle
	// UnprovedLemmas has a line for each lemma of the models that was not proved, and so was not used.
	UnprovedLemmas []string

	proved bool
	scope  prove.Scope
	gaps   []gap
	lemmas []prove.Lemma
	solver sat.Solver
}

// Proved reports whether the theorem holds of every execution in the proof's scope.
func (p *Proof) Proved() bool { return p != nil && p.proved }

// NotCovered lists what a program may have that the proof says nothing about. If a theorem is proved and the
// list is empty, it is true of the outcomes of every program that litmus.Explore accepts.
func (p *Proof) NotCovered() []string {
	if p == nil {
		return nil
	}
	return describeGaps(p.gaps)
}

// Counterexample returns the smallest program that refutes the theorem, or nil if none was found.
func (p *Proof) Counterexample() *Counterexample {
	if p == nil || p.Search == nil {
		return nil
	}
	return p.Search.Counterexample
}

// Lemmas returns what was shown on the way to a proof, in order.
func (p *Proof) Lemmas() (names []string) {
	for i := 0; p != nil && i < len(p.lemmas); i++ {
		name, _, _ := strings.Cut(p.lemmas[i].Goal.Name, ": ")
		names = append(names, name)
	}
	return names
}

// Equal reports whether p and other say the same.
func (p *Proof) Equal(other *Proof) bool {
	return p.String() == other.String() && slices.Equal(p.NotCovered(), other.NotCovered()) && slices.Equal(p.Lemmas(), other.Lemmas())
}

// String sums the outcome up in a sentence.
func (p *Proof) String() string {
	switch {
	case p == nil:
		return "<nil>"
	case p.proved:
		claim := fmt.Sprintf("%v is proved for executions of every size", p.Name)
		if p.Name.isRewrite() {
			claim = fmt.Sprintf("%v is proved valid in every context", p.Name)
		}
		if len(p.gaps) > 0 {
			claim += ", with " + plural(len(p.gaps), "exception", "s")
		}
		return claim
	case p.Counterexample() != nil:
		return p.Search.String()
	case p.Search != nil && p.Search.Unconfirmed != nil:
		return fmt.Sprintf("%v is not proved: %s", p.Name, unconfirmed)
	case p.Search == nil:
		return fmt.Sprintf("%v is not proved: %s", p.Name, p.Reason)
	case p.Name.isRewrite():
		return fmt.Sprintf("%v. It is not proved: %s", p.Search, p.Reason)
	}
	return fmt.Sprintf("%v is not proved, but has no counterexample up to %s on %s: %s",
		p.Name, plural(p.Search.Cleared, "access", "es"), plural(p.Search.Bound.Bytes, "byte", "s"), p.Reason)
}

// Certificate returns the obligations of a proof as quantified SMT-LIB, in which each (check-sat) must answer
// unsat. It takes some seconds, to find the facts that each one needs.
func (p *Proof) Certificate(ctx context.Context) (string, error) {
	if !p.Proved() {
		return "", errors.New("there is no proof to certify")
	}
	queries, err := prove.Certificate(ctx, p.lemmas, p.solver)
	if err != nil {
		return "", err
	}
	heading := p.String() + ".\n"
	for _, g := range p.NotCovered() {
		heading += "Not covered: " + g + ".\n"
	}
	if p.Name.isRewrite() {
		heading += "Each case is one way to turn an execution of the new fragment into one of the old. That the cases cover\n" +
			"all values, and give the same results, is arithmetic: a SAT solver has shown it, and it is not repeated here.\n"
	}
	return logic.Comment(heading+certificateGuide) + queries, nil
}

const certificateGuide = `Each lemma below is a query of its own, and each must be unsat:
    z3 FILE
    cvc5 --finite-model-find FILE
An Event belongs to a thread, and a Byte is one that is accessed. Each model has a datatype of nodes: Init, and
the events or the steps that they are compiled to. A closure is any transitive relation that contains its steps,
and is bounded from above only by the inductions. Every assertion but the last of a query is true of each
execution that meets the premise. docs/proving.md of tearfree says why, and why the lemmas give the theorem.`
