package states

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/waitq"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A choice tells the moves of one thread apart: it is the slot of a waitAsync that ends, or one of these.
// To receive at a port is firstPort less its number.
type choice = waitq.Slot

const (
	goOn      choice = waitq.Blocking
	timer     choice = waitq.Blocking - 1
	atOnce    choice = waitq.Blocking - 2
	halt      choice = waitq.Blocking - 3
	firstPort choice = waitq.Blocking - 4
)

// A move is one way for one thread to go on.
type move struct {
	position int
	choice   choice
	// isCopy says that the thread at an earlier position has the same move, up to a swap of the two.
	isCopy bool
	steps  []story.Step
	// by parallels the first steps, those that access memory: it holds the state of the thread before each.
	by   []*local
	next state
	weakMove
}

// longestStride bounds the accesses in one move. Any bound will do: it is as if the thread made an atomic
// operation there that no other notices.
const longestStride = 64

// listMoves makes s.moves those of a state. Unless all is set, it stops at the second of the threads
// that are exactly alike: two are enough for a race.
func (s *search) listMoves(st *state, all bool) {
	s.moves = s.moves[:0]
	for _, c := range s.classes {
		alike := 0
		for i, position := range c.members {
			alike++
			if i == 0 || st.compare(c.members[i-1], position) != 0 {
				alike = 1
			}
			if all || alike <= 2 {
				s.listMovesOf(st, position, alike > 1)
			}
		}
	}
	// A thread that a limit has stopped could have moved, for all we know.
	if s.TimeoutsLast && len(s.moves) == 0 && !st.some(failed) {
		for position, l := range st.threads {
			if l.status == waiting {
				s.listEndings(st, position, false, true)
			}
		}
		for i := range s.moves {
			m := &s.moves[i]
			m.steps[0].Late = true
			m.next.views.tellAll(m.position)
		}
	}
}

func (st *state) some(status status) bool {
	return slices.ContainsFunc(st.threads, func(l *local) bool { return l.status == status })
}

func (s *search) listMovesOf(st *state, position int, isCopy bool) {
	switch l := st.threads[position]; l.status {
	case ready:
		m := s.newMove(st, position, goOn, isCopy)
		if s.Weak {
			s.strideByViews()
		} else {
			s.stride(m)
		}
	case waiting:
		s.listEndings(st, position, isCopy, !s.TimeoutsLast)
	case looping:
		m := s.newMove(st, position, goOn, isCopy)
		m.steps = append(m.steps, story.Step{Thread: event.Thread(position), PC: l.pc, Action: story.Loop})
	}
	if st.mail != nil {
		s.listMailMoves(st, position)
	}
}

// newMove adds a move that has done nothing yet, in the storage of an old one if there is any.
func (s *search) newMove(from *state, position int, c choice, isCopy bool) *move {
	if len(s.moves) == cap(s.moves) {
		s.moves = slices.Grow(s.moves, 1)
	}
	s.moves = s.moves[:len(s.moves)+1]
	m := &s.moves[len(s.moves)-1]
	m.position, m.choice, m.isCopy = position, c, isCopy
	m.steps = m.steps[:0]
	m.by = m.by[:0]
	m.weakMove = weakMove{}
	m.next.copyFrom(from)
	return m
}

// listEndings adds the ways in which a waiting thread can go on.
func (s *search) listEndings(st *state, position int, isCopy, timePasses bool) {
	l := st.threads[position]
	for i := range st.queues {
		if w := &st.queues[i]; flow.Ends(event.Thread(position), l.instr, w) && w.CanEnd(timePasses) {
			s.endWait(s.newMove(st, position, w.Slot, isCopy), i)
		}
	}
	isNotified := func(w waitq.Waiter) bool { return int(w.Thread) == position && w.Notified }
	if flow.MayGoOn(l.instr) || l.instr.Events&ir.Drained != 0 && !slices.ContainsFunc(st.queues, isNotified) {
		m := s.newMove(st, position, atOnce, isCopy)
		m.steps = append(m.steps, story.Step{Thread: event.Thread(position), PC: l.pc, Action: story.GoOn})
		m.next.threads[position] = s.successor(l, flow.WentOn)
	}
	if flow.HasTimer(l.instr) && timePasses {
		m := s.newMove(st, position, timer, isCopy)
		m.steps = append(m.steps, story.Step{Thread: event.Thread(position), PC: l.pc, Action: story.Timer})
		m.next.threads[position] = s.successor(l, flow.TimerFired)
	}
}

