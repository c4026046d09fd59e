package wasm

import (
	"errors"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A thread is one function being written.
type thread struct {
	*ir.Code
	module  *Module
	program *ir.Program
	layout  Layout
	id      event.Thread

	kinds  []kinds
	locals map[ir.Reg]int // the first of three, for each register that is assigned
	labels []int          // the open blocks, by the instruction that a branch to each reaches
	offset int            // in the source, of the instruction being written
	out    code
	err    error
}

// The locals that are not registers: the parameter, and an i32 to work in.
const (
	baseLocal = iota
	scratchLocal
	firstLocal
)

const maxRegisters = 16_000 // engines take 50,000 locals

func translateThread(m *Module, p *ir.Program, layout Layout, id event.Thread) (code, error) {
	t := &thread{Code: p.Threads[id], module: m, program: p, layout: layout, id: id, locals: map[ir.Reg]int{}}
	t.kinds = inferKinds(t.Code)
	declarations := []code{{1, i32}}
	for r := range t.Assigned().All() {
		t.locals[ir.Reg(r)] = firstLocal + 3*len(t.locals)
		declarations = append(declarations, code{1, i32}, code{1, f64}, code{1, i64})
		t.set(ir.Reg(r), t.constant(t.Regs[r]))
	}
	if len(t.locals) > maxRegisters {
		return nil, p.File.Wrap(t.Instrs[0].Offset, limit.Exceeded(maxRegisters, "values in one WebAssembly thread"))
	}
	t.region(0, len(t.Instrs)+1)
	t.saveResults()
	return seq(vector(declarations...), t.out).then(opcode.End), t.err
}

func (t *thread) emit(parts ...code) { t.out = append(t.out, seq(parts...)...) }

// refuse records the first thing that cannot be translated.
func (t *thread) refuse(what error) {
	if t.err == nil && what != nil {
		t.err = t.program.File.Errorf(t.offset, "%w is not supported in WebAssembly", what)
	}
}

var (
	errWide  = errors.New("a BigInt of more than 64 bits")
	errAsync = errors.New("waiting for Atomics.waitAsync or a timer")
)

func (t *thread) constant(v value.Value) operand {
	o, ok := t.module.constant(v)
	if !ok {
		t.refuse(errWide)
	}
	return o
}

func (t *thread) get(r ir.Reg) operand {
	if l, assigned := t.locals[r]; assigned {
		return operand{with(opcode.LocalGet, l), with(opcode.LocalGet, l+1), with(opcode.LocalGet, l+2)}
	}
	return t.constant(t.Regs[r])
}

// set evaluates all the parts of o before it assigns any, as they may use the register.
func (t *thread) set(r ir.Reg, o operand) {
	if l, assigned := t.locals[r]; assigned {
		t.emit(o.tag, o.number, o.word, with(opcode.LocalSet, l+2), with(opcode.LocalSet, l+1), with(opcode.LocalSet, l))
	}
}

func (t *thread) saveResults() {
	for i, v := range t.program.Vars {
		if v.Owner == t.id {
			o, base, at := t.get(v.Reg), with(opcode.LocalGet, baseLocal), t.layout.Results+int64(i)*ResultBytes
			t.emit(base, o.tag, memory(opcode.I32Store, 4, at), base, o.number, memory(opcode.F64Store, 8, at+8), base, o.word, memory(opcode.I64Store, 8, at+16))
		}
	}
}

// region writes the instructions from one up to another: a loop's, or all and the end. Jumps go forward
// and never into a loop, so a block for each target can open where the region starts.
func (t *thread) region(from, to int) {
	for _, target := range slices.Backward(t.targets(from, to)) {
		t.open(opcode.Block, target)
	}
	for pc := from; pc < to; pc++ {
		if last := len(t.labels) - 1; pc > from && last >= 0 && t.labels[last] == pc {
			t.close()
		}
		if pc == len(t.Instrs) {
			return
		}
		if in := &t.Instrs[pc]; in.Op != ir.Enter {
			t.instruction(in)
			continue
		}
		l := t.Loops[t.Instrs[pc].Target]
		t.open(opcode.Loop, l.Head)
		t.region(l.Head, l.End)
		t.close()
		pc = l.End - 1
	}
}

// targets lists, in order, the places in a region that a jump reaches, but for those inside its loops.
func (t *thread) targets(from, to int) (targets []int) {
	reached := map[int]bool{}
	for _, in := range t.Instrs[from:min(to, len(t.Instrs))] {
		if in.Op == ir.Jump || in.Op == ir.Branch {
			reached[in.Target] = true
		}
	}
	for pc := from; pc < to; pc++ {
		if reached[pc] {
			targets = append(targets, pc)
		}
		if pc < len(t.Instrs) && t.Instrs[pc].Op == ir.Enter {
			pc = t.Loops[t.Instrs[pc].Target].End - 1
		}
	}
	return targets
}

func (t *thread) open(kind opcode.Op, target int) {
	t.emit(with(kind, void))
	t.labels = append(t.labels, target)
}

func (t *thread) close() {
	t.emit(op(opcode.End))
	t.labels = t.labels[:len(t.labels)-1]
}

func (t *thread) branch(kind opcode.Op, target int) code {
	return with(kind, len(t.labels)-1-slices.Index(t.labels, target))
}

func (t *thread) instruction(in *ir.Instr) {
	switch t.offset = in.Offset; in.Op {
	case ir.Move:
		t.set(in.Dst, t.get(in.A))
	case ir.Apply:
		o, err := t.apply(in)
		t.refuse(err)
		t.set(in.Dst, o)
	case ir.Jump:
		t.emit(t.branch(opcode.Br, in.Target))
	case ir.Branch:
		t.emit(t.get(in.A).truthy())
		if !in.When {
			t.emit(op(opcode.I32Eqz))
		}
		t.emit(t.branch(opcode.BrIf, in.Target))
	case ir.Repeat:
		t.emit(t.branch(opcode.Br, t.Loops[in.Target].Head))
	case ir.Fence:
		t.emit(atomicFence)
	case ir.Throw, ir.Refuse:
		t.emit(op(opcode.Unreachable))
	case ir.WaitAsync:
		t.refuse(errAsync)
	case ir.Await:
		// With no clock, the thread goes straight on, which is one of the allowed runs: no wait lags, and an
		// immediate runs before a timer. A loop of immediates might then wait for ever for that timer.
		immediateCanWin := in.Events == ir.TimerFires|ir.ImmediateRuns && len(t.Loops) == 0
		if in.Events != ir.Lag && !immediateCanWin {
			t.refuse(errAsync)
		}
		t.set(in.Dst, t.constant(value.OfNumber(-2)))
	default:
		t.access(in)
	}
}

func (t *thread) apply(in *ir.Instr) (operand, error) {
	switch a, element := t.get(in.A), value.Element(t.Regs[in.B].Bits); in.Fn {
	case value.Encode:
		return encode(element, a, t.kinds[in.A])
	case value.Decode:
		return decode(element, a)
	default:
		return apply(in.Fn, a, t.get(in.B), t.kinds[in.A]|t.kinds[in.B])
	}
}
