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

// SCAtomics is the final Sequentially Consistent Atomics rule, Fig. 10. Let a read r take a byte from a write
// w that happens before it. Then no SeqCst write v (the figure's E'w) comes between them in tot, in any of
// three cases, each of which is a triple below:
//
//  1. w synchronises with r, and v has the range of r.
//  2. w is SeqCst, v has the range of w, and v happens before r.
//  3. r is SeqCst, w happens before v, and v has the range of r.
var SCAtomics = expr.NeverBetween("Sequentially Consistent Atomics (final)",
	expr.Triple{WR: RF.And(HB).And(SW), WV: expr.Any(), VR: SameRange.From(scWrites)},
	expr.Triple{WR: RF.And(HB).From(SeqCst), WV: SameRange.To(scWrites), VR: HB},
	expr.Triple{WR: RF.And(HB).To(SeqCst), WV: HB, VR: SameRange.From(scWrites)},
)

// StrongTearFreeReads is [TearFreeReads], but also counts Init as a source, whatever its range (§6.4).
var StrongTearFreeReads = atMostOneSource("Tear-Free Reads (strong)", RF.And(SameRange).Or(RF.From(Init)))
