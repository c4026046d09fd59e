package jsmm

import "github.com/tearfree/tearfree/relation/expr"

// Revised is the paper's repaired model: Fig. 4 with the rule of Fig. 10, the simplified [SW], and the
// critical-section edges of §7.
var Revised = New("revised", Conventions{WaitEdges: true},
	HappensBeforeConsistency1,
	HappensBeforeConsistency2,
	HappensBeforeConsistency3,
	TearFreeReads,
	SCAtomics,
)

// Strong is Revised with the strong Tear-Free Reads of §6.4.
var Strong = Revised.Replace(TearFreeReads, StrongTearFreeReads).Named("strong")

// ECMA262 is today's standard: the axioms of Revised, with an Init event for each byte, and a failed
// compareExchange that only reads.
var ECMA262 = Revised.WithConventions(Conventions{
	InitPerByte: true, FailedCompareExchangeReads: true, WaitEdges: true,
}).Named("ecma262")

// SCAtomics is the final rule, Fig. 10, with a triple for each of its three disjuncts. Throughout,
// w rf r and w hb r, and v is the figure's E'w, a SeqCst write.
var SCAtomics = expr.NeverBetween("Sequentially Consistent Atomics (final)",
	expr.Triple{WR: RF.And(HB).And(SW), WV: expr.Any(), VR: SameRange.From(scWrites)},
	expr.Triple{WR: RF.And(HB).From(SeqCst), WV: SameRange.To(scWrites), VR: HB},
	expr.Triple{WR: RF.And(HB).To(SeqCst), WV: HB, VR: SameRange.From(scWrites)},
)

// StrongTearFreeReads also counts Init among a read's sources, whatever its range (§6.4).
var StrongTearFreeReads = atMostOneSource("Tear-Free Reads (strong)", RF.And(SameRange).Or(RF.From(Init)))
