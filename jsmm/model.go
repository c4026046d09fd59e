// Package jsmm holds the JavaScript memory models, from the one that the paper found broken to today's.
//
// Start with a [Model]: [ECMA262] is today's standard, [Original] is the broken one, and [Revised] is the
// paper's repair. [Model.Check] says whether one execution is valid, and [Model.Races] lists its data races.
// To ask about a whole program, pass the model to package litmus.
//
// A model is a list of named rules, its axioms. Those of Revised and ECMA262 are [HappensBeforeConsistency1],
// [HappensBeforeConsistency2], [HappensBeforeConsistency3], [TearFreeReads] and [SCAtomics]. To try a change,
// replace one, and pass the result to package theorem:
//
//	mine := jsmm.Revised.Replace(jsmm.TearFreeReads, myRule)
//
// Write an axiom with package expr, from sets of events such as [Reads], [Writes] and [SeqCst], and from
// relations between events:
//
//   - [SB], sequenced-before, is the order of one thread's code.
//   - [RF], reads-from, goes from a write to a read that takes a byte from it.
//   - [SW], synchronizes-with, is reads-from between atomics on the same bytes, and order that the host gives.
//   - [HB], happens-before, is a chain of SB and SW.
//
// Axioms also speak of tot, one sequence of all the events. An execution is valid if some tot satisfies them.
//
// Figure and section numbers are those of Watt et al., "Repairing and Mechanising the JavaScript
// Relaxed Memory Model", PLDI 2020.
package jsmm

import (
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

type sealed = model.Sealed

// A Model is a JavaScript memory model. It is immutable and safe to share between goroutines: the
// methods that edit one return another, whose name ends in "-edited" until [Model.Named] gives it a new
// one. A mistake in an edit is reported when the model is used.
//
// A model that never mentions [AcqRel] treats such events as SeqCst. One that never mentions [Fences]
// ignores fences.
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

// New returns a model with the given axioms, the simplified [SW] and [PaperRaces].
func New(name string, c Conventions, axioms ...expr.Axiom) Model {
	d := model.Definition{Name: name, Axioms: axioms, Race: PaperRaces, Derive: facts}
	c.store(&d)
	return seal(d, SW)
}

func (c Conventions) store(d *model.Definition) {
	d.InitPerByte, d.FailedCASReads, d.WaitEdges = c.InitPerByte, c.FailedCompareExchangeReads, c.WaitEdges
}

// seal makes a model from a definition and its synchronizes-with. In the axioms, hb and the races, sw
// replaces each built-in synchronizes-with, and the one that the definition had. Any other relation keeps
// its meaning, even if it is called "sw".
func seal(d model.Definition, sw expr.Rel) Model {
	old := []expr.Rel{SW, OriginalSW, AcqRelSW}
	if d.SW.Term().Op() == expr.OpNamed {
		old = append(old, d.SW)
	}
	d.Axioms = slices.Clone(d.Axioms)
	for i, a := range d.Axioms {
		d.Axioms[i] = a.Substitute(sw, old...)
	}
	d.SubstituteInLemmas(sw, old...)
	d.SW, d.HB, d.Race = sw, under(sw, HB, SW), under(sw, d.Race, old...)
	return Model{model.Declare(d)}
}

// under returns a relation with sw in place of the old ones.
func under(sw, r expr.Rel, old ...expr.Rel) expr.Rel {
	return expr.Empty("", r).Substitute(sw, old...).Rels()[0]
}

// edited returns the model of d, which is an edit of m's definition. Its name is marked if it differs from m.
func (m Model) edited(d model.Definition, sw expr.Rel) Model {
	changed := seal(d, sw)
	if changed.Equal(m) {
		return changed
	}
	return changed.Named(strings.TrimSuffix(d.Name, model.Edited) + model.Edited)
}

func (m Model) definition() model.Definition { return model.DefinitionOf(m) }

// Models returns the built-in models, oldest first, and then [SC]. [AcqRelDraft] is not among them.
func Models() []Model {
	return []Model{Original, SecondAttempt, Revised, Strong, ECMA262, SC}
}

// String returns the model's name.
func (m Model) String() string { return m.definition().Name }

// Axioms returns the model's axioms.
func (m Model) Axioms() []expr.Axiom { return slices.Clone(m.definition().Axioms) }

// SW returns the model's synchronizes-with.
func (m Model) SW() expr.Rel { return m.definition().SW }

// RaceRelation returns the relation between the events that race in the model.
func (m Model) RaceRelation() expr.Rel { return m.definition().Race }

// Conventions returns the model's conventions.
func (m Model) Conventions() Conventions {
	d := m.definition()
	return Conventions{d.InitPerByte, d.FailedCASReads, d.WaitEdges}
}

// Definition prints the model's relations and axioms, in the paper's notation.
func (m Model) Definition() string { return model.Of(m).Print() }

// Equal reports whether m and other have the same name, axioms, sw, races and conventions.
func (m Model) Equal(other Model) bool {
	return m.String() == other.String() && m.Conventions() == other.Conventions() && m.SW().Equal(other.SW()) &&
		m.RaceRelation().Equal(other.RaceRelation()) && slices.EqualFunc(m.Axioms(), other.Axioms(), expr.Axiom.Equal)
}

// Named returns m under another name.
func (m Model) Named(name string) Model {
	d := m.definition()
	d.Name = name
	return Model{model.Declare(d)}
}

// With returns m with more axioms.
func (m Model) With(axioms ...expr.Axiom) Model {
	d := m.definition()
	d.Axioms = slices.Concat(d.Axioms, axioms)
	return m.edited(d, d.SW)
}

// WithLemma returns m with a hint for the prover of package theorem: that r lies within bound. The prover
// proves it before it uses it. A lemma changes nothing that m allows, so the result keeps m's name and equals m.
func (m Model) WithLemma(name string, r, bound expr.Rel) Model {
	return seal(m.definition().WithLemma(model.Lemma{Name: name, Left: r, Right: bound}), m.SW())
}

// Without returns m without the axiom that has the name of old.
func (m Model) Without(old expr.Axiom) Model {
	return m.edited(m.definition().Splice(old.Name()), m.SW())
}

// Replace returns m with an axiom in place of the one that has the name of old.
func (m Model) Replace(old, with expr.Axiom) Model {
	return m.edited(m.definition().Splice(old.Name(), with), m.SW())
}

// WithSW returns m with another synchronizes-with, in [HB], in its races and in every axiom, present or
// added later. As races depend on it, it may not depend on the byte or on [MO].
func (m Model) WithSW(sw expr.Rel) Model {
	if sw.Term().Op() != expr.OpNamed || sw.Term().Name() != swName {
		sw = sw.Named(swName)
	}
	return m.edited(m.definition(), sw)
}

// WithRaces returns m with another definition of a data race, such as [StandardRaces]. Two different
// events race if the relation has them in either order. It may not depend on the byte or on [MO].
func (m Model) WithRaces(race expr.Rel) Model {
	d := m.definition()
	d.Race = race
	return m.edited(d, d.SW)
}

// WithConventions returns m with other conventions.
func (m Model) WithConventions(c Conventions) Model {
	d := m.definition()
	c.store(&d)
	return m.edited(d, d.SW)
}
