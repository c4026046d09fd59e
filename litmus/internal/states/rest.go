package states

import (
	"errors"
	"iter"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// comeToRest deals with a state in which no thread can move.
func (s *search) comeToRest(id int, st *state) {
	switch {
	case slices.ContainsFunc(st.threads, (*local).sleeps):
		s.deadlock(id, st)
	case st.some(unstarted):
		for joined := range s.joins(st) {
			s.reach(id, joined)
		}
	case s.List || s.Program.Condition != nil && s.StopAt&(Condition|Throw) != 0:
		outcomes := len(s.result.Outcomes)
		for arranged := range s.arrangements(st) {
			s.finish(id, arranged)
		}
		if len(s.result.Outcomes) > outcomes {
			s.claim(id)
		}
	}
}

func (s *search) deadlock(id int, st *state) {
	hangs, outcomes := len(s.result.Hangs), len(s.result.Outcomes)
	for _, h := range sleepers(st) {
		s.addHang(h)
	}
	if s.note(Deadlock) {
		s.stopAt(Deadlock, s.tellDeadlock(id))
		return
	}
	if s.List {
		for arranged := range s.arrangements(st) {
			s.list(s.outcomeOf(arranged))
		}
	}
	if len(s.result.Hangs) > hangs || len(s.result.Outcomes) > outcomes {
		s.claim(id)
	}
}

func sleepers(st *state) (hangs []story.Hang) {
	for position, l := range st.threads {
		if l.sleeps() {
			hangs = append(hangs, story.Hang{Thread: event.Thread(position), PC: l.pc})
		}
	}
	return hangs
}

// addHang records that the thread at a position can hang, which any thread of its class can then do.
func (s *search) addHang(h story.Hang) {
	for _, thread := range s.classOf[h.Thread].members {
		h.Thread = event.Thread(thread)
		s.result.Hangs = story.AddHangs(s.result.Hangs, h)
	}
}

// finish puts the outcome of a run in which every thread has ended to the condition.
func (s *search) finish(id int, arranged *state) {
	o := s.outcomeOf(arranged)
	_, thrown := errors.AsType[*value.Exception](o.Err)
	var fault Faults
	switch {
	case thrown:
		fault = Throw
	case o.Err != nil:
		s.fail(o.Err)
	case o.Violates(s.Program.Condition):
		fault = Condition
	}
	if s.note(fault) {
		s.stopAt(fault, s.tellEnd(id, arranged, o))
	} else if s.List {
		s.list(o)
	}
}

func (s *search) list(o *story.Outcome) {
	s.key = story.AppendKey(s.key[:0], o.Values, o.Hangs)
	if _, isNew := s.outcomes.add(s.key); !isNew {
		return
	}
	s.fail(o.Err)
	s.result.Outcomes = append(s.result.Outcomes, o)
	const valueBytes = 32
	s.localBytes += valueBytes * len(o.Values)
	if len(s.result.Outcomes) > limit.Outcomes {
		s.fail(s.Program.File.Wrap(0, limit.Exceeded(limit.Outcomes, "outcomes")))
	}
}

// outcomeOf returns the outcome of a state in which each thread's position is its number.
func (s *search) outcomeOf(arranged *state) *story.Outcome {
	o := &story.Outcome{Hangs: sleepers(arranged)}
	for i := range s.Program.Vars {
		o.Values = append(o.Values, s.variable(arranged, i))
	}
	if c := s.Program.Condition; c != nil {
		o.Holds, o.Err = c.Holds(o.Values)
	}
	return o
}

func (s *search) variable(arranged *state, index int) value.Value {
	v := &s.Program.Vars[index]
	if v.Owner == event.NoThread || arranged.threads[v.Owner].status == unstarted {
		return v.Initial
	}
	return arranged.threads[v.Owner].reg(v.Reg)
}

// joins yields the states in which the code after the threads has just started.
func (s *search) joins(st *state) iter.Seq[*state] {
	return func(yield func(*state) bool) {
		last := len(st.threads) - 1
		after, joined := s.classOf[last], new(state)
		for arranged := range s.arrangements(st) {
			copy(after.regs, after.Regs)
			for _, im := range after.Imports {
				after.regs[im.Reg] = s.variable(arranged, im.Var)
			}
			joined.copyFrom(arranged)
			joined.views.tellAll(last)
			joined.threads[last] = s.runFrom(after, 0)
			if !yield(joined) {
				return
			}
		}
	}
}

// arrangements yields the states that a sorted one stands for: one for each way to deal the local states of
// symmetric threads out to them. In each, a thread's position is its number. It stops when the search does.
func (s *search) arrangements(st *state) iter.Seq[*state] {
	return func(yield func(*state) bool) {
		arranged := new(state)
		arranged.copyFrom(st)
		for yield(arranged) && !s.joined(st) && !s.stopped() {
			s.tick()
			more := false
			for i := 0; i < len(s.classes) && !more; i++ {
				more = arranged.permute(s.classes[i].members)
			}
			if !more {
				return
			}
		}
	}
}

// permute moves the threads at some positions on to their next distinct order, by the ids of their states.
// From the last order it goes back to the first, and reports false.
func (st *state) permute(positions []int) bool {
	id := func(i int) int { return st.threads[positions[i]].id }
	pivot := len(positions) - 2
	for pivot >= 0 && id(pivot) >= id(pivot+1) {
		pivot--
	}
	if pivot >= 0 {
		larger := len(positions) - 1
		for id(larger) <= id(pivot) {
			larger--
		}
		st.swap(positions[pivot], positions[larger])
	}
	tail := positions[pivot+1:]
	for i, position := range tail[:len(tail)/2] {
		st.swap(position, tail[len(tail)-1-i])
	}
	return pivot >= 0
}
