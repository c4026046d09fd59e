package states

import (
	"context"
	"errors"
	"fmt"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A search numbers states as it finds them, and expands them in that order.
type search struct {
	Task
	ctx    context.Context
	result Result
	err    error
	cut    error // a limit that some thread passed, beyond which the search went on
	work   int

	conflicts *model.Conflicts
	classes   []*class
	classOf   []*class // by position
	layout
	weakSearch
	mailSearch

	locals      list[*local]
	localIDs    store
	localBytes  int
	transitions map[transition]*local
	images      store

	store    store
	parents  list[uint32] // by state
	edgeEnds list[int]    // by expanded state, where its edges end
	edges    list[uint32]
	outcomes store

	// Scratch space.
	current       state
	moves         []move
	key, localKey []byte
	woken         []event.Thread
	telling       bool // steps are to be kept
}

func newSearch(ctx context.Context, task Task, known *lessons) *search {
	s := &search{
		Task: task, ctx: ctx, transitions: map[transition]*local{},
		localIDs: newStore(), images: newStore(), store: newStore(), outcomes: newStore(),
	}
	s.result.Grounded = task.CheckGrounds
	s.layOut()
	s.findClasses()
	if task.Weak {
		s.setUpViews(known)
	} else {
		s.conflicts, s.err = task.Model.Conflicts()
	}
	return s
}

func (s *search) uses(r Reductions) bool { return s.Without&r == 0 }

func (s *search) expanded() int { return s.edgeEnds.len }

func (s *search) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// interrupted reports whether the context has ended, and if so ends the search. It is cheap, and every loop
// that can be long calls it.
func (s *search) interrupted() bool {
	err := s.ctx.Err()
	s.fail(err)
	return err != nil
}

func (s *search) stopped() bool { return s.err != nil || s.result.Fault != 0 }

// note records that the search has met a fault, and reports whether it is to stop there.
func (s *search) note(f Faults) (stop bool) {
	s.result.Found |= f
	return s.StopAt&f != 0
}

func (s *search) stopAt(f Faults, run *story.Run) { s.result.Fault, s.result.Run = f, run }

func (s *search) run() {
	s.fail(s.ctx.Err())
	s.begin()
	nextLook := 256
	for s.expanded() < s.store.len() && !s.stopped() {
		s.expand(s.expanded())
		s.edgeEnds.add(s.edges.len)
		if s.expanded() == nextLook {
			s.lookEarly()
			nextLook *= 4
			if s.hasLearnt() {
				return
			}
		}
		s.tick()
	}
	if s.result.Fault == 0 && !s.interrupted() && !errors.Is(s.err, ErrDeclined) && (s.err != nil || !s.hasLearnt()) {
		err := s.err
		s.err = nil // what a limit leaves may still have a cycle
		s.findLivelocks()
		s.fail(err)
	}
}

// lookEarly looks for the faults that would otherwise be found only at the end, which may never come.
func (s *search) lookEarly() {
	if s.StopAt&Livelock != 0 && !s.stopped() {
		s.findLivelocks()
	}
	if s.Weak && s.tolerant() && !s.stopped() { // long runs teach what a pass would meet only at its end
		s.sampleRuns(min(s.expanded(), firstSample/16))
	}
	if s.StopAt != 0 && s.expanded() >= firstSample && !s.stopped() {
		if found := s.sampleRuns(min(s.expanded()/8, firstSample)); found.Fault != 0 {
			s.result.Found |= found.Fault
			s.stopAt(found.Fault, found.Run)
		}
	}
}

// begin adds state 0.
func (s *search) begin() {
	st := &state{imageID: -1}
	if s.Program.Mail != nil {
		st.mail = s.firstMailbox()
	}
	if s.Weak {
		s.clearViews(&st.views)
	}
	for position, c := range s.classOf {
		l := s.intern(local{class: c, status: unstarted})
		if position < len(s.Program.Threads) {
			copy(c.regs, c.Regs)
			l = s.runFrom(c, 0)
		}
		st.threads, st.movedFrom = append(st.threads, l), append(st.movedFrom, uint8(position))
	}
	s.store.add(s.encode(st))
	s.parents.add(0)
}

// expand looks for faults in a state, and adds the states that follow it.
func (s *search) expand(id int) {
	st := &s.current
	s.decode(id, st)
	// Until its promises are kept, a run is no execution, and has no fault.
	promised := st.views.promised()
	for position, l := range st.threads {
		if l.status != failed {
			continue
		}
		// A limit or a refusal counts even so, since it may be what stops a promise from being kept.
		if _, thrown := errors.AsType[*value.Exception](l.err); thrown && promised {
			continue
		}
		s.noteFailure(id, position, l)
		if !errors.Is(l.err, limit.ErrExceeded) {
			return
		}
	}
	s.listMoves(st, false)
	if len(s.moves) == 0 {
		if !st.some(failed) && !promised {
			s.comeToRest(id, st)
		}
		return
	}
	for i := 0; s.Weak && i < len(s.moves); i++ {
		if s.moves[i].races && s.note(Race) {
			s.stopAt(Race, s.tellMove(id, &s.moves[i]))
			return
		}
	}
	if s.result.Found&Race == 0 && !s.Weak {
		r, racy := s.findRace()
		if racy && s.note(Race) {
			s.stopAt(Race, s.tellRace(id, r))
			return
		}
	}
	if s.result.Grounded {
		s.result.Grounded = !s.twoMayReadAhead(st)
	}
	if m := s.loneMove(id, st); m != nil {
		s.reach(id, &m.next)
		return
	}
	for i := range s.moves {
		if m := &s.moves[i]; !m.isCopy && !m.needless {
			s.reach(id, &m.next)
		}
	}
}

// loneMove returns a move that can stand for all those of a state, or nil.
func (s *search) loneMove(id int, st *state) *move {
	if !s.uses(Independence) || s.Weak || len(s.moves) == 1 {
		return nil
	}
	for i := range s.moves {
		m := &s.moves[i]
		if !s.isIndependent(st, m) {
			continue
		}
		// Only a move to a later state may stand alone. Then no cycle can put the other threads off for ever.
		if to := s.store.find(s.encode(&m.next)); to < 0 || to > id {
			return m
		}
	}
	return nil
}

func (s *search) reach(from int, st *state) {
	to, isNew := s.store.add(s.encode(st))
	if isNew {
		s.parents.add(uint32(from))
	}
	s.edges.add(uint32(to))
}

// noteFailure deals with a thread that has thrown, or has met a refusal or a limit.
func (s *search) noteFailure(id, position int, l *local) {
	_, thrown := errors.AsType[*value.Exception](l.err)
	switch {
	case thrown:
		if s.note(Throw) {
			s.stopAt(Throw, s.tellThrow(id, position))
		}
	case !errors.Is(l.err, limit.ErrExceeded):
		s.fail(s.errorAt(position, l.pc, l.err))
	case s.cut == nil:
		s.cut = s.errorAt(position, l.pc, l.err)
	}
}

func (s *search) errorAt(thread, pc int, err error) error {
	return s.Program.File.Wrap(s.Program.Codes()[thread].Instrs[pc].Offset, err)
}

// bytes returns about how much memory the search holds, with room to look for cycles.
func (s *search) bytes() int {
	const perSlot, perStateInCycleSearch = 64, 24
	return s.store.bytes() + s.parents.bytes() + s.edgeEnds.bytes() + s.edges.bytes() + s.images.bytes() + s.outcomes.bytes() +
		s.locals.bytes() + s.localIDs.bytes() + s.localBytes + perSlot*len(s.slots) + perStateInCycleSearch*s.store.len()
}

// tick counts a unit of work, and now and then looks at the limits.
func (s *search) tick() {
	s.work++
	if s.interrupted() || s.work%64 != 0 {
		return
	}
	s.checkMemory(0)
	const statesPerValue = 64
	if s.Budget > 0 && (s.store.len() > s.Budget || max(s.locals.len, s.images.len()) > s.Budget/statesPerValue) {
		s.fail(ErrBudget)
	}
	if s.Progress != nil && s.work%(1<<14) == 0 {
		s.Progress(s.store.len(), s.bytes())
	}
}

// A memoryError is a limit that is also ErrMemory.
type memoryError struct{ error }

func (e memoryError) Unwrap() []error { return []error{e.error, ErrMemory} }

func (s *search) checkMemory(extra int) {
	if (s.bytes()+extra)>>20 < s.MiB {
		return
	}
	err := memoryError{limit.Exceeded(s.MiB, "MiB of states")}
	// A thread's own states are far fewer than the program's, unless it counts without end.
	for id := s.locals.len - 1; id >= max(s.store.len()/16, 1000); id-- {
		if l := *s.locals.at(id); l.status == ready {
			s.fail(s.errorAt(l.class.members[0], l.pc, fmt.Errorf("%w: a variable here keeps taking new values", err)))
			return
		}
	}
	s.fail(fmt.Errorf("%s: %w", s.Program.File.Name, err))
}
