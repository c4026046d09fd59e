package armv8

import (
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation/expr"
)

// AArch64 is Arm's own model of ordinary memory, as herdtools7 7.58 has it. It adds to [MixedSize] the
// atomic instructions of LSE and pick dependencies, and treats forwarding between sizes otherwise.
//
// Arm orders the bytes of accesses, where these terms order whole ones. docs/hardware.md says why that
// comes to the same.
var AArch64 = NewModel("aarch64", Internal, SingleCopyAtomicity, OrderedBefore, Exclusives)

// The pick dependencies, as far as they are not plain ones too: they pass through the condition of a CSEL
// or the comparison of a CAS.
var (
	PickAddr expr.Rel = pickAddress
	PickData expr.Rel = pickData
	PickCtrl expr.Rel = pickControl
)

var pickAddress, pickData, pickControl = graph.PickAddr.Rel(), graph.PickData.Rel(), graph.PickCtrl.Rel()

// OrderedBefore takes the place of [External] in [AArch64].
var OrderedBefore = expr.Acyclic("Ordered-before", expr.Union(Obs, lwfs, dependencyOrder, pickOrder, atomicOrder, barrierOrder))

var (
	acquires = a.Or(q)
	amo      = RMW.From(Is(attr.Amo)).Named("amo")

	// Local write successor: a write stays after each earlier access to any of its bytes.
	lwfs = PO.And(graph.Overlap.Rel()).To(w).Named("lwfs")

	// From a write to all that follows an acquire which it is forwarded to, at once or by way of an RMW.
	rfiByte  = RBF.And(SameThread)
	acquired = rfi.Or(rfiByte.Then(RMW, rfiByte).AnyByte()).To(acquires).Then(PO).Named("acquired")

	// Dependency-ordered-before. A dependency goes on through a write that is forwarded to a later read.
	dependencyOrder = Addr.Or(Data).Then(rfi).Star().Then(expr.Union(
		Addr,
		Data,
		Ctrl.To(w),
		Addr.Then(PO).To(w),
		Ctrl.Or(Addr.Then(PO)).To(Is(ISB)).Then(PO),
		Addr.Or(Data.Minus(amo)).Then(acquired),
	)).Named("dob")

	// Pick-ordered-before. A pick dependency orders writes, and reads only through an ISB.
	anyAddr, anyData, anyCtrl = Addr.Or(PickAddr), Data.Or(PickData), Ctrl.Or(PickCtrl)
	pickOrder                 = anyAddr.Or(anyData).Then(rfi).Star().Then(expr.Union(
		expr.Union(anyAddr, anyData, anyCtrl, anyAddr.Then(PO), anyData.Then(acquired)).To(w),
		anyCtrl.Or(anyAddr.Then(PO)).To(Is(ISB)).Then(PO),
	)).Named("pob")

	// Atomic-ordered-before.
	atomicOrder = RMW.Or(RMW.Then(rfi).To(acquires).Then(PO)).Named("aob")

	// Barrier-ordered-before.
	barrierOrder = expr.Union(
		PO.To(Is(DMBSY)).Then(PO),
		PO.From(r.Minus(Is(attr.NoReturn))).To(Is(DMBLD)).Then(PO),
		PO.From(w).To(Is(DMBST)).Then(PO).To(w),
		PO.From(amo.From(a).To(l).Range()),
		PO.From(l).To(a),
		PO.From(acquires),
		PO.To(l),
	).Named("bob")
)
