package unisize

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation/expr"
)

// Is returns the set of events that have every attribute of op.
func Is(op event.Op) expr.Set { return graph.Is(op) }

// The sets that uni-size models are written with.
var (
	R = Is(event.Read)
	W = Is(event.Write)
	M = R.Or(W).Named("M")
)

// The relations of a uni-size execution, under the names that the literature gives them.
var (
	PO         = graph.PO.Rel()                   // program order
	Loc        = graph.Overlap.Rel().Named("loc") // accesses to one location
	SameThread = graph.SameThread.Rel()           // what the suffix i keeps and the suffix e drops
	Addr       = graph.Addr.Rel()                 // from a read to an access whose address depends on it
	Data       = graph.Data.Rel()                 // from a read to a write whose value depends on it
	Ctrl       = graph.Ctrl.Rel()                 // from a read to all that follows a branch on it
	RMW        = graph.RMW.Rel()                  // from the read of an atomic update to its write
	RF         = graph.RF.Rel()                   // reads-from
	CO         = graph.CO.Rel()                   // coherence

	FR    = RF.Inverse().Then(CO).And(Loc).Minus(expr.Identity()).Named("fr") // from-reads
	POLoc = PO.And(Loc).Named("po-loc")
	RFI   = RF.And(SameThread).Named("rfi")
	RFE   = RF.Minus(SameThread).Named("rfe")
	COE   = CO.Minus(SameThread).Named("coe")
	FRE   = FR.Minus(SameThread).Named("fre")
)

// Across relates the accesses on either side of a fence.
func Across(fence expr.Set) expr.Rel { return PO.From(M).To(fence).Then(PO).To(M) }

// The axioms that every architecture has.
var (
	Coherence = expr.Acyclic("SC per location", expr.Union(POLoc, RF, FR, CO))
	Atomicity = expr.Empty("Atomicity", RMW.And(FRE.Then(COE)))
)
