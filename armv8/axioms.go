package armv8

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation/expr"
)

// MixedSize is the ARMv8 model of the paper's §4.
var MixedSize = NewModel("armv8", Internal, SingleCopyAtomicity, External, Exclusives)

// Is returns the set of events that have every attribute of op: Is(LDAR) holds LDAXR too.
func Is(op event.Op) expr.Set { return graph.Is(op) }

// OnByte holds the accesses to byte k. An axiom that mentions k must hold for every byte.
var OnByte = graph.AtByte.Set()

// The relations of an execution.
var (
	PO         = graph.PO.Rel()         // program order
	SameThread = graph.SameThread.Rel() // what the suffix i keeps and the suffix e drops
	Addr       = graph.Addr.Rel()       // from a read to an access whose address depends on it
	Data       = graph.Data.Rel()       // from a read to a write whose value depends on it
	Ctrl       = graph.Ctrl.Rel()       // from a read to all that follows a branch on it
	RMW        = graph.RMW.Rel()        // exclusive pairs
	RBF        = graph.RBF.Rel()        // reads-byte-from, at byte k
	RF         = graph.RF.Rel()         // reads-from: RBF at any byte
	CO         = graph.CO.Rel()         // coherence: the transitive closure of every cob(k)

	FR  = frb.AnyByte().Named("fr")              // from-reads
	Obs = expr.Union(rfe, fre, coe).Named("obs") // observed-by
)

var (
	r, w    = Is(event.Read), Is(event.Write)
	a, q, l = Is(attr.Acquire), Is(attr.WeakAcquire), Is(attr.Release)

	cob = CO.From(OnByte).To(OnByte).Named("cob(k)")
	frb = RBF.Inverse().Then(cob).Named("frb(k)")

	rfi, rfe = RF.And(SameThread).Named("rfi"), RF.Minus(SameThread).Named("rfe")
	coi, coe = CO.And(SameThread).Named("coi"), CO.Minus(SameThread).Named("coe")
	fre      = FR.Minus(SameThread).Named("fre")

	// Dependency-ordered-before.
	dob = expr.Union(
		Addr,
		Data,
		Ctrl.To(w),
		Ctrl.Or(Addr.Then(PO)).To(Is(ISB)).Then(PO).To(r),
		Addr.Then(PO).To(w),
		Ctrl.Or(Data).Then(coi),
		Addr.Or(Data).Then(rfi),
	).Named("dob")

	// Atomic-ordered-before.
	aob = RMW.Or(rfi.From(RMW.Range()).To(a.Or(q))).Named("aob")

	// Barrier-ordered-before.
	bob = expr.Union(
		PO.To(Is(DMBSY)).Then(PO),
		PO.From(l).To(a),
		PO.From(r).To(Is(DMBLD)).Then(PO),
		PO.From(a.Or(q)),
		PO.From(w).To(Is(DMBST)).Then(PO).To(w),
		PO.To(l),
		PO.To(l).Then(coi),
	).Named("bob")
)

// The axioms.
var (
	Internal            = expr.Acyclic("Internal", expr.Union(PO.From(OnByte).To(OnByte), frb, cob, RBF))
	SingleCopyAtomicity = expr.Irreflexive("Single-copy atomicity", RF.Then(FR))
	External            = expr.Acyclic("External", expr.Union(Obs, dob, aob, bob))
	Exclusives          = expr.Empty("Exclusives", RMW.And(fre.Then(coe)))
)
