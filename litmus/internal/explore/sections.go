package explore

import (
	"errors"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/waitq"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

var errLateOperand = errors.New("the index, count or timeout of this call may come from a later write, which the search does not cover")

// A passage is what an op did in a critical section. Passages form a list, the latest first.
type passage struct {
	op     opID
	action story.Action
	woken  []event.Thread
	// late marks a timeout that expired only because nothing else could move.
	late     bool
	previous *passage
}

// markerLabels names the events of the passages that do not read.
var markerLabels = map[story.Action]string{story.Notify: "notify", story.Wake: "wake", story.Timeout: "timeout", story.Timer: "timer", story.GoOn: "go on"}

// sectionOperands returns the index and the count or timeout of the wait or notify that a thread is at.
func (s *search) sectionOperands(index int) [2]nodeID {
	in, words := s.next(index), s.threads[index].words
	return [2]nodeID{words[in.A], words[flow.Amount(in)]}
}

// canResume reports whether a waiting thread has been woken or may time out.
func (s *search) canResume(index int) bool {
	return s.canResumeBy(index, s.timeMayPass())
}

func (s *search) canResumeBy(index int, timePasses bool) bool {
	in := s.next(index)
	for i := range s.queues {
		if w := &s.queues[i]; flow.Ends(event.Thread(index), in, w) && w.CanEnd(timePasses) {
			return true
		}
	}
	return flow.MayGoOn(in) || flow.HasTimer(in) && timePasses
}

// timeMayPass reports whether timeouts may expire now.
func (s *search) timeMayPass() bool {
	if !s.TimeoutsLast {
		return true
	}
	for i := range s.threads {
		status := s.threads[i].status
		stalled := status == done || status == unstarted || status == waiting && !s.canResumeBy(i, false)
		if !stalled {
			return false
		}
	}
	return true
}

func (s *search) canEnterSection() bool {
	for i := range s.threads {
		if status := s.threads[i].status; status == atSection || status == waiting && s.canResume(i) {
			return true
		}
	}
	return false
}

// enterSections lets each thread that can do so be the next to enter a critical section. The entries of
// an execution have some order, and no value that a thread waits for is left to decide who can be first.
func (s *search) enterSections() {
	for i := range s.threads {
		switch s.threads[i].status {
		case waiting:
			s.endWaits(i)
		case atSection:
			s.enterSection(i)
		}
	}
}

func (s *search) enterSection(index int) {
	in, operands := s.next(index), s.sectionOperands(index)
	if !s.nodes[operands[0]].known || !s.nodes[operands[1]].known {
		s.try(func() bool {
			s.editThread(index).cutShort(s.errorAt(in, errLateOperand))
			return true
		})
		return
	}
	call, err := flow.NewCall(s.Program, in, s.nodes[operands[0]].value, s.nodes[operands[1]].value)
	switch {
	case err != nil:
		s.try(func() bool {
			s.editThread(index).status = done
			s.raise(exception{thread: event.Thread(index), instr: in, before: opID(len(s.ops)), err: err})
			return true
		})
	case in.Op == ir.Notify:
		s.try(func() bool { return s.notify(index, call) })
	default:
		// A source that synchronises with the read comes first in some order of entry, so none need be awaited.
		inOrder := s.sleepsAt(index, in)
		for _, v := range [...]variant{succeeds, fails} {
			enter := func() bool { return s.beginWait(index, call, v) }
			if inOrder {
				s.tryResolving(index, enter)
			} else {
				s.try(enter)
			}
		}
	}
}

func (s *search) notify(index int, call flow.Call) bool {
	s.queues = s.queues.Clone()
	woken := s.queues.Notify(call.At, call.Count, nil)
	return s.pass(index, call.At, passage{action: story.Notify, woken: woken}, value.OfNumber(float64(len(woken))))
}

// beginWait makes the read of a wait, on the assumption that it finds the expected value or that it does not.
func (s *search) beginWait(index int, call flow.Call, v variant) bool {
	in := s.next(index)
	possible := s.resume(index, v)
	t := &s.threads[index]
	p := &passage{op: t.last, previous: s.passages}
	switch {
	case v == fails:
		p.action = story.NotEqual
		t.finish(in, s.sectionResult(flow.NotEqual))
	case in.Op == ir.Wait:
		p.action, t.status = story.Sleep, waiting
	case call.Timeout == waitq.Zero:
		p.action = story.Expired
		t.finish(in, s.sectionResult(flow.TimedOut))
	default:
		p.action = story.Enqueue
		t.effects++ // the wait outlives this turn of any loop
		t.finish(in, s.sectionResult(flow.OK))
	}
	if p.action == story.Sleep || p.action == story.Enqueue {
		s.queues = s.queues.Clone()
		s.queues.Join(call.Waiter(event.Thread(index), in))
	}
	s.passages = p
	return possible
}

// endWaits tries each way in which a waiting thread can go on.
func (s *search) endWaits(index int) {
	in, timePasses := s.next(index), s.timeMayPass()
	for i, w := range s.queues {
		if !flow.Ends(event.Thread(index), in, &w) || !w.CanEnd(timePasses) {
			continue
		}
		p := passage{action: story.Wake}
		if !w.Notified {
			p = passage{action: story.Timeout, late: s.TimeoutsLast && w.Timeout == waitq.Finite}
		}
		s.try(func() bool {
			s.queues = s.queues.Clone()
			s.queues.End(i)
			return s.pass(index, w.At, p, flow.Ending(&w))
		})
	}
	if flow.MayGoOn(in) {
		s.try(func() bool {
			if in.Events&ir.TimerFires != 0 && timePasses {
				s.editThread(index).unlucky = len(s.turns) // the timer gets its turn, so this cannot repeat for ever
			}
			return s.pass(index, event.Range{}, passage{action: story.GoOn}, flow.WentOn)
		})
	}
	if flow.HasTimer(in) && timePasses {
		s.try(func() bool {
			return s.pass(index, event.Range{}, passage{action: story.Timer, late: s.TimeoutsLast}, flow.TimerFired)
		})
	}
}

// pass completes an instruction with a marker, inside the critical section of a range if it has one.
func (s *search) pass(index int, at event.Range, p passage, result value.Value) bool {
	t, in := s.editThread(index), s.next(index)
	o := s.newOp(index, t, in)
	o.label, o.at, o.section = markerLabels[p.action], at, at.Size > 0
	// A blocking wait that times out leaves the queue as it found it, so the execution would be allowed
	// without it. Not so one that had to let the other threads come to rest first.
	leavesNoTrace := p.action == story.Timeout && in.Op == ir.Wait && !p.late
	// So does going on at once, unless that puts off a pending wait, whose end a spin would seem to starve.
	leavesNoTrace = leavesNoTrace || p.action == story.GoOn && in.Events&ir.WaitEnds == 0
	if !leavesNoTrace {
		t.effects++
	}
	t.status = running
	t.finish(in, s.sectionResult(result))
	if s.Model.Family != model.JavaScript {
		return true // only time has passed, as nothing waits on hardware, and that has no markers
	}
	p.op, p.previous = opID(len(s.ops)), s.passages
	s.passages = &p
	return s.add(t, o)
}

// sectionResult returns what a wait or notify gives. It depends on the other threads, as a read does.
func (s *search) sectionResult(v value.Value) nodeID {
	return s.addNode(node{value: v, known: true, tainted: true})
}

// linkLateTimeouts puts each timeout that waited for the other threads after all that they had done.
func (s *search) linkLateTimeouts(g *graph.Graph) {
	for p := s.passages; p != nil; p = p.previous {
		if !p.late {
			continue
		}
		timeout := &s.ops[p.op]
		linked := map[event.Thread]bool{timeout.thread: true}
		for id := p.op - 1; id >= 0; id-- {
			if o := &s.ops[id]; o.state > void && !linked[o.thread] {
				linked[o.thread] = true
				g.Links = append(g.Links, graph.Link{Kind: graph.ASW, From: o.events.All.First, To: timeout.events.All.First})
			}
		}
	}
}
