package asmfront

import (
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

var aarch64Architecture = architecture{
	Architecture: arch.ARMv8, wordBytes: 8, base: ir.AddressBase, sizesSymbolic: true,
	registers: "W0 to W30 or X0 to X30", register: aarch64Register,
	show:        func(number int) string { return "X" + strconv.Itoa(number) },
	instruction: func(t *thread, name string) { aarch64{t}.instruction(name) },
}

type aarch64 struct{ *thread }

func aarch64Register(name string) (register, bool) {
	size := 8
	switch name[0] {
	case 'W':
		size = 4
	case 'X':
	default:
		return register{}, false
	}
	if name[1:] == "ZR" {
		return register{zeroRegister, size}, true
	}
	return numbered(name[1:], 30, size)
}

// An arithmetic instruction computes fn of its two operands, and perhaps the flags.
type arithmetic struct {
	fn, flags value.Operator
	inverts   bool // its second operand
	noResult  bool
	noFirst   bool // its first operand is zero
}

var arithmetics = map[string]arithmetic{
	"ADD": {fn: value.WordAdd}, "ADDS": {fn: value.WordAdd, flags: value.FlagsAdd},
	"SUB": {fn: value.WordSubtract}, "SUBS": {fn: value.WordSubtract, flags: value.FlagsSubtract},
	"AND": {fn: value.WordAnd}, "ANDS": {fn: value.WordAnd, flags: value.FlagsAnd},
	"ORR": {fn: value.WordOr}, "EOR": {fn: value.WordXor}, "MUL": {fn: value.WordMultiply},
	"BIC": {fn: value.WordAnd, inverts: true}, "ORN": {fn: value.WordOr, inverts: true},
	"NEG": {fn: value.WordSubtract, noFirst: true}, "MVN": {fn: value.WordOr, inverts: true, noFirst: true},
	"CMP": {flags: value.FlagsSubtract, noResult: true}, "CMN": {flags: value.FlagsAdd, noResult: true},
	"TST": {flags: value.FlagsAnd, noResult: true},
}

var shifts = map[string]value.Operator{
	"LSL": value.WordShiftLeft, "LSR": value.WordShiftRight, "ASR": value.WordShiftRightSigned,
}

// extensions gives the width in bits, which is negative for a signed one.
var extensions = map[string]int{
	"UXTB": 8, "UXTH": 16, "UXTW": 32, "UXTX": 64, "SXTB": -8, "SXTH": -16, "SXTW": -32, "SXTX": -64,
}

func (t aarch64) instruction(name string) {
	if t.memory(name) || t.branch(name) {
		return
	}
	if a, ok := arithmetics[name]; ok {
		t.arithmetic(a)
		return
	}
	switch fn, isShift := shifts[name]; {
	case name == "NOP":
	case name == "MOV" || name == "MOVZ":
		t.move()
	case name == "MOVK":
		t.moveKeeping()
	case name == "CSEL" || name == "CSINC" || name == "CSET":
		t.selection(name)
	case isShift:
		d, n := t.operandRegister(), t.operandRegister()
		t.write(d, t.shift(fn, n, t.apply(value.WordAnd, t.operand(), t.constant(uint64(8*d.size-1)))))
	case extensions[name] != 0:
		d := t.operandRegister()
		t.write(d, t.extend(t.reg(t.register().number), extensions[name]))
	default:
		t.unsupported(name)
	}
}

// shiftedImmediate reads "#i" or "#i, LSL #n".
func (t aarch64) shiftedImmediate() (word, shift uint64) {
	if word = t.immediate(); t.accept(",") {
		if !t.keyword("LSL") {
			t.expected("LSL")
		}
		shift = t.immediate()
	}
	return word << shift, shift
}

// operand reads an immediate, or a register with an optional shift or extension.
func (t aarch64) operand() ir.Reg {
	if t.atImmediate() {
		word, _ := t.shiftedImmediate()
		return t.constant(word)
	}
	r := t.register()
	if !t.accept(",") {
		return t.reg(r.number)
	}
	start, name := t.here(), strings.ToUpper(t.word())
	if fn, ok := shifts[name]; ok {
		return t.shift(fn, r, t.constant(t.immediate()))
	}
	if extensions[name] == 0 {
		t.failAt(start, "the modifier %q is not supported", name)
	}
	extended := t.extend(t.reg(r.number), extensions[name])
	if t.atImmediate() {
		return t.apply(value.WordShiftLeft, extended, t.constant(t.immediate()))
	}
	return extended
}

func (t aarch64) shift(fn value.Operator, r register, by ir.Reg) ir.Reg {
	if fn == value.WordShiftRightSigned {
		return t.apply(fn, t.extend(t.reg(r.number), -8*r.size), by)
	}
	return t.apply(fn, t.read(r), by)
}

func (t aarch64) move() {
	d := t.operandRegister()
	if !t.atImmediate() {
		t.write(d, t.operand())
		return
	}
	word, _ := t.shiftedImmediate()
	if d.narrow() {
		word &= low32
	}
	t.emit(ir.Instr{Op: ir.Move, Dst: t.destination(d), A: t.constant(word)})
}

func (t aarch64) moveKeeping() {
	d := t.operandRegister()
	word, shift := t.shiftedImmediate()
	kept := t.apply(value.WordAnd, t.reg(d.number), t.constant(^(uint64(0xffff) << shift)))
	t.write(d, t.apply(value.WordOr, kept, t.constant(word)))
}

func (t aarch64) arithmetic(a arithmetic) {
	d := t.operandRegister()
	n := d
	if a.noFirst {
		n.number = zeroRegister
	} else if !a.noResult {
		n = t.operandRegister()
	}
	first, second := t.reg(n.number), t.operand()
	if a.inverts {
		second = t.not(second)
	}
	if a.flags != 0 {
		t.setFlags(a.flags, first, second, n.size)
	}
	if !a.noResult {
		t.write(d, t.apply(a.fn, first, second))
	}
}

// selection lowers CSEL and its kin.
func (t aarch64) selection(name string) {
	d := t.operandRegister()
	ifTrue, ifFalse := t.constant(1), t.reg(zeroRegister)
	if name != "CSET" {
		ifTrue, ifFalse = t.reg(t.operandRegister().number), t.reg(t.operandRegister().number)
	}
	if name == "CSINC" {
		ifFalse = t.apply(value.WordAdd, ifFalse, t.constant(1))
	}
	at := t.here()
	t.write(d, t.pick(t.condition(t.word(), at), ifTrue, ifFalse))
}

func (t aarch64) branch(name string) bool {
	switch name {
	case "B":
		t.jump(ir.None, true)
	case "CBZ", "CBNZ":
		t.jump(t.read(t.operandRegister()), name == "CBNZ")
	case "TBZ", "TBNZ":
		r, at := t.operandRegister(), t.here()
		bit := t.immediate()
		if t.expect(","); bit >= uint64(8*r.size) {
			t.failAt(at, "the register has no bit %d", bit)
		}
		t.jump(t.apply(value.WordAnd, t.reg(r.number), t.constant(1<<bit)), name == "TBNZ")
	default:
		code, ok := strings.CutPrefix(name, "B.")
		if ok {
			t.jump(t.condition(code, t.offset), true)
		}
		return ok
	}
	return true
}
