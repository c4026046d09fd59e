package jsmm

import "github.com/tearfree/tearfree/relation/expr"

// AcqRelDraft is this project's draft of acquire-release atomics and fences. It is no standard. Without
// the new events it is [ECMA262], and on atomics of one size it is RC11 (Lahav et al., PLDI 2017).
var AcqRelDraft = New("acqrel", Conventions{InitPerByte: true, FailedCompareExchangeReads: true, WaitEdges: true},
	acqRelAxioms()...,
).WithSW(AcqRelSW).Named("acqrel")

// AcqRelSW lets every atomic write release and every atomic read acquire. A fence does so in place of a
// tear-free plain access beside it. Only equal ranges synchronise.
var AcqRelSW = expr.Union(
	ordered.Identity().Or(SB.From(Fences)).Then(
		RF.And(SameRange).From(TearFree).To(TearFree),
		ordered.Identity().Or(SB.To(Fences))),
	ASW,
).Named(swName)

var (
	ordered = AcqRel.Or(SeqCst).Named("AT")

	// Peers are atomics of one range. Between peers, moa is the modification order, rfa is reads-from, and fra
	// is from-reads: from a read to a write that replaces its source. A chain of the three is eco, RC11's
	// extended coherence order.
	peers   = SameRange.From(ordered).To(ordered).Named("peers")
	moa     = MO.And(peers).Named("moa")
	rfa     = RF.And(peers).Named("rfa")
	visible = RF.And(HB).Named("visible")
	fra     = visible.Inverse().Then(moa.Or(HB.To(Writes))).And(peers).Minus(expr.Identity()).Named("fra")
	eco     = expr.Union(moa, rfa, fra).Plus().Named("eco")

	// All SeqCst events must agree on psc, RC11's partial SC order, which is built from its SC-before, scb.
	// Only part of hb is in scb: with all of it, the usual compilation to POWER would break the model.
	apart = SB.Minus(SameRange).Named("apart")
	scb   = expr.Union(SB, apart.Then(HB, apart), HB.And(SameRange), moa, fra).Named("scb")
	fence = Fences.And(SeqCst).Named("F_SC")
	psc   = expr.Union(
		SeqCst.Identity().Or(HB.From(fence)).Then(scb, SeqCst.Identity().Or(HB.To(fence))),
		HB.Or(HB.Then(eco, HB)).From(fence).To(fence),
	).Named("psc")
)

func acqRelAxioms() []expr.Axiom {
	return []expr.Axiom{
		HappensBeforeConsistency2,
		HappensBeforeConsistency3,
		TearFreeReads,
		expr.Irreflexive("Coherence of atomics", eco.Then(HB)),
		// Even a plain read sees the later of two atomic writes that happen before it.
		expr.Irreflexive("Visibility", visible.Inverse().Then(moa, HB)),
		expr.Irreflexive("Atomicity of updates", fra.Then(moa)),
		expr.Ordered("Sequential Consistency", expr.Union(SB, ASW, initFirst, psc)),
		// What is left of Fig. 10 for a write that the host itself synchronises with a read of it.
		expr.NeverBetween("Host Synchronization", expr.Triple{WR: RF.And(ASW), WV: expr.Any(), VR: SameRange.From(scWrites)}),
	}
}
