package hardware

import (
	"maps"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

// The relations that every mixed-size model is written with.
var (
	onByte, sameThread = graph.AtByte.Set(), graph.SameThread.Rel()
	rf, rbf, co        = graph.RF.Rel(), graph.RBF.Rel(), graph.CO.Rel()

	cob = co.From(onByte).To(onByte).Named("cob(k)")
	frb = rbf.Inverse().Then(cob).Named("frb(k)")

	FR  = frb.AnyByte().Named("fr")
	fre = FR.Minus(sameThread).Named("fre")
	coe = co.Minus(sameThread).Named("coe")
	Obs = expr.Union(rf.Minus(sameThread).Named("rfe"), fre, coe).Named("obs")
)

// The axioms that every mixed-size model has.
var (
	Internal            = expr.Acyclic("Internal", expr.Union(graph.PO.Rel().From(onByte).To(onByte), frb, cob, rbf))
	SingleCopyAtomicity = expr.Irreflexive("Single-copy atomicity", rf.Then(FR))
	Exclusives          = expr.Empty("Exclusives", graph.RMW.Rel().And(fre.Then(coe)))
)

// The same, where an atomic update is one event that reads and writes. Such an event is not before itself in fr.
var (
	fusedFRB = rbf.Inverse().Then(cob).Minus(expr.Identity()).Named("frb(k)")

	FusedFR         = fusedFRB.AnyByte().Named("fr")
	FusedInternal   = expr.Acyclic("SC per location", expr.Union(graph.PO.Rel().From(onByte).To(onByte), fusedFRB, cob, rbf))
	FusedExclusives = expr.Empty("Atomicity", graph.RMW.Rel().And(FusedFR.Minus(sameThread).Named("fre").Then(coe)))
)

// An Architecture is a kind of processor whose accesses may overlap in part.
type Architecture struct {
	Name      arch.Architecture
	Mnemonics map[event.Op]string
	// Causal lists axioms of which any one, with Internal, leaves rf and dependencies no cycle.
	Causal []expr.Axiom
	// Fused says that an atomic update may be one event. Each Causal axiom must then forbid a cycle of rfe and fr.
	Fused bool
}

// Model returns the semantics of some axioms over the architecture's executions.
func (a Architecture) Model(name string, axioms ...expr.Axiom) model.Sealed {
	d := model.Definition{
		Name: name, Family: model.MixedSize, Architecture: a.Name, Axioms: slices.Clone(axioms),
		Ops: slices.Sorted(maps.Keys(a.Mnemonics)), Mnemonics: a.Mnemonics, Derive: a.facts,
	}
	if !a.Fused { // graph.ForceCO lets a write come between a one-event update and its source
		d.Forced = []expr.Axiom{Internal}
	}
	return model.Seal(model.New(d))
}

func (a Architecture) facts(d *model.Definition) model.Facts {
	r := model.NewRecogniser()
	has := func(axiom expr.Axiom) bool { return r.Among(d.Axioms, axiom) }
	internal, exclusives := Internal, Exclusives
	if a.Fused {
		internal, exclusives = FusedInternal, FusedExclusives
	}
	coherent := has(internal)
	causal := coherent && slices.ContainsFunc(a.Causal, has)
	// The architecture's own axioms reach Init only through the bytes of one access at a time.
	own := slices.Concat(a.Causal, []expr.Axiom{internal, SingleCopyAtomicity, exclusives})
	return model.Facts{
		BufferBlind: r.Among(own, d.Axioms...),
		Forward:     coherent, Overwriting: coherent, Coherent: coherent,
		WholeCells: has(SingleCopyAtomicity) || a.Fused && causal, Causal: causal,
	}
}
