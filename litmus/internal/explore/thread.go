package explore

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// A status says why a thread is not running.
type status uint8

const (
	running   status = iota
	unstarted        // after, until the threads are done
	atFork           // at a branch, or the end of a turn of a loop, that needs the truth of thread.cond
	atChoice         // an instruction that may succeed or fail, or be compiled in several ways
	asleep           // at a read that needs a write placed after thread.seen
	atSection        // about to wait or notify
	waiting          // inside Atomics.wait, or idle until a waitAsync ends
	cut              // has reached a bound
	spinning         // has made a turn of a loop that changed nothing
	done
)

type thread struct {
	status  status
	pc      int
	words   []nodeID // the registers, and then the state of each loop
	cond    nodeID
	ctrl    nodeID // depends on every branch so far
	seen    int
	steps   int
	effects int  // writes, notifies and wake-ups so far
	last    opID // the latest op
	// alternative is which of its row's the next access takes.
	alternative int
	// The latest load-exclusive that no store-exclusive has followed, or noOp.
	reserved opID
	// How many turns there were in search.turns when a store-exclusive last failed without need, or a timer was put off.
	unlucky int
	cause   error // of a cut
	// exhausted says that the cause is a limit on the work for one path, which ends the whole search.
	exhausted bool
}

func (t *thread) cutShort(cause error) { t.status, t.cause = cut, cause }

func (t *thread) exhaust(cause error) {
	t.cutShort(cause)
	t.exhausted = true
}

// advance runs every thread as far as it goes without a choice, and places the accesses whose addresses
// have become known. It reports false if that contradicts a constraint.
func (s *search) advance() bool {
	for {
		s.runThreads()
		holes := s.holes
		for id := 0; s.holes > 0 && id < len(s.ops); id++ {
			o := &s.ops[id]
			if o.state != hole || !s.nodes[o.index].known {
				continue
			}
			consistent := s.place(opID(id))
			if !consistent {
				return false
			}
		}
		// A read that is placed out of bounds has its value at once, which may let a thread go on.
		if s.holes == holes {
			return true
		}
	}
}

func (s *search) runThreads() {
	othersDone := true
	for i := range s.threads {
		t := &s.threads[i]
		switch t.status {
		case running:
			s.run(i)
		case atFork:
			if _, known := s.decided(t.cond); known {
				s.run(i)
			}
		case unstarted:
			if othersDone && s.thrown == nil {
				s.importVariables(i)
				s.run(i)
			}
		}
		othersDone = othersDone && t.status == done
	}
}

// importVariables hands the threads' outcome variables to the code after them.
func (s *search) importVariables(index int) {
	t := s.editThread(index)
	for _, im := range s.plans[index].Imports {
		v := &s.Program.Vars[im.Var]
		if v.Owner == event.NoThread || int(v.Owner) == index {
			t.words[im.Reg] = s.constant(v.Initial)
		} else {
			t.words[im.Reg] = s.threads[v.Owner].words[v.Reg]
		}
	}
}

// run executes a thread until it needs something.
func (s *search) run(index int) {
	t, code := s.editThread(index), s.plans[index].Code
	t.status = running
	for t.status == running {
		if t.pc == len(code.Instrs) {
			t.status = done
			return
		}
		thrownBefore := s.thrown
		s.execute(index, t, &code.Instrs[t.pc])
		t.steps++
		if s.thrown != thrownBefore {
			t.status = done
		}
	}
}

func (s *search) execute(index int, t *thread, in *ir.Instr) {
	switch in.Op {
	case ir.Move:
		t.finish(in, s.picked(t.words[in.A], t.words[in.B]))
	case ir.Apply:
		a, b := t.words[in.A], t.words[in.B]
		t.steps += s.nodes[a].value.Cost() + s.nodes[b].value.Cost()
		t.finish(in, s.apply(in, in.Fn, a, b))
	case ir.Jump:
		t.pc = in.Target
	case ir.Branch:
		s.branch(index, t, in)
	case ir.Enter:
		s.enterLoop(index, t, in)
	case ir.Repeat:
		s.repeatLoop(index, t, in)
	case ir.Throw, ir.Refuse:
		s.stopAt(t, in)
	default:
		s.approachMemory(index, t, in)
	}
}

// approachMemory issues a memory instruction, or stops the thread before one that calls for a choice.
func (s *search) approachMemory(index int, t *thread, in *ir.Instr) {
	switch {
	case len(s.ops) >= limit.Events:
		t.exhaust(s.errorAt(in, errEvents))
	case in.Op == ir.Await:
		t.status = waiting
	case flow.EntersSection(in):
		t.status = atSection
	case s.sleepsAt(index, in):
		t.status, t.seen = asleep, never
	case in.Op == ir.CompareExchange || in.Op == ir.StoreExclusive || len(s.rowsFor(index, in.Kind())) > 1:
		t.status = atChoice
	default:
		s.issue(index, t, succeeds) // nothing constrains a new read, so this cannot fail
	}
}

// finish completes an instruction with its result.
func (t *thread) finish(in *ir.Instr, result nodeID) {
	if in.Dst != ir.None {
		t.words[in.Dst] = result
	}
	t.pc++
}

func (s *search) branch(index int, t *thread, in *ir.Instr) {
	cond := t.words[in.A]
	holds, known := s.decided(cond)
	goesOnEitherWay := in.Target == t.pc+1 // it is there only for its dependency
	if !known && !goesOnEitherWay {
		t.status, t.cond = atFork, cond
		return
	}
	t.cond = 0
	s.noteBranching(index, t.pc, cond)
	if s.nodes[cond].tainted {
		if !in.Selects {
			s.control(t, cond)
		}
		s.steer(index, t)
	}
	if holds == in.When {
		t.pc = in.Target
	} else {
		t.pc++
	}
}

// control makes the rest of a thread depend on a value.
func (s *search) control(t *thread, on nodeID) {
	if s.tracksDependencies() {
		t.ctrl = s.addNode(node{a: t.ctrl, b: on, known: true, tainted: true})
	}
}

// next returns the instruction that a thread is at.
func (s *search) next(index int) *ir.Instr { return &s.plans[index].Instrs[s.threads[index].pc] }
