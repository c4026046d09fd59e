package eval

import (
	"cmp"
	"math"
	"slices"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/layout"
)

// A loop is one entry into a loop of the source, shared by all the states that come of it.
//
// It is unrolled for as long as its course is the same in every execution. After that, a state at its head
// jumps back to an earlier turn of the same shape, whose code is made again if it is not general enough.
type loop struct {
	id int
	// left is the earliest turn in which some state has left. If another starts a later one, the number of
	// turns depends on memory.
	left int
	// rolled says that unrolling has stopped.
	rolled bool
	// These are the counts on entry.
	written, work int
	// heads are the states in which some turns started. Each has the first block of its turn.
	heads []*state
}

// A turn is how far one state has come in a loop.
type turn struct {
	*loop          // nil until the state passes the head
	index    int32 // in the function's Loops
	count    int
	shapes   int // how many turns, since unrolling stopped, have found no earlier one of their shape
	progress int // of the frame, at the last head
	// These tell whether any code has been written since the last head.
	block *layout.Block
	size  int
}

func (t turn) compare(u turn) int {
	id := func(l *loop) int {
		if l == nil {
			return 0
		}
		return l.id
	}
	return cmp.Or(t.count-u.count, id(t.loop)-id(u.loop))
}

func (t turn) leave() {
	if t.loop != nil {
		t.left = min(t.left, t.count)
	}
}

// jump moves a frame, and ends the loops that it leaves.
func (f *frame) jump(pc int) {
	for len(f.loops) > 0 {
		last := f.loops[len(f.loops)-1]
		if l := f.code.Loops[last.index]; l.Start <= pc && pc < l.End {
			break
		}
		last.leave()
		f.loops = f.loops[:len(f.loops)-1]
	}
	f.pc = pc
}

// turnOf returns the frame's turn in a loop at whose head it is.
func (f *frame) turnOf(index int32) *turn {
	if index == bytecode.Retry {
		return &f.retry
	}
	if len(f.loops) == 0 || f.loops[len(f.loops)-1].index != index {
		f.loops = append(f.loops, turn{index: index})
	}
	return &f.loops[len(f.loops)-1]
}

// The budget of an attempt also bounds unrolling, by these factors.
const (
	unrolledInstructions = 32
	unrolledWork         = 16384
)

// head starts a turn of a loop.
func (m *machine) head(index int32) {
	t := m.top().turnOf(index)
	if m.isAhead() || index == bytecode.Retry && t.count == 0 {
		return
	}
	if t.loop == nil {
		m.loops++
		t.loop = &loop{id: m.loops, left: math.MaxInt, written: m.written, work: m.work}
		m.startTurn(t)
		return
	}
	wrote, milestone := t.block != m.block || t.size != m.block.Len(), t.count&(t.count-1) == 0
	if !wrote && !milestone {
		return
	}
	m.forget()
	t.heads = slices.DeleteFunc(t.heads, func(h *state) bool { return h.block.Dead() })
	switch {
	case len(t.heads) == 0: // the state has come by a way that passes none of them
		m.startTurn(t)
	case !t.rolled && m.unrolls(t):
		t.block, t.size = m.block, m.block.Len()
		if milestone {
			m.startTurn(t)
		}
	case !t.rolled && t.count > 1:
		t.rolled = true
		m.widen(t.heads[0], nil) // the turns so far were unrolled in vain
	default:
		t.rolled = true
		if !m.closeLoop(t.loop) {
			m.countShape(t, wrote && t.progress == m.top().progress) // counting messages has its own bound
			t.progress = m.top().progress
			m.startTurn(t)
		}
	}
}

// unrolls reports whether the loop's course is still the same in every execution, and short, and has not
// come back to where it was.
func (m *machine) unrolls(t *turn) bool {
	long := m.written-t.written > unrolledInstructions*m.budget || m.work-t.work > unrolledWork*m.budget
	return t.left >= t.count && !long && !m.isCovered(t.heads[len(t.heads)-1])
}

func (m *machine) isCovered(head *state) bool {
	differences, ok := m.match(head, m.state)
	if ok {
		_, ok = cover(differences)
	}
	return ok
}

// countShape ends a path on which a loop makes ever new shapes, as one does that fills an array.
func (m *machine) countShape(t *turn, wrote bool) {
	most := m.budget
	if t.left == math.MaxInt {
		most *= unrolledInstructions
	}
	if wrote {
		t.shapes++
	}
	if t.shapes > most {
		m.refuse(limit.Exceeded(most, "turns of a loop that each leave different objects"))
	}
}

// startTurn gives the state a block of its own, and keeps a copy for later turns to come back to.
func (m *machine) startTurn(t *turn) {
	m.forget()
	m.enterHead(m.state)
	t.block, t.size = m.block, 0
	t.heads = append(t.heads, m.clone(m.state))
}

func (m *machine) enterHead(s *state) {
	b, at := m.graph.Block(), s.where()
	b.MarkLoop(int(at.Offset), ir.Origin{Caller: at.calls})
	s.block.Jump(b)
	s.block = b
}

// closeLoop takes the state back to the earliest turn of its shape, and reports false if there is none.
func (m *machine) closeLoop(l *loop) bool {
	m.spend(len(l.heads) / 64)
	for _, h := range l.heads {
		if h.top().outline != m.top().outline {
			continue
		}
		differences, ok := m.match(h, m.state)
		if !ok {
			continue
		}
		if moves, covered := cover(differences); covered {
			m.moveAll(m.state, moves)
			m.block.Jump(h.block)
			m.state = nil
		} else {
			m.widen(h, differences)
		}
		return true
	}
	return false
}

// widen drops the code that follows a head, and starts again from a more general state. That ends, as
// each time a constant becomes a register, two values stop sharing one, or one gains a kind.
func (m *machine) widen(h *state, differences []difference) {
	// The present state may have come by another way than through h, and then it must wait for the new head.
	m.top().pc--
	m.park()
	m.spend(m.graph.Blocks() / 4)
	m.graph.Cut(h.block)
	m.parked = slices.DeleteFunc(m.parked, func(s *state) bool { return s.block.Dead() || s.block == h.block })
	moves, _ := m.generalise(h, differences)
	m.moveAll(h, moves)
	m.enterHead(h)
	m.state = m.clone(h)
}
