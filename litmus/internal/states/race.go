package states

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// A race is two accesses that conflict, each in a move of one state.
type race struct {
	moves [2]*move
	steps [2]int
	// backdated says that the first is an overtaken compareExchange, which races only if it came in time.
	backdated bool
}

// findRace looks for two threads that have conflicting accesses ready at once.
//
// That finds the first race of any interleaving. Keep only the events that happen before one of its two
// accesses: they are an interleaving too, after which both are ready. The one thing that can differ is
// whether a compareExchange succeeds, and overtake sees to that.
func (s *search) findRace() (race, bool) {
	for i := range s.moves {
		for j := range i {
			if r, found := s.raceBetween(&s.moves[j], &s.moves[i]); found {
				return r, true
			}
		}
	}
	return race{}, false
}

// raceBetween returns the first conflict, before which neither move can change what the other does.
func (s *search) raceBetween(a, b *move) (race, bool) {
	for i, x := range a.by {
		for j, y := range b.by {
			if !x.At.Overlaps(y.At) {
				continue
			}
			first, second := a.steps[i].Action, b.steps[j].Action
			switch {
			case s.conflict(x, first, y, second):
				return race{moves: [2]*move{a, b}, steps: [2]int{i, j}}, true
			case x.overtaken && s.conflict(x, story.Update, y, second):
				return race{moves: [2]*move{a, b}, steps: [2]int{i, j}, backdated: true}, true
			case y.overtaken && s.conflict(x, first, y, story.Update):
				return race{moves: [2]*move{b, a}, steps: [2]int{j, i}, backdated: true}, true
			}
		}
	}
	return race{}, false
}

func (s *search) conflict(x *local, first story.Action, y *local, second story.Action) bool {
	return s.conflicts.Between(s.eventFor(x, first), x.At, s.eventFor(y, second), y.At)
}

// eventFor returns the event that an access makes under the model.
func (s *search) eventFor(l *local, action story.Action) event.Op {
	writes := action == story.Write || action == story.Update || action == story.FailedUpdate && !s.Model.FailedCASReads
	a := &l.instr.Access
	return access.Op(a.Mode(), action != story.Write, writes, a.TearFree())
}

// overtake marks the threads whose compareExchange would succeed but for a store that is about to be made.
//
// Such a one could have come just before the store. Nothing would have read from it, so it would be
// ordered with nothing that follows, and any later plain read of its bytes would race with its write. No
// state shows that race by itself, since by then the compareExchange fails, and only reads.
func (s *search) overtake(st *state, store *local, old uint64) {
	if !s.Model.FailedCASReads {
		return // it writes either way
	}
	for position, l := range st.threads {
		if l.status == ready && l.instr.Op == ir.CompareExchange && l.At == store.At && l.operand == old && !l.overtaken {
			st.threads[position] = s.overtaken(l)
		}
	}
}
