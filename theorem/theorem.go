// Package theorem proves or refutes claims about a memory model, such as one that you have edited.
//
// Start by stating a [Theorem]: [SCDRF] says that race-free programs behave as interleavings, [Compiles] that
// a compilation scheme is correct, [Includes] that one model allows all that another does, and [Rewrite] that a
// compiler optimisation is valid. Then:
//
//   - [Prove] proves it for programs of every size, or finds the smallest program that refutes it.
//   - [Search] looks for such a program within a [Bound]. It reaches some claims that Prove does not.
//   - Package theoremtest tries random executions, from a Go test.
//
// Every verdict lists what it does not cover. docs/proposing-a-fix.md walks through all three ways.
//
// # How it works
//
// A theorem about programs follows from one about their executions: each execution that meets a premise
// meets a conclusion. [Theorem.Decide] decides one execution, a search gives all small ones to a SAT solver,
// and a proof reasons about an unknown one in first-order logic. An execution that breaks a theorem is
// turned into a program, and is reported only when running that program shows the failure.
package theorem

import (
	"context"
	"errors"
	"fmt"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/rewrite"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

type sealed = replay.Sealed

// A Theorem is a claim about all programs. It is immutable, and safe to share between goroutines.
type Theorem struct {
	sealed
	name Name
	// A theorem is one implication, or for an equivalence, two.
	implications []implication
	// applies, if not nil, is a premise that the implications share. It counts as the whole premise.
	applies func(*execution.Execution) bool
	scheme  *lower.Table // of compile
	// rewrite is the claim of a rewrite, which has no implications.
	rewrite *rewrite.Claim
	// vocabulary is all that the theorem can tell apart. A Bound chooses from it.
	vocabulary sketch.Vocabulary
	// implied has the options that a search takes without being asked.
	implied Bound
	err     error
}

// An implication says that executions which one side admits, the other does too.
type implication struct{ premise, conclusion side }

// A side is a model, with the way to show it an execution.
type side struct {
	*model.Semantics
	admits judge
	// view is the counterpart of admits for an unknown execution. It adds what the side assumes of one.
	view func(*encode.Execution) *encode.View
	// proving is the side as the prover takes it, but for the model.
	proving prove.Side
	// detail is all that the side depends on, beyond its model.
	detail string
}

// A judge decides a well-formed execution that has no tot or mo. A JavaScript judge fills in the witness
// of a valid one, unless that is nil.
type judge func(ctx context.Context, x *execution.Execution, w *witness) (bool, error)

// A witness is the orders that make an execution valid. A model may lack either.
type witness struct{ tot, mo []event.ID }

// A Name says which theorem is meant, and about which models.
type Name struct {
	Theorem string `json:"theorem"` // "sc-drf", "compile", "includes", "unisize", "rewrite" or "race-free-rewrite"
	Model   string `json:"model"`
	Target  string `json:"target,omitempty"`  // of compile
	Against string `json:"against,omitempty"` // of includes
	Rewrite string `json:"rewrite,omitempty"` // the name of its file
}

// String returns the name as in "compile(revised, armv8)".
func (n Name) String() string {
	if second := n.Target + n.Against + n.Rewrite; second != "" {
		return fmt.Sprintf("%s(%s, %s)", n.Theorem, n.Model, second)
	}
	return fmt.Sprintf("%s(%s)", n.Theorem, n.Model)
}

// Name returns the theorem's name.
func (t Theorem) Name() Name { return t.name }

// String returns the theorem's name.
func (t Theorem) String() string { return t.name.String() }

// A Decision is what a theorem says of one execution.
type Decision struct {
	// Premise says that the execution meets the theorem's premise. If not, it tests nothing.
	Premise bool
	// Holds is false exactly when the execution is a counterexample.
	Holds bool
}

// Decide decides one execution. Validity is always under some tot, mo or coherence order, so x.Tot and
// x.MO are ignored.
//
// Where the two sides differ in their conventions, each judges the execution that it would have made. For
// that, [event.Event.Failed] marks a compareExchange that fails, and an asw edge is one of wait or notify
// if it ends at an event with the label "wait", "notify", "wake" or "timeout".
func (t Theorem) Decide(ctx context.Context, x *execution.Execution) (Decision, error) {
	if err := errors.Join(t.check(), x.WellFormed()); err != nil {
		return Decision{}, err
	}
	if t.applies != nil && !t.applies(x) {
		return Decision{Holds: true}, nil
	}
	free := *x
	free.Tot, free.MO = nil, nil
	d := Decision{Premise: t.applies != nil, Holds: true}
	for _, im := range t.implications {
		premise, conclusion, err := im.decide(ctx, &free, nil)
		if err != nil {
			return Decision{}, err
		}
		d = Decision{d.Premise || premise, d.Holds && (!premise || conclusion)}
	}
	return d, nil
}

func (im implication) decide(ctx context.Context, x *execution.Execution, w *witness) (premise, conclusion bool, err error) {
	if premise, err = im.premise.admits(ctx, x, nil); !premise {
		return false, false, err
	}
	conclusion, err = im.conclusion.admits(ctx, x, w)
	return true, conclusion, err
}

func (t Theorem) sides() (sides []side) {
	for _, im := range t.implications {
		sides = append(sides, im.premise, im.conclusion)
	}
	return sides
}

// check reports a theorem that is a zero value, or was made from a faulty model or scheme.
func (t Theorem) check() error {
	if t.err != nil {
		return t.err
	}
	if t.rewrite != nil {
		return errTwoPrograms
	}
	if len(t.implications) == 0 {
		return errors.New("the theorem is a zero value")
	}
	for _, im := range t.implications {
		for _, s := range [...]*model.Semantics{im.premise.Semantics, im.conclusion.Semantics} {
			if _, err := s.Compiled(); err != nil {
				return fmt.Errorf("%v: %w", t, err)
			}
		}
	}
	return nil
}

// opaque reports whether some axiom is a Go predicate, which no solver can see into.
func (t Theorem) opaque() bool {
	for _, s := range t.sides() {
		if c, err := s.Compiled(); err == nil && c.Opaque {
			return true
		}
	}
	return false
}

// javaScript returns the side that admits the executions that are valid in a JavaScript model. The
// conventions are those in which it differs from the other side.
func javaScript(s *model.Semantics, conventions encode.Conventions) side {
	return javaScriptIf(s, conventions, func(*model.Checker) bool { return true })
}

// javaScriptIf is javaScript for executions that also pass a test.
func javaScriptIf(s *model.Semantics, conventions encode.Conventions, test func(*model.Checker) bool) side {
	admits := func(ctx context.Context, x *execution.Execution, w *witness) (bool, error) {
		c, err := s.Checker()
		if err != nil {
			return false, err
		}
		defer c.Release()
		c.Set(x)
		if !test(c) {
			return false, nil
		}
		valid, err := c.Valid(ctx)
		if valid && w != nil {
			*w = witness{c.Witness(), c.WitnessMO()}
		}
		return valid, err
	}
	if conventions.NoWaitEdges {
		admits = withoutWaitEdges(admits)
	}
	if conventions.WritesBack {
		admits = underSomeWriteBack(admits)
	}
	return side{
		Semantics: s,
		admits:    admits,
		view: func(x *encode.Execution) *encode.View {
			c, _ := s.Compiled() // Theorem.check has seen any error
			return x.JavaScript(c.Layout, conventions)
		},
		proving: prove.Side{NoWaitEdges: conventions.NoWaitEdges, WritesBack: conventions.WritesBack},
	}
}

// encode requires the premise. It returns the view of the conclusion, and the order that the premise
// suggests for it.
func (im implication) encode(x *encode.Execution) (*encode.View, encode.Hint) {
	hint := im.premise.view(x).RequireValid(im.premise.Semantics)
	return im.conclusion.view(x), hint
}
