package expr

import (
	"slices"

	"github.com/tearfree/tearfree/relation"
)

// A Form is what an axiom asks of its relations.
//
// It is for tools.
type Form uint8

// The forms. The last two constrain tot, a strict total order on all events. The axioms of a model share
// one tot, and hold if some choice of it satisfies them all.
const (
	FormEmpty Form = iota
	FormIrreflexive
	FormAcyclic
	FormPredicate
	FormOrdered
	FormNeverBetween
)

// An Axiom is a named constraint on an execution. The zero Axiom always holds.
type Axiom struct {
	name      string
	form      Form
	terms     []*Term // of FormNeverBetween: WR, WV and VR of each Triple in turn
	predicate *func(values ...*relation.Relation) bool
}

// A Triple selects the events (w, v, r) for which WR relates w to r, WV relates w to v, and VR relates
// v to r. Use [Any] for a side that does not matter.
type Triple struct{ WR, WV, VR Rel }

func axiom(name string, form Form, rels ...Rel) Axiom {
	a := Axiom{name: name, form: form}
	for _, r := range rels {
		a.terms = append(a.terms, r.Term())
	}
	return a
}

// Empty returns the axiom that r has no pair.
func Empty(name string, r Rel) Axiom { return axiom(name, FormEmpty, r) }

// Irreflexive returns the axiom that r relates no event to itself.
func Irreflexive(name string, r Rel) Axiom { return axiom(name, FormIrreflexive, r) }

// Acyclic returns the axiom that r has no cycle.
func Acyclic(name string, r Rel) Axiom { return axiom(name, FormAcyclic, r) }

// Ordered returns the axiom r ⊆ tot: in tot, the first event of each pair of r comes before the second.
func Ordered(name string, r Rel) Axiom { return axiom(name, FormOrdered, r) }

// NeverBetween returns the axiom that v never lies after w and before r in tot, for any events (w, v, r) that
// one of the triples selects.
func NeverBetween(name string, triples ...Triple) Axiom {
	var rels []Rel
	for _, t := range triples {
		rels = append(rels, t.WR, t.WV, t.VR)
	}
	return axiom(name, FormNeverBetween, rels...)
}

// Predicate returns an axiom written in Go: the function holds, given the values of args, must return true.
// Pass a set s as s.Identity(). The function must not keep or change its arguments, must not depend on how
// events are numbered, and may be called from several goroutines.
//
// A predicate is opaque: it prunes nothing, and bounded search must enumerate instead of using a solver.
func Predicate(name string, holds func(values ...*relation.Relation) bool, args ...Rel) Axiom {
	a := axiom(name, FormPredicate, args...)
	a.predicate = &holds
	return a
}

// Name returns the axiom's name.
func (a Axiom) Name() string { return a.name }

// Form returns what the axiom asks of its relations.
func (a Axiom) Form() Form { return a.form }

// Rels returns every relation that the axiom constrains.
func (a Axiom) Rels() []Rel {
	rels := make([]Rel, len(a.terms))
	for i, t := range a.terms {
		rels[i] = Rel{t}
	}
	return rels
}

// Triples returns the triples of a [NeverBetween] axiom, and nothing for any other.
func (a Axiom) Triples() []Triple {
	if a.form != FormNeverBetween {
		return nil
	}
	var triples []Triple
	for r := range slices.Chunk(a.Rels(), 3) {
		triples = append(triples, Triple{r[0], r[1], r[2]})
	}
	return triples
}

// Equal reports whether a and b have the same name and the same definition.
func (a Axiom) Equal(b Axiom) bool {
	return a.name == b.name && a.form == b.form && a.predicate == b.predicate &&
		slices.EqualFunc(a.terms, b.terms, (*Term).equal)
}

func (a Axiom) mapTerms(f func(*Term) *Term) Axiom {
	a.terms = slices.Clone(a.terms)
	for i, t := range a.terms {
		a.terms[i] = f(t)
	}
	return a
}
