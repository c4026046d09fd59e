package jsmm

import "github.com/tearfree/tearfree/relation/expr"

// Original is the model of the tenth edition of ECMA-262 (Figs. 3 and 4). ARMv8 breaks it, and it is
// not SC-DRF.
var Original = New("original", Conventions{},
	HappensBeforeConsistency1,
	HappensBeforeConsistency2,
	HappensBeforeConsistency3,
	TearFreeReads,
	SCAtomicsFirstAttempt,
).WithSW(OriginalSW).Named("original")

// SecondAttempt is Original with the repair for ARMv8 alone (§3.1). It is still not SC-DRF.
var SecondAttempt = Original.Replace(SCAtomicsFirstAttempt, SCAtomicsSecondAttempt).Named("second-attempt")

// OriginalSW is the synchronizes-with of Fig. 3. It is [SW] with one more case: Init synchronises with a
// SeqCst read that takes all its bytes from Init.
var OriginalSW = expr.Union(
	RF.And(SameRange).From(SeqCst).To(SeqCst),
	RF.To(SeqCst.Minus(RF.From(Writes.Minus(Init)).Range())),
	ASW,
).Named(swName)

// HappensBeforeConsistency1 says that tot agrees with happens-before. Like the next four, it is from Fig. 4.
var HappensBeforeConsistency1 = expr.Ordered("Happens-Before Consistency (1)", HB)

// HappensBeforeConsistency2 says that no read happens before a write that it reads from.
var HappensBeforeConsistency2 = expr.Irreflexive("Happens-Before Consistency (2)", RF.Then(HB))

// HappensBeforeConsistency3 says that a read takes no byte that was overwritten: no write to that byte
// happens after the byte's source and before the read.
var HappensBeforeConsistency3 = expr.Irreflexive("Happens-Before Consistency (3)",
	RBF.Inverse().Then(HB).To(Writes.And(OnByte)).Then(HB))

// TearFreeReads says that a tear-free read takes bytes from at most one tear-free write of its own range.
var TearFreeReads = atMostOneSource("Tear-Free Reads", RF.And(SameRange))

// SCAtomicsFirstAttempt says that when a write synchronises with a read, no write to the read's range comes
// between the two in tot.
var SCAtomicsFirstAttempt = expr.NeverBetween("Sequentially Consistent Atomics (first attempt)",
	expr.Triple{WR: SW.To(Reads), WV: expr.Any(), VR: SameRange.From(Writes)})

// SCAtomicsSecondAttempt is [SCAtomicsFirstAttempt], but lets a plain write come between (§3.1).
var SCAtomicsSecondAttempt = expr.NeverBetween("Sequentially Consistent Atomics (second attempt)",
	expr.Triple{WR: SW.To(Reads), WV: expr.Any(), VR: SameRange.From(scWrites)})

var scWrites = Writes.And(SeqCst)

// atMostOneSource says that no tear-free read has two tear-free sources among those given.
func atMostOneSource(name string, sources expr.Rel) expr.Axiom {
	counted := sources.From(TearFree).To(TearFree)
	return expr.Empty(name, counted.Then(counted.Inverse()).Minus(expr.Identity()))
}
