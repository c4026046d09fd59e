// Package imm holds IMM, the intermediate memory model. It stands between languages and processors, and the
// paper proves compilation to five architectures through it.
//
// Start with [Scheme], which maps JavaScript to IMM, for litmus.Explore or theorem.Compiles. [Model] judges one
// execution, and its Definition method prints the axioms.
//
// It is the variant imm_s with the psc axiom (Podkopaev, Lahav and Vafeiadis, POPL 2019; Moiseenko et al.,
// 2019). The Coq development quantifies over an order of SC fences; one exists exactly when psc-f can
// stand in for it, as it does here. Its rmw_dep, the dependency into the value that a compare-and-swap
// expects, orders just what addr does: give it as an addr edge to the exclusive read.
package imm

import (
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/relation/expr"
	u "github.com/tearfree/tearfree/unisize"
)

// The operations. Add a mode to one, as in Load|Acquire or Fence|SC; an access with none is relaxed.
const (
	Load  event.Op = event.Read
	Store event.Op = event.Write
	Fence event.Op = event.Fence
	// LoadExclusive and StoreExclusive are the halves of an RMW, which rmw pairs.
	LoadExclusive  event.Op = event.Read | exclusive
	StoreExclusive event.Op = event.Write | exclusive

	Acquire event.Op = acquire
	Release event.Op = release
	SC      event.Op = seqCst
	// Strong marks the write of a strong RMW, which later writes may not pass.
	Strong event.Op = locked
)

// The attributes that the operations are made of.
const (
	exclusive = attr.Exclusive
	acquire   = attr.Acquire
	release   = attr.Release
	seqCst    = attr.SeqCst
	locked    = attr.Locked
)

// Model is IMM.
var Model = newModel()

func newModel() u.Model {
	m := u.NewModel("imm",
		expr.Irreflexive("Coherence", hb.Then(eco.Optional())),
		u.Atomicity,
		expr.Acyclic("No thin air", expr.Union(u.RFE, bob, ppo, detour, afterRMW, pscF)),
		expr.Acyclic("SC", pscBase.Or(pscF)),
	)
	return hardware.Publish(m, arch.IMM, mnemonics())
}

var (
	f, sc = u.Is(Fence), u.Is(SC)
	acq   = u.Is(Acquire).Or(sc.Minus(u.W))
	rel   = u.Is(Release).Or(sc.Minus(u.R))

	// A release sequence, synchronizes-with and happens-before, as in C11.
	rs = u.POLoc.Optional().From(u.W).To(u.W).Then(u.RF.Then(u.RMW).Star()).Named("rs")
	sw = u.PO.From(f).Optional().From(rel).Then(rs, u.RF, u.PO.To(f).Optional()).To(acq).Named("sw")
	hb = u.PO.Or(sw).Plus().Named("hb")
	// Extended coherence order.
	eco = u.RF.Or(u.CO.Or(u.FR).Then(u.RF.Optional())).Named("eco")

	// Barrier-ordered-before.
	bob = expr.Union(
		u.PO.To(u.W.And(rel)), u.POLoc.From(u.W.And(rel)).To(u.W), u.PO.From(u.R.And(acq)), u.PO.To(f), u.PO.From(f),
	).Named("bob")
	// Preserved program order.
	ppo = expr.Union(
		u.Data, u.Ctrl, u.Addr.Then(u.PO.Optional()), u.RFI, u.RMW, u.PO.From(u.Is(LoadExclusive)),
	).Plus().From(u.R).To(u.W).Named("ppo")
	detour   = u.COE.Then(u.RFE).And(u.PO).Named("detour")
	afterRMW = u.PO.From(u.Is(Strong)).To(u.W).Or(u.RFI.From(u.RMW.Range()).To(acq)).Named("after-rmw")

	// SC-before, and the partial SC order on accesses (psc-base) and on fences (psc-f).
	elsewhere = u.PO.Minus(u.Loc)
	scb       = expr.Union(u.PO, elsewhere.Then(hb, elsewhere), hb.And(u.Loc), u.CO, u.FR).Named("scb")
	pscBase   = hb.From(f).Optional().From(sc).Then(scb, hb.To(f).Optional()).To(sc).Named("psc-base")
	pscF      = hb.From(f.And(sc)).Then(eco.Then(hb).Optional()).To(f.And(sc)).Named("psc-f")
)

// Scheme maps Unordered to relaxed, and SeqCst to SC.
var Scheme = compile.Scheme{
	Name:         "imm",
	Target:       Model,
	Load:         []event.Op{Load},
	Store:        []event.Op{Store},
	AtomicLoad:   []event.Op{Load | SC},
	AtomicStore:  []event.Op{Store | SC},
	RMW:          []event.Op{LoadExclusive | SC, StoreExclusive | SC},
	AcquireLoad:  []event.Op{Load | Acquire},
	ReleaseStore: []event.Op{Store | Release},
	AcqRelRMW:    []event.Op{LoadExclusive | Acquire, StoreExclusive | Release},
	Fence:        []event.Op{Fence | SC},
	AcqRelFence:  []event.Op{Fence | Acquire | Release},
}

func init() { lower.Publish(lower.Scheme(Scheme)) }

func mnemonics() map[event.Op]string {
	all := map[event.Op]string{
		Fence | Acquire: "fence.acq", Fence | Release: "fence.rel", Fence | Acquire | Release: "fence.acqrel", Fence | SC: "fence.sc",
	}
	for load, name := range map[event.Op]string{Load: "load", LoadExclusive: "load.ex"} {
		all[load], all[load|Acquire], all[load|SC] = name, name+".acq", name+".sc"
	}
	for store, name := range map[event.Op]string{Store: "store", StoreExclusive: "store.ex", StoreExclusive | Strong: "store.strong"} {
		all[store], all[store|Release], all[store|SC] = name, name+".rel", name+".sc"
	}
	return all
}
