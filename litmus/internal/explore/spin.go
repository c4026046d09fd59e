package explore

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
)

// spinsForEver reports whether the threads that spin can repeat their idle turns without end, when all
// others have stopped. They can if each read of those turns could still have its sources at the end of
// time, so it asks the model about the execution with a late copy of each read.
//
// If the execution is not complete, false means that no completion spins for ever.
func (s *search) spinsForEver(complete bool) bool {
	for i := range s.threads {
		// A store-exclusive that can succeed does so in the end, and a timer fires.
		if t := &s.threads[i]; t.status == spinning && t.unlucky > int(s.idleSince(i)) {
			return false
		}
	}
	if after := len(s.Program.Threads); after < len(s.threads) && s.threads[after].status == spinning {
		return true // its reads come after every write as they are
	}
	s.load()
	s.addLateReads(&s.checker.Graph)
	s.checker.Build()
	judge := s.checker.Viable
	if complete {
		judge = s.checker.Valid
	}
	ok, err := judge(s.ctx)
	if err != nil {
		s.fail(err)
	}
	s.built = notBuilt
	if complete {
		s.allowed() // puts the execution itself back in the checker
	}
	return ok
}

// addLateReads copies the reads of the idle turns, with their sources.
//
// An atomic read sees the latest write in the end, and so does any read on hardware: its copy comes after
// the threads. A plain read in JavaScript has no such promise. Its copy stays in its thread, and is only
// last in tot, so it may be stale unless the model says otherwise.
func (s *search) addLateReads(g *graph.Graph) {
	javaScript := s.Model.Family == model.JavaScript
	main := event.Thread(len(s.Program.Threads))
	seq := 0
	for _, e := range g.Events {
		seq = max(seq, e.Seq+1)
	}
	if javaScript {
		join := len(g.Events)
		g.Events = append(g.Events, graph.Event{Thread: main, Seq: seq})
		g.Order = append(g.Order, join)
		s.eachLastEvent(join, func(from, to int) {
			g.Links = append(g.Links, graph.Link{Kind: graph.ASW, From: from, To: to})
		})
	}
	for id := range s.ops {
		o := &s.ops[id]
		if !o.reads || !o.accesses() || !s.isIdle(opID(id)) {
			continue
		}
		for read := o.events.Reads.First; read < o.events.Reads.End; read++ {
			late := g.Events[read]
			seq++
			late.Seq = seq
			switch {
			case !javaScript:
				late.Op, late.Thread, late.Phase = event.Read, main, graph.After
			case late.Op.Has(attr.Unordered):
				g.Order = append(g.Order, len(g.Events))
			default:
				late.Thread, late.Phase = main, graph.After
			}
			copyRead(g, read, late)
		}
	}
}

// copyRead adds an event with the sources of a read.
func copyRead(g *graph.Graph, read int, e graph.Event) {
	id := len(g.Events)
	g.Events = append(g.Events, e)
	for _, src := range g.Sources {
		if src.Read == read {
			src.Read = id
			g.Sources = append(g.Sources, src)
		}
	}
	if g.Unsettled.Has(read) {
		g.Unsettled.Add(id)
	}
}

// isIdle reports whether an op belongs to the turns that a spinning thread repeats.
func (s *search) isIdle(id opID) bool {
	o := &s.ops[id]
	if o.phase == graph.Before || s.threads[o.thread].status != spinning {
		return false
	}
	return id >= s.turns[s.idleSince(int(o.thread))].firstOp
}

// idleSince returns the turn whose state a spinning thread has come back to.
func (s *search) idleSince(index int) turnID {
	t, loop := &s.threads[index], s.next(index).Target
	at := s.loopState(index, t, loop)[loopLatest]
	for !s.sameValues(s.turns[at].live, t, s.liveAt(index, loop)) {
		at = s.turns[at].previous
	}
	return at
}

// sameValues reports whether a thread's live registers are known to be as they were.
func (s *search) sameValues(before []nodeID, t *thread, live []int) bool {
	for i, r := range live {
		a, b := &s.nodes[before[i]], &s.nodes[t.words[r]]
		if a != b && (!a.known || !b.known || a.value != b.value) {
			return false
		}
	}
	return true
}
