package explore

import "github.com/tearfree/tearfree/litmus/internal/ir"

// step searches on from the present state. It makes the first move that applies, and each move covers
// every completion of the state by itself. So their order is a matter of speed, except that each of those
// in stepByDemand relies on the ones before it having nothing to do.
func (s *search) step() {
	if !s.tick() {
		return
	}
	consistent := s.advance()
	if !consistent || s.repeatsCut() || s.starved() {
		return
	}
	if s.pastLimit() {
		s.conclude()
		return
	}
	if read := s.readyForValue(); read != noOp {
		s.chooseValue(read)
		return
	}
	chooser, sleeper := s.first(atChoice), s.wakeable()
	if chooser == nobody && sleeper == nobody {
		s.stepByDemand()
		return
	}
	switch read := s.checkableNow(); {
	case read != noOp:
		s.resolve(read)
	case chooser != nobody:
		s.chooseVariant(chooser)
	default:
		s.wakeOrSleepOn(sleeper)
	}
}

// stepByDemand moves when no thread can go on with what it knows.
func (s *search) stepByDemand() {
	quiet := s.quiet()
	if quiet && s.outcome == nil {
		s.determine()
		if s.finished() {
			return
		}
	}
	d := s.demanded(quiet)
	if d.cycle && s.result.ThinAir && !s.wantsThinAirValues() {
		return // every completion is out of thin air, which is known to happen and lists no outcome
	}
	if d.read != noOp {
		s.resolveOrDefer(d.read)
		return
	}
	if forked := s.speculator(); forked != nobody {
		s.speculate(forked)
		return
	}
	// The write that a sleeper needs may have an address that depends on what the sleeper does next.
	if sleeper := s.first(asleep); sleeper != nobody && s.holes > 0 {
		s.runAhead(sleeper)
		return
	}
	// A fork that is left waits for its own future, which the model forbids. But if a thread was cut, it
	// may be waiting for what lies beyond the bound.
	if s.some(atFork) && !s.some(cut) {
		return
	}
	if s.canEnterSection() {
		s.enterSections()
		return
	}
	s.conclude()
}

// quiet reports whether no thread can run any more.
func (s *search) quiet() bool {
	for i := range s.threads {
		switch s.threads[i].status {
		case running, atFork, atChoice, asleep, atSection:
			return false
		case waiting:
			if s.canResume(i) {
				return false
			}
		}
	}
	return true
}

// repeatsCut reports whether a thread has reached a bound, when the result is known to be incomplete.
func (s *search) repeatsCut() bool {
	i := s.first(cut)
	return i != nobody && s.result.Cut != nil && !s.threads[i].exhausted
}

// pastLimit reports whether a thread has passed a limit on a path that rests on no assumption. The other
// threads could take long to finish, and would change nothing.
func (s *search) pastLimit() bool {
	i := s.first(cut)
	assumes := s.pending > 0 || s.holes > 0 || s.guessed
	return i != nobody && s.threads[i].exhausted && !assumes
}

// chooseVariant lets the instruction that a thread is at succeed, and lets it fail, in each way that
// it can be compiled.
func (s *search) chooseVariant(index int) {
	in := s.next(index)
	for alternative := range max(1, len(s.rowsFor(index, in.Kind()))) {
		for _, v := range s.variants(index) {
			s.try(func() bool {
				if alternative > 0 {
					s.editThread(index).alternative = alternative
				}
				if !s.resume(index, v) {
					return false
				}
				return !v.succeeded() || s.assumeExpected(index)
			})
		}
	}
}

// resume issues the instruction that a thread stopped at. It reports false if the variant is impossible.
func (s *search) resume(index int, v variant) bool {
	t := s.editThread(index)
	t.status = running
	if s.next(index).Op == ir.StoreExclusive && v == fails && t.reserved != noOp {
		t.unlucky = len(s.turns)
	}
	return s.issue(index, t, v)
}

// assumeExpected gives a compareExchange that has just succeeded the value that it must have read, so
// that its thread need not speculate on it.
func (s *search) assumeExpected(index int) bool {
	t := &s.threads[index]
	o := &s.ops[t.last]
	if o.instr.Op != ir.CompareExchange || !s.uses(ExpectedValue) {
		return true
	}
	expected := &s.nodes[o.expected]
	if !expected.known {
		return true
	}
	s.guessed = true // a value that is known early can hide a cycle
	return s.learn(o.result, expected.value)
}

// checkableNow returns a read that an assumption rests on and that no write to come can reach, or noOp.
// Left for later, n wrong assumptions in a row would cost 2ⁿ paths.
func (s *search) checkableNow() opID {
	if !s.uses(EarlyChecks) || s.pending == 0 && !s.guessed {
		return noOp
	}
	for i := range s.ops {
		if id := opID(i); s.resolvable(id) && s.nodes[s.ops[i].result].known && s.prospectOf(id) == noWrites {
			return id
		}
	}
	d := s.newDemand()
	d.onlyFinal = true
	s.wantConstraints(&d)
	return d.read
}

// demanded finds a read whose value is needed: by a thread, by an address, by a constraint, or at the end
// by the outcome. Other reads wait, so that more of their sources exist when they are resolved.
func (s *search) demanded(quiet bool) demand {
	d := s.newDemand()
	for i := range s.threads {
		switch t := &s.threads[i]; t.status {
		case atFork:
			s.want(&d, t.cond)
		case atSection:
			for _, operand := range s.sectionOperands(i) {
				s.want(&d, operand)
			}
		}
	}
	if s.holes > 0 {
		for id := range s.ops {
			s.want(&d, s.ops[id].index)
		}
	}
	s.wantConstraints(&d)
	if quiet {
		s.wantBranchings(&d)
	}
	if quiet && s.outcome == nil {
		for i := range s.Program.Vars {
			if v := &s.Program.Vars[i]; v.Owner >= 0 {
				s.want(&d, s.threads[v.Owner].words[v.Reg])
			}
		}
	}
	return d
}

func (s *search) wantConstraints(d *demand) {
	if s.pending == 0 {
		return
	}
	for id := range s.nodes {
		if s.nodes[id].must != either {
			s.want(d, nodeID(id))
		}
	}
}

// resolveOrDefer resolves a read from the writes so far, and also leaves it for one still to come. Each
// choice of sources has a latest write, which either exists by now or does not.
func (s *search) resolveOrDefer(id opID) {
	s.resolve(id)
	if s.prospectOf(id) == noWrites {
		return
	}
	s.try(func() bool {
		s.editOp(id).seen = s.clock
		return true
	})
}

// speculator returns a thread at a fork whose condition its own later events could decide, or nobody.
func (s *search) speculator() int {
	for i := range s.threads {
		if s.threads[i].status != atFork {
			continue
		}
		// Under a causal model, no write that follows a branch can lead back to its condition. A select, and
		// the test for an idle turn, give no control dependency.
		in := s.next(i)
		ordersLaterWrites := s.facts.Causal && in.Op == ir.Branch && !in.Selects
		if !ordersLaterWrites {
			return i
		}
	}
	return nobody
}

// speculate takes both ways of a fork, and leaves its condition to be checked. This finds control cycles.
func (s *search) speculate(index int) {
	for _, holds := range [...]bool{true, false} {
		s.try(func() bool { return s.require(s.threads[index].cond, holds) })
	}
}

// nobody stands for no thread.
const nobody = -1

// first returns the first thread with a status, or nobody.
func (s *search) first(st status) int {
	for i := range s.threads {
		if s.threads[i].status == st {
			return i
		}
	}
	return nobody
}

func (s *search) some(st status) bool { return s.first(st) != nobody }
