package explore

import (
	"fmt"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/waitq"
)

// build makes the checker's events those of the placed ops. Block b's initial write is event b.
func (s *search) build() {
	if s.built == s.version {
		return
	}
	s.built = s.version
	g := &s.checker.Graph
	g.Reset()
	init := event.Initial
	if s.Model.Family == model.JavaScript {
		init = access.Op(event.Init, false, true, true)
	}
	for b, block := range s.Program.Blocks {
		g.Events = append(g.Events, graph.Event{
			Op: init, Range: event.Range{Block: event.Block(b), Size: block.Size}, Thread: event.NoThread,
		})
	}
	if s.Model.Family == model.JavaScript {
		s.buildJavaScript(g)
		s.linkLateTimeouts(g)
	} else {
		s.buildHardware(g)
	}
	for id := 0; s.tracksDependencies() && id < len(s.ops); id++ {
		// Hardware orders the code around the threads by its phase alone.
		if o := &s.ops[id]; o.state > void && (o.phase == graph.During || s.Model.Family == model.JavaScript) {
			s.addDependencies(g, opID(id))
		}
	}
	s.checker.Build()
}

// prototype returns the event for an op. The ops of a thread are numbered in program order.
func (s *search) prototype(id int) graph.Event {
	o := &s.ops[id]
	e := graph.Event{Op: o.attrs, Thread: o.thread, Seq: (id + 1) * lower.MaxSteps, Phase: o.phase}
	if o.accesses() {
		e.Range = o.at
	}
	return e
}

func (s *search) buildJavaScript(g *graph.Graph) {
	link := func(from, to int) { g.Links = append(g.Links, graph.Link{Kind: graph.ASW, From: from, To: to}) }
	// Thread start and join end at markers: the original rule would constrain an asw edge that ended at a read.
	marker := func(thread event.Thread, seq int) int {
		g.Events = append(g.Events, graph.Event{Thread: thread, Seq: seq})
		return len(g.Events) - 1
	}
	setup, joined := -1, false
	var started uint64
	for id := range s.ops {
		o := &s.ops[id]
		if o.state <= void {
			continue
		}
		if o.phase == graph.During && setup >= 0 && started>>o.thread&1 == 0 {
			started |= 1 << o.thread
			link(setup, marker(o.thread, 0))
		}
		if o.phase == graph.After && !joined {
			joined = true
			s.eachLastEvent(marker(o.thread, s.prototype(id).Seq-1), link)
		}
		span := lower.Span{First: len(g.Events), End: len(g.Events) + 1}
		o.events, g.Events = lower.Emitted{All: span, Reads: span, Writes: span}, append(g.Events, s.prototype(id))
		if o.phase == graph.Before {
			setup = span.First
		}
		for earlier := 0; o.section && s.Model.WaitEdges && earlier < id; earlier++ {
			if e := &s.ops[earlier]; e.section && e.state > void && e.thread != o.thread && waitq.SameSection(e.at, o.at) {
				link(e.events.All.First, span.First)
			}
		}
	}
}

// eachLastEvent links the last event of each thread to the join.
func (s *search) eachLastEvent(join int, link func(from, to int)) {
	var linked uint64
	for id := len(s.ops) - 1; id >= 0; id-- {
		if o := &s.ops[id]; o.phase == graph.During && o.state > void && linked>>o.thread&1 == 0 {
			linked |= 1 << o.thread
			link(o.events.All.First, join)
		}
	}
}

// tracksDependencies reports whether the model can see dependencies.
func (s *search) tracksDependencies() bool {
	return s.Model.Family != model.JavaScript || s.Model.Dependencies
}

func (s *search) buildHardware(g *graph.Graph) {
	for id := range s.ops {
		o := &s.ops[id]
		o.events = lower.Emitted{}
		if o.state <= void {
			continue
		}
		var steps [2]lower.Step
		row := lower.Row{Steps: steps[:0]}
		switch {
		case o.phase != graph.During: // ordered by its phase alone
			if o.reads {
				row.Steps = append(row.Steps, lower.Step{Op: event.Read})
			}
			if o.writes {
				row.Steps = append(row.Steps, lower.Step{Op: event.Write})
			}
		case s.Scheme == nil:
			row.Steps = machineSteps(row.Steps, o)
		case o.row == nil:
			s.fail(s.errorAt(o.instr, s.Scheme.CheckFences()))
		default:
			row = *o.row
		}
		o.events = row.Emit(g, s.prototype(id))
		if s.Model.Family == model.UniSize && o.accesses() {
			s.checkUniSize(id)
		}
	}
}

