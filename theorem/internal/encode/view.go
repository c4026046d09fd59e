package encode

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A View is the unknown execution as one model sees it: the counterpart of a graph.Graph.
type View struct {
	*Execution
	nodes     []node
	first     int                    // the first node that is no initial write
	inputs    map[graph.Input]Matrix // absent if empty
	rbf       []Matrix
	values    map[termAt]Matrix
	solutions map[*expr.Term][]Matrix // of fixed points

	// writesBack says that a failed compareExchange is an RMW, whose write the sketch's sources skip.
	writesBack bool
	splitsInit bool
	// least says that a fixed point must be the least. Otherwise any solution of its equations will do.
	least bool

	writeOrder Matrix // a total order on the nodes that may write, if the model has co or mo
	overwrites Matrix // that order between writes that overlap
}

// A node is an event that may or may not be there.
type node struct {
	access int // that it comes from, or -1 for an initial write
	// step is its place among the nodes of that access; equal steps are unordered. The steps of the fence
	// before the access are negative.
	step    lower.Slot
	present sat.Lit
	ops     []alternative
	covers  []sat.Lit // by byte
}

func (n *node) isOfFence() bool { return n.step < 0 }

// An alternative says that a node has some attributes when a literal holds.
type alternative struct {
	op   event.Op
	when sat.Lit
}

type termAt struct {
	term *expr.Term
	k    int
}

func (x *Execution) newView(nodes []node) *View {
	v := &View{Execution: x, nodes: nodes, inputs: map[graph.Input]Matrix{}, values: map[termAt]Matrix{}}
	v.solutions = map[*expr.Term][]Matrix{}
	v.first = slices.IndexFunc(nodes, func(n node) bool { return n.access >= 0 })
	if v.first < 0 { // an empty fragment, in an empty context
		v.first = len(nodes)
	}
	inThread := func(test func(a, b *node) bool) Matrix {
		return v.pairs(func(a, b *node) sat.Lit {
			if a.access < 0 || b.access < 0 || x.accesses[a.access].thread != x.accesses[b.access].thread || !test(a, b) {
				return sat.False
			}
			return x.And(a.present, b.present)
		})
	}
	v.inputs[graph.SameThread] = inThread(func(_, _ *node) bool { return true })
	v.inputs[graph.SB] = inThread(func(a, b *node) bool { return a.access < b.access || a.access == b.access && a.step < b.step })
	v.inputs[graph.PO] = v.inputs[graph.SB]
	v.inputs[graph.Overlap] = v.pairs(func(a, b *node) sat.Lit { return x.overlap(a.covers, b.covers) })
	for d, input := range [...]graph.Input{sketch.Addr: graph.Addr, sketch.Data: graph.Data, sketch.Ctrl: graph.Ctrl} {
		v.inputs[input] = v.pairs(func(r, later *node) sat.Lit {
			if r.access < 0 || later.access < 0 || x.depends[d][r.access][later.access] == sat.False {
				return sat.False
			}
			return x.And(x.depends[d][r.access][later.access], v.has(r, event.Read), v.isReached(later, input))
		})
	}
	return v
}

// isReached is [lower.Reaches] for a node: the literal that a dependency into its access leads to it.
func (v *View) isReached(n *node, dependency graph.Input) sat.Lit {
	var ways []sat.Lit
	for _, role := range [...]event.Op{event.Read, event.Write, event.Fence} {
		if lower.Reaches(dependency, role) {
			ways = append(ways, v.has(n, role))
		}
	}
	if dependency == graph.Ctrl {
		ways = append(ways, n.present) // even a fence that the model sees as a marker
	}
	return v.Or(ways...)
}

// hasSize returns the literal that a node is an access of so many bytes.
func (v *View) hasSize(n *node, size int) sat.Lit {
	var ways []sat.Lit
	for start := 0; n.access >= 0 && start+size <= len(n.covers); start++ {
		exactly := make([]sat.Lit, len(n.covers))
		for k := range exactly {
			exactly[k] = agrees(n.covers[k], start <= k && k < start+size)
		}
		ways = append(ways, v.And(exactly...))
	}
	return v.Or(ways...)
}

func (v *View) pairs(cell func(a, b *node) sat.Lit) Matrix {
	return tabulate(len(v.nodes), func(i, j int) sat.Lit { return cell(&v.nodes[i], &v.nodes[j]) })
}

func (v *View) set(member func(*node) sat.Lit) Matrix {
	lits := make([]sat.Lit, len(v.nodes))
	for i := range v.nodes {
		lits[i] = member(&v.nodes[i])
	}
	return diagonal(lits)
}

// has returns the literal that a node has every attribute of op.
func (v *View) has(n *node, op event.Op) sat.Lit {
	var all []sat.Lit
	for bit := event.Op(1); bit != 0 && bit <= op; bit <<= 1 {
		if !op.Has(bit) {
			continue
		}
		var ways []sat.Lit
		for _, alt := range n.ops {
			if alt.op.Has(bit) {
				ways = append(ways, alt.when)
			}
		}
		all = append(all, v.Or(ways...))
	}
	return v.And(all...)
}
