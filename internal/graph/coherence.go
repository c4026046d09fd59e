package graph

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/relation"
)

// forcing is what ForceCO keeps between calls on one set of events.
type forcing struct {
	built, coherent bool
	// precedes relates an access to each overlapping one that must appear to happen later. follows is its inverse.
	precedes, follows relation.Relation
	rivals            relation.Relation // overlapping writes
	base              relation.Relation // the part of CO that no source affects
	writes, scratch   relation.Set

	// What the first few sources force, and whether that is possible.
	cached, possible bool
	sources          []Source
	co               relation.Relation
}

func (g *Graph) prepareForcing(coherent bool) {
	f := &g.forced
	f.built, f.coherent, f.cached = true, coherent, false
	n := len(g.nodes)
	f.precedes.Reset(n)
	overlap := g.Relation(Overlap, 0)
	for i, j := range overlap.All() {
		a, b := &g.nodes[i], &g.nodes[j]
		switch {
		case b.Op.Has(event.Initial):
		case a.Op.Has(event.Initial), a.Phase < b.Phase,
			a.Thread == b.Thread && a.Seq < b.Seq && (coherent || a.Phase != During):
			f.precedes.Add(i, j)
		}
	}
	f.follows.Inverse(&f.precedes)
	g.Set(Binding{Input: HasOp, Op: event.Write}, 0, &f.writes)
	f.rivals.Restrict(f.writes, overlap, f.writes)
	f.base.Restrict(f.writes, &f.precedes, f.writes)
}

// ForceCO sets CO to the given pairs, and those that any coherence order must have. It reports false if there
// is no such order. The coherence order is the one in which a processor's writes take effect.
//
// Some accesses must appear to happen before others that overlap them. Initial writes precede all, and each
// phase precedes the next. If the model is known to be coherent, which means that it orders the accesses to
// each byte as the program does, then an access also precedes the later ones of its thread. Two writes in
// that relation are in CO, and force derives more pairs from each source.
func (g *Graph) ForceCO(coherent bool, given []event.Pair) bool {
	f := &g.forced
	if !f.built || f.coherent != coherent {
		g.prepareForcing(coherent)
	}
	// A search tries many last sources after the same others, so what those force is kept.
	last := max(len(g.Sources)-1, 0)
	if !f.cached || !slices.Equal(f.sources, g.Sources[:last]) {
		f.cached, f.sources, f.possible = true, append(f.sources[:0], g.Sources[:last]...), true
		g.CO.Copy(&f.base)
		for i := range last {
			f.possible = f.possible && g.force(i)
		}
		f.co.Copy(&g.CO)
	}
	g.CO.Copy(&f.co)
	return f.possible && (len(g.Sources) == 0 || g.force(last)) && g.closeCO(given)
}

// force adds the pairs that the i'th source forces, alone and with those before it.
func (g *Graph) force(i int) bool {
	f, s := &g.forced, &g.Sources[i]
	source := g.sourceNode(s)
	earlier, later := f.follows.Row(s.Read), f.precedes.Row(s.Read)
	// A read cannot see a write that must follow it.
	if later.Has(source) {
		return false
	}
	// An event that both reads and writes replaces what it read.
	if f.coherent && f.writes.Has(s.Read) {
		g.CO.Add(source, s.Read)
	}
	// The source comes after the writes that precede its read, and before those that follow it.
	for k := g.spans[s.Read].first; k < g.spans[s.Read].end; k++ {
		if !g.reaches(s, k) {
			continue
		}
		f.scratch.Intersect(g.cover[k], f.writes)
		f.scratch.Remove(source)
		for w := range f.scratch.All() {
			if earlier.Has(w) {
				g.CO.Add(w, source)
			} else if later.Has(w) {
				g.CO.Add(source, w)
			}
		}
	}
	// If one read of a byte precedes another, and they see different writes, the writes are in that order too.
	for j := range i {
		switch t := &g.Sources[j]; {
		case s.Write == t.Write || s.Lo >= t.Hi || t.Lo >= s.Hi:
		case later.Has(t.Read):
			g.CO.Add(source, g.sourceNode(t))
		case earlier.Has(t.Read):
			g.CO.Add(g.sourceNode(t), source)
		}
	}
	return true
}

// sourceNode returns the write of a source on hardware, where Init is split only if a read is one cell.
func (g *Graph) sourceNode(s *Source) int { return g.writer(s, g.spans[s.Read].first) }

// StartMO is [Graph.ForceCO] for JavaScript, where nothing is forced but that Init comes first.
func (g *Graph) StartMO(given []event.Pair) bool {
	if !g.forced.built {
		g.prepareForcing(false)
	}
	g.CO.Copy(&g.forced.base)
	return g.closeCO(given)
}

// closeCO adds the given pairs, and reports whether CO is still an order.
func (g *Graph) closeCO(given []event.Pair) bool {
	for _, p := range given {
		if !g.Events[p.From].Op.Has(event.Initial) { // which comes first anyway, and may be split
			g.CO.Add(int(p.From), int(p.To))
		}
	}
	return g.CO.Closure(&g.CO).IsIrreflexive()
}

// UnorderedWrites returns two overlapping writes that CO does not order. It follows [Graph.ForceCO] or
// [Graph.StartMO]. Plain JavaScript writes come last, since few models care how they are ordered.
func (g *Graph) UnorderedWrites() (a, b int, found bool) {
	f := &g.forced
	for w := range f.writes.All() {
		f.scratch.Difference(f.rivals.Row(w), g.CO.Row(w))
		for v := range f.scratch.All() {
			if w >= v || g.CO.Has(v, w) {
				continue
			}
			if !(g.nodes[w].Op | g.nodes[v].Op).Has(attr.Unordered) {
				return w, v, true
			}
			if !found {
				a, b, found = w, v, true
			}
		}
	}
	return a, b, found
}

// WritesInOrder lists the writes in an order that extends CO.
func (g *Graph) WritesInOrder() []event.ID {
	for order := range g.CO.LinearExtensions() {
		return g.Origins(slices.DeleteFunc(order, func(node int) bool { return !g.nodes[node].Op.Has(event.Write) }))
	}
	return nil
}
