package asmfront

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/unisize/x86"
)

// X86 files have Intel's syntax, and X86_64 files AT&T's, in which the destination comes last.
var (
	x86Architecture = architecture{
		Architecture: arch.X86, wordBytes: 4, base: lowBase, marksRegisters: true,
		registers: "such as EAX", register: x86Register,
		show:        func(number int) string { return x86Names[4][number] },
		instruction: func(t *thread, name string) { intel{thread: t}.instruction(name) },
	}
	x64Architecture = architecture{
		Architecture: arch.X86, wordBytes: 8, base: lowBase, marksRegisters: true,
		registers: "such as %rax", register: x86Register,
		show:        func(number int) string { return strings.ToLower(x86Names[8][number]) },
		instruction: func(t *thread, name string) { intel{thread: t, att: true}.instruction(name) },
	}
)

type intel struct {
	*thread
	att, locked bool
}

// x86Names is by size, and then by number.
var x86Names = [...][]string{
	1: strings.Fields("AL BL CL DL SIL DIL BPL SPL R8B R9B R10B R11B R12B R13B R14B R15B"),
	2: strings.Fields("AX BX CX DX SI DI BP SP R8W R9W R10W R11W R12W R13W R14W R15W"),
	4: strings.Fields("EAX EBX ECX EDX ESI EDI EBP ESP R8D R9D R10D R11D R12D R13D R14D R15D"),
	8: strings.Fields("RAX RBX RCX RDX RSI RDI RBP RSP R8 R9 R10 R11 R12 R13 R14 R15"),
}

func x86Register(name string) (register, bool) {
	for size, names := range x86Names {
		if number := slices.Index(names, name); number >= 0 {
			return register{number, size}, true
		}
	}
	return register{}, false
}

var (
	x86Operators = map[string]value.Operator{
		"ADD": value.WordAdd, "SUB": value.WordSubtract, "AND": value.WordAnd, "OR": value.WordOr, "XOR": value.WordXor,
		"INC": value.WordAdd, "DEC": value.WordSubtract, "XADD": value.WordAdd,
	}
	x86Others   = []string{"MOV", "XCHG", "CMP", "CMPXCHG"}
	x86Jumps    = map[string]string{"JE": "EQ", "JZ": "EQ", "JNE": "NE", "JNZ": "NE", "JL": "LT", "JLE": "LE", "JG": "GT", "JGE": "GE"}
	x86Suffixes = map[byte]int{'B': 1, 'W': 2, 'L': 4, 'Q': 8}
)

// An x86Operand is a register, or else a constant or an address in a register of the IR.
type x86Operand struct {
	register
	in       ir.Reg
	isMemory bool
}

func (t intel) instruction(name string) {
	switch {
	case name == "NOP":
	case name == "MFENCE":
		t.fence(x86.MFence)
	case name == "JMP":
		t.jump(ir.None, true)
	case x86Jumps[name] != "":
		t.jump(t.condition(x86Jumps[name], t.offset), true)
	case name == "LOCK" && !t.locked:
		t.locked = true
		t.operate(strings.ToUpper(t.name("an instruction")))
	default:
		t.operate(name)
	}
}

func (t intel) operate(name string) {
	isKnown := func(name string) bool {
		_, ok := x86Operators[name]
		return ok || slices.Contains(x86Others, name)
	}
	base, size := name, 0
	if !isKnown(base) {
		base, size = name[:len(name)-1], x86Suffixes[name[len(name)-1]]
		if size == 0 || !isKnown(base) {
			t.unsupported(name)
		}
	}
	to, from := t.operand(), x86Operand{in: t.constant(1)}
	if base != "INC" && base != "DEC" {
		t.expect(",")
		from = t.operand()
		if t.att {
			to, from = from, to
		}
	}
	exchanges := base == "XCHG" || base == "CMPXCHG" || base == "XADD"
	if exchanges && from.isMemory { // herd7 takes them in either order
		to, from = from, to
	}
	size = cmp.Or(size, to.size, from.size, 4)
	switch {
	case !to.isMemory && to.size == 0 && base != "CMP", to.isMemory && from.isMemory, exchanges && from.size == 0:
		t.failAt(t.offset, "%s does not take these operands", name)
	case t.locked && (!to.isMemory || base == "MOV" || base == "CMP"):
		t.failAt(t.offset, "only an update of memory can be locked")
	case base == "MOV":
		t.set(to, t.get(from, size), size)
	case base == "CMP":
		t.setFlags(value.FlagsSubtract, t.get(to, size), t.get(from, size), size)
	case base == "CMPXCHG":
		t.compareExchange(to, from, size)
	case base == "XCHG":
		t.locked = to.isMemory
		t.set(from, t.modify(to, value.WordSecond, t.get(from, size), size), size)
	default:
		t.arithmetic(base, to, from, size)
	}
}

