package states

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// mostForks is how many moves one thread may have before their strides are cut short. Any bound will do.
const mostForks = 256

// strideByViews is stride under a weak model, for the last of s.moves. It adds a move for each further way of an access.
func (s *search) strideByViews() {
	first := len(s.moves) - 1
	s.stepByViews(first)
	for i := first; i < len(s.moves); i++ {
		for s.goesOn(&s.moves[i]) && len(s.moves)-first < mostForks {
			s.stepByViews(i)
		}
	}
	for i := first; i < len(s.moves); i++ {
		m := &s.moves[i]
		s.anticipate(&m.next)
		m.needless = isDoomed(&m.next)
	}
	for i := first + 1; i < len(s.moves) && s.uses(Dominance); i++ {
		for j := first; j < i && !s.moves[i].needless; j++ {
			switch a, b := &s.moves[j], &s.moves[i]; {
			case a.needless:
			case a.dominates(b):
				b.needless = true
			case b.dominates(a):
				a.needless = true
			}
		}
	}
}

// goesOn reports whether a stride has room for the mover's next access.
func (s *search) goesOn(m *move) bool {
	if len(m.by) != len(m.steps) { // after a fence, a notify or a message
		return false
	}
	last, next := m.by[len(m.by)-1], m.next.threads[m.position]
	// No other thread can tell when a plain access happens, unless it is a write that a racy read may take.
	quiet := last.isPlain() && (last.instr.Op == ir.Load || !last.profiles.write.exposed) && !m.races
	return quiet && s.strides(m.position) && next.status == ready && len(m.by) < longestStride && !slices.Contains(m.by, next)
}

// stepByViews adds the mover's next step to one of s.moves.
func (s *search) stepByViews(index int) {
	m := &s.moves[index]
	l, v := m.next.threads[m.position], &m.next.views
	switch {
	case l.instr.Op == ir.Fence:
		s.fence(m)
		return
	case l.instr.Op == ir.Notify:
		s.notify(m)
		return
	case l.instr.IsMail():
		s.post(m)
		return
	case flow.IsWait(l.instr):
		s.passSection(m, m.position, l.At)
	}
	if l.instr.MayWrite() || s.sequences(l) {
		s.recordFirstContents(v, l)
	}
	s.listWays(&m.next, m.position)
	for _, w := range s.ways[1:] {
		s.access(s.fork(index), w)
	}
	s.access(&s.moves[index], s.ways[0])
}

// fork adds a copy of a move.
func (s *search) fork(index int) *move {
	s.moves = slices.Grow(s.moves, 1) // so that the original stays where it is
	original := &s.moves[index]
	m := s.newMove(&original.next, original.position, original.choice, original.isCopy)
	m.steps, m.by = append(m.steps, original.steps...), append(m.by, original.by...)
	m.weakMove = original.weakMove
	return m
}

// dominates reports whether a move makes no promise, and but for promises has the effect of another.
func (m *move) dominates(other *move) bool {
	if m.promises || m.next.threads[m.position] != other.next.threads[m.position] || m.lag != other.lag ||
		m.races != other.races || m.keeps != other.keeps || m.next.mail != other.next.mail || !slices.Equal(m.next.queues, other.next.queues) {
		return false
	}
	rest := m.next.views.records
	for i := range other.next.views.records {
		switch r := &other.next.views.records[i]; {
		case len(rest) > 0 && rest[0] == *r:
			rest = rest[1:]
		case r.kind != promise:
			return false
		}
	}
	return len(rest) == 0
}

// anticipate tells each thread what its next step is sure to tell it.
func (s *search) anticipate(st *state) {
	if !s.uses(Anticipation) {
		return
	}
	v := &st.views
	for position, l := range st.threads {
		if !l.isLive() || !l.instr.Accesses() {
			continue
		}
		own := s.profilesFor(l)
		takesLatest := l.status == ready && l.instr.Reads() && own.write.chained && (own.write.inOrder || l.instr.Op == ir.Update)
		for i := 0; i < len(v.records) && (takesLatest || own.section != nil); i++ {
			if r := &v.records[i]; r.profile == own.section || takesLatest && r.profile == own.write && !r.is(outdated) {
				v.tell(r.view, threadAt(position))
			}
		}
	}
}
