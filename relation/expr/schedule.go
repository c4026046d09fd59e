package expr

// schedule decides when each instruction runs: once for the program, once for an execution, once for a
// byte, or once for a round of a fixed point. Code for an execution runs just before the first test that
// needs it, so a test that fails spares the code of the later ones.
func (c *compiler) schedule() {
	s := scheduler{Program: &c.Program, placed: map[slot]bool{slotNone: true, slotAll: true}}
	for i := range c.tests {
		s.test(&c.tests[i])
	}
	for i := range c.outputs {
		// An output may be asked for whether or not the tests ran to the end.
		for at := range s.placed {
			if c.slots[at].traits&Chosen != 0 {
				delete(s.placed, at)
			}
		}
		s.test(&c.outputs[i])
	}
}

type scheduler struct {
	*Program
	placed map[slot]bool // outside any loop
	once   *[]slot       // of the test in hand
}

// A loop collects the code that depends on its byte or on its variables.
type loop struct {
	code   []slot
	placed map[slot]bool
}

func (s *scheduler) test(t *test) {
	s.once = &t.once
	t.eachByte = s.loopOver(t.args...)
}

func (s *scheduler) loopOver(results ...slot) []slot {
	l := loop{placed: map[slot]bool{}}
	for _, r := range results {
		s.place(r, &l)
	}
	return l.code
}

func (s *scheduler) place(at slot, l *loop) {
	in := &s.slots[at]
	if s.placed[at] || l.placed[at] || in.op == OpVariable {
		return
	}
	switch in.op {
	case OpInput:
	case OpAnyByte:
		in.body = s.loopOver(in.a)
	case opSolve:
		in.body = s.loopOver(in.bodies...)
	default:
		s.place(in.a, l)
		s.place(in.b, l)
		s.place(in.c, l)
	}
	switch {
	case in.traits&(PerByte|recursive) != 0:
		l.code, l.placed[at] = append(l.code, at), true
	case in.traits&Chosen != 0:
		*s.once, s.placed[at] = append(*s.once, at), true
	default:
		s.fixed, s.placed[at] = append(s.fixed, at), true
	}
}
