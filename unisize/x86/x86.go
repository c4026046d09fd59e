// Package x86 holds x86-TSO, the model of x86 processors (Owens, Sarkar and Sewell, TPHOLs 2009), in the
// axiomatic form of Herding Cats (Alglave, Maranget and Tautschnig, 2014).
//
// Start with [Scheme] to run a JavaScript program on x86, by litmus.Explore, or to check its compilation, by
// theorem.Compiles. [Model] judges one execution, and its Definition method prints the axioms.
// The scheme's target is [MixedSize], which also takes accesses that overlap in part.
package x86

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

// The operations. A locked instruction is a LockedLoad and a LockedStore in rmw. An XCHG that only serves
// to store is a LockedStore alone: its read would order nothing more. Likewise a LOCK XADD of 0 that only
// serves to load is a LockedLoad alone.
const (
	Load        event.Op = event.Read
	Store       event.Op = event.Write
	LockedLoad  event.Op = event.Read | locked
	LockedStore event.Op = event.Write | locked
	MFence      event.Op = event.Fence | memoryFence
)

// The attributes that the operations are made of.
const (
	locked      = attr.Locked
	memoryFence = attr.MFence
)

// MixedSize is x86-TSO for accesses that may overlap in part, after Armed Cats (Alglave, Deacon,
// Grisenthwaite, Hacquard and Maranget, TOPLAS 2021). Programs and searches may mix sizes under it. Its Check
// takes uni-size executions, on which it agrees with [Model].
var MixedSize = newMixedSize()

func newMixedSize() u.Model {
	x86 := hardware.Architecture{Name: arch.X86, Mnemonics: mnemonics, Causal: []expr.Axiom{mixedOrder}}
	m := x86.Model("x86", hardware.Internal, hardware.SingleCopyAtomicity, mixedOrder, hardware.Exclusives)
	return model.Wrap[u.Model](model.Of(m))
}

var mixedOrder = expr.Acyclic("Global happens-before", expr.Union(ppo, mfence, implied, hardware.Obs))

var mnemonics = map[event.Op]string{Load: "load", Store: "store", LockedLoad: "locked load", LockedStore: "locked store", MFence: "MFENCE"}

// Model is x86-TSO for uni-size executions.
var Model = newModel()

func newModel() u.Model {
	m := u.NewModel("x86",
		u.Coherence,
		u.Atomicity,
		expr.Acyclic("Global happens-before", expr.Union(ppo, mfence, implied, u.RFE, u.FR, u.CO)),
	)
	return hardware.Publish(m, arch.X86, mnemonics)
}

var (
	buffered = u.PO.From(u.W).To(u.R) // the one pair that a store buffer reorders

	// Preserved program order, what an MFENCE orders, and the fence that a locked instruction implies.
	ppo     = u.PO.From(u.M).To(u.M).Minus(buffered).Named("ppo")
	mfence  = u.Across(u.Is(MFence)).Named("mfence")
	implied = buffered.From(u.Is(locked)).Or(buffered.To(u.Is(locked))).Named("implied")
)

// Scheme compiles an atomic load to MOV, and atomic stores and RMWs to locked instructions.
var Scheme = compile.Scheme{
	Name:         "x86",
	Target:       MixedSize,
	Load:         []event.Op{Load},
	Store:        []event.Op{Store},
	AtomicLoad:   []event.Op{Load},
	AtomicStore:  []event.Op{LockedStore},
	RMW:          []event.Op{LockedLoad, LockedStore},
	ReleaseStore: []event.Op{Store},
	Fence:        []event.Op{MFence},
	AcqRelFence:  []event.Op{event.Nop},
}

func init() { lower.Publish(lower.Scheme(Scheme)) }
