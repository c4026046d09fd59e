package herd

import (
	"fmt"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

var aarch64ISA = isa{
	Architecture: arch.ARMv8, mixedSize: true, wordBytes: 8, registers: numbered("X", 0, 28),
	set: setAArch64, move: "MOV {0},{1}", jump: "B {0}",
	branchIfEqual: "CMP {0},{1}; B.EQ {2}", branchUnlessEqual: "CMP {0},{1}; B.NE {2}",
	extend: func(bits word) string { return fmt.Sprintf("LSL {0},{1},#%d; ASR {0},{0},#%[1]d", 64-bits) },
	// The sign of t | -t says whether t is other than zero. A CSEL would double the paths that herd7 tries.
	flipIfEqual: "EOR {t},{1},{2}; NEG {u},{t}; ORR {t},{t},{u}; ASR {t},{t},#63; BIC {t},{3},{t}; EOR {0},{0},{t}",
	operators:   operators("%s {0},{1},{2}", "ADD", "SUB", "EOR", "AND", "ORR"),
	steps: map[event.Op]string{
		armv8.LDR: "LDR? {0},[{1}]", armv8.LDAR: "LDAR? {0},[{1}]", armv8.LDAPR: "LDAPR? {0},[{1}]",
		armv8.LDXR: "LDXR? {0},[{1}]", armv8.LDAXR: "LDAXR? {0},[{1}]",
		armv8.STR: "STR? {0},[{1}]", armv8.STLR: "STLR? {0},[{1}]",
		armv8.STXR: "STXR? {wt},{0},[{1}]; ORR {2},{2},{t}", armv8.STLXR: "STLXR? {wt},{0},[{1}]; ORR {2},{2},{t}",
		armv8.DMBSY: "DMB SY", armv8.DMBLD: "DMB LD", armv8.DMBST: "DMB ST", armv8.ISB: "ISB",
		armv8.AMOLoad | armv8.AMOStore: "? {2},{0},[{1}]", armv8.AMOLoadAcquire | armv8.AMOStore: "A? {2},{0},[{1}]",
		armv8.AMOLoad | armv8.AMOStoreRelease: "L? {2},{0},[{1}]", armv8.AMOLoadAcquire | armv8.AMOStoreRelease: "AL? {2},{0},[{1}]",
	},
	amos: map[value.Operator]string{
		value.WordSecond: "SWP", value.WordAdd: "LDADD", value.WordAnd: "LDCLR", value.WordOr: "LDSET", value.WordXor: "LDEOR",
	},
	comparesAndSwaps: true,
}

// setAArch64 does without MOVK, because herd7 7.57 fails on one of 65535.
func setAArch64(w word) string {
	if -1<<16 <= w && w < 1<<16 {
		return fmt.Sprint("MOV {0},#", w)
	}
	code := fmt.Sprint("MOV {0},#", uint16(w))
	for shift := 16; shift < 64; shift += 16 {
		if half := uint16(w >> shift); half != 0 {
			code += fmt.Sprintf("; MOV {t},#%d; ORR {0},{0},{t},LSL #%d", half, shift)
		}
	}
	return code
}

var armv7ISA = isa{
	Architecture: arch.ARMv7, wordBytes: 4, registers: numbered("R", 0, 12),
	set: setARMv7, move: "MOV {0},{1}", jump: "B {0}",
	branchIfEqual: "CMP {0},{1}; BEQ {2}", branchUnlessEqual: "CMP {0},{1}; BNE {2}",
	flipIfEqual: "MOV {t},#0; CMP {1},{2}; MOVEQ {t},{3}; EOR {0},{0},{t}",
	operators:   operators("%s {0},{1},{2}", "ADD", "SUB", "EOR"),
	steps: map[event.Op]string{
		armv7.LDR: "LDR {0},[{1}]", armv7.LDREX: "LDREX {0},[{1}]",
		armv7.STR: "STR {0},[{1}]", armv7.STREX: "STREX {t},{0},[{1}]; ADD {2},{2},{t}",
		armv7.DMB: "DMB", armv7.DSB: "DSB", armv7.DMBST: "DMB ST", armv7.DSBST: "DSB ST", armv7.ISB: "ISB",
	},
}

// setARMv7 keeps the halves of a large number apart, because the MOVT of herd7 7.57 clears the lower
// one. Nor does it take a half of 65535.
func setARMv7(w word) string {
	if -1<<8 <= w && w < 1<<8 {
		return fmt.Sprint("MOV {0},#", w)
	}
	high, low := uint16(w>>16), uint16(w)
	code := fmt.Sprintf("MOV {0},#0; MOVT {0},#%d; MOVW {t},#%d; EOR {0},{0},{t}", min(high, 65534), min(low, 65534))
	if high == 65535 {
		code += "; ADD {0},{0},#65536"
	}
	if low == 65535 {
		code += "; ADD {0},{0},#1"
	}
	return code
}

var powerISA = isa{
	Architecture: arch.Power, wordBytes: 4, registers: numbered("r", 1, 28),
	set: setPower, move: "mr {0},{1}", jump: "b {0}", afterLoad: "extsw {0},{0}",
	branchIfEqual: "cmpw {0},{1}; beq {2}", branchUnlessEqual: "cmpw {0},{1}; bne {2}",
	flipIfEqual: "xor {t},{1},{2}; mulli {u},{t},-1; or {t},{t},{u}; rlwinm {t},{t},1,31,31; " +
		"addi {t},{t},-1; and {t},{t},{3}; xor {0},{0},{t}",
	operators: operators("%s {0},{1},{2}", "add", "sub", "xor", "and", "or"),
	steps: map[event.Op]string{
		power.Load: "lwz {0},0({1})", power.Lwarx: "lwarx {0},r0,{1}",
		power.Store: "stw {0},0({1})", power.Stwcx: powerStoreConditional,
		power.Sync: "sync", power.Lwsync: "lwsync", power.Eieio: "eieio", power.Isync: "isync",
	},
}

// A branch on the status would make all that follows depend on what was stored, and a row has no such
// branch. So the status is read with mfcr. herd7 gives its bit in the low four, and a processor in the high four.
const powerStoreConditional = "stwcx. {0},r0,{1}; mfcr {t}; rlwinm {u},{t},4,28,31; or {t},{t},{u}; andi. {t},{t},2; xori {t},{t},2; or {2},{2},{t}"

func setPower(w word) string {
	if w == word(int16(w)) {
		return fmt.Sprint("li {0},", w)
	}
	return fmt.Sprintf("lis {0},%d; ori {0},{0},%d", w>>16, uint16(w))
}

var riscvISA = isa{
	Architecture: arch.RISCV, wordBytes: 4, registers: numbered("x", 5, 31),
	set:  func(w word) string { return fmt.Sprint("li {0},", w) },
	move: "or {0},{1},x0", jump: "j {0}", afterLoad: "sext.w {0},{0}",
	branchIfEqual: "beq {0},{1},{2}", branchUnlessEqual: "bne {0},{1},{2}",
	flipIfEqual: "slt {t},{1},{2}; slt {u},{2},{1}; or {t},{t},{u}; addi {t},{t},-1; and {t},{t},{3}; xor {0},{0},{t}",
	operators:   operators("%s {0},{1},{2}", "add", "sub", "xor", "and", "or"),
	steps:       riscvSteps(),
	amos: map[value.Operator]string{
		value.WordSecond: "amoswap", value.WordAdd: "amoadd", value.WordAnd: "amoand", value.WordOr: "amoor", value.WordXor: "amoxor",
	},
}

func riscvSteps() map[event.Op]string {
	steps := map[event.Op]string{
		riscv.Load: "lw {0},0({1})", riscv.Load | riscv.AQ: "lw.aq {0},0({1})", riscv.Load | riscv.AQ | riscv.RL: "lw.aq.rl {0},0({1})",
		riscv.Store: "sw {0},0({1})", riscv.Store | riscv.RL: "sw.rl {0},0({1})", riscv.Store | riscv.AQ | riscv.RL: "sw.aq.rl {0},0({1})",
		riscv.FenceTSO: "fence.tso",
	}
	for bits, suffix := range map[event.Op]string{0: "", riscv.AQ: ".aq", riscv.RL: ".rl", riscv.AQ | riscv.RL: ".aq.rl"} {
		steps[riscv.LR|bits] = "lr.w" + suffix + " {0},0({1})"
		steps[riscv.SC|bits] = "sc.w" + suffix + " {t},{0},0({1}); or {2},{2},{t}"
		steps[riscv.AMO|bits] = ".w" + suffix + " {0},{2},({1})"
	}
	sides := map[event.Op]string{event.Read: "r", event.Write: "w", event.Read | event.Write: "rw"}
	for pred, before := range sides {
		for succ, after := range sides {
			steps[riscv.Fence(pred, succ)] = "fence " + before + "," + after
		}
	}
	return steps
}

const (
	x86Exchange        = "movq %{2},%{0}; xchgq %{0},(%{1})"
	x86CompareExchange = "movq %{2},%rax; lock cmpxchgq (%{1}),%{3}; movq %rax,%{0}"
	x86Commit          = "movq %{0},%rax; lock cmpxchgq (%{1}),%{2}; je {l}; movq $1,%{3}; {l}:"
)

// Dependencies order nothing on x86, so its tables may branch.
var x86ISA = isa{
	Architecture: arch.X86, wordBytes: 8, registers: "rbx rcx rdx rsi rdi " + numbered("r", 8, 15),
	set:  func(w word) string { return fmt.Sprintf("movq $%d,%%{0}", w) },
	move: "movq %{1},%{0}", jump: "jmp {0}",
	branchIfEqual: "cmpq %{1},%{0}; je {2}", branchUnlessEqual: "cmpq %{1},%{0}; jne {2}",
	flipIfEqual: "cmpq %{2},%{1}; jne {l}; xorq %{3},%{0}; {l}:",
	operators:   operators("movq %%{1},%%{0}; %s %%{2},%%{0}", "addq", "", "xorq", "", "orq"),
	steps: map[event.Op]string{
		x86.Load: "movq (%{1}),%{0}", x86.LockedLoad: x86CompareExchange,
		x86.Store: "movq %{0},(%{1})", x86.LockedStore: "movq %{0},%{t}; xchgq %{t},(%{1})",
		x86.LockedLoad | x86.LockedStore: x86Exchange, x86.MFence: "mfence",
	},
	comparesAndSwaps: true,
}

// operators takes the mnemonics in the order of machineOperators, with "" for one that herd7 lacks.
func operators(format string, mnemonics ...string) map[value.Operator]string {
	templates := map[value.Operator]string{}
	for i, name := range mnemonics {
		if name != "" {
			templates[machineOperators[i]] = fmt.Sprintf(format, name)
		}
	}
	return templates
}

func numbered(prefix string, first, last int) (names string) {
	for n := first; n <= last; n++ {
		names += fmt.Sprint(prefix, n, " ")
	}
	return names
}
