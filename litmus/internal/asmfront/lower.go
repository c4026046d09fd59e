package asmfront

import (
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

const low32 = 1<<32 - 1

func mask(bytes int) uint64 { return ^uint64(0) >> (64 - 8*bytes) }

func (t *thread) unsupported(name string) {
	t.failAt(t.offset, "the instruction %s is not supported: it is outside the model", name)
}

// operandRegister reads a register and the comma after it.
func (t *thread) operandRegister() register {
	r := t.register()
	t.expect(",")
	return r
}

func (t *thread) atImmediate() bool { return t.peek() == '#' || t.peek() == '$' || t.atNumber() }

func (t *thread) immediate() uint64 {
	if !t.accept("#") {
		t.accept("$")
	}
	return t.number()
}

// source reads an immediate or a register.
func (t *thread) source() ir.Reg {
	if t.atImmediate() {
		return t.constant(t.immediate())
	}
	return t.reg(t.register().number)
}

// displaced reads an address of the form "4(r2)", in which the offset may be left out.
func (t *thread) displaced() ir.Reg {
	var offset uint64
	if t.atNumber() {
		offset = t.number()
	}
	t.expect("(")
	base := t.reg(t.register().number)
	t.expect(")")
	return t.plus(base, offset)
}

func (t *thread) plus(r ir.Reg, offset uint64) ir.Reg {
	if offset == 0 {
		return r
	}
	return t.apply(value.WordAdd, r, t.constant(offset))
}

// read returns the value of a register at its width.
func (t *thread) read(r register) ir.Reg { return t.extend(t.reg(r.number), 8*r.size) }

// write sets a register, and clears what lies above its width.
func (t *thread) write(r register, from ir.Reg) {
	in := ir.Instr{Op: ir.Move, Dst: t.destination(r), A: from}
	if r.narrow() {
		in.Op, in.Fn, in.B = ir.Apply, value.WordAnd, t.constant(mask(r.size))
	}
	t.emit(in)
}

func (t *thread) copyOf(r ir.Reg) ir.Reg {
	dst := t.constant(0)
	t.emit(ir.Instr{Op: ir.Move, Dst: dst, A: r})
	return dst
}

func (t *thread) not(r ir.Reg) ir.Reg { return t.apply(value.WordXor, r, t.constant(^uint64(0))) }

// extend keeps the low bits of a word, and spreads their sign if the count is negative.
func (t *thread) extend(r ir.Reg, bits int) ir.Reg {
	switch {
	case bits == 64 || bits == -64:
		return r
	case bits < 0:
		return t.apply(value.WordSignExtend, r, t.constant(uint64(-bits)))
	}
	return t.apply(value.WordAnd, r, t.constant(mask(bits/8)))
}

// flags returns the flags that an operation on so many bytes would set. Every architecture has AArch64's here.
func (t *thread) flags(fn value.Operator, a, b ir.Reg, size int) ir.Reg {
	if size < 8 { // moved to the top, narrow operands set the flags as 64-bit ones do
		spare := t.constant(uint64(64 - 8*size))
		a, b = t.apply(value.WordShiftLeft, a, spare), t.apply(value.WordShiftLeft, b, spare)
	}
	return t.apply(fn, a, b)
}

func (t *thread) setFlags(fn value.Operator, a, b ir.Reg, size int) {
	t.emit(ir.Instr{Op: ir.Move, Dst: t.reg(flagsRegister), A: t.flags(fn, a, b, size)})
}

var conditions = map[string]uint64{
	"EQ": 0, "NE": 1, "CS": 2, "HS": 2, "CC": 3, "LO": 3, "MI": 4, "PL": 5, "VS": 6, "VC": 7,
	"HI": 8, "LS": 9, "GE": 10, "LT": 11, "GT": 12, "LE": 13, "AL": 14, "NV": 15,
}

// condition returns 1 if the thread's flags meet a condition, and otherwise 0.
func (t *thread) condition(name string, at int) ir.Reg {
	if _, ok := conditions[strings.ToUpper(name)]; !ok {
		t.failAt(at, "%q is not a condition code", name)
	}
	return t.meets(t.reg(flagsRegister), strings.ToUpper(name))
}

func (t *thread) meets(flags ir.Reg, condition string) ir.Reg {
	return t.apply(value.Condition, flags, t.constant(conditions[condition]))
}

// pick returns one of two values. As in herd7, the result depends on the one that is picked and not on the
// other, and has only a pick dependency on the condition.
func (t *thread) pick(cond, ifTrue, ifFalse ir.Reg) ir.Reg {
	picked := t.constant(0)
	t.emit(ir.Instr{Op: ir.Move, Dst: picked, A: ifTrue, B: cond})
	t.emit(ir.Instr{Op: ir.Branch, A: cond, When: true, Selects: true, Target: len(t.code.Instrs) + 2})
	t.emit(ir.Instr{Op: ir.Move, Dst: picked, A: ifFalse, B: cond})
	return picked
}

func access(op event.Op, size int) ir.Access {
	return ir.Access{Window: event.Range{Size: maxVariables * ir.SymbolSpace}, Size: size, Indexing: ir.Pointer, Op: op}
}

func (t *thread) access(op event.Op, size int) ir.Access {
	t.accessSizes |= size
	return access(op, size)
}

func (t *thread) fence(op event.Op) { t.emit(ir.Instr{Op: ir.Fence, Access: ir.Access{Op: op}}) }

func (t *thread) load(op event.Op, address ir.Reg, size int) ir.Reg {
	dst := t.constant(0)
	t.emit(ir.Instr{Op: ir.Load, Dst: dst, A: address, Access: t.access(op, size)})
	return dst
}

func (t *thread) store(op event.Op, address, data ir.Reg, size int) {
	t.emit(ir.Instr{Op: ir.Store, A: address, B: data, Access: t.access(op, size)})
}

// storeExclusive returns 0 if the store is made, and 1 if it is not.
func (t *thread) storeExclusive(op event.Op, address, data ir.Reg, size int) ir.Reg {
	status := t.constant(0)
	t.emit(ir.Instr{Op: ir.StoreExclusive, Dst: status, A: address, B: data, Access: t.access(op, size)})
	if t.arch.Traits().Status != arch.FromOperands {
		return status
	}
	for _, operand := range []ir.Reg{data, address, t.reg(reservationRegister)} {
		zero := t.apply(value.WordXor, operand, operand) // which depends on the operand, and is known before it
		status = t.apply(value.WordOr, status, zero)
	}
	// The store clears the reservation, which in herd7 passes these dependencies on to a further store-exclusive.
	t.emit(ir.Instr{Op: ir.Move, Dst: t.reg(reservationRegister), A: status})
	return status
}

// loadInto loads a register, and notes the address of a load-exclusive for the status of the store that follows.
func (t *thread) loadInto(d register, op event.Op, address ir.Reg, size int) {
	if op.Has(attr.Exclusive) {
		t.emit(ir.Instr{Op: ir.Move, Dst: t.reg(reservationRegister), A: address})
	}
	t.emit(ir.Instr{Op: ir.Load, Dst: t.destination(d), A: address, Access: t.access(op, size)})
}

// update makes an atomic update, and returns the old value.
func (t *thread) update(op event.Op, fn value.Operator, address, operand ir.Reg, size int) ir.Reg {
	old := t.constant(0)
	t.emit(ir.Instr{Op: ir.Update, Fn: fn, Dst: old, A: address, B: operand, Access: t.access(op, size)})
	return old
}
