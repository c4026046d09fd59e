// Package cats holds the model that POWER and ARMv7 share in Herding Cats (Alglave, Maranget and
// Tautschnig, TOPLAS 2014).
package cats

import (
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/relation/expr"
	u "github.com/tearfree/tearfree/unisize"
)

// An Architecture is what tells POWER from ARMv7.
type Architecture struct {
	Strong, Light expr.Rel // the pairs that full and lightweight fences order
	ControlFence  expr.Set // isync or ISB
	// Commit holds the pairs that commit in order, beyond those that dependencies order.
	Commit expr.Rel
}

// Axioms returns the architecture's axioms.
func (a Architecture) Axioms() []expr.Axiom {
	fence := a.Strong.Or(a.Light).Named("fence")
	hb := expr.Union(a.ppo(), fence, u.RFE).Named("hb") // happens-before

	// The propagation order, prop, says which writes must reach every thread before which.
	base := u.RFE.Optional().Then(fence, hb.Star()).Named("prop-base")
	communication := u.RFE.Or(u.FRE.Or(u.COE).Then(u.RFE.Optional()))
	prop := base.From(u.W).To(u.W).Or(communication.Optional().Then(base.Star(), a.Strong, hb.Star())).Named("prop")

	exclusive := u.Is(attr.Exclusive)
	return []expr.Axiom{
		u.Coherence,
		u.Atomicity,
		expr.Acyclic("No thin air", hb),
		expr.Irreflexive("Observation", u.FRE.Then(prop, hb.Star())),
		expr.Acyclic("Propagation", u.CO.Or(prop)),
		expr.Acyclic("SC of exclusives", u.CO.Or(u.PO.From(exclusive).To(exclusive))),
	}
}

// ppo is preserved program order. Each instruction is initiated (i) and later committed (c), and ic, for
// one, relates two instructions when the first is initiated before the second commits.
func (a Architecture) ppo() expr.Rel {
	dependency := u.Addr.Or(u.Data)
	rdw := u.POLoc.And(u.FRE.Then(u.RFE)).Named("rdw")       // read different writes
	detour := u.POLoc.And(u.COE.Then(u.RFE)).Named("detour") // read past one's own write

	ii0 := expr.Union(dependency, rdw, u.RFI)
	ci0 := u.Ctrl.To(a.ControlFence).Then(u.PO).Or(detour)
	cc0 := expr.Union(dependency, u.Ctrl, u.Addr.Then(u.PO), a.Commit)

	least := expr.Fix(func(v []expr.Rel) []expr.Rel {
		ii, ic, ci, cc := v[0], v[1], v[2], v[3]
		return []expr.Rel{
			expr.Union(ii0, ci, ic.Then(ci), ii.Then(ii)),
			expr.Union(ii, cc, ic.Then(cc), ii.Then(ic)),
			expr.Union(ci0, ci.Then(ii), cc.Then(ci)),
			expr.Union(cc0, ci, ci.Then(ic), cc.Then(cc)),
		}
	}, "ii", "ic", "ci", "cc")
	return least[0].From(u.R).To(u.R).Or(least[1].From(u.R).To(u.W)).Named("ppo")
}
