package wasm

import (
	"encoding/binary"
	"math"

	"github.com/tearfree/tearfree/litmus/internal/opcode"
)

// The value types, and the type of a block that gives nothing.
const (
	i32  = 0x7f
	i64  = 0x7e
	f64  = 0x7c
	void = 0x40
)

// A code is a piece of the binary format. Instructions are postfix, so seq(a, b, op(i32Add)) adds.
type code []byte

func seq(parts ...code) (c code) {
	for _, p := range parts {
		c = append(c, p...)
	}
	return c
}

func op(opcodes ...opcode.Op) (c code) {
	for _, o := range opcodes {
		c = o.Append(c)
	}
	return c
}

// then appends instructions that have no immediate.
func (c code) then(opcodes ...opcode.Op) code { return seq(c, op(opcodes...)) }

// with returns an instruction that has an index or a block type.
func with(o opcode.Op, immediate int) code { return seq(op(o), unsigned(immediate)) }

func unsigned(n int) code { return binary.AppendUvarint(nil, uint64(n)) }

func signed(n int64) code { return opcode.AppendSigned(nil, n) }

func constI32(n int) code   { return seq(op(opcode.I32Const), signed(int64(int32(n)))) }
func constI64(n int64) code { return seq(op(opcode.I64Const), signed(n)) }
func constF64(f float64) code {
	return binary.LittleEndian.AppendUint64(op(opcode.F64Const), math.Float64bits(f))
}

// choose is cond ? a : b, where all three are evaluated.
func choose(cond, a, b code) code { return seq(a, b, cond).then(opcode.Select) }

func trapUnless(cond code) code {
	return seq(cond.then(opcode.I32Eqz), with(opcode.If, void)).then(opcode.Unreachable, opcode.End)
}

func sized(c code) code { return seq(unsigned(len(c)), c) }

func vector(items ...code) code { return seq(unsigned(len(items)), seq(items...)) }

func section(id byte, items ...code) code { return seq(code{id}, sized(vector(items...))) }

func signature(parameters, results code) code {
	return seq(code{0x60}, sized(parameters), sized(results))
}
