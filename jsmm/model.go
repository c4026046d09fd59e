// Package jsmm holds the JavaScript memory models, from the one that the paper found broken to today's.
//
// A [Model] is a value made of named axioms. Check an execution against one, or take one apart to
// try a change:
//
//	mine := jsmm.Revised.Replace(jsmm.TearFreeReads, myRule)
//
// Figure and section numbers are those of Watt et al., "Repairing and Mechanising the JavaScript
// Relaxed Memory Model", PLDI 2020.
package jsmm

import (
	"slices"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

type sealed = model.Sealed

// A Model is a JavaScript memory model. It is immutable and safe to share between goroutines: the
// methods that edit one return another. A mistake in an edit is reported when the model is used.
type Model struct{ sealed }

// Conventions are the choices of a model that lie outside its axioms: which events a program makes.
type Conventions struct {
	// InitPerByte gives each byte its own Init event, rather than each buffer.
	InitPerByte bool
	// FailedCompareExchangeReads makes a failed compareExchange a read, rather than an RMW that writes
	// back what it read.
	FailedCompareExchangeReads bool
	// WaitEdges adds asw edges between the critical sections of Atomics.wait and Atomics.notify (§7).
	WaitEdges bool
}

// New returns a model with the given axioms and the simplified [SW].
func New(name string, c Conventions, axioms ...expr.Axiom) Model {
	d := model.Definition{Name: name, Axioms: axioms, SW: SW, Derive: facts}
	return seal(d).WithConventions(c)
}

// seal makes each mention of sw refer to the definition's own.
func seal(d model.Definition) Model {
	d.HB = HB.Redefine(swName, d.SW)
	d.Axioms = slices.Clone(d.Axioms)
	for i, a := range d.Axioms {
		d.Axioms[i] = a.Redefine(swName, d.SW)
	}
	return Model{model.Seal(model.New(d))}
}

func (m Model) definition() model.Definition { return model.Of(m).Definition }

// Models returns the built-in models, oldest first, and then [SC].
func Models() []Model { return []Model{Original, SecondAttempt, Revised, Strong, ECMA262, SC} }

// String returns the model's name.
func (m Model) String() string { return m.definition().Name }

// Axioms returns the model's axioms.
func (m Model) Axioms() []expr.Axiom { return slices.Clone(m.definition().Axioms) }

// SW returns the model's synchronizes-with.
func (m Model) SW() expr.Rel { return m.definition().SW }

// Conventions returns the model's conventions.
func (m Model) Conventions() Conventions {
	d := m.definition()
	return Conventions{d.InitPerByte, d.FailedCASReads, d.WaitEdges}
}

// Definition prints the model's relations and axioms, in the paper's notation.
func (m Model) Definition() string { return model.Of(m).Print() }

// Equal reports whether m and other have the same name, axioms, sw and conventions.
func (m Model) Equal(other Model) bool {
	return m.String() == other.String() && m.Conventions() == other.Conventions() && m.SW().Equal(other.SW()) &&
		slices.EqualFunc(m.Axioms(), other.Axioms(), expr.Axiom.Equal)
}

// Named returns m under another name.
func (m Model) Named(name string) Model {
	d := m.definition()
	d.Name = name
	return seal(d)
}

// With returns m with more axioms.
func (m Model) With(axioms ...expr.Axiom) Model {
	d := m.definition()
	d.Axioms = slices.Concat(d.Axioms, axioms)
	return seal(d)
}

// Without returns m without the axiom that has the name of old.
func (m Model) Without(old expr.Axiom) Model { return seal(m.definition().Splice(old.Name())) }

// Replace returns m with an axiom in place of the one that has the name of old.
func (m Model) Replace(old, with expr.Axiom) Model {
	return seal(m.definition().Splice(old.Name(), with))
}

// WithSW returns m with another synchronizes-with, in [HB] and in every axiom, present or added later.
func (m Model) WithSW(sw expr.Rel) Model {
	d := m.definition()
	d.SW = SW.Redefine(swName, sw)
	return seal(d)
}

// WithConventions returns m with other conventions.
func (m Model) WithConventions(c Conventions) Model {
	d := m.definition()
	d.InitPerByte, d.FailedCASReads, d.WaitEdges = c.InitPerByte, c.FailedCompareExchangeReads, c.WaitEdges
	return seal(d)
}

// facts recognises the paper's axioms in a model. They let searches skip what those axioms would reject.
func facts(d *model.Definition) model.Facts {
	has := func(a expr.Axiom) bool { return d.Has(a.Redefine(swName, d.SW)) }
	knownSW := d.SW.Equal(SW) || d.SW.Equal(OriginalSW)
	onlyAmong := func(axioms ...expr.Axiom) bool {
		axioms = append(axioms, HappensBeforeConsistency1, HappensBeforeConsistency2, HappensBeforeConsistency3, TearFreeReads, SCAtomics)
		for i, a := range axioms {
			axioms[i] = a.Redefine(swName, d.SW)
		}
		return (&model.Definition{Axioms: axioms}).Has(d.Axioms...)
	}
	forward := has(interleaving) || knownSW && has(HappensBeforeConsistency2)
	sequential := has(interleaving) && has(latestWrite)
	return model.Facts{
		Forward:       forward,
		Synchronizing: forward,
		Overwriting:   knownSW && has(HappensBeforeConsistency3) || sequential,
		Untorn:        has(TearFreeReads) || has(StrongTearFreeReads) || sequential,
		InitBlind:     d.SW.Equal(SW) && onlyAmong(),
		Hereditary:    knownSW && onlyAmong(SCAtomicsFirstAttempt, SCAtomicsSecondAttempt, StrongTearFreeReads),
	}
}