func (t intel) arithmetic(name string, to, from x86Operand, size int) {
	fn, operand := x86Operators[name], t.copyOf(t.get(from, size))
	old := t.modify(to, fn, operand, size)
	switch fn {
	case value.WordAdd:
		t.setFlags(value.FlagsAdd, old, operand, size)
	case value.WordSubtract:
		t.setFlags(value.FlagsSubtract, old, operand, size)
	default:
		result := t.apply(fn, old, operand)
		t.setFlags(value.FlagsAnd, result, result, size)
	}
	if name == "XADD" {
		t.set(from, old, size)
	}
}

// modify applies an operator to an operand in place, and returns the old value.
func (t intel) modify(to x86Operand, fn value.Operator, operand ir.Reg, size int) ir.Reg {
	if t.locked {
		return t.update(x86.LockedLoad|x86.LockedStore, fn, to.in, operand, size)
	}
	old := t.copyOf(t.get(to, size))
	t.set(to, t.apply(fn, old, operand), size)
	return old
}

func (t intel) compareExchange(to, from x86Operand, size int) {
	if !t.locked {
		t.failAt(t.offset, "CMPXCHG is supported only with LOCK")
	}
	accumulator := x86Operand{register: register{0, size}}
	expected, old := t.copyOf(t.read(accumulator.register)), t.constant(0)
	t.emit(ir.Instr{Op: ir.CompareExchange, Dst: old, A: to.in, B: expected, C: t.get(from, size), Access: t.access(x86.LockedLoad|x86.LockedStore, size)})
	t.setFlags(value.FlagsSubtract, expected, old, size)
	t.set(accumulator, old, size)
}

func (t intel) get(o x86Operand, size int) ir.Reg {
	switch {
	case o.isMemory:
		return t.load(x86.Load, o.in, size)
	case o.size > 0:
		return t.reg(o.number)
	}
	return o.in
}

// set writes an operand. Four bytes clear the rest of a register, and fewer keep it.
func (t intel) set(o x86Operand, from ir.Reg, size int) {
	switch {
	case o.isMemory:
		t.store(x86.Store, o.in, from, size)
	case size >= 4:
		t.write(register{o.number, size}, from)
	default:
		kept := t.apply(value.WordAnd, t.reg(o.number), t.constant(^mask(size)))
		t.write(register{o.number, 8}, t.apply(value.WordOr, kept, t.extend(from, 8*size)))
	}
}

// operand reads a register, a constant, or an address: "[x]" or "[EAX]", and in AT&T's syntax "(x)" or "4(%rax)".
func (t intel) operand() x86Operand {
	opening, closing := "[", "]"
	if t.att {
		opening, closing = "(", ")"
	}
	var offset uint64
	hasNumber := t.atImmediate()
	if hasNumber {
		offset = t.immediate()
	}
	if !t.accept(opening) {
		if hasNumber {
			return x86Operand{in: t.constant(offset)}
		}
		return x86Operand{register: t.register()}
	}
	var address ir.Reg
	if _, isRegister := x86Register(strings.ToUpper(t.peekWord())); t.peek() == '%' || isRegister && !t.att {
		address = t.reg(t.register().number)
	} else {
		word, _ := t.parser.constant()
		address = t.constant(word)
	}
	t.expect(closing)
	return x86Operand{in: t.plus(address, offset), isMemory: true}
}
