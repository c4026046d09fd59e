package states

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A teller makes the moves of a run again, and keeps track of which thread is at which position.
type teller struct {
	*search
	run story.Run
	at  state
	who []event.Thread // by position
}

// tellUntil tells the run by which the search first came to a state.
func (s *search) tellUntil(id int) *teller {
	s.telling, s.moves = true, nil // the moves of a race must last
	t := &teller{search: s}
	for position := range s.classOf {
		t.who = append(t.who, event.Thread(position))
	}
	var path []int
	for ; id != 0; id = int(*s.parents.at(id)) {
		path = append(path, id)
	}
	s.decode(0, &t.at)
	for _, next := range slices.Backward(path) {
		t.goTo(next)
	}
	return t
}

func (t *teller) goTo(id int) {
	t.listMoves(&t.at, false)
	for i := range t.moves {
		if m := &t.moves[i]; !m.needless && t.store.find(t.encode(&m.next)) == id {
			t.make(m, id)
			return
		}
	}
	for joined := range t.joins(&t.at) {
		if t.store.find(t.encode(joined)) == id {
			t.renameThreads(joined)
			break
		}
	}
	t.decode(id, &t.at)
}

// make makes a move, whose state has been encoded and has a number.
func (t *teller) make(m *move, id int) {
	t.add(m.steps...)
	t.who = followMove(t.who, m.next.movedFrom)
	t.decode(id, &t.at)
}

func (t *teller) add(steps ...story.Step) {
	for _, step := range steps {
		t.run.Steps = append(t.run.Steps, renamed(step, t.who))
	}
}

func renamed(step story.Step, names []event.Thread) story.Step {
	step.Thread, step.Woken = names[step.Thread], slices.Clone(step.Woken)
	for i, thread := range step.Woken {
		step.Woken[i] = names[thread]
	}
	return step
}

// renameThreads renames the threads, in all that has been told, so that each ends at the position of its number.
// Symmetric threads start alike, so the run is still one of the program's.
func (t *teller) renameThreads(arranged *state) {
	names := make([]event.Thread, len(t.who))
	for position, thread := range followMove(t.who, arranged.movedFrom) {
		names[thread] = event.Thread(position)
		t.who[position] = event.Thread(position)
	}
	for i, step := range t.run.Steps {
		t.run.Steps[i] = renamed(step, names)
	}
}

// arranged returns the present state with each thread at the position of its number, but without its queues.
func (t *teller) arranged() *state {
	st := &state{threads: make([]*local, len(t.who))}
	for position, thread := range t.who {
		st.threads[thread] = t.at.threads[position]
	}
	return st
}

func (s *search) tellThrow(id, position int) *story.Run {
	t := s.tellUntil(id)
	l := t.at.threads[position]
	t.add(story.Step{Thread: event.Thread(position), PC: l.pc, Action: story.Throw})
	t.run.Err = s.errorAt(int(t.who[position]), l.pc, l.err)
	return &t.run
}

// tellMove tells a run that ends with a move from a state.
func (s *search) tellMove(id int, m *move) *story.Run {
	t := s.tellUntil(id)
	t.add(m.steps...)
	return &t.run
}

func (s *search) tellDeadlock(id int) *story.Run {
	t := s.tellUntil(id)
	t.run.Outcome = s.outcomeOf(t.arranged())
	t.run.Hangs = t.run.Outcome.Hangs
	return &t.run
}

func (s *search) tellEnd(id int, arranged *state, o *story.Outcome) *story.Run {
	t := s.tellUntil(id)
	t.renameThreads(arranged)
	t.run.Outcome = o
	return &t.run
}

func (s *search) tellRace(id int, r race) *story.Run {
	t := s.tellUntil(id)
	first, second := r.moves[0].steps[:r.steps[0]+1], r.moves[1].steps[:r.steps[1]+1]
	var earlier int
	if r.backdated {
		earlier = t.backdate(first[0], r.moves[0].by[0])
		t.add(second...)
	} else {
		t.add(first[:r.steps[0]]...)
		t.add(second[:r.steps[1]]...)
		earlier = len(t.run.Steps)
		a, b := first[r.steps[0]], second[r.steps[1]]
		// Each was made as if the other were not, so one that does not write goes first.
		if a.Writes() && !b.Writes() || a.Action == story.Write && b.Action == story.Update {
			a, b = b, a
		}
		if a.Action == story.Update && b.Action == story.Update {
			b = t.secondUpdate(r)
		}
		t.add(a, b)
	}
	t.run.Races = [][2]int{{earlier, len(t.run.Steps) - 1}}
	return &t.run
}

// secondUpdate returns what the second of two racing updates does once the first has been made. Each is the
// last step of its move.
func (t *teller) secondUpdate(r race) story.Step {
	t.moves = nil
	m := t.newMove(&r.moves[0].next, r.moves[1].position, goOn, false)
	t.stride(m)
	return m.steps[r.steps[1]]
}

// backdate puts an overtaken compareExchange just before the store that overtook it, and says where.
func (t *teller) backdate(step story.Step, l *local) int {
	step = renamed(step, t.who)
	step.Action, step.Read, step.Written = story.Update, l.operand, l.replacement
	i := len(t.run.Steps) - 1
	for t.run.Steps[i].Action != story.Write || t.run.Steps[i].At != l.At || t.run.Steps[i].Read != l.operand {
		i--
	}
	t.run.Steps = slices.Insert(t.run.Steps, i, step)
	return i
}

// tellLivelock tells a run that goes round a fair region for ever. It returns nil if it is interrupted.
func (s *search) tellLivelock(fair *region) *story.Run {
	t := s.tellUntil(int(fair.states[0]))
	start, first := len(t.run.Steps), t.who
	route := fair.fairCycle()
	if s.interrupted() {
		return nil
	}
	// The cycle may end with threads at each other's positions. Going round it some number of times puts them back.
	for again := true; again; {
		node := 0
		for _, arc := range route {
			if s.interrupted() {
				return nil
			}
			firstArc, _ := fair.arcsOf(node)
			node = int(fair.arcs[arc].to)
			t.listMoves(&t.at, true)
			m := &t.moves[arc-firstArc]
			t.encode(&m.next)
			t.make(m, int(fair.states[node]))
		}
		again = false
		for position, thread := range t.who {
			again = again || t.at.compare(position, slices.Index(first, thread)) != 0
		}
	}
	t.run.Cycle = len(t.run.Steps) - start
	for thread, l := range t.arranged().threads {
		h := story.Hang{Thread: event.Thread(thread), PC: l.pc}
		lo, hi := l.pc, l.pc
		for _, step := range t.run.Steps[start:] {
			if step.Thread == h.Thread {
				h.Spins, lo, hi = true, min(lo, step.PC), max(hi, step.PC)
			}
		}
		if h.Spins {
			h.PC = l.class.loopAround(lo, hi)
		}
		if h.Spins || l.sleeps() {
			t.run.Hangs = append(t.run.Hangs, h)
		}
	}
	return &t.run
}
