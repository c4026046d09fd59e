package execution

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
)

// A Verdict is a model's answer about one execution.
type Verdict struct {
	Valid bool
	// Witness is the order that makes the execution valid. For a JavaScript model it is tot, the order of
	// all events. For a hardware model it is the coherence order, in which the writes take effect.
	//
	// If no coherence order makes the execution valid, Witness is the one that Violation refers to. That
	// order satisfies all the axioms before the broken one.
	Witness []event.ID
	// Violation says why the execution is not valid. It is nil if it is.
	Violation *Violation
	// MO lists the writes in modification order, for a JavaScript model that has one. It is chosen as the
	// Witness of a hardware model is.
	MO []event.ID
}

// String returns "valid", or "invalid" and the axiom.
func (v Verdict) String() string {
	switch {
	case v.Valid:
		return "valid"
	case v.Violation == nil:
		return "invalid"
	}
	return "invalid: " + v.Violation.Axiom
}

// A Violation is an axiom and the events that break it.
type Violation struct {
	Axiom  string
	Events []event.ID
	// Edges are a shortest cycle, or the edges that tie together the offending pair or triple.
	Edges []Edge
	// Steps are present when no one cycle is to blame, but every order tot breaks the axiom somewhere. They
	// derive a contradiction from the orderings that the axioms force.
	Steps []Step
}

// An Edge is a pair of events in a named relation. One that depends on the byte has its index in the
// name, as in "rbf(4)".
type Edge struct {
	From, To event.ID
	Relation string
}

// A StepKind is the part that a [Step] plays in its argument.
type StepKind uint8

// The kinds of step.
const (
	Forced        StepKind = iota // Because puts V on one side, so tot has Order
	Supposed                      // one of two cases: tot has Order
	Contradiction                 // Because puts V between W and R
)

// A Step is one inference about tot, from the rule that V does not lie between W and R.
type Step struct {
	Kind    StepKind
	Depth   int // how many suppositions enclose the step
	W, V, R event.ID
	// Axiom has the rule, and Applies holds the edges that bring the three events under it.
	Axiom   string
	Applies []Edge
	// Because is a path that tot must follow. An edge named "tot" is the Order of an earlier step.
	Because []Edge
	Order   event.Pair
}

// String describes the violation, calling events by their IDs.
func (v *Violation) String() string {
	return strings.Join(v.Describe(func(id event.ID) string { return fmt.Sprint(id) }), "\n")
}

// Describe returns the axiom's name and then the argument, a line for each step, calling events by name.
func (v *Violation) Describe(name func(event.ID) string) []string {
	if v == nil || name == nil {
		return nil
	}
	lines := []string{v.Axiom}
	for _, s := range v.Steps {
		rule := fmt.Sprintf("%s may not lie between %s and %s (%s)", name(s.V), name(s.W), name(s.R), chain(s.Applies, name))
		order := name(s.Order.From) + " tot " + name(s.Order.To)
		line := fmt.Sprintf("%s, and %s, so %s", rule, chain(s.Because, name), order)
		switch s.Kind {
		case Supposed:
			line = "suppose " + order + ":"
		case Contradiction:
			line = fmt.Sprintf("%s, yet %s", rule, chain(s.Because, name))
		}
		lines = append(lines, strings.Repeat("  ", max(s.Depth, 0)+1)+line)
	}
	if len(v.Steps) == 0 && len(v.Edges) > 0 {
		lines = append(lines, "  "+chain(v.Edges, name))
	}
	return lines
}

// chain writes edges as "a sb b sw c", starting afresh wherever one does not continue the last.
func chain(edges []Edge, name func(event.ID) string) string {
	var b strings.Builder
	for i, e := range edges {
		if i == 0 {
			b.WriteString(name(e.From))
		} else if edges[i-1].To != e.From {
			b.WriteString(", " + name(e.From))
		}
		fmt.Fprintf(&b, " %s %s", e.Relation, name(e.To))
	}
	return b.String()
}

// Equal reports whether v and other give the same argument.
func (v *Violation) Equal(other *Violation) bool {
	if v == nil || other == nil {
		return v == other
	}
	return v.Axiom == other.Axiom && slices.Equal(v.Events, other.Events) && slices.Equal(v.Edges, other.Edges) &&
		slices.EqualFunc(v.Steps, other.Steps, Step.equal)
}

func (s Step) equal(t Step) bool {
	return s.Kind == t.Kind && s.Depth == t.Depth && s.W == t.W && s.V == t.V && s.R == t.R && s.Axiom == t.Axiom &&
		s.Order == t.Order && slices.Equal(s.Applies, t.Applies) && slices.Equal(s.Because, t.Because)
}
