package asmfront

import (
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/unisize/armv7"
)

var armArchitecture = architecture{
	Architecture: arch.ARMv7, wordBytes: 4, base: lowBase,
	registers: "R0 to R12", register: prefixed("R", 12, 4),
	show:        func(number int) string { return "R" + strconv.Itoa(number) },
	instruction: func(t *thread, name string) { arm{t}.instruction(name) },
}

type arm struct{ *thread }

var armOperators = map[string]value.Operator{
	"ADD": value.WordAdd, "SUB": value.WordSubtract, "AND": value.WordAnd, "ORR": value.WordOr, "EOR": value.WordXor,
}

// The acquires and releases of 32-bit ARMv8 order no more than other accesses in the ARMv7 model, which is
// older than they are. herd7 runs them so under its default model too.
var armAccesses = map[string]event.Op{
	"LDR": armv7.LDR, "LDA": armv7.LDR, "LDREX": armv7.LDREX, "LDAEX": armv7.LDREX,
	"STR": armv7.STR, "STL": armv7.STR, "STREX": armv7.STREX, "STLEX": armv7.STREX,
}

var armBarriers = map[string]event.Op{
	"DMB": armv7.DMB, "DMB SY": armv7.DMB, "DMB ISH": armv7.DMB, "DMB ST": armv7.DMBST, "DMB ISHST": armv7.DMBST,
	"DSB": armv7.DSB, "DSB SY": armv7.DSB, "DSB ISH": armv7.DSB, "DSB ST": armv7.DSBST, "DSB ISHST": armv7.DSBST,
	"ISB": armv7.ISB, "ISB SY": armv7.ISB,
}

func (t arm) instruction(name string) {
	switch name {
	case "NOP":
	case "DMB", "DSB", "ISB":
		name = strings.TrimSpace(name + " " + strings.ToUpper(t.word()))
		if armBarriers[name] == 0 {
			t.unsupported(name)
		}
		t.fence(armBarriers[name])
	case "LDR", "LDA", "LDREX", "LDAEX":
		d := t.operandRegister()
		t.loadInto(d, armAccesses[name], t.address(), 4)
	case "STR", "STL":
		data := t.reg(t.operandRegister().number)
		t.store(armAccesses[name], t.address(), data, 4)
	case "STREX", "STLEX":
		status, data := t.operandRegister(), t.reg(t.operandRegister().number)
		t.write(status, t.storeExclusive(armAccesses[name], t.address(), data, 4))
	case "MOV", "MOVW":
		d := t.operandRegister()
		t.write(d, t.source())
	case "MOVT":
		d := t.operandRegister()
		t.write(d, t.apply(value.WordOr, t.extend(t.reg(d.number), 16), t.constant(t.immediate()<<16)))
	case "MOVEQ", "MOVNE":
		d := t.operandRegister()
		t.write(d, t.pick(t.condition(name[3:], t.offset), t.source(), t.reg(d.number)))
	case "CMP":
		a := t.reg(t.operandRegister().number)
		t.setFlags(value.FlagsSubtract, a, t.source(), 4)
	case "B":
		t.jump(ir.None, true)
	case "BEQ", "BNE", "BLT", "BLE", "BGT", "BGE":
		t.jump(t.condition(name[1:], t.offset), true)
	case "CBZ", "CBNZ":
		t.jump(t.read(t.operandRegister()), name == "CBNZ")
	default:
		t.arithmetic(name)
	}
}

func (t arm) arithmetic(name string) {
	base, setsFlags := strings.CutSuffix(name, "S")
	fn, ok := armOperators[base]
	if !ok {
		t.unsupported(name)
	}
	d, a := t.operandRegister(), t.reg(t.operandRegister().number)
	b := t.source()
	result := t.apply(fn, a, b)
	switch {
	case setsFlags && fn == value.WordSubtract:
		t.setFlags(value.FlagsSubtract, a, b, 4)
	case setsFlags && fn == value.WordAdd:
		t.setFlags(value.FlagsAdd, a, b, 4)
	case setsFlags:
		t.setFlags(value.FlagsAnd, result, result, 4)
	}
	t.write(d, result)
}

// address reads "[Rn]", "[Rn, operand]", or as old tests have it, a bare "Rn".
func (t arm) address() ir.Reg {
	if !t.accept("[") {
		return t.reg(t.register().number)
	}
	address := t.reg(t.register().number)
	if t.accept(",") {
		address = t.extend(t.apply(value.WordAdd, address, t.source()), 32)
	}
	t.expect("]")
	return address
}
