package encode

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// Hardware returns the view of the compiled execution, with an unknown coherence order.
func (x *Execution) Hardware(scheme *lower.Table) *View {
	uniSize := scheme.Target.Family == model.UniSize
	nodes, init := x.initEachBuffer(event.Initial), graph.InitWhole
	if uniSize {
		x.RequireUniSize()
		x.RequireAligned()
		nodes, init = x.initEachLocation(), graph.InitSplit
	}
	c := x.newCompilation(scheme)
	for i := range x.accesses {
		nodes = slices.Concat(nodes, c.fenceNodes(i), c.accessNodes(i))
	}
	v := x.newView(nodes)
	v.setRanges(init)
	v.setSources(c.sources())
	for r := 0; uniSize && r < len(nodes); r++ { // which RequireUniSize has not seen to if only the hardware reads
		x.AtMostOne(v.inputs[graph.RF].inverse()[r]...)
	}
	v.inputs[graph.RMW] = v.betweenHalves(func(i int) sat.Lit { return c.hasRow(i, (*lower.Row).IsInterruptible).Not() })
	v.inputs[graph.Data] = unionOf(x.Formula, v.inputs[graph.Data], v.betweenHalves(func(i int) sat.Lit {
		return c.hasRow(i, func(row *lower.Row) bool { return row.WritesBack })
	}))
	v.inputs[graph.Ctrl] = unionOf(x.Formula, v.inputs[graph.Ctrl], v.control(c))
	v.inputs[graph.CO] = v.orderWrites(v.newWriteOrder())
	return v
}

// betweenHalves returns the edge from the read to the write of each access that meets a condition.
func (v *View) betweenHalves(condition func(access int) sat.Lit) Matrix {
	return v.pairs(func(r, w *node) sat.Lit {
		if r.access != w.access || r.step != lower.ReadSlot || w.step != lower.WriteSlot {
			return sat.False
		}
		return v.And(r.present, w.present, condition(r.access))
	})
}

// accessNodes returns the nodes of one access.
func (c *compilation) accessNodes(i int) (nodes []node) {
	for slot := range lower.Slots {
		n := c.stepNode(i, slot, func(attributes event.Op) sat.Lit {
			return c.hasRow(i, func(row *lower.Row) bool { return row.At(slot).Op&attributes != 0 })
		})
		switch {
		case n.present == sat.False:
		case slot == lower.ReadSlot || slot == lower.WriteSlot:
			nodes = append(nodes, c.split(c.accesses[i], n)...)
		default:
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// fenceNodes returns the nodes of the fence before an access.
func (c *compilation) fenceNodes(i int) (nodes []node) {
	for slot := range lower.ReadSlot {
		n := c.stepNode(i, slot-lower.Slots, func(attributes event.Op) sat.Lit {
			return c.hasFenceRow(i, func(row *lower.Row) bool { return row.At(slot).Op&attributes != 0 })
		})
		if n.present != sat.False {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// stepNode returns the node for a step, given the literal that the step has one of some attributes.
func (x *Execution) stepNode(i int, step lower.Slot, with func(attributes event.Op) sat.Lit) node {
	n := node{access: i, step: step, present: with(^event.Op(0)), covers: make([]sat.Lit, x.space.Bytes)}
	for bit := event.Op(1); bit != 0 && n.present != sat.False; bit <<= 1 {
		if when := with(bit); when != sat.False {
			n.ops = append(n.ops, alternative{bit, when})
		}
	}
	return n
}

// split returns the node for an aligned access, which is also the first byte of an unaligned one, and a
// node for each further byte of that.
func (x *Execution) split(a unknown, whole node) (parts []node) {
	for j := 0; j == 0 || j < x.space.Word() && a.aligned != sat.True; j++ {
		part := node{access: whole.access, step: whole.step}
		exists := x.inRange(a, func(r event.Range) bool { return j == 0 || !r.IsAligned() && j < r.Size })
		for k := range a.covers {
			part.covers = append(part.covers, x.And(whole.present, x.inRange(a, func(r event.Range) bool {
				if r.IsAligned() {
					return j == 0 && r.Index <= k && k < r.End()
				}
				return j < r.Size && r.Index+j == k
			})))
		}
		for _, alt := range whole.ops {
			part.ops = append(part.ops, alternative{alt.op, x.And(alt.when, exists)})
		}
		part.present = x.And(whole.present, exists)
		parts = append(parts, part)
	}
	return parts
}

// control returns the dependencies that the scheme's branches make.
func (v *View) control(c *compilation) Matrix {
	po := v.inputs[graph.PO]
	return tabulate(len(v.nodes), func(i, j int) sat.Lit {
		r, later := &v.nodes[i], &v.nodes[j]
		if po[i][j] == sat.False {
			return sat.False
		}
		return v.And(po[i][j], v.has(r, event.Read), c.hasRow(r.access, func(row *lower.Row) bool {
			if later.access == r.access {
				return row.At(later.step).Controlled
			}
			return row.Branches
		}))
	})
}
