package asmfront

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/unisize/power"
)

var powerArchitecture = architecture{
	Architecture: arch.Power, wordBytes: 8, base: lowBase,
	registers: "r0 to r31", register: prefixed("R", 31, 8),
	show:        func(number int) string { return "r" + strconv.Itoa(number) },
	instruction: func(t *thread, name string) { ppc{t}.instruction(name) },
}

type ppc struct{ *thread }

var powerFences = map[string]event.Op{"SYNC": power.Sync, "HWSYNC": power.Sync, "LWSYNC": power.Lwsync, "EIEIO": power.Eieio, "ISYNC": power.Isync}

// powerAccesses has those with a displacement. With an X at the end, each takes two registers instead.
var powerAccesses = map[string]struct {
	op   event.Op
	size int
}{
	"LBZ": {power.Load, 1}, "LHZ": {power.Load, 2}, "LWZ": {power.Load, 4}, "LD": {power.Load, 8},
	"STB": {power.Store, 1}, "STH": {power.Store, 2}, "STW": {power.Store, 4}, "STD": {power.Store, 8},
	"LWAR": {power.Lwarx, 4}, "LDAR": {power.Lwarx, 8}, "STWC": {power.Stwcx, 4}, "STDC": {power.Stwcx, 8},
}

var powerOperators = map[string]value.Operator{
	"ADD": value.WordAdd, "SUB": value.WordSubtract, "SUBF": value.WordSubtract, "AND": value.WordAnd, "ANDI": value.WordAnd,
	"OR": value.WordOr, "ORI": value.WordOr, "XOR": value.WordXor, "XORI": value.WordXor, "MULLI": value.WordMultiply,
	"MULLW": value.WordMultiply,
}

func (t ppc) instruction(name string) {
	if fence := powerFences[name]; fence != 0 {
		t.fence(fence)
		return
	}
	switch name {
	case "NOP":
	case "B":
		t.jump(ir.None, true)
	case "BEQ", "BNE", "BLT", "BLE", "BGT", "BGE":
		t.jump(t.condition(name[1:], t.offset), true)
	case "CMPW", "CMPWI", "CMPD", "CMPDI":
		a, size := t.reg(t.operandRegister().number), map[byte]int{'W': 4, 'D': 8}[name[3]]
		t.setFlags(value.FlagsSubtract, a, t.source(), size)
	case "MFCR":
		t.write(t.register(), t.conditionField())
	default:
		if !t.memory(name) {
			t.arithmetic(name)
		}
	}
}

// conditionField returns what herd7's mfcr does: field 0 of the condition register in the low four bits, where
// a processor has it in the high four.
func (t ppc) conditionField() ir.Reg {
	field := t.constant(0)
	for i, name := range []string{"EQ", "GT", "LT"} {
		bit := t.apply(value.WordShiftLeft, t.condition(name, t.offset), t.constant(uint64(1+i)))
		field = t.apply(value.WordOr, field, bit)
	}
	return field
}

// baseOrZero reads a register and its comma, where r0 stands for 0.
func (t ppc) baseOrZero() ir.Reg {
	if t.accept("0") {
		t.expect(",")
		return t.reg(zeroRegister)
	}
	r := t.operandRegister()
	if r.number == 0 {
		return t.reg(zeroRegister)
	}
	return t.reg(r.number)
}

func (t ppc) memory(name string) bool {
	base, records := strings.CutSuffix(name, ".")
	base, indexed := strings.CutSuffix(base, "X")
	a, ok := powerAccesses[base]
	if exclusive := a.op == power.Lwarx || a.op == power.Stwcx; !ok || exclusive && !indexed || records != (a.op == power.Stwcx) {
		return false
	}
	r := t.operandRegister()
	var address ir.Reg
	if indexed {
		first := t.baseOrZero()
		address = t.apply(value.WordAdd, first, t.reg(t.register().number))
	} else {
		address = t.displacement()
	}
	switch {
	case a.op.Has(event.Read):
		t.loadInto(r, a.op, address, a.size)
	case records: // "equal" means that it was made
		t.setFlags(value.FlagsSubtract, t.storeExclusive(a.op, address, t.reg(r.number), a.size), t.reg(zeroRegister), 8)
	default:
		t.store(a.op, address, t.reg(r.number), a.size)
	}
	return true
}

// displacement reads "4(r2)", or as old tests have it, "4,r2".
func (t ppc) displacement() ir.Reg {
	start := t.here()
	if offset := t.number(); t.accept(",") {
		return t.plus(t.reg(t.register().number), offset)
	}
	t.pos = start
	return t.displaced()
}

func (t ppc) arithmetic(name string) {
	base, records := strings.CutSuffix(name, ".")
	fn, isBinary := powerOperators[base]
	if !isBinary && !slices.Contains([]string{"LI", "MR", "LIS", "ADDI", "EXTSW", "NEG", "RLWINM"}, base) {
		t.unsupported(name)
	}
	d := t.operandRegister()
	var result ir.Reg
	switch base {
	case "LI", "MR":
		result = t.source()
	case "LIS":
		result = t.constant(uint64(int64(int16(t.immediate()))) << 16)
	case "ADDI":
		a := t.baseOrZero()
		result = t.plus(a, t.immediate())
	case "EXTSW":
		result = t.extend(t.source(), -32)
	case "NEG":
		result = t.apply(value.WordSubtract, t.reg(zeroRegister), t.source())
	case "RLWINM":
		result = t.rotateAndMask()
	default:
		a := t.reg(t.operandRegister().number)
		b := t.source()
		if base == "SUBF" {
			a, b = b, a
		}
		result = t.apply(fn, a, b)
	}
	t.write(d, result)
	if records {
		t.setFlags(value.FlagsSubtract, t.reg(d.number), t.reg(zeroRegister), 8)
	}
}

// rotateAndMask reads the rest of a rlwinm, whose bits are numbered from the top of the low word.
func (t ppc) rotateAndMask() ir.Reg {
	word := t.extend(t.reg(t.operandRegister().number), 32)
	at, by := t.here(), t.immediate()
	t.expect(",")
	first := t.immediate()
	t.expect(",")
	last := t.immediate()
	if by > 31 || last > 31 || first > last {
		t.failAt(at, "the rotation and the bits of a mask are from 0 to 31, the first bit first")
	}
	rotated := t.apply(value.WordOr, t.apply(value.WordShiftLeft, word, t.constant(by)), t.apply(value.WordShiftRight, word, t.constant(32-by)))
	return t.apply(value.WordAnd, rotated, t.constant(low32>>first&^(low32>>(last+1))))
}