// endWait lets the thread of a wait go on.
func (s *search) endWait(m *move, index int) {
	st := &m.next
	w := st.queues[index]
	l := st.threads[w.Thread]
	step := story.Step{Thread: w.Thread, PC: l.pc, Action: story.Timeout, At: w.At}
	if w.Notified {
		step.Action = story.Wake
	}
	m.steps = append(m.steps, step)
	s.passSection(m, int(w.Thread), w.At)
	st.queues.End(index)
	st.threads[w.Thread] = s.successor(l, flow.Ending(&w))
}

// stride makes the move of a ready thread. A stride is its plain accesses up to its next atomic operation, and
// that one too. Without a race no other thread can tell when they happen, and findRace looks at whole strides.
func (s *search) stride(m *move) {
	for {
		l := m.next.threads[m.position]
		if l.instr.Op == ir.Notify {
			s.notify(m)
			return
		}
		if l.instr.IsMail() {
			s.post(m)
			return
		}
		found := s.read(m.next.memory, l)
		if l.instr.Op == ir.Store {
			s.overtake(&m.next, l, found)
		}
		if step := s.perform(m, found); step.Writes() {
			s.write(&m.next.memory, l, step.Written)
			m.next.imageID = -1
		}
		next := m.next.threads[m.position]
		if !l.isPlain() || !s.strides(m.position) || next.status != ready || len(m.by) == longestStride {
			return
		}
		// A thread must be seen at its compareExchange for overtake to mark it. And one turn of a loop is enough.
		if next.instr.Op == ir.CompareExchange || slices.Contains(m.by, next) {
			return
		}
	}
}

// strides reports whether a thread's plain accesses go with its next step. One that is stopped may end between them.
func (s *search) strides(position int) bool { return s.uses(Strides) && !s.isStoppable(position) }

// perform takes the mover past an access that finds a word, and returns the step. It leaves memory to the caller.
func (s *search) perform(m *move, found uint64) *story.Step {
	st := &m.next
	l := st.threads[m.position]
	in := l.instr
	m.steps = append(m.steps, story.Step{})
	m.by = append(m.by, l)
	step := &m.steps[len(m.steps)-1] // filled in place, since a step is large
	step.Thread, step.PC, step.At, step.Read = event.Thread(m.position), l.pc, l.At, found
	result := value.OfWord(step.Read)
	matches := step.Read == l.operand
	switch {
	case in.Op == ir.Load:
		step.Action = story.Read
	case in.Op == ir.Store:
		step.Action, step.Written, result = story.Write, l.operand, value.Value{}
	case in.Op == ir.Update:
		written, _ := in.Fn.Apply(result, value.OfWord(l.operand)) // an operator on words does not fail
		step.Action, step.Written = story.Update, written.Bits
	case in.Op == ir.CompareExchange && matches:
		step.Action, step.Written = story.Update, l.replacement
	case in.Op == ir.CompareExchange:
		step.Action = story.FailedUpdate
	case !matches:
		step.Action, result = story.NotEqual, flow.NotEqual
	case in.Op == ir.Wait:
		step.Action = story.Sleep
	case l.Timeout == waitq.Zero:
		step.Action, result = story.Expired, flow.TimedOut
	default:
		step.Action, result = story.Enqueue, flow.OK
	}
	if step.Action == story.Sleep || step.Action == story.Enqueue {
		st.queues.Join(l.Waiter(event.Thread(m.position), in))
	}
	if step.Action == story.Sleep {
		st.threads[m.position] = s.asleep(l)
	} else {
		st.threads[m.position] = s.successor(l, result)
	}
	return step
}

func (s *search) notify(m *move) {
	st := &m.next
	l := st.threads[m.position]
	s.passSection(m, m.position, l.At)
	s.woken = st.queues.Notify(l.At, l.Count, s.woken[:0])
	step := story.Step{Thread: event.Thread(m.position), PC: l.pc, Action: story.Notify, At: l.At}
	if s.telling {
		step.Woken = slices.Clone(s.woken)
	}
	m.steps = append(m.steps, step)
	st.threads[m.position] = s.successor(l, value.OfNumber(float64(len(s.woken))))
	if !s.uses(Strides) {
		return
	}
	// Waking touches nothing shared, and the sooner it comes, the less it orders.
	for _, thread := range s.woken {
		if i := st.queues.Find(thread, waitq.Blocking); i >= 0 && st.queues[i].Notified {
			s.endWait(m, i)
		}
	}
}
