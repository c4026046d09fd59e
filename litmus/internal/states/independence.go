package states

import (
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// isIndependent reports whether a move commutes with all that the other threads can ever do. Its thread has
// no other move and cannot lose this one, so any run can be reordered to start with it. Nor can it race.
func (s *search) isIndependent(st *state, m *move) bool {
	if s.isStoppable(m.position) { // it can lose its move
		return false
	}
	// A notify, or the end of a wait, depends on the queues.
	if len(m.by) != len(m.steps) && (st.mail == nil || !s.commutesByMail(st, m)) {
		return false
	}
	for _, l := range m.by {
		if flow.EntersSection(l.instr) {
			return false
		}
		for position, other := range st.threads {
			if position != m.position && other.status != unstarted && other.pc <= l.rivalsIn(other.class).depends {
				return false
			}
		}
	}
	return true
}

// rivals say how long a thread of a class can still interfere with one access. Each is the last instruction
// from which the thread can reach an interfering access of its own, or -1 if there is none.
type rivals struct {
	class *class
	// depends is for an access that does not commute with the given one. races is for a write that the given
	// one could read from without synchronising.
	depends, races int
}

// rivalsIn returns the rivals of the access that a thread is at. It takes a compareExchange for a write even if it fails.
func (l *local) rivalsIn(c *class) rivals {
	for _, r := range l.rivals {
		if r.class == c {
			return r
		}
	}
	r, own := rivals{c, -1, -1}, ir.Site{Instr: l.instr, Reach: l.At}
	for i := range c.sites {
		site := &c.sites[i]
		if site.Reach.Overlaps(l.At) && (site.MayWrite() || site.Reads() && own.MayWrite()) {
			r.depends = max(r.depends, site.Until)
		}
		if flow.MayRace(&own, site) {
			r.races = max(r.races, site.Until)
		}
	}
	l.rivals = append(l.rivals, r)
	return r
}
