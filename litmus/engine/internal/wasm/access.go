package wasm

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

var (
	loads   = map[int]opcode.Op{1: opcode.I64Load8U, 2: opcode.I64Load16U, 4: opcode.I64Load32U, 8: opcode.I64Load}
	stores  = map[int]opcode.Op{1: opcode.I64Store8, 2: opcode.I64Store16, 4: opcode.I64Store32, 8: opcode.I64Store}
	updates = map[value.Operator]opcode.Op{
		value.WordAdd: opcode.I32AtomicRmwAdd, value.WordSubtract: opcode.I32AtomicRmwSub, value.WordAnd: opcode.I32AtomicRmwAnd, value.WordOr: opcode.I32AtomicRmwOr,
		value.WordXor: opcode.I32AtomicRmwXor, value.WordSecond: opcode.I32AtomicRmwXchg,
	}
	// atomicForms is how far the form for a size is from an atomic opcode. Only the widest works on an i64.
	atomicForms = map[int]opcode.Op{4: 0, 8: 1, 1: 2, 2: 3}

	atomicFence = with(opcode.AtomicFence, 0)

	errIndex = errors.New("an index, count or timeout that may be a string or a BigInt")
)

// memory returns an instruction that takes an address, with its alignment and a constant to add.
func memory(o opcode.Op, alignment int, offset int64) code {
	return binary.AppendUvarint(with(o, bits.TrailingZeros(uint(alignment))), uint64(offset))
}

// An address is computed, and then offset by a constant.
type address struct {
	computed code
	offset   int64
}

func (t *thread) access(in *ir.Instr) {
	a, base := &in.Access, with(opcode.LocalGet, baseLocal)
	if _, varies := t.locals[in.A]; !varies {
		switch r, err := t.program.Locate(a, t.Regs[in.A]); {
		case err != nil:
			t.emit(op(opcode.Unreachable))
		case r.Size == 0:
			t.set(in.Dst, undefined)
		default:
			t.accessAt(in, address{base, t.layout.Blocks[r.Block] + int64(r.Index)})
		}
		return
	}
	index, step := t.numeric(in.A), a.Size
	if a.Indexing == ir.ByteView {
		step = 1
	}
	last, whole := (a.Window.Size-a.Size+step)/step-1, index.number.then(opcode.I32TruncSatF64S)
	inBounds := seq(whole, constI32(last), op(opcode.I32LeU), constI32(min(max(last+1, 0), 1))).then(opcode.I32And)
	at := address{seq(base, whole, constI32(step)).then(opcode.I32Mul, opcode.I32Add), t.layout.Blocks[a.Window.Block] + int64(a.Window.Index)}
	if a.Indexing != ir.Property {
		t.emit(trapUnless(inBounds))
		t.accessAt(in, at)
		return
	}
	t.emit(trapUnless(index.is(tagNumber)), inBounds, whole.then(opcode.F64ConvertI32S), index.number, op(opcode.F64Eq, opcode.I32And), with(opcode.If, void))
	t.accessAt(in, at)
	t.emit(op(opcode.Else))
	t.set(in.Dst, undefined)
	t.emit(op(opcode.End))
}

func (t *thread) numeric(r ir.Reg) operand {
	if t.kinds[r]&(bigInts|strings) != 0 {
		t.refuse(errIndex)
	}
	return t.get(r)
}

func (t *thread) accessAt(in *ir.Instr, at address) {
	size, alignment := in.Access.Size, in.Access.Size
	if in.Access.Indexing == ir.ByteView {
		alignment = 1
	}
	switch {
	case in.Op == ir.Wait:
		t.wait(in, at)
	case in.Op == ir.Notify:
		count := t.numeric(in.B)
		t.emit(with(opcode.Call, beforeNotify), at.computed, choose(count.is(tagUndefined), constI32(-1), count.number.then(opcode.I32TruncSatF64U)),
			memory(opcode.MemoryAtomicNotify, 4, at.offset), with(opcode.LocalSet, scratchLocal), with(opcode.LocalGet, scratchLocal), with(opcode.Call, afterNotify))
		t.set(in.Dst, number(with(opcode.LocalGet, scratchLocal).then(opcode.F64ConvertI32U)))
	case in.Access.Indexing == ir.Atomic:
		t.atomic(in, at)
	case in.Op == ir.Load:
		t.set(in.Dst, word(seq(at.computed, memory(loads[size], alignment, at.offset))))
	default:
		t.emit(at.computed, t.get(in.B).word, memory(stores[size], alignment, at.offset))
	}
}

