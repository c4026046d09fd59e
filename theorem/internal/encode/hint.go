package encode

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Hint is the orders under which a model is expected to hold. A poor hint lets false solutions
// through, but never hides a counterexample: one is invalid under every tot and mo.
type Hint struct {
	// order is a relation for tot to extend, or nil. It is over places: see place.
	order Matrix
	// closed says that order is a strict partial order, which should contain all that tot must.
	closed bool
	// writes is a total order on the accesses for mo to follow, or nil.
	writes Matrix
	// concrete says that the orders change when threads trade places, so that they may not.
	concrete bool
}

// place numbers the accesses, and after them the fence before each.
func (v *View) place(n *node) int {
	if n.isOfFence() {
		return len(v.accesses) + n.access
	}
	return n.access
}

// Permutation returns the hint of the concrete tot and mo of a sketch's execution. Either may be empty.
func Permutation(s *sketch.Sketch, tot, mo []event.ID) Hint {
	ids := s.IDs()[1:]
	for i, a := range s.Accesses {
		// A fence that this sketch lacks goes just before its access.
		if a.Fence == sketch.NoFence {
			ids = append(ids, ids[i])
		} else {
			ids = append(ids, ids[i]-1)
		}
	}
	along := func(order []event.ID, places int) Matrix {
		return tabulate(places, func(i, j int) sat.Lit {
			a, b := slices.Index(order, ids[i]), slices.Index(order, ids[j])
			return sat.Const(a < b || a == b && i > j)
		})
	}
	return Hint{closed: true, concrete: true, order: along(tot, len(ids)), writes: along(mo, len(s.Accesses))}
}

func (v *View) javaScriptHint(tot Matrix) (h Hint) {
	if tot != nil {
		h = Hint{closed: true, order: v.overPlaces(tot)}
		h.writes = h.order
	}
	if v.writeOrder != nil {
		h.writes = v.overPlaces(v.writeOrder)
	}
	return h
}

// overPlaces renumbers a relation on the nodes of a JavaScript view.
func (v *View) overPlaces(m Matrix) Matrix {
	out := newMatrix(2 * len(v.accesses))
	for i := v.first; i < len(m); i++ {
		for j := v.first; j < len(m); j++ {
			out[v.place(&v.nodes[i])][v.place(&v.nodes[j])] = m[i][j]
		}
	}
	return out
}

func (v *View) hardwareHint(acyclic []Matrix) Hint {
	h := v.communication()
	// Anchors must keep program order, which a release and a later acquire need not, and fences have none.
	if !v.space.AcqRel && !v.space.Fences && len(acyclic) == 1 && v.ordersWrites(acyclic[0]) {
		h = Hint{closed: true, order: v.anchored(acyclic[0])}
	}
	nodes := v.writeNodes()
	h.writes = tabulate(len(nodes), func(i, j int) sat.Lit { return v.writeOrder[nodes[i]][nodes[j]] })
	return h
}

// extension returns an unknown total order on the accesses that extends the hint, unless that has a cycle.
func (v *View) extension(h Hint) Matrix {
	n := len(v.accesses)
	total := newOrder(v.Formula, n, upTo(n))
	wanted := tabulate(n, func(i, j int) sat.Lit {
		if i < j && v.accesses[i].thread == v.accesses[j].thread {
			return sat.True
		}
		return h.order.at(i, j)
	})
	cyclic := hasCycle(v.Formula, wanted)
	for c, l := range wanted.cells() {
		v.Require(cyclic, l.Not(), total[c/n][c%n])
	}
	return total
}

// writeNodes returns the node in the write slot of each access. A load has one too, though it is absent.
func (v *View) writeNodes() []int {
	nodes := make([]int, len(v.accesses))
	for i := range nodes {
		nodes[i] = slices.IndexFunc(v.nodes, func(n node) bool { return n.access == i && n.step == lower.WriteSlot })
	}
	return nodes
}

// ordersWrites reports whether an order gives each access a place, through its write slot.
func (v *View) ordersWrites(order Matrix) bool {
	nodes := v.writeNodes()
	for n, i := range nodes {
		if !v.areHalves(i-1, i) || slices.ContainsFunc(nodes[:n], func(j int) bool { return order[i][j] == sat.False }) {
			return false
		}
	}
	return true
}

// anchored turns the global order of a multi-copy-atomic machine into one on accesses. Atomic accesses
// keep their places, and each plain one follows the latest atomic one in its thread, its anchor. Unlike
// communication it is an order by construction, which spares the solver a proof that there is no cycle.
func (v *View) anchored(global Matrix) Matrix {
	n, nodes := len(v.accesses), v.writeNodes()
	anchor, adrift := newMatrix(n), make([]sat.Lit, n)
	for i := range n {
		adrift[i] = sat.True
		for a := i; a >= 0 && v.accesses[a].thread == v.accesses[i].thread; a-- {
			anchor[i][a], adrift[i] = v.And(adrift[i], v.accesses[a].atomic), v.And(adrift[i], v.accesses[a].atomic.Not())
		}
	}
	return tabulate(n, func(i, j int) sat.Lit {
		inOrder := sat.Const(v.accesses[i].thread == v.accesses[j].thread && i < j)
		ways := []sat.Lit{v.And(adrift[i], v.Or(adrift[j].Not(), inOrder))}
		for a := range n {
			for b := range n {
				before := global[nodes[a]][nodes[b]]
				if a == b {
					before = inOrder
				}
				ways = append(ways, v.And(anchor[i][a], anchor[j][b], before))
			}
		}
		return v.Or(ways...)
	})
}

// communication returns the hint of the paper's proof: obs between SeqCst accesses.
func (v *View) communication() Hint {
	edges := []Matrix{v.overwrites, v.inputs[graph.RF]}
	for k, rbf := range v.rbf {
		edges = append(edges, compose(v.Formula, rbf.inverse(), tabulate(len(v.nodes), func(i, j int) sat.Lit {
			return v.And(v.overwrites[i][j], v.nodes[j].covers[k])
		})))
	}
	all, lifted := unionOf(v.Formula, edges...), newMatrix(len(v.accesses))
	for i, a := range v.nodes {
		for j, b := range v.nodes {
			if a.access >= 0 && b.access >= 0 && v.accesses[a.access].thread != v.accesses[b.access].thread {
				cell := &lifted[a.access][b.access]
				*cell = v.Or(*cell, v.And(all[i][j], v.isSeqCst(v.accesses[a.access]), v.isSeqCst(v.accesses[b.access])))
			}
		}
	}
	return Hint{order: lifted}
}
