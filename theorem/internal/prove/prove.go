package prove

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Side is a premise or a conclusion.
type Side struct {
	Model *model.Semantics
	// Scheme compiles executions for a hardware Model, which may only be a premise.
	Scheme *lower.Table
	// RaceFree adds to a premise that there is no race.
	RaceFree bool
	// Reduced says that the Model judges the uni-size reduction, which has an Init for each location.
	Reduced bool
	// AnyInit says that the Model of a conclusion gives the same answers however Init is split.
	AnyInit bool
	// NoWaitEdges hides the asw edges of wait and notify, which the other side sees.
	NoWaitEdges bool
	// WritesBack says that a failed compareExchange writes, which on the other side it does not.
	WritesBack bool
}

// A Claim is that the executions in a scope which meet a premise meet a conclusion.
type Claim struct {
	Premise, Conclusion Side
	Scope               Scope
}

// styleOf returns how one side sees Init. One that cannot tell how it is split goes along with the other.
func (c Claim) styleOf(s Side) initStyle {
	split := func(s Side) bool { return s.Model.InitPerByte && !s.Model.InitBlind }
	switch {
	case s.Reduced || s.Model.Family == model.UniSize:
		return initPerLocation
	case s.AnyInit:
		return c.styleOf(c.Premise)
	case s.Model.InitPerByte && (split(c.Premise) || split(c.Conclusion)):
		return initPerByte
	case s.Model.InitPerByte && c.Scope.Filled:
		return initRangeless
	case c.Scope.Buffers && !s.Model.InitPerByte:
		return initPerBuffer
	}
	return initWhole
}

// sharesView reports whether both sides see the same events with the same attributes.
func (c Claim) sharesView() bool {
	seen := func(s Side) access.Language {
		return access.Language{AcqRel: s.Model.AcqRel && c.Scope.AcqRel, Fences: s.Model.Fences && c.Scope.Fences}
	}
	sameEdges := c.Premise.NoWaitEdges == c.Conclusion.NoWaitEdges || !c.Scope.ASW
	return c.Premise.Scheme == nil && !c.Scope.WritesBack && sameEdges && c.styleOf(c.Premise) == c.styleOf(c.Conclusion) && seen(c.Premise) == seen(c.Conclusion)
}

// A Lemma is a goal that follows from some facts.
type Lemma struct {
	Goal  logic.Statement
	Facts []logic.Statement
	// constants is how many events they have names for.
	constants int
}

// ErrUnsupported is wrapped by the error for a claim that the method does not reach.
var ErrUnsupported = errors.New("the prover does not cover this")

// A Failure is an obligation that could not be shown. It need not be false.
type Failure struct{ Obligation string }

func (f *Failure) Error() string { return "this could not be shown: " + f.Obligation }

// ErrContradiction says that no small structure satisfies the facts, from which anything might then follow.
var ErrContradiction = errors.New("no execution of up to three events meets the premise")

// IsUnproved reports whether an error says only that a claim was not proved.
func IsUnproved(err error) bool {
	_, failed := errors.AsType[*Failure](err)
	return failed || errors.Is(err, ErrUnsupported) || errors.Is(err, ErrContradiction)
}

// An Outcome is the attempt at a proof that got furthest.
type Outcome struct{ attempt *attempt }

// Lemmas returns the steps of a proof that has succeeded.
func (o Outcome) Lemmas() []Lemma { return o.attempt.lemmas }

// Prove proves a claim, unless it returns an error.
func Prove(ctx context.Context, c Claim, solver sat.Solver) (Outcome, error) {
	a, err := prove(ctx, c, solver)
	if err != nil {
		return Outcome{a}, err
	}
	return Outcome{a}, a.checkConsistent(ctx)
}

// prove tries each order of the premise as the basis of tot, and returns the attempt that got furthest.
func prove(ctx context.Context, c Claim, solver sat.Solver) (best *attempt, err error) {
	if err := checkConclusion(c.Conclusion.Model); err != nil {
		return nil, err
	}
	if err := c.checkWriteBacks(); err != nil {
		return nil, err
	}
	if c.Premise.Scheme != nil && c.Scope.Unaligned && c.Conclusion.Model.MO {
		return nil, fmt.Errorf("%w: a write of the language is not one write of the machine", ErrUnsupported)
	}
	for choice := 0; ; choice++ {
		a, setupErr := newAttempt(c, solver)
		if setupErr != nil {
			return nil, setupErr
		}
		bases := a.bases()
		failure := a.run(ctx, bases[choice])
		if _, failed := errors.AsType[*Failure](failure); !failed {
			return a, failure
		}
		// The basis without an order is a last resort, whose failure tells least.
		if best == nil || bases[choice].order != nil && len(a.lemmas) > len(best.lemmas) {
			best, err = a, failure
		}
		if choice == len(bases)-1 {
			return best, err
		}
	}
}

// checkConclusion refuses a model that cannot be shown to hold.
func checkConclusion(m *model.Semantics) error {
	for _, a := range m.Axioms {
		if a.Form() == expr.FormPredicate {
			return fmt.Errorf("%w: %q is a Go predicate", ErrUnsupported, a.Name())
		}
	}
	return checkRecursions(m.Axioms)
}

