package lower

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
)

// A Span is a run of events in a graph.
type Span struct{ First, End int }

// At returns the event of a span that has the i'th byte of its access.
func (s Span) At(i int) int {
	if s.End-s.First == 1 {
		return s.First
	}
	return s.First + i
}

// Emitted says which events of a graph one access became.
type Emitted struct {
	All, Reads, Writes Span
	// Branches is as in Row.
	Branches bool
}

// Emit appends the events for an access, given as a prototype. An unaligned access becomes one event a
// byte, unordered among themselves.
func (r *Row) Emit(g *graph.Graph, access graph.Event) Emitted {
	out := Emitted{All: Span{First: len(g.Events)}, Branches: r.Branches}
	for i, step := range r.Steps {
		e := access
		e.Op, e.Seq = step.Op, access.Seq+i
		made := appendEvents(g, e)
		if step.Controlled {
			Link(g, graph.Ctrl, out.Reads, made)
		}
		if step.Op.Has(event.Write) {
			out.Writes = made
			if !r.IsInterruptible() {
				Link(g, graph.RMW, out.Reads, made)
			}
			if r.WritesBack {
				Link(g, graph.Data, out.Reads, made)
			}
		}
		if step.Op.Has(event.Read) {
			out.Reads = made
		}
	}
	out.All.End = len(g.Events)
	return out
}

// AfterComparison narrows the events of a compareExchange to those that its comparison controls: all that
// follow the branch if the row has one to compare, and otherwise only the write.
func (r *Row) AfterComparison(events Emitted) Emitted {
	if r.Compares {
		events.All.First += r.beforeComparison // an atomic access is aligned, so each step is one event
	} else {
		events.All = events.Writes
	}
	return events
}

func appendEvents(g *graph.Graph, e graph.Event) Span {
	first := len(g.Events)
	switch whole := e.Range; {
	case e.Op.Has(event.Fence):
		e.Range = event.Range{}
		g.Events = append(g.Events, e)
	case whole.IsAligned():
		g.Events = append(g.Events, e)
	default:
		for k := range whole.Size {
			e.Range = whole.Slice(k, 1)
			g.Events = append(g.Events, e)
		}
	}
	return Span{first, len(g.Events)}
}

// Link adds an edge from each event of one span to each of another.
func Link(g *graph.Graph, kind graph.Input, from, to Span) {
	for a := from.First; a < from.End; a++ {
		for b := to.First; b < to.End; b++ {
			g.Links = append(g.Links, graph.Link{Kind: kind, From: a, To: b})
		}
	}
}

// Reaches reports whether a dependency into an access leads to one of its steps.
func Reaches(dependency graph.Input, step event.Op) bool {
	switch dependency {
	case graph.Addr, graph.PickAddr:
		return !step.Has(event.Fence)
	case graph.Data, graph.PickData:
		return step.Has(event.Write)
	}
	return true
}

// Depend adds a dependency of one access on the read of an earlier one.
func Depend(g *graph.Graph, dependency graph.Input, on, access Emitted) {
	for e := access.All.First; e < access.All.End; e++ {
		if Reaches(dependency, g.Events[e].Op) {
			Link(g, dependency, on.Reads, Span{e, e + 1})
		}
	}
}
