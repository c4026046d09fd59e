package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation/expr"
)

// A Vocabulary is what a model mentions beyond the paper's terms. Searches leave out whatever a model does not
// mention, and so pay nothing for it.
type Vocabulary struct {
	access.Language
	MO           bool
	Dependencies bool
	Sizes        bool
	// On hardware: pick dependencies, and instructions that read and write in one step.
	Picks, Atomics bool
}

// Everything returns the axioms, and the other relations of the definition as if they were axioms.
func (d *Definition) Everything() []expr.Axiom {
	return append(slices.Clip(d.Axioms), expr.Empty("sw", d.SW), expr.Empty("races", d.Race))
}

// Mentions returns the vocabulary of a definition.
func (d *Definition) Mentions() (v Vocabulary) {
	if d.Family != JavaScript {
		v.Picks = MentionsInput(d.Axioms, func(b graph.Binding) bool { return graph.PickAddr <= b.Input && b.Input <= graph.PickCtrl })
		v.Atomics = MentionsInput(d.Axioms, func(b graph.Binding) bool { return b.Op.Has(attr.Amo) })
		return v
	}
	for t := range expr.Subterms(d.Everything()...) {
		if t.Op() != expr.OpInput {
			continue
		}
		switch b, _ := graph.Bind(t); b.Input { // CheckInput reports one that is unknown
		case graph.MO:
			v.MO = true
		case graph.Addr, graph.Data, graph.Ctrl:
			v.Dependencies = true
		case graph.HasSize:
			v.Sizes = true
		case graph.HasOp:
			v.AcqRel = v.AcqRel || b.Op.Has(attr.AcqRel)
			v.Fences = v.Fences || b.Op.Has(event.Fence)
		}
	}
	return v
}

// MentionsInput reports whether some input of some axioms passes a test.
func MentionsInput(axioms []expr.Axiom, test func(graph.Binding) bool) bool {
	for t := range expr.Subterms(axioms...) {
		if t.Op() != expr.OpInput {
			continue
		}
		if b, err := graph.Bind(t); err == nil && test(b) {
			return true
		}
	}
	return false
}

// hasOrder reports whether executions have a coherence or modification order to be searched for.
func (s *Semantics) hasOrder() bool { return s.Family != JavaScript || s.MO }

// validate refuses a definition that no method could honour.
func (d *Definition) validate() error {
	all := d.Everything()
	if err := expr.Check(all...); err != nil {
		return err
	}
	for _, a := range all {
		if d.Family != JavaScript && a.Form() >= expr.FormOrdered {
			return fmt.Errorf("axiom %q mentions tot, which hardware executions lack", a.Name())
		}
		for t := range expr.Subterms(a) {
			if err := d.CheckInput(t); err != nil {
				return fmt.Errorf("%q: %w", a.Name(), err)
			}
		}
	}
	return errors.Join(CheckJudgesRaces("sw", d.SW), CheckJudgesRaces("the race relation", d.Race))
}

// CheckJudgesRaces refuses a relation that cannot decide races, because it has no single value in an
// execution: it differs from byte to byte, or with the choice of a modification order.
func CheckJudgesRaces(name string, r expr.Rel) error {
	if r.Term().Traits()&expr.PerByte != 0 {
		return fmt.Errorf("%s depends on the byte, but a race does not: take its union over bytes", name)
	}
	if (&Definition{Race: r}).Mentions().MO {
		return fmt.Errorf("%s depends on mo, but a race does not", name)
	}
	return nil
}

// CheckInput refuses an input that the model's executions lack, which would otherwise be empty in silence.
func (d *Definition) CheckInput(t *expr.Term) error {
	if t.Op() != expr.OpInput {
		return nil
	}
	b, err := graph.Bind(t)
	if err != nil || d.supplies(b) {
		return err
	}
	what := t.String()
	if b.Input == graph.HasOp {
		what = b.Op.String() + " events"
	}
	return fmt.Errorf("%v executions have no %s", d.Family, what)
}

func (d *Definition) supplies(b graph.Binding) bool {
	switch b.Input {
	case graph.ASW, graph.MO:
		return d.Family == JavaScript
	case graph.CO, graph.RMW, graph.PickAddr, graph.PickData, graph.PickCtrl:
		return d.Family != JavaScript
	case graph.HasSize:
		return d.Family != UniSize
	case graph.GivenTot, graph.Unsettled: // these are the checker's own
		return false
	case graph.HasOp:
		has := func(op event.Op) bool { return op.Has(b.Op) }
		if d.Family == JavaScript {
			return slices.ContainsFunc(access.Ops(), has)
		}
		return len(d.Ops) == 0 || has(event.Initial) || slices.ContainsFunc(d.Ops, has)
	}
	return true
}

func (f Family) String() string {
	return [...]string{JavaScript: "JavaScript", MixedSize: "mixed-size hardware", UniSize: "uni-size hardware"}[f]
}
