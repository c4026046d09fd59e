package jsmm

import "github.com/tearfree/tearfree/relation/expr"

// SC is sequential consistency: some interleaving of the threads, Init first, has every byte read from
// the latest write to it. The witness of its verdict is that interleaving.
var SC = New("sc", Conventions{FailedCompareExchangeReads: true, WaitEdges: true}, interleaving, latestWrite)

var (
	interleaving = expr.Ordered("Interleaving",
		expr.Union(SB, ASW, RF, Init.Times(expr.All().Minus(Init)).Named("init-first")))

	latestWrite = expr.NeverBetween("Latest Write",
		expr.Triple{WR: RBF, WV: expr.Any().To(Writes.And(OnByte)), VR: expr.Any()})
)
