// Package riscv holds RVWMO, the model of RISC-V processors, as the unprivileged specification defines it.
//
// Start with [Scheme] to run a JavaScript program on RISC-V, by litmus.Explore, or to check its compilation, by
// theorem.Compiles. [Model] judges one execution, and its Definition method prints the axioms.
// The scheme's target is [MixedSize], which also takes accesses that overlap in part or are unaligned.
//
// In a litmus file, a dependency can also start at the status of a store-conditional that succeeds. A scheme
// has no step that uses the status.
package riscv

import (
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	u "github.com/tearfree/tearfree/unisize"
)

// The operations. An AMO is one event that reads and writes. Add AQ and RL to an access, as in AMO|AQ|RL.
const (
	Load  event.Op = event.Read
	Store event.Op = event.Write
	LR    event.Op = event.Read | exclusive
	SC    event.Op = event.Write | exclusive
	AMO   event.Op = event.Read | event.Write
	AQ    event.Op = acquire
	RL    event.Op = release

	FenceTSO event.Op = event.Fence | totalStoreOrder
)

// The attributes that the operations are made of.
const (
	exclusive       = attr.Exclusive
	acquire         = attr.Acquire
	release         = attr.Release
	totalStoreOrder = attr.TSO
)

// Fence returns "fence pred,succ". Each side is [event.Read], [event.Write], or both.
func Fence(pred, succ event.Op) event.Op {
	const both = event.Read | event.Write
	return event.Fence | pred&both*attr.PredR | succ&both*attr.SuccR
}

// MixedSize is RVWMO for accesses that may overlap in part. An aligned access is one event, and an unaligned
// one is an event for each byte, which is the most that the specification allows. Its Check takes uni-size
// executions, on which it agrees with [Model].
var MixedSize = newMixedSize()

// The specification asks for a total order of the accesses that contains ppo, in which each byte of a load
// comes from the latest store that precedes the load in that order or in its thread. Such an order exists just
// if the first and the last of these axioms hold. So a load is single-copy atomic without an axiom for that.
func newMixedSize() u.Model {
	order := expr.Acyclic("Global memory order", expr.Union(mixedPPO, u.RFE, hardware.FusedFR, u.CO))
	rv := hardware.Architecture{Name: arch.RISCV, Mnemonics: mnemonics(), Causal: []expr.Axiom{order}, Fused: true}
	return model.Wrap[u.Model](model.Of(rv.Model("riscv", hardware.FusedInternal, hardware.FusedExclusives, order)))
}

// Model is RVWMO for uni-size executions.
var Model = newModel()

func newModel() u.Model {
	m := u.NewModel("riscv",
		u.Coherence,
		u.Atomicity,
		expr.Acyclic("Global memory order", expr.Union(ppo, u.RFE, u.FR, u.CO)),
	)
	return hardware.Publish(m, arch.RISCV, mnemonics())
}

var (
	atomic = u.Is(AMO).Or(u.Is(attr.Exclusive))
	// By itself, aq on a store or rl on a load promises nothing.
	acquires = u.Is(AQ).And(u.R.Or(u.Is(RL))).Named("AQ")
	releases = u.Is(RL).And(u.W.Or(u.Is(AQ))).Named("RL")
	rcsc     = acquires.Or(releases).And(atomic) // the annotations that are sequentially consistent

	noWriteBetween = u.POLoc.Minus(u.POLoc.Optional().To(u.W).Then(u.POLoc))
	sameWrite      = u.RF.Inverse().Then(u.RF)

	intoFence  = u.PO.From(u.R).To(u.Is(attr.PredR)).Or(u.PO.From(u.W).To(u.Is(attr.PredW)))
	outOfFence = u.PO.From(u.Is(attr.SuccR)).To(u.R).Or(u.PO.From(u.Is(attr.SuccW)).To(u.W))
	tso        = u.Across(u.Is(FenceTSO))

	// Preserved program order has thirteen rules. These are the first two, and the rest.
	beforeStore    = u.POLoc.To(u.W)
	differentWrite = noWriteBetween.From(u.R).To(u.R).Minus(sameWrite)
	laterRules     = []expr.Rel{
		u.RFI.From(atomic), // 3
		expr.Union(intoFence.Then(outOfFence), tso.From(u.R), tso.To(u.W)), // 4
		u.PO.From(acquires).To(u.M),                                        // 5
		u.PO.From(u.M).To(releases),                                        // 6
		u.PO.From(rcsc).To(rcsc),                                           // 7
		u.RMW,                                                              // 8
		u.Addr,                                                             // 9
		u.Data,                                                             // 10
		u.Ctrl.To(u.W),                                                     // 11
		u.Addr.Or(u.Data).Then(u.RFI),                                      // 12
		u.Addr.Then(u.PO).To(u.W),                                          // 13
	}
	ppo = expr.Union(append([]expr.Rel{beforeStore, differentWrite}, laterRules...)...).Named("ppo")
	// Rule 2 orders two loads that take a byte from different writes, with no store to it between them. It adds
	// nothing to the global order: fr;rfe joins them already, or else the second reads the first, by rule 3.
	mixedPPO = beforeStore.Or(laterRules...).Named("ppo")
)

const r, w, rw = event.Read, event.Write, event.Read | event.Write

// Scheme fences atomic loads and stores, and uses annotated atomics for RMWs.
var Scheme = compile.Scheme{
	Name:            "riscv",
	Target:          MixedSize,
	Load:            []event.Op{Load},
	Store:           []event.Op{Store},
	AtomicLoad:      []event.Op{Fence(rw, rw), Load, Fence(r, rw)},
	AtomicStore:     []event.Op{Fence(rw, w), Store},
	RMW:             []event.Op{AMO | AQ | RL},
	CompareExchange: []event.Op{LR | AQ | RL, SC | AQ | RL},
	AcquireLoad:     []event.Op{Load, Fence(r, rw)},
	Fence:           []event.Op{Fence(rw, rw)},
	AcqRelFence:     []event.Op{FenceTSO},
}

func init() { lower.Publish(lower.Scheme(Scheme)) }

func mnemonics() map[event.Op]string {
	all := map[event.Op]string{FenceTSO: "fence.tso"}
	for access, name := range map[event.Op]string{Load: "load", Store: "store", LR: "lr", SC: "sc", AMO: "amo"} {
		all[access], all[access|AQ], all[access|RL], all[access|AQ|RL] = name, name+".aq", name+".rl", name+".aqrl"
	}
	sides := map[event.Op]string{r: "r", w: "w", rw: "rw"}
	for pred, before := range sides {
		for succ, after := range sides {
			all[Fence(pred, succ)] = "fence " + before + "," + after
		}
	}
	return all
}
