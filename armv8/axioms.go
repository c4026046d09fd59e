package armv8

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/relation/expr"
)

// MixedSize is the ARMv8 model of the paper's §4.
var MixedSize = NewModel("armv8", Internal, SingleCopyAtomicity, External, Exclusives)

// Is returns the set of events that have every attribute of op: Is(LDAR) holds LDAXR too.
func Is(op event.Op) expr.Set { return graph.Is(op) }

// OnByte holds the accesses to byte k. An axiom that mentions k must hold for every byte.
var OnByte expr.Set = onByte

// The relations of an execution, under the names that the literature gives them.
var (
	PO         expr.Rel = programOrder      // from an event to each later one in its thread
	SameThread expr.Rel = sameThread        // the suffix i, for internal, keeps these pairs, and e, for external, drops them
	Addr       expr.Rel = addressDependency // from a read to an access whose address depends on it
	Data       expr.Rel = dataDependency    // from a read to a write whose value depends on it
	Ctrl       expr.Rel = controlDependency // from a read to all that follows a branch on it
	RMW        expr.Rel = readModifyWrite   // from the read of an atomic update to its write
	RBF        expr.Rel = readsByteFrom     // from a write to each read that takes byte k from it
	RF         expr.Rel = readsFrom         // RBF at any byte
	CO         expr.Rel = coherenceOrder    // from a write to each later one that shares a byte, closed transitively
	FR         expr.Rel = fromReads         // from a read to each write that overwrites a byte that it took
	Obs        expr.Rel = observedBy        // RF, FR and CO between two threads
)

var (
	onByte = graph.AtByte.Set()

	programOrder      = graph.PO.Rel()
	sameThread        = graph.SameThread.Rel()
	addressDependency = graph.Addr.Rel()
	dataDependency    = graph.Data.Rel()
	controlDependency = graph.Ctrl.Rel()
	readModifyWrite   = graph.RMW.Rel()
	readsByteFrom     = graph.RBF.Rel()
	readsFrom         = graph.RF.Rel()
	coherenceOrder    = graph.CO.Rel()
	fromReads         = hardware.FR
	observedBy        = hardware.Obs
)

var (
	r, w = Is(event.Read), Is(event.Write)
	// Arm's letters for LDAR, LDAPR and STLR, with their exclusive and atomic forms.
	a, q, l = Is(acquire), Is(weakAcquire), Is(release)

	rfi = RF.And(SameThread).Named("rfi")
	coi = CO.And(SameThread).Named("coi")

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

// The axioms of [MixedSize]. [Model.Definition] prints them in full.
var (
	// Internal: the accesses to any one byte, taken alone, are sequentially consistent.
	Internal expr.Axiom = coherentBytes
	// SingleCopyAtomicity: a read that takes a byte from a write takes no byte that the write overwrites.
	SingleCopyAtomicity expr.Axiom = wholeWrites
	// External: what threads observe of each other has no cycle with what dependencies, atomic updates and
	// barriers order within a thread.
	External = expr.Acyclic("External", expr.Union(Obs, dob, aob, bob))
	// Exclusives: no write of another thread comes between the read and the write of an atomic update.
	Exclusives expr.Axiom = unbrokenUpdates
)

// Every mixed-size architecture has these three.
var (
	coherentBytes   = hardware.Internal
	wholeWrites     = hardware.SingleCopyAtomicity
	unbrokenUpdates = hardware.Exclusives
)