// An attempt is a proof under one choice of tot.
type attempt struct {
	*execution
	claim      Claim
	decider    *logic.Decider
	premise    *premise
	conclusion *translator
	tot        *logic.Predicate // of the conclusion
	time       *logic.Predicate // the machine's order that tot follows, or nil
	byBarriers []guess          // the bounds of hb, if tot follows barriers instead
	lemmas     []Lemma
	goals      []logic.Statement
	constants  int
	// stated has the models' lemmas that are still to be proved, and refused a line for each that cannot be tried.
	stated  []stated
	refused []string
	// stuck is the last step tried, if it failed.
	stuck *Lemma
	// guess returns the bounds to try for a closure of the conclusion.
	guess func(*recursion) []guess
}

func newAttempt(c Claim, solver sat.Solver) (a *attempt, err error) {
	a = &attempt{execution: newExecution(c.Scope), claim: c, decider: logic.NewDecider(solver, 0)}
	a.guess = a.guesses
	if a.premise, err = a.assumePremise(c); err != nil {
		return nil, err
	}
	if c.sharesView() {
		a.conclusion = a.premise.view.translator("js.")
	} else {
		seen := a.execution
		if c.Scope.WritesBack {
			seen = seen.writingBack()
		}
		a.conclusion = seen.javaScript("js", c.styleOf(c.Conclusion), c.Conclusion).translator("js.")
	}
	// A closure over mo is the same for both only if mo is.
	if c.sharesView() && (a.premise.writes != nil || !c.Conclusion.Model.MO) {
		a.conclusion.other = a.premise.translator
	}
	a.noteLemmas(c.Premise.Model, a.premise.translator)
	return a, nil
}

func (a *attempt) run(ctx context.Context, b basis) error {
	if err := a.proveLemmas(ctx); err != nil {
		return err
	}
	if err := a.chooseTot(ctx, b); err != nil {
		return err
	}
	if a.claim.Scope.WritesBack {
		a.chooseSources()
	}
	if a.claim.Conclusion.Model.MO {
		a.chooseMO()
	}
	a.noteLemmas(a.claim.Conclusion.Model, a.conclusion)
	if err := a.proveLemmas(ctx); err != nil {
		return err
	}
	return a.showConclusion(ctx)
}

// showConclusion shows each axiom of the conclusion, once it has its tot and its mo.
func (a *attempt) showConclusion(ctx context.Context) error {
	for _, axiom := range a.claim.Conclusion.Model.Axioms {
		if a.premise.machine != nil && axiom.Form() == expr.FormAcyclic && !isPerByte(axiom.Rels()[0].Term()) {
			axiom = leaving(axiom)
		}
		a.goals = append(a.goals, a.conclusion.statements(axiom, a.tot)...)
	}
	if err := a.boundRecursions(ctx, a.conclusion.recursions); err != nil {
		return err
	}
	if err := a.proveLemmas(ctx); err != nil {
		return err
	}
	// Each effort is made once, when a goal fails. A closure that both models have seldom needs a bound.
	efforts := []func(context.Context) error{a.tryHarder}
	if shared := a.conclusion.borrowed; len(shared) > 0 {
		efforts = slices.Insert(efforts, 0, func(ctx context.Context) error { return a.boundRecursions(ctx, shared) })
	}
	for _, goal := range a.goals {
		err := a.show(ctx, goal.Name, goal.Formula)
		for ; IsUnproved(err) && len(efforts) > 0; efforts = efforts[1:] {
			if err := efforts[0](ctx); err != nil {
				return err
			}
			if err := a.proveLemmas(ctx); err != nil {
				return err
			}
			err = a.show(ctx, goal.Name, goal.Formula)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *attempt) boundRecursions(ctx context.Context, recursions []*recursion) error {
	for _, r := range recursions {
		if err := a.boundRecursion(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

func (a *attempt) lemma(name string, goal formula) Lemma {
	return Lemma{logic.Statement{Name: name, Formula: goal}, slices.Clip(a.facts), a.constants}
}

func (a *attempt) follows(ctx context.Context, l Lemma) (bool, error) {
	follows, err := a.decider.Follows(ctx, l.Facts, l.Goal.Formula)
	if errors.Is(err, logic.ErrTooLarge) {
		return false, nil
	}
	return follows, err
}

// show adds a lemma, or returns a [*Failure].
func (a *attempt) show(ctx context.Context, name string, goal formula) error {
	l := a.lemma(name, goal)
	follows, err := a.follows(ctx, l)
	switch {
	case err != nil:
		return err
	case !follows:
		a.stuck = &l
		return &Failure{name}
	}
	a.stuck = nil
	a.lemmas = append(a.lemmas, l)
	return nil
}

// checkConsistent finds a structure in which all the facts are true together.
func (a *attempt) checkConsistent(ctx context.Context) error {
	for events := max(1, a.constants); events <= a.constants+3; events++ {
		size := logic.Domain{Events: events, Bytes: max(min(events, 2), 2*a.constants)}
		if found, err := a.decider.Satisfiable(ctx, a.facts, size); found || err != nil {
			return err
		}
	}
	return ErrContradiction
}

// Certificate returns each lemma as a query in SMT-LIB, with only the facts that it needs. Those are what a
// reader wants to see, and an SMT solver may lose its way among the rest.
func Certificate(ctx context.Context, lemmas []Lemma, solver sat.Solver) (string, error) {
	var b strings.Builder
	deciders := map[int]*logic.Decider{}
	for i, l := range lemmas {
		if deciders[l.constants] == nil {
			deciders[l.constants] = logic.NewDecider(solver, l.constants)
		}
		facts, err := deciders[l.constants].Needed(ctx, l.Facts, l.Goal.Formula)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&b, "\n%s%s", logic.Comment(fmt.Sprintf("==== Lemma %d. %s", i+1, l.Goal.Name)), logic.Query(facts, l.Goal))
	}
	return b.String(), nil
}
