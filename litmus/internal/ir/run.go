package ir

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// ErrSteps is the error for code that runs too long.
var ErrSteps = limit.Exceeded(limit.Steps, "steps in one thread")

// Run executes code that makes no access, such as a condition, on the given registers.
func (p *Program) Run(code *Code, regs []value.Value) error {
	for pc, steps := 0, 0; pc < len(code.Instrs); steps++ {
		in := &code.Instrs[pc]
		var err error
		pc++
		switch in.Op {
		case Move:
			regs[in.Dst] = regs[in.A]
		case Apply:
			steps += regs[in.A].Cost() + regs[in.B].Cost()
			regs[in.Dst], err = in.Fn.Apply(regs[in.A], regs[in.B])
		case Jump, Branch:
			if in.Op == Jump || regs[in.A].Truthy() == in.When {
				pc = in.Target
			}
		case Repeat:
			pc = code.Loops[in.Target].Head
			if steps > limit.Steps {
				err = ErrSteps
			}
		case Throw, Refuse:
			err = in.Fault(regs[in.A])
		}
		if err != nil {
			return p.File.Wrap(in.Offset, err)
		}
	}
	return nil
}

// A Sequential is the memory of code that nothing runs beside: the top level of a file.
type Sequential struct {
	Program *Program
	// Writes are the stores made, in order.
	Writes []Write
	memory map[event.Range]byte
}

// Read returns the word that some bytes hold.
func (s *Sequential) Read(r event.Range) value.Value {
	word := value.OfWord(0)
	for i := range r.Size {
		word.Bits |= uint64(s.memory[r.Slice(i, 1)]) << (8 * i)
	}
	return word
}

// Access makes a Load, Store, Update or CompareExchange, given the values of A, B and C.
func (s *Sequential) Access(in *Instr, a, b, c value.Value) (value.Value, error) {
	r, err := s.Program.Locate(&in.Access, a)
	if r.Size == 0 {
		return value.Value{}, err
	}
	old, written := s.Read(r), b
	switch {
	case in.Op == Load, in.Op == CompareExchange && old != b:
		return old, nil
	case in.Op == CompareExchange:
		written = c
	case in.Op == Update:
		written, err = in.Fn.Apply(old, written)
	}
	if s.memory == nil {
		s.memory = map[event.Range]byte{}
	}
	for i := range r.Size {
		s.memory[r.Slice(i, 1)] = byte(written.Bits >> (8 * i))
	}
	s.Writes = append(s.Writes, Write{r, written.Bits, in.Access.Mode(), in.Access.TearFree(), in.Offset})
	return old, err
}
