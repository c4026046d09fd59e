package states

import (
	"slices"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// resume runs a thread on from an instruction that has given a result.
func (s *search) resume(from *local, result value.Value) *local {
	c := from.class
	// The other registers hold what an earlier run left. They are dead, so the code sets each before it uses it.
	for i, r := range c.keeps(from.pc) {
		c.regs[r] = from.regs[i]
	}
	c.set(from.instr.Dst, result)
	return s.runFrom(c, from.pc+1)
}

func (c *class) set(r ir.Reg, v value.Value) {
	if r != ir.None {
		c.regs[r] = v
	}
}

// runFrom runs a class's code on its registers, up to the next thing that another thread could notice.
func (s *search) runFrom(c *class, pc int) *local {
	var watch loopWatch
	for steps := 0; pc < len(c.Instrs); steps++ {
		in := &c.Instrs[pc]
		a, b := c.regs[in.A], c.regs[in.B]
		var result value.Value
		var err error
		next := pc + 1
		switch in.Op {
		case ir.Move:
			result = a
		case ir.Apply:
			result, err = in.Fn.Apply(a, b)
			steps += a.Cost() + b.Cost()
		case ir.Jump:
			next = in.Target
		case ir.Branch:
			jumps := a.Truthy() == in.When
			c.ways.Add(ir.Way(pc, jumps))
			if jumps {
				next = in.Target
			}
		case ir.Enter:
		case ir.Fence:
			if s.fences { // an interleaving needs none
				return s.readyAt(c, pc, flow.Call{})
			}
		case ir.Repeat:
			watch.note(c, pc)
			if watch.repeats {
				return s.intern(local{class: c, pc: watch.outermost, status: looping})
			}
			next, err = c.Loops[in.Target].Head, s.mayRunOn(steps)
		case ir.Send, ir.Poll, ir.Shut, ir.Exit:
			return s.readyAt(c, pc, flow.Call{})
		case ir.Throw, ir.Refuse:
			err = in.Fault(a)
		case ir.Await:
			return s.intern(local{class: c, pc: pc, regs: c.save(pc, nil), status: waiting, instr: in})
		default:
			var call flow.Call
			call, err = s.operands(c, in)
			outOfBounds := call.At.Size == 0 // such a plain access does nothing, and gives undefined
			if err == nil && !outOfBounds {
				return s.readyAt(c, pc, call)
			}
		}
		if err != nil {
			return s.intern(local{class: c, pc: pc, status: failed, err: err})
		}
		c.set(in.Dst, result)
		pc = next
	}
	return s.intern(local{class: c, pc: pc, regs: c.save(pc, nil), status: done})
}

// mayRunOn returns an error if a thread that has taken so many steps by itself must stop.
func (s *search) mayRunOn(steps int) error {
	switch {
	case steps > limit.Steps:
		return ir.ErrSteps
	case s.telling: // a run that is told must go as it went in the search
		return nil
	case s.interrupted(): // the search ends, so it does not matter that the thread is remembered to fail
		return s.ctx.Err()
	}
	return nil
}

// operands checks those of an access, a wait or a notify.
func (s *search) operands(c *class, in *ir.Instr) (flow.Call, error) {
	if flow.EntersSection(in) {
		return flow.NewCall(s.Program, in, c.regs[in.A], c.regs[flow.Amount(in)])
	}
	at, err := s.Program.Locate(&in.Access, c.regs[in.A])
	return flow.Call{At: at}, err
}

// readyAt returns the state of a thread that is about to make an access, a wait or a notify.
func (s *search) readyAt(c *class, pc int, call flow.Call) *local {
	in := &c.Instrs[pc]
	return s.intern(local{
		class: c, pc: pc, regs: c.save(pc, nil), status: ready,
		instr: in, Call: call, slots: s.slotsFor(call.At), operand: c.regs[in.B].Bits, replacement: c.regs[in.C].Bits,
	})
}

// A loopWatch notices when code that touches no memory comes back to a state, and so never ends. As in Brent's
// method, it saves the state at each turn whose number is a power of two, and compares later turns with that.
type loopWatch struct {
	turns     int
	savedPC   int
	savedRegs []value.Value
	regs      []value.Value // of the latest turn
	// outermost is the Repeat of the outermost loop that has turned since the state was saved. That loop ends last.
	outermost int
	repeats   bool
}

// note takes in a turn of the loop whose Repeat is at pc.
func (w *loopWatch) note(c *class, pc int) {
	const firstSaved = 4 // most runs are over by then
	w.turns++
	if w.turns < firstSaved {
		return
	}
	w.regs = c.save(pc, w.regs[:0])
	w.outermost = max(w.outermost, pc)
	w.repeats = w.turns > firstSaved && pc == w.savedPC && slices.Equal(w.regs, w.savedRegs)
	isPowerOfTwo := w.turns&(w.turns-1) == 0
	if isPowerOfTwo && !w.repeats {
		w.savedPC, w.outermost = pc, pc
		w.savedRegs, w.regs = w.regs, w.savedRegs
	}
}
