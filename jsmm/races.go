package jsmm

// PaperRaces is the data race of Fig. 7, and the default: two accesses overlap, one writes, hb does not order
// them, and they are not both atomic on one range.
var PaperRaces = conflict.Minus(HB.Or(HB.Inverse())).Named("race")

// StandardRaces is the data race of ECMA-262: one of [PaperRaces] in which both accesses write, or one reads
// from the other. The two definitions can disagree about a single execution. Under the repaired models they
// agree on whether a program has a race: docs/models.md has the argument.
var StandardRaces = PaperRaces.And(Writes.Times(Writes).Or(RF, RF.Inverse())).Named("standard-race")

var (
	accesses = Reads.Or(Writes).Minus(Init).Named("M")
	atomics  = accesses.Minus(Unordered).Named("A")

	conflict = Overlap.From(accesses).To(accesses).And(Writes.Times(accesses).Or(accesses.Times(Writes))).
			Minus(SameRange.From(atomics).To(atomics)).Minus(SameThread).Named("conflict")
)
