package explore

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
)

// A Leaf is a complete execution, at which the search can go no deeper. It is valid only during the call of Visit.
type Leaf struct {
	// Outcome is nil if a thread throws, or has made an idle turn that it cannot repeat for ever.
	Outcome *Outcome
	Thrown  error
	ThinAir bool
	s       *search
}

// A Trace is an execution with its values and its places in the source.
type Trace struct {
	// Graph has one source for each byte read.
	Graph *graph.Graph
	// Events parallels Graph.Events. On hardware, their modes mean nothing.
	Events []event.Event
	// Offsets are in the source text, or -1.
	Offsets []int
}

// HasRace reports whether the execution has a data race. Under a hardware model none has.
func (l *Leaf) HasRace() bool {
	return l.s.findsRaces() && l.s.result.Race && l.s.checker.HasRace(false)
}

// Waits reports whether the execution has a wait or a notify.
func (l *Leaf) Waits() bool { return l.s.passages != nil }

// Trace copies the execution out of the search.
func (l *Leaf) Trace() *Trace {
	s := l.s
	own := &s.checker.Graph
	t := &Trace{Graph: new(graph.Graph)}
	t.Graph.Events, t.Graph.Links = append(t.Graph.Events, own.Events...), append(t.Graph.Links, own.Links...)
	for _, node := range own.Events {
		e := event.Event{Thread: node.Thread, Mode: access.ModeOf(node.Op), Range: node.Range, TearFree: node.Op.Has(attr.TearFree)}
		switch {
		case node.Op == 0 && node.Seq == 0:
			e.Label = "start"
		case node.Op == 0:
			e.Label = "join"
		}
		t.Events, t.Offsets = append(t.Events, e), append(t.Offsets, -1)
	}
	for i := range s.ops {
		if o := &s.ops[i]; o.state > void {
			s.describe(t, o)
		}
	}
	return t
}

func (s *search) describe(t *Trace, o *op) {
	for id := o.events.All.First; id < o.events.All.End; id++ {
		e, op := &t.Events[id], t.Graph.Events[id].Op
		part := func(of nodeID) event.Value {
			return event.ValueOf(s.nodes[of].value.Bits>>(8*(e.Range.Index-o.at.Index)), e.Range.Size)
		}
		if op.Has(event.Read) {
			e.Reads = part(o.result)
		}
		if op.Has(event.Write) {
			e.Writes = part(o.data)
		}
		t.Offsets[id], e.Label, e.Failed = o.offset, o.label, o.kind.Action == access.FailedCompareExchange
	}
	for _, src := range s.inRuns(o, s.byteSources(o)) {
		t.Graph.Sources = append(t.Graph.Sources, s.edge(o, src))
	}
}

// inRuns hands a byte to the source of the one before it, where that changes neither its value nor the
// sources of its piece. The axioms cannot tell, and a torn read is easier to follow.
func (s *search) inRuns(r *op, each []source) []source {
	for rest := s.sourcesOf(r); len(rest) > 0; {
		var piece []source
		piece, rest = nextPiece(rest)
		bytes := each[piece[0].lo:piece[0].hi]
		for i := 1; i < len(bytes); i++ {
			own, previous := bytes[i].write, bytes[i-1].write
			same := byte((s.offered(r, own)^s.offered(r, previous))>>(8*bytes[i].lo)) == 0
			if same && slices.ContainsFunc(bytes, func(b source) bool { return b.write == own && b.lo != bytes[i].lo }) {
				bytes[i].write = previous
			}
		}
	}
	return each
}

// Execution returns the trace of a JavaScript model as an execution.
func (t *Trace) Execution() *execution.Execution {
	g := t.Graph
	return &execution.Execution{
		Events: t.Events, RBF: g.RBF(), ASW: g.Pairs(graph.ASW), Addr: g.Pairs(graph.Addr), Data: g.Pairs(graph.Data), Ctrl: g.Pairs(graph.Ctrl),
	}
}