// atomicOperand returns a register's word, as the type that an atomic instruction takes.
func (t *thread) atomicOperand(in *ir.Instr, r ir.Reg) code {
	if in.Access.Size == 8 {
		return t.get(r).word
	}
	return t.get(r).word.then(opcode.I32WrapI64)
}

func (t *thread) atomic(in *ir.Instr, at address) {
	o, operands := opcode.I32AtomicLoad, at.computed
	switch in.Op {
	case ir.Store:
		o, operands = opcode.I32AtomicStore, seq(operands, t.atomicOperand(in, in.B))
	case ir.Update:
		o, operands = updates[in.Fn], seq(operands, t.atomicOperand(in, in.B))
	case ir.CompareExchange:
		o, operands = opcode.I32AtomicRmwCmpxchg, seq(operands, t.atomicOperand(in, in.B), t.atomicOperand(in, in.C))
	}
	instruction := memory(o+atomicForms[in.Access.Size], in.Access.Size, at.offset)
	if t.layout.Outline {
		instruction = t.outline(in, instruction)
	}
	switch c := seq(operands, instruction); {
	case in.Op == ir.Store:
		t.emit(c)
	case in.Access.Size == 8:
		t.set(in.Dst, word(c))
	default:
		t.set(in.Dst, word(c.then(opcode.I64ExtendI32U)))
	}
}

// outline returns a call of a new function that does just the instruction of an atomic access.
func (t *thread) outline(in *ir.Instr, instruction code) code {
	m := t.module
	a, kind := outlined{name: fmt.Sprintf("access of thread%d %d", t.id, len(m.accesses))}, code{i32}
	if in.Access.Size == 8 {
		a.name, kind = a.name+" wide", code{i64}
	}
	parameters, result := code{i32}, kind
	for range map[ir.Opcode]int{ir.Store: 1, ir.Update: 1, ir.CompareExchange: 2}[in.Op] {
		parameters = seq(parameters, kind)
	}
	if in.Op == ir.Store {
		result = nil
	}
	a.signature, a.body = signature(parameters, result), vector()
	for i := range parameters {
		a.body = seq(a.body, with(opcode.LocalGet, i))
	}
	a.body = seq(a.body, instruction).then(opcode.End)
	m.accesses = append(m.accesses, a)
	return with(opcode.Call, len(imports)+len(t.program.Threads)+len(m.accesses)-1)
}

func (t *thread) wait(in *ir.Instr, at address) {
	const nanoseconds = 1e6 // in a millisecond; a negative timeout never expires
	o, result := opcode.MemoryAtomicWait32, with(opcode.LocalGet, scratchLocal)
	if in.Access.Size == 8 {
		o = opcode.MemoryAtomicWait64
	}
	t.saveResults()
	wordIndex := seq(at.computed, constI32(int(at.offset)), op(opcode.I32Add), constI32(2)).then(opcode.I32ShrU)
	timeout := seq(wordIndex, t.numeric(in.C).number, with(opcode.Call, beforeWait), constF64(nanoseconds)).then(opcode.F64Mul, opcode.I64TruncSatF64S)
	t.emit(at.computed, t.atomicOperand(in, in.B), timeout, memory(o, in.Access.Size, at.offset), with(opcode.LocalSet, scratchLocal))
	t.emit(result.then(opcode.I32Eqz), with(opcode.Call, afterWait))
	t.set(in.Dst, operand{seq(result, constI32(tagString+1)).then(opcode.I32Add), constF64(math.NaN()), constI64(0)})
}
