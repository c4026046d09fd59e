package jsmm

import (
	"slices"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

// facts returns what follows from the built-in axioms that a model has. A fact lets a search skip work, so a
// wrong one could lose an outcome. Each function below establishes one fact, and says why it follows.
func facts(d *model.Definition) model.Facts {
	m := inspection{d, model.NewRecogniser()}
	return model.Facts{
		Forward:       m.readsForward(),
		Synchronizing: m.synchronisesWithoutCycle(),
		Overwriting:   m.hidesOverwrittenWrites(),
		Untorn:        m.doesNotTear(),
		Hereditary:    m.survivesLosingARead(),
		InitBlind:     m.ignoresHowInitIsSplit(),
		BufferBlind:   m.ignoresBuffers(),
		Interleaved:   m.isInterleavedWithoutRaces(),
		Viewed:        m.isBoundedByViews(),
	}
}

// readsForward: no read takes a byte from a later write of its thread, or of the code after the threads.
// The read would happen before that write, by sb and the asw edge of the join. Happens-Before Consistency (2)
// forbids that, provided that sw has asw. An interleaving puts every write before its readers.
func (m inspection) readsForward() bool {
	return m.has(interleaving) || m.swIncludes(ASW) && m.has(HappensBeforeConsistency2)
}

// synchronisesWithoutCycle: sb, asw, and rf between atomic events of one range form no cycle. If sw has all
// such rf edges, a cycle through one of them is a read that happens before its own source.
func (m inspection) synchronisesWithoutCycle() bool {
	// A model with the acqrel order has more atomic events, and those must synchronise too.
	everyAtomic := m.swIncludes(AcqRelSW) || m.swIncludes(SW) && !m.Mentions().AcqRel
	return m.has(interleaving) || everyAtomic && m.readsForward()
}

// hidesOverwrittenWrites: a read takes no byte from Init, or from its own thread, that its thread has since
// overwritten. The overwriting write would happen between the two, and in an interleaving be the later.
func (m inspection) hidesOverwrittenWrites() bool {
	return m.has(HappensBeforeConsistency3) || m.has(sequentialAxioms()...)
}

// doesNotTear: a tear-free read has at most one tear-free source of its own range. Both forms of Tear-Free
// Reads say so. In an interleaving the later of two such writes hides all of the earlier.
func (m inspection) doesNotTear() bool {
	return m.has(TearFreeReads) || m.has(StrongTearFreeReads) || m.has(sequentialAxioms()...)
}

// survivesLosingARead: a valid execution stays valid without one of its reads. The paper's axioms only forbid
// patterns of events and edges, and to remove a read adds no edge. That is so even of OriginalSW, in which
// the edge from Init to a read depends on the sources of that read alone.
func (m inspection) survivesLosingARead() bool {
	return (m.swIs(SW) || m.swIs(OriginalSW)) && m.hasOnly(paperAxioms()...)
}

// ignoresHowInitIsSplit: the model cannot tell an Init for each byte from one Init that has no access's range.
// An Init for one byte has the range of a one-byte read only, and is then its only source. Apart from that,
// these axioms ask only whether a source is Init. Strong Tear-Free Reads counts the Init events, and so is left out.
func (m inspection) ignoresHowInitIsSplit() bool {
	today := m.swIs(SW) && m.hasOnly(revisedAxioms()...)
	draft := m.swIs(AcqRelSW) && m.hasOnly(slices.Concat(revisedAxioms(), acqRelAxioms())...)
	return m.racesAre(PaperRaces) && (today || draft)
}

// ignoresBuffers: the model cannot tell several buffers from distant parts of one. The built-in relations
// leave Init only for an access that it overlaps, or to put it first. So no axiom has a pattern with two Init
// events, or with one Init and two accesses of different buffers.
func (m inspection) ignoresBuffers() bool {
	builtInSW := m.swIs(SW) || m.swIs(OriginalSW) || m.swIs(AcqRelSW)
	builtInRaces := m.racesAre(PaperRaces) || m.racesAre(StandardRaces)
	return builtInSW && builtInRaces && m.hasOnly(slices.Concat(paperAxioms(), acqRelAxioms(), sequentialAxioms())...)
}

// isInterleavedWithoutRaces: the valid executions without a race are exactly the interleavings without one.
// One direction is SC-DRF, which needs the repaired axioms and the wait edges. The other is that every
// interleaving is valid, which any further axiom might break.
func (m inspection) isInterleavedWithoutRaces() bool {
	if !m.racesAre(PaperRaces) || !m.WaitEdges {
		return false
	}
	if m.swIs(AcqRelSW) { // on today's events the draft is today's standard
		return m.hasExactly(acqRelAxioms()...)
	}
	return m.swIs(SW) && (m.isRepaired() || m.hasExactly(sequentialAxioms()...))
}

// isBoundedByViews: the axioms are just those of the standard or of the draft. The search by views uses each of
// them, Tear-Free Reads included, and takes every interleaving to be valid.
func (m inspection) isBoundedByViews() bool {
	return m.isInterleavedWithoutRaces() && (m.swIs(AcqRelSW) || m.isRepaired() && m.doesNotTear())
}

// isRepaired reports whether the axioms are those of Revised, with either form of Tear-Free Reads or none.
// A read without a race cannot tear, so that axiom makes no difference.
func (m inspection) isRepaired() bool {
	allowed := revisedAxioms()
	// With an Init for each byte, the strong form forbids a plain read of fresh memory.
	if !m.InitPerByte {
		allowed = append(allowed, StrongTearFreeReads)
	}
	return m.has(HappensBeforeConsistency1, HappensBeforeConsistency2, HappensBeforeConsistency3, SCAtomics) && m.hasOnly(allowed...)
}

func revisedAxioms() []expr.Axiom {
	return []expr.Axiom{HappensBeforeConsistency1, HappensBeforeConsistency2, HappensBeforeConsistency3, TearFreeReads, SCAtomics}
}

// paperAxioms returns the axioms of every model in the paper.
func paperAxioms() []expr.Axiom {
	return append(revisedAxioms(), SCAtomicsFirstAttempt, SCAtomicsSecondAttempt, StrongTearFreeReads)
}

func sequentialAxioms() []expr.Axiom { return []expr.Axiom{interleaving, latestWrite} }

// An inspection compares a model with the built-in terms by their structure, whatever they are called.
type inspection struct {
	*model.Definition
	terms *model.Recogniser
}

// has reports whether the model has each of some axioms.
func (m inspection) has(axioms ...expr.Axiom) bool {
	return m.terms.Among(m.Axioms, m.withOwnSW(axioms)...)
}

// hasOnly reports whether each axiom of the model is among some axioms.
func (m inspection) hasOnly(axioms ...expr.Axiom) bool {
	return m.terms.Among(m.withOwnSW(axioms), m.Axioms...)
}

func (m inspection) hasExactly(axioms ...expr.Axiom) bool {
	return m.has(axioms...) && m.hasOnly(axioms...)
}

// withOwnSW returns built-in axioms as they would stand in the model.
func (m inspection) withOwnSW(axioms []expr.Axiom) []expr.Axiom {
	own := make([]expr.Axiom, len(axioms))
	for i, a := range axioms {
		own[i] = a.Substitute(m.SW, SW, AcqRelSW)
	}
	return own
}

func (m inspection) swIs(sw expr.Rel) bool { return m.terms.Same(m.SW, sw) }

func (m inspection) swIncludes(part expr.Rel) bool { return m.terms.Unites(m.SW, part) }

func (m inspection) racesAre(races expr.Rel) bool {
	return m.terms.Same(m.Race, under(m.SW, races, SW))
}
