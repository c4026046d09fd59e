package graph

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/relation"
)

// forcing is what ForceCO keeps between calls on one set of events.
type forcing struct {
	built, coherent bool
	// Over accesses that overlap: which must appear to happen first, and the inverse.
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
	g.Set(Binding{HasOp, event.Write}, 0, &f.writes)
	f.rivals.Restrict(f.writes, overlap, f.writes)
	f.base.Restrict(f.writes, &f.precedes, f.writes)
}

// ForceCO sets CO to the pairs that any coherence order must have, with the given ones, and reports
// false if there is no such order.
//
// Initial writes come first, and each phase sees all of the phase before. If the model is known to be
// coherent (it orders the accesses to each byte as the program does), so does each access in its thread.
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
	for _, p := range given {
		g.CO.Add(int(p.From), int(p.To))
	}
	return f.possible && (len(g.Sources) == 0 || g.force(last)) && g.CO.Closure(&g.CO).IsIrreflexive()
}

// force adds the pairs that the i'th source forces, alone and with those before it.
func (g *Graph) force(i int) bool {
	f, s := &g.forced, &g.Sources[i]
	earlier, later := f.follows.Row(s.Read), f.precedes.Row(s.Read)
	if later.Has(s.Write) {
		return false
	}
	if f.coherent && f.writes.Has(s.Read) {
		g.CO.Add(s.Write, s.Read)
	}
	// The source comes after the writes that precede its read, and before those that follow it.
	for k := g.spans[s.Read].first; k < g.spans[s.Read].end; k++ {
		if !g.reaches(s, k) {
			continue
		}
		f.scratch.Intersect(g.cover[k], f.writes)
		f.scratch.Remove(s.Write)
		for w := range f.scratch.All() {
			if earlier.Has(w) {
				g.CO.Add(w, s.Write)
			} else if later.Has(w) {
				g.CO.Add(s.Write, w)
			}
		}
	}
	for j := range i {
		switch t := &g.Sources[j]; {
		case s.Write == t.Write || s.Lo >= t.Hi || t.Lo >= s.Hi:
		case later.Has(t.Read):
			g.CO.Add(s.Write, t.Write)
		case earlier.Has(t.Read):
			g.CO.Add(t.Write, s.Write)
		}
	}
	return true
}

// UnorderedWrites returns two overlapping writes that CO does not order. It follows [Graph.ForceCO].
func (g *Graph) UnorderedWrites() (a, b int, found bool) {
	f := &g.forced
	for a := range f.writes.All() {
		f.scratch.Difference(f.rivals.Row(a), g.CO.Row(a))
		for b := range f.scratch.All() {
			if a < b && !g.CO.Has(b, a) {
				return a, b, true
			}
		}
	}
	return 0, 0, false
}

// WritesInOrder lists the writes in an order that extends CO.
func (g *Graph) WritesInOrder() (writes []event.ID) {
	for order := range g.CO.LinearExtensions() {
		for _, e := range order {
			if g.nodes[e].Op.Has(event.Write) {
				writes = append(writes, event.ID(e))
			}
		}
		break
	}
	return writes
}
