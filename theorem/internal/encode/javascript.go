package encode

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

func (x *Execution) initNode(op event.Op, present sat.Lit, covers []sat.Lit) node {
	return node{access: -1, present: present, ops: []alternative{{op, present}}, covers: covers}
}

// JavaScript returns the view of a mixed-size JavaScript model.
func (x *Execution) JavaScript(layout graph.Layout, c Conventions) *View {
	init := access.Op(event.Init, false, true, true)
	if layout.Init != graph.InitSplit {
		return x.javaScript(x.initEachBuffer(init), layout.Init, *layout.Language, c)
	}
	var inits []node
	for k, touched := range x.touched {
		covers := make([]sat.Lit, len(x.touched))
		covers[k] = touched
		inits = append(inits, x.initNode(init, touched, covers))
	}
	return x.javaScript(inits, layout.Init, *layout.Language, c)
}

// Conventions say what one side of a theorem makes of a sketch.
type Conventions struct {
	// WritesBack makes an RMW of a failed compareExchange.
	WritesBack bool
	// NoWaitEdges hides the asw edges of wait and notify.
	NoWaitEdges bool
}

// UniSize returns the view of the reduction of a uni-size sketch.
func (x *Execution) UniSize() *View {
	return x.javaScript(x.initEachLocation(), graph.InitSplit, access.Language{}, Conventions{})
}

// initEachLocation returns an initial write for each byte at which a location of a uni-size sketch may start.
func (x *Execution) initEachLocation() (inits []node) {
	for start := range x.touched {
		covers := make([]sat.Lit, len(x.touched))
		for k := range covers {
			var ways []sat.Lit
			for _, a := range x.accesses {
				ways = append(ways, x.inRange(a, func(r event.Range) bool { return r.Index == start && start <= k && k < r.End() }))
			}
			covers[k] = x.Or(ways...)
		}
		inits = append(inits, x.initNode(event.Initial, covers[start], covers))
	}
	return inits
}

func (x *Execution) javaScript(nodes []node, init graph.InitStyle, language access.Language, c Conventions) *View {
	c.WritesBack = c.WritesBack && x.space.FailedCompareExchange
	for i, a := range x.accesses {
		if a.fenced != sat.False {
			fence := node{access: i, step: -1, present: a.fenced, covers: make([]sat.Lit, len(a.covers))}
			for _, mode := range x.space.FenceModes()[1:] {
				fence.ops = append(fence.ops, alternative{language.Present(access.Fence.In(mode).Op()), x.hasFence(a, mode)})
			}
			nodes = append(nodes, fence)
		}
		acqRel := x.And(a.acqRel, sat.Const(language.AcqRel))
		writesBack := x.And(sat.Const(c.WritesBack), x.fails(a))
		nodes = append(nodes, node{access: i, present: sat.True, covers: a.covers, ops: []alternative{
			{event.Read, a.reads}, {event.Write, x.Or(a.writes, writesBack)}, {attr.TearFree, a.tearFree},
			{attr.Unordered, x.And(a.atomic.Not(), a.marker.Not())}, {attr.SeqCst, x.And(a.atomic, acqRel.Not())}, {attr.AcqRel, acqRel},
			{event.Fence, x.And(a.marker, a.atomic, sat.Const(x.space.CountsFences))},
		}})
	}
	v := x.newView(nodes)
	v.writesBack, v.splitsInit = c.WritesBack, init == graph.InitSplit
	v.setRanges(init)
	v.inputs[graph.ASW] = v.betweenAccesses(tabulate(len(x.asw), func(i, j int) sat.Lit {
		return x.And(x.asw[i][j], x.Or(sat.Const(!c.NoWaitEdges), x.startsOrJoins(x.accesses[j])))
	}))
	v.setSources(x.rbf)
	return v
}

// betweenAccesses returns a relation on accesses as one on the nodes of a JavaScript view.
func (v *View) betweenAccesses(m Matrix) Matrix {
	return v.pairs(func(a, b *node) sat.Lit {
		if a.access < 0 || b.access < 0 || a.isOfFence() || b.isOfFence() {
			return sat.False
		}
		return m[a.access][b.access]
	})
}

