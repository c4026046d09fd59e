package states

import "slices"

// twoMayReadAhead reports whether an execution that justifies itself could start to do so in this state.
//
// Take the largest part of such an execution in which every read comes after its sources: it is an
// interleaving, and leads to a state. What is first in the rest, by happens-before, must be reads that take
// a write still to come without synchronising with it. There are two at least, since a single one would
// happen before all the rest, its source included. So data that a lock guards cannot justify itself.
func (s *search) twoMayReadAhead(st *state) bool {
	var readers holders
	for i := range s.moves {
		m := &s.moves[i]
		if slices.ContainsFunc(m.by, func(l *local) bool { return mayReadAhead(st, m.position, l) }) {
			readers |= threadAt(m.position)
		}
	}
	return readers.count() >= 2
}

// mayReadAhead reports whether a thread's access could race with a write that another has yet to make.
func mayReadAhead(st *state, reader int, l *local) bool {
	if !l.instr.Reads() {
		return false
	}
	for position, other := range st.threads {
		if position != reader && other.status != unstarted && other.pc <= l.rivalsIn(other.class).races {
			return true
		}
	}
	return false
}
