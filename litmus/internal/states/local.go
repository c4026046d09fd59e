package states

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A status says where a thread has stopped.
type status uint8

const (
	ready   status = iota // before an access, a wait or a notify
	waiting               // inside a Wait or an Await
	looping               // in a loop that touches no memory and never ends
	failed                // by an exception, a refusal or a limit
	done
	unstarted // after, until the threads are done
)

// A local is the state of one thread between two accesses. There is one copy of each, which remembers what
// follows it, so a thread's code is run once for each of its own states and not for each of the program's.
type local struct {
	id     int
	class  *class
	pc     int
	regs   []value.Value // those of class.keeps(pc)
	status status
	// overtaken marks a compareExchange that could have succeeded, until a store took its chance; see overtake.
	overtaken bool
	err       error

	// The instruction at pc, with its operands.
	instr *ir.Instr
	flow.Call
	slots                [8]int32 // of its bytes
	operand, replacement uint64
	rivals               []rivals

	// What follows: the first few by what the instruction gives, and the one that variant returns.
	results [3]uint64
	next    [3]*local
	other   *local
}

// A sequel is a local state and what its instruction gives.
type sequel struct {
	from   *local
	result uint64
}

// reg returns a register of a thread.
func (l *local) reg(r ir.Reg) value.Value {
	if i, kept := slices.BinarySearch(l.class.keeps(l.pc), int(r)); kept {
		return l.regs[i]
	}
	return l.class.Regs[r]
}

func (l *local) isPlain() bool { return l.status == ready && l.instr.Access.Mode() == event.Unordered }

// after returns the state that a thread reaches when its instruction gives a result.
func (s *search) after(l *local, result value.Value) *local {
	key := result.Bits
	switch {
	case l.instr.Dst == ir.None:
		key = 0
	case result.Kind == value.String:
		key = uint64(result.String()[0]) // that is enough to tell the results of a wait apart
	}
	free := 0
	for ; free < len(l.next) && l.next[free] != nil; free++ {
		if l.results[free] == key {
			return l.next[free]
		}
	}
	if next := s.sequels[sequel{l, key}]; next != nil {
		return next
	}
	c := l.class
	for i, r := range c.keeps(l.pc) {
		c.regs[r] = l.regs[i]
	}
	if l.instr.Dst != ir.None {
		c.regs[l.instr.Dst] = result
	}
	next := s.runFrom(c, l.pc+1)
	if free < len(l.next) {
		l.results[free], l.next[free] = key, next
	} else {
		s.sequels[sequel{l, key}] = next
		s.localBytes += 64
	}
	return next
}

// variant returns a thread at the same instruction: asleep in its Wait, or with its compareExchange overtaken.
func (s *search) variant(l *local) *local {
	if l.other == nil {
		v := local{class: l.class, pc: l.pc, regs: l.regs, instr: l.instr, Call: l.Call, slots: l.slots, operand: l.operand, replacement: l.replacement}
		if l.instr.Op == ir.Wait {
			v.status = waiting
		} else {
			v.overtaken = true
		}
		l.other = s.intern(v)
	}
	return l.other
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
		case ir.Enter, ir.Fence: // an interleaving needs no fence
		case ir.Repeat:
			watch.note(c, pc)
			if watch.repeats {
				return s.intern(local{class: c, pc: watch.outermost, status: looping})
			}
			next = c.Loops[in.Target].Head
			if steps > limit.Steps {
				err = ir.ErrSteps
			}
		case ir.Throw, ir.Refuse:
			err = in.Fault(a)
		case ir.Await:
			return s.intern(local{class: c, pc: pc, regs: c.save(pc, nil), status: waiting, instr: in})
		default:
			l := local{class: c, pc: pc, instr: in, operand: b.Bits, replacement: c.regs[in.C].Bits}
			l.Call, err = s.operands(c, in)
			if err == nil && l.At.Size > 0 { // a plain access out of bounds does nothing, and gives undefined
				l.regs, l.slots = c.save(pc, nil), s.slotsFor(l.At)
				return s.intern(l)
			}
		}
		if err != nil {
			return s.intern(local{class: c, pc: pc, status: failed, err: err})
		}
		if in.Dst != ir.None {
			c.regs[in.Dst] = result
		}
		pc = next
	}
	return s.intern(local{class: c, pc: pc, regs: c.save(pc, nil), status: done})
}

func (s *search) operands(c *class, in *ir.Instr) (flow.Call, error) {
	if flow.EntersSection(in) {
		return flow.NewCall(s.Program, in, c.regs[in.A], c.regs[flow.Amount(in)])
	}
	at, err := s.Program.Locate(&in.Access, c.regs[in.A])
	return flow.Call{At: at}, err
}

// intern returns the one copy of a local state.
func (s *search) intern(l local) *local {
	key := binary.AppendUvarint(s.localKey[:0], uint64(l.class.members[0]))
	key = binary.AppendUvarint(key, uint64(l.pc))
	key = append(key, byte(l.status), flag(l.overtaken))
	for _, v := range l.regs {
		key = v.AppendKey(key)
	}
	if l.err != nil {
		key = append(key, l.err.Error()...)
	}
	s.localKey = key
	id, isNew := s.localIDs.add(key)
	if isNew {
		l.id = id
		s.locals.add(new(l))
		s.localBytes += int(unsafe.Sizeof(l)) + cap(l.regs)*int(unsafe.Sizeof(value.Value{})) + len(key)
	}
	return *s.locals.at(id)
}

func flag(b bool) byte {
	if b {
		return 1
	}
	return 0
}

// A loopWatch notices when code that touches no memory comes back to a state. As in Brent's method, it
// compares each turn with the latest whose number is a power of two.
type loopWatch struct {
	turns     int
	pc        int
	regs, now []value.Value
	outermost int // the last Repeat among those since
	repeats   bool
}

func (w *loopWatch) note(c *class, pc int) {
	w.turns++
	if w.turns < 4 {
		return // most runs are over by then
	}
	w.now = c.save(pc, w.now[:0])
	w.outermost = max(w.outermost, pc)
	w.repeats = w.turns > 4 && pc == w.pc && slices.Equal(w.now, w.regs)
	if !w.repeats && w.turns&(w.turns-1) == 0 {
		w.pc, w.outermost = pc, pc
		w.regs, w.now = w.now, w.regs
	}
}
