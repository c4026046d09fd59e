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
	R = Is(event.Read)     // reads
	W = Is(event.Write)    // writes
	M = R.Or(W).Named("M") // accesses to memory
)

// The relations of a uni-size execution, under the names that the literature gives them.
var (
	PO         expr.Rel = programOrder      // from an event to each later one in its thread
	Loc        expr.Rel = sameLocation      // between two accesses to one location
	SameThread expr.Rel = sameThread        // between two events of one thread
	Addr       expr.Rel = addressDependency // from a read to an access whose address depends on it
	Data       expr.Rel = dataDependency    // from a read to a write whose value depends on it
	Ctrl       expr.Rel = controlDependency // from a read to all that follows a branch on it
	RMW        expr.Rel = readModifyWrite   // from the read of an atomic update to its write
	RF         expr.Rel = readsFrom         // from a write to each read that takes its value
	CO         expr.Rel = coherenceOrder    // from a write to each later write to its location
)

// The relations that are derived from those. The suffix I, for internal, keeps the pairs within a thread, and
// the suffix E, for external, keeps the rest.
var (
	// FR, from-reads, goes from a read to each write that overwrites the value that it took.
	FR    = RF.Inverse().Then(CO).And(Loc).Minus(expr.Identity()).Named("fr")
	POLoc = PO.And(Loc).Named("po-loc")
	RFI   = RF.And(SameThread).Named("rfi")
	RFE   = RF.Minus(SameThread).Named("rfe")
	COE   = CO.Minus(SameThread).Named("coe")
	FRE   = FR.Minus(SameThread).Named("fre")
)

var (
	programOrder      = graph.PO.Rel()
	sameLocation      = graph.Overlap.Rel().Named("loc")
	sameThread        = graph.SameThread.Rel()
	addressDependency = graph.Addr.Rel()
	dataDependency    = graph.Data.Rel()
	controlDependency = graph.Ctrl.Rel()
	readModifyWrite   = graph.RMW.Rel()
	readsFrom         = graph.RF.Rel()
	coherenceOrder    = graph.CO.Rel()
)

// Across relates the accesses on either side of a fence.
func Across(fence expr.Set) expr.Rel { return PO.From(M).To(fence).Then(PO).To(M) }

// The axioms that every architecture has.
var (
	// Coherence: the accesses to any one location, taken alone, are sequentially consistent.
	Coherence = expr.Acyclic("SC per location", expr.Union(POLoc, RF, FR, CO))
	// Atomicity: no write of another thread comes between the read and the write of an atomic update.
	Atomicity = expr.Empty("Atomicity", RMW.And(FRE.Then(COE)))
)