func (s *search) addDependencies(g *graph.Graph, id opID) {
	o := &s.ops[id]
	s.depend(g, id, o.events, o.ctrl, graph.Ctrl, graph.PickCtrl)
	if o.compared != 0 {
		s.depend(g, id, o.row.AfterComparison(o.events), o.compared, graph.Ctrl, graph.PickCtrl)
	}
	if o.accesses() {
		s.depend(g, id, o.events, o.index, graph.Addr, graph.PickAddr)
	}
	if o.writes {
		s.depend(g, id, o.events, o.data, graph.Data, graph.PickData)
	}
	if o.pair != noOp {
		lower.Link(g, graph.RMW, s.ops[o.pair].events.Reads, o.events.Writes)
	}
	for later := int(id) + 1; o.events.Branches && later < len(s.ops); later++ {
		if s.ops[later].thread == o.thread {
			lower.Depend(g, graph.Ctrl, o.events, s.ops[later].events)
		}
	}
}

// depend links some steps of an op to the reads that a node depends on: plainly, or failing that, through a pick.
func (s *search) depend(g *graph.Graph, id opID, steps lower.Emitted, on nodeID, plain, pick graph.Input) {
	if !s.nodes[on].tainted {
		return
	}
	o, dependency := &s.ops[id], plain
	link := func(read opID) {
		from := s.ops[read].events
		if !s.ops[read].reads { // the status of a store-conditional
			from.Reads = from.Writes
		}
		switch {
		case s.ops[read].thread != o.thread:
			// Dependencies lie within sb. The code after the threads has this value from a thread's variable.
		case read != id:
			lower.Depend(g, dependency, from, steps)
		case plain == graph.Data && (o.kind.Action == access.RMW || dependency == pick) && o.events.Reads != o.events.Writes: // between the halves of an RMW
			lower.Link(g, dependency, o.events.Reads, o.events.Writes)
		}
	}
	walk := s.newWalk()
	s.picksMet = s.picksMet[:0]
	s.eachRead(on, walk, link)
	dependency = pick
	for i := 0; i < len(s.picksMet); i++ {
		s.eachRead(s.picksMet[i], walk, link)
	}
}

func (s *search) checkUniSize(id int) {
	o, p := &s.ops[id], s.Program
	refuse := func(reason string) {
		s.fail(p.File.Errorf(o.offset, "%s is a uni-size model, and this program is mixed-size: %s", s.Model.Name, reason))
	}
	if !o.at.IsAligned() {
		refuse(p.Place(o.at) + " is unaligned")
	}
	for i := range s.ops[:id] {
		if other := &s.ops[i]; other.accesses() && other.at != o.at && other.at.Overlaps(o.at) {
			refuse(fmt.Sprintf("%s overlaps %s, of line %d, in part", p.Place(o.at), p.Place(other.at), p.File.Position(other.offset).Line))
		}
	}
}

// load gives the checker the present partial execution.
func (s *search) load() {
	s.build()
	g := &s.checker.Graph
	g.Sources = g.Sources[:0]
	if !s.checker.Monotone {
		g.Unsettled.Reset(len(g.Events))
	}
	for id := range s.ops {
		r := &s.ops[id]
		for _, src := range s.sourcesOf(r) {
			g.Sources = append(g.Sources, s.edge(r, src))
		}
		for e := r.events.Reads.First; r.state == open && !s.checker.Monotone && e < r.events.Reads.End; e++ {
			g.Unsettled.Add(e)
		}
	}
}

// edge returns a source in terms of events.
func (s *search) edge(r *op, src source) graph.Source {
	lo := r.at.Index + int(src.lo)
	e := graph.Source{Write: int(r.at.Block), Read: r.events.Reads.At(int(src.lo)), Lo: lo, Hi: r.at.Index + int(src.hi)}
	if src.write != initial {
		w := &s.ops[src.write]
		e.Write = w.events.Writes.At(lo - w.at.Index)
	}
	return e
}

// accepts asks the model about the graph as it is loaded.
func (s *search) accepts() bool {
	if !s.tick() {
		return false
	}
	ok, err := s.checker.Viable(s.ctx)
	if err != nil {
		s.fail(err)
	}
	return ok
}

// check reports whether the model accepts the present partial execution.
func (s *search) check() bool {
	if !s.viable {
		s.load()
		s.viable = s.accepts()
	}
	return s.viable
}
