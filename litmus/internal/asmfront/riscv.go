package asmfront

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/unisize/riscv"
)

var riscvArchitecture = architecture{
	Architecture: arch.RISCV, wordBytes: 8, base: lowBase,
	registers: "x0 to x31 or a name such as t0", register: riscvRegister,
	show:        func(number int) string { return "x" + strconv.Itoa(number) },
	instruction: func(t *thread, name string) { rv{t}.instruction(name) },
}

type rv struct{ *thread }

var riscvNames = strings.Fields("ZERO RA SP GP TP T0 T1 T2 S0 S1 A0 A1 A2 A3 A4 A5 A6 A7 S2 S3 S4 S5 S6 S7 S8 S9 S10 S11 T3 T4 T5 T6")

func riscvRegister(name string) (register, bool) {
	if name == "FP" {
		name = "S0"
	}
	r, ok := prefixed("X", 31, 8)(name)
	if !ok {
		r.number = slices.Index(riscvNames, name)
	}
	if r.number == 0 {
		r.number = zeroRegister
	}
	return r, r.number > 0
}

// riscvOperators has each with a register operand. With an I, the operand is an immediate.
var riscvOperators = map[string]value.Operator{
	"ADD": value.WordAdd, "SUB": value.WordSubtract, "AND": value.WordAnd, "OR": value.WordOr, "XOR": value.WordXor,
	"SLL": value.WordShiftLeft, "SRL": value.WordShiftRight, "SRA": value.WordShiftRightSigned, "MUL": value.WordMultiply,
}

// riscvComparisons gives the condition that each tests after a subtraction.
var riscvComparisons = map[string]string{
	"BEQ": "EQ", "BNE": "NE", "BLT": "LT", "BGE": "GE", "BLTU": "LO", "BGEU": "HS", "SLT": "LT", "SLTI": "LT", "SLTU": "LO", "SLTIU": "LO",
}

var riscvUpdates = map[string]value.Operator{
	"AMOSWAP": value.WordSecond, "AMOADD": value.WordAdd, "AMOAND": value.WordAnd, "AMOOR": value.WordOr, "AMOXOR": value.WordXor,
}

var (
	riscvSizes  = map[string]int{"B": 1, "H": 2, "W": 4, "D": 8}
	riscvOrders = map[string]event.Op{"": 0, "AQ": riscv.AQ, "RL": riscv.RL, "AQ.RL": riscv.AQ | riscv.RL, "AQRL": riscv.AQ | riscv.RL}
	riscvSides  = map[string]event.Op{"R": event.Read, "W": event.Write, "RW": event.Read | event.Write, "IORW": event.Read | event.Write}
)

func (t rv) instruction(name string) {
	switch name {
	case "NOP", "FENCE.I": // the second orders no data
	case "FENCE.TSO":
		t.fence(riscv.FenceTSO)
	case "FENCE":
		t.fence(t.fenceSides())
	case "J":
		t.jump(ir.None, true)
	case "BEQZ", "BNEZ":
		t.jump(t.read(t.operandRegister()), name == "BNEZ")
	case "LI", "MV":
		d := t.operandRegister()
		t.write(d, t.source())
	case "SEXT.W":
		d := t.operandRegister()
		t.write(d, t.extend(t.source(), -32))
	default:
		if !t.compare(name) && !t.arithmetic(name) && !t.memory(name) {
			t.unsupported(name)
		}
	}
}

func (t rv) fenceSides() event.Op {
	side := func() event.Op {
		at, word := t.here(), strings.ToUpper(t.word())
		if riscvSides[word] == 0 {
			t.failAt(at, "a side of a fence is r, w or rw")
		}
		return riscvSides[word]
	}
	if t.atEnd() {
		return riscv.Fence(riscvSides["RW"], riscvSides["RW"])
	}
	before := side()
	t.expect(",")
	return riscv.Fence(before, side())
}

func (t rv) compare(name string) bool {
	condition, ok := riscvComparisons[name]
	if !ok {
		return false
	}
	first, second := t.operandRegister(), t.operandRegister()
	if name[0] == 'B' {
		t.jump(t.meets(t.flags(value.FlagsSubtract, t.read(first), t.read(second), 8), condition), true)
	} else {
		t.write(first, t.meets(t.flags(value.FlagsSubtract, t.read(second), t.source(), 8), condition))
	}
	return true
}

func (t rv) arithmetic(name string) bool {
	base, onWord := strings.CutSuffix(name, "W")
	fn, ok := riscvOperators[strings.TrimSuffix(base, "I")]
	if !ok || onWord && fn != value.WordAdd && fn != value.WordSubtract {
		return false
	}
	d, a := t.operandRegister(), t.read(t.operandRegister())
	result := t.apply(fn, a, t.source())
	if onWord {
		result = t.extend(result, -32)
	}
	t.write(d, result)
	return true
}

// memory lowers names such as LW, SD.RL, LBU, LR.W.AQ and AMOADD.D.AQ.RL.
func (t rv) memory(name string) bool {
	base, rest, _ := strings.Cut(name, ".")
	width, unsigned := "", false
	if base == "LR" || base == "SC" || strings.HasPrefix(base, "AMO") {
		width, rest, _ = strings.Cut(rest, ".")
	} else if base != "" {
		width, unsigned = strings.CutSuffix(base[1:], "U")
		base = base[:1]
	}
	size := riscvSizes[width]
	order, ordered := riscvOrders[rest]
	fn, updates := riscvUpdate(base, size)
	if size == 0 || !ordered || unsigned && base != "L" || !updates && !slices.Contains([]string{"L", "S", "LR", "SC"}, base) {
		return false
	}
	bits := -8 * size
	if unsigned {
		bits = -bits
	}
	r := t.operandRegister()
	switch base {
	case "L":
		t.write(r, t.extend(t.load(riscv.Load|order, t.address(), size), bits))
	case "LR":
		t.write(r, t.extend(t.load(riscv.LR|order, t.address(), size), bits))
	case "S":
		t.store(riscv.Store|order, t.address(), t.read(r), size)
	case "SC":
		data := t.read(t.operandRegister())
		t.write(r, t.storeExclusive(riscv.SC|order, t.address(), data, size))
	default:
		operand := t.read(t.operandRegister())
		t.write(r, t.extend(t.update(riscv.AMO|order, fn, t.address(), operand, size), bits))
	}
	return true
}

// address reads an address such as "2(x5)", and notes whether it has an offset.
func (t rv) address() ir.Reg {
	before := len(t.code.Instrs)
	address := t.displaced()
	t.hasOffsets = t.hasOffsets || len(t.code.Instrs) > before // only an offset takes an instruction
	return address
}

func riscvUpdate(name string, size int) (value.Operator, bool) {
	extreme, unsigned := strings.CutSuffix(name, "U")
	if size > 0 && (extreme == "AMOMAX" || extreme == "AMOMIN") {
		return value.Extreme(extreme == "AMOMAX", !unsigned, size), true
	}
	fn, ok := riscvUpdates[name]
	return fn, ok
}
