package explore

// conclude deals with a state in which no thread can move and no value is waited for.
func (s *search) conclude() {
	if i := s.first(cut); i != nobody {
		s.noteCut(&s.threads[i])
		return
	}
	if s.some(asleep) {
		return // the write that it waits for never came
	}
	if read := s.firstResolvable(); read != noOp {
		s.resolveOrDefer(read)
		return
	}
	if s.holes > 0 {
		s.guessAddresses()
		return
	}
	if s.someOp(open) {
		return // it was left for a write that never came
	}
	if !s.allowed() {
		return
	}
	switch {
	case s.someOp(sourced): // it has its sources and yet no value, so it waits for itself
		s.result.ThinAir = true
		s.guessThinAir()
	case s.thrown != nil:
		s.recordThrow()
	default:
		s.record(s.thinAir || s.guessed && s.hasCycle())
	}
}

// noteCut records that the search is incomplete, unless the model rejects the path so far. Reads that are
// still open may be waiting for what lies beyond the bound, so they are given the benefit of the doubt.
func (s *search) noteCut(t *thread) {
	if !s.check() {
		return
	}
	s.result.Cut = t.cause
	if t.exhausted {
		s.fail(t.cause)
	}
}

func (s *search) firstResolvable() opID {
	for i := range s.ops {
		if s.resolvable(opID(i)) {
			return opID(i)
		}
	}
	return noOp
}

func (s *search) someOp(st state) bool {
	for i := range s.ops {
		if s.ops[i].state == st {
			return true
		}
	}
	return false
}

// allowed reports whether the model allows the complete execution, and leaves it in the checker.
func (s *search) allowed() bool {
	if !s.check() {
		return false
	}
	s.load()
	ok, err := s.checker.Confirm(s.ctx)
	if err != nil {
		s.fail(err)
	}
	return ok
}

// record adds a complete and allowed execution to the result.
func (s *search) record(cyclic bool) {
	if s.mayRace && !s.result.Race {
		s.result.Race = s.checker.HasRace(false)
	}
	o := s.outcome
	if o == nil {
		return // a limit has ended the search
	}
	s.recordWays()
	if o.Spins() && (s.passing || !s.spinsForEver(true)) {
		o = nil // only its races count
	}
	s.result.ThinAir = s.result.ThinAir || cyclic
	if o != nil {
		s.reach(o, cyclic)
	}
	s.visit(Leaf{Outcome: o, ThinAir: cyclic})
}

func (s *search) visit(leaf Leaf) {
	if s.err != nil || s.Visit == nil {
		return
	}
	leaf.s = s
	if !s.Visit(new(leaf)) {
		s.fail(errVisited)
	}
}