// anyWriteBack returns unknown sources, in which a read takes each byte from its source in the sketch or
// from a failed compareExchange that writes that byte back.
func (x *Execution) anyWriteBack() []Matrix {
	reads := func(i int) sat.Lit { return x.accesses[i].reads }
	writes := func(i int) sat.Lit { return x.Or(x.accesses[i].writes, x.fails(x.accesses[i])) }
	return x.sourcesOrWriteBacks(reads, writes)
}

// sourcesOrWriteBacks returns unknown sources, for accesses that read or write more than the sketch says. A
// read of the sketch sees its own source, or an access that has read the same and written it back.
func (x *Execution) sourcesOrWriteBacks(reads, writes func(access int) sat.Lit) (sources []Matrix) {
	for k, own := range x.rbf {
		m, sameSource := x.newSources(k, reads, writes), compose(x.Formula, own.inverse(), own)
		for i, r := range x.accesses {
			for w := range m {
				writtenBack := sat.False
				if w > 0 {
					writtenBack = x.And(x.accesses[w-1].writes.Not(), sameSource[w][i+1])
				}
				x.Require(m[w][i+1].Not(), r.reads.Not(), own[w][i+1], writtenBack)
			}
		}
		sources = append(sources, m)
	}
	return sources
}

// writeBack returns the sources in which a read takes each byte from the latest failed compareExchange
// before it that writes the byte back, in a total order on the accesses. They give the values of the
// sketch's own.
func (x *Execution) writeBack(order Matrix) (sources []Matrix) {
	n := len(x.accesses)
	for _, rbf := range x.rbf {
		sameSource := compose(x.Formula, rbf.inverse(), rbf)
		carries := tabulate(n, func(f, r int) sat.Lit { return x.And(x.fails(x.accesses[f]), order[f][r], sameSource[f+1][r+1]) })
		overtaken := compose(x.Formula, order, carries)
		sources = append(sources, tabulate(n+1, func(w, r int) sat.Lit {
			if r == 0 {
				return sat.False
			}
			direct := x.And(rbf[w][r], x.Or(carries.inverse()[r-1]...).Not())
			if w == 0 {
				return direct
			}
			return x.Or(direct, x.And(carries[w-1][r-1], overtaken[w-1][r-1].Not()))
		}))
	}
	return sources
}

// setRanges gives the view same-range. A whole Init has the range of an access that fills its buffer.
func (v *View) setRanges(init graph.InitStyle) {
	v.inputs[graph.SameRange] = v.pairs(func(a, b *node) sat.Lit {
		access := max(a.access, b.access)
		switch {
		case a == b || min(a.access, b.access) >= 0 || init == graph.InitSplit:
			return v.And(v.accessesMemory(a), v.sameRange(a.covers, b.covers))
		case access < 0 || init == graph.InitRangeless || v.accesses[access].fills == sat.False:
			return sat.False
		}
		return v.And(v.accesses[access].fills, v.overlap(a.covers, b.covers))
	})
}

func (v *View) accessesMemory(n *node) sat.Lit {
	switch {
	case n.access < 0:
		return n.present
	case n.isOfFence():
		return sat.False
	}
	return v.And(n.present, v.has(n, event.Fence).Not(), v.accesses[n.access].marker.Not())
}

// setSources hands each source of a byte to the nodes that write and read that byte.
func (v *View) setSources(sources []Matrix) {
	v.rbf = nil
	for k, rbf := range sources {
		v.rbf = append(v.rbf, v.pairs(func(w, r *node) sat.Lit {
			source := rbf[w.access+1][r.access+1]
			if source == sat.False {
				return sat.False
			}
			return v.And(source, v.plays(w, event.Write, k), v.plays(r, event.Read, k))
		}))
	}
	v.inputs[graph.RF] = unionOf(v.Formula, v.rbf...)
}

// plays returns the literal that a node reads or writes byte k, given that its access, or Init, does.
func (v *View) plays(n *node, role event.Op, k int) sat.Lit {
	has := v.has(n, role)
	if has == sat.False {
		return sat.False
	}
	for i := range v.nodes {
		if other := &v.nodes[i]; other != n && other.access == n.access && v.has(other, role) != sat.False {
			return v.And(has, n.covers[k])
		}
	}
	return sat.True
}
