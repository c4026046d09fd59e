package model

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/relation/expr"
)

// A Lemma is a hint to the prover that one relation lies within another. It is no part of what a model
// allows, and the prover uses it only once it has proved it.
type Lemma struct {
	Name        string
	Left, Right expr.Rel
}

// Sides returns the two relations as if they were axioms.
func (l Lemma) Sides() []expr.Axiom {
	return []expr.Axiom{expr.Empty(l.Name, l.Left), expr.Empty(l.Name, l.Right)}
}

// WithLemma returns the definition with one more lemma.
func (d Definition) WithLemma(l Lemma) Definition {
	d.Lemmas = append(slices.Clip(d.Lemmas), l)
	return d
}

// SubstituteInLemmas puts a relation in place of some others in each lemma.
func (d *Definition) SubstituteInLemmas(with expr.Rel, old ...expr.Rel) {
	d.Lemmas = slices.Clone(d.Lemmas)
	for i, l := range d.Lemmas {
		sides := l.Sides()
		d.Lemmas[i].Left = sides[0].Substitute(with, old...).Rels()[0]
		d.Lemmas[i].Right = sides[1].Substitute(with, old...).Rels()[0]
	}
}

// LemmaSides returns the sides of every lemma.
func (d *Definition) LemmaSides() (sides []expr.Axiom) {
	for _, l := range d.Lemmas {
		sides = append(sides, l.Sides()...)
	}
	return sides
}

// CheckLemma refuses a lemma that is ill-formed, or that speaks of what the model's executions lack.
func (d *Definition) CheckLemma(l Lemma) error {
	if err := expr.Check(l.Sides()...); err != nil {
		return err
	}
	for t := range expr.Subterms(l.Sides()...) {
		if err := d.CheckInput(t); err != nil {
			return err
		}
	}
	if d.Family == JavaScript && !d.Mentions().MO && (&Definition{Axioms: l.Sides()}).Mentions().MO {
		return fmt.Errorf("it mentions mo, which no axiom of %s does", d.Name)
	}
	return nil
}
