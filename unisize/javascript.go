package unisize

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

// The operations of uni-size JavaScript. A marker, which only carries asw edges, has the operation 0.
const (
	Load        event.Op = event.Read | unordered
	Store       event.Op = event.Write | unordered
	AtomicLoad  event.Op = event.Read | seqCst
	AtomicStore event.Op = event.Write | seqCst
	AtomicRMW   event.Op = event.Read | event.Write | seqCst
)

// The attributes that the operations are made of.
const (
	unordered = attr.Unordered
	seqCst    = attr.SeqCst
)

// JavaScript is the uni-size model of the paper's Fig. 12: the revised model, with rf for rbf and
// locations for ranges. Tear-Free Reads holds trivially, and is gone.
var JavaScript = newJavaScript()

func newJavaScript() Model {
	return Model{model.Seal(model.New(model.Definition{
		Name: "unisize",
		Ops:  []event.Op{0, Load, Store, AtomicLoad, AtomicStore, AtomicRMW},
		Axioms: []expr.Axiom{
			expr.Ordered("Happens-Before Consistency (1)", hb),
			expr.Irreflexive("Happens-Before Consistency (2)", RF.Then(hb)),
			expr.Irreflexive("Happens-Before Consistency (3)", RF.Inverse().Then(hb).To(W).Then(hb.And(Loc))),
			expr.NeverBetween("Sequentially Consistent Atomics",
				expr.Triple{WR: RF.And(hb).And(sw), WV: expr.Any(), VR: Loc.From(scWrites)},
				expr.Triple{WR: RF.And(hb).From(sc), WV: Loc.To(scWrites), VR: hb},
				expr.Triple{WR: RF.And(hb).To(sc), WV: hb, VR: Loc.From(scWrites)},
			),
		},
	}))}
}

var (
	sc, scWrites, initial = Is(attr.SeqCst), Is(AtomicStore), Is(event.Initial)

	sw = RF.From(sc).To(sc).Or(graph.ASW.Rel()).Named("sw")
	hb = graph.SB.Rel().Or(sw, Loc.From(initial).To(M.Minus(initial)).Named("init")).Plus().Named("hb")
)
