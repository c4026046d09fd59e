package asm_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/asm"
)

// file lays out a test, whose first instructions are on line 4. In a thread, "; " separates instructions.
func file(architecture, state, ending string, threads ...string) string {
	var columns [][]string
	rows := 0
	for i, t := range threads {
		columns = append(columns, strings.Split(fmt.Sprint("P", i, "; ", t), "; "))
		rows = max(rows, len(columns[i]))
	}
	text := architecture + " test\n{ " + state + " }\n"
	for row := range rows {
		cells := make([]string, len(columns))
		for i, column := range columns {
			if row < len(column) {
				cells[i] = column[row]
			}
		}
		text += strings.Join(cells, " | ") + " ;\n"
	}
	return text + ending + "\n"
}

// run explores a test under a model, or if that is nil under the model of its architecture.
func run(ctx context.Context, source string, m litmus.Model) (*litmus.Result, error) {
	p, err := asm.Parse("test.litmus", []byte(source))
	if err != nil {
		return nil, err
	}
	if m == nil {
		m = asm.ModelOf(p)
	}
	return litmus.Explore(ctx, p, m, litmus.Options{Unroll: 2})
}

func wantVerdict(t *testing.T, source string, m litmus.Model, want litmus.Verdict) {
	t.Helper()
	if r, err := run(t.Context(), source, m); err != nil || !r.Complete() || r.Verdict != want {
		t.Errorf("got %v and the error %v, want %v, for\n%s", r, err, want, source)
	}
}

// computations have one outcome each, which their condition gives.
var computations = []string{
	file("AArch64", "int a[3]={1,2,3}; 0:X1=a;", `forall 0:X0=1 /\ 0:X2=3 /\ a[2]=1`, "LDR W0,[X1],#4; LDR W2,[X1,#4]!; STR W0,[X1]"),
	file("AArch64", "x=6; 0:X1=x; 0:X5=3;", `forall 0:X0=6 /\ 0:X2=9 /\ 0:X3=8 /\ 0:X4=11 /\ x=3`,
		"LDADD W5,W0,[X1]; LDCLRA W5,W2,[X1]; LDSETL W5,W3,[X1]; STEOR W5,[X1]; STADDL W5,[X1]; SWPAL W5,W4,[X1]"),
	file("AArch64", "x=0x180; y=0x180; 0:X1=x; 0:X2=y; 0:X5=3;", `forall x=0x103 /\ y=0x180`, "STSMAXB W5,[X1]; STUMAXB W5,[X2]"),
	file("AArch64", "x=0x107; 0:X1=x; 0:X0=0x207; 0:X5=3;", `forall 0:X0=7 /\ 0:X2=0x103 /\ x=0x103`, "CASB W0,W5,[X1]; CASAL W2,W5,[X1]"),
	file("AArch64", "%p=x;", "forall x=1", "MOV W0,#1; STR W0,[X%p]"),
	file("ARM", "%x0=x; x=5;", `forall 0:R1=7 /\ 0:R2=1 /\ x=7`, "LDR R0,[%x0]; ADD R1,R0,#2; CMP R1,#7; MOVEQ R2,#1; MOVNE R2,#2; STR R1,[%x0]"),
	file("PPC", "0:r2=x; x=5;", `forall 0:r3=2 /\ x=2`, "lwz r1,0(r2); li r4,3; subf r3,r4,r1; cmpwi r3,2; bne L; stwx r3,r0,r2; L:"),
	file("PPC", "", `forall 0:r3=2 /\ 0:r4=4 /\ 0:r5=8`, "cmpwi r1,0; mfcr r3; cmpwi r1,-1; mfcr r4; cmpwi r1,1; mfcr r5"),
	file("ARM", "0:R1=x; 0:R0=3;", `forall 0:R2=3 /\ 0:R3=3 /\ x=3`, "STL R0,[R1]; LDA R2,[R1]; LDAEX R3,[R1]; STLEX R4,R0,[R1]"),
	file("RISCV", "0:a0=x; x=5;", `forall 0:t1=5 /\ 0:t2=1 /\ x=8`, "li t0,3; amoadd.w.aq t1,t0,(a0); slt t2,t0,t1; li zero,1; amomax.w x0,x0,(a0)"),
	file("X86", "x=5;", `forall 0:EAX=5 /\ x=3`, "MOV EAX,$2; XCHG [x],EAX; LOCK INC [x]"),
	file("X86_64", "uint64_t x=0x0102;", `forall 0:rbx=0x0102 /\ 0:rax=0x0105 /\ x=0x0705`,
		"movq $3,%rbx; lock xaddq %rbx,(x); lock cmpxchgq %rbx,(x); movb $7,1(x)"),
}

func TestInstructionsCompute(t *testing.T) {
	for _, source := range computations {
		wantVerdict(t, source, nil, litmus.Always)
	}
}

// messagePassing gives an AArch64 test in which a thread reads the flag into W0, does something, and reads the data.
func messagePassing(between string) string {
	return file("AArch64", armState, `exists 1:X0=1 /\ 1:X6=0`, "STR W5,[X1]; DMB SY; STR W5,[X2]", between+"; LDR W6,[X1,W7,SXTW]")
}

// loadBuffering is like messagePassing, but the thread ends with a write.
func loadBuffering(between string) string {
	return file("AArch64", armState, `exists 1:X0=1 /\ 0:X6=1`, "LDR W6,[X1]; DMB SY; STR W5,[X2]", between+"; STR W5,[X1,W7,SXTW]")
}

const armState = "0:X1=x; 0:X2=y; 0:X5=1; 1:X1=x; 1:X2=y; 1:X3=z; 1:X5=1;"

const (
	picked    = "LDR W0,[X2]; CMP W0,#1; CSEL W7,WZR,WZR,EQ"
	notTaken  = "LDR W0,[X2]; CMP W5,#1; CSEL W8,W5,W0,EQ; EOR W7,W8,W8"
	forwarded = "LDR W0,[X2]; STR W0,[X3]; LDR W8,[X3]; EOR W7,W8,W8"
)

// orderings are as herd7 7.58 has them, under its model of each architecture.
var orderings = map[litmus.Verdict][]string{
	litmus.Sometimes: {
		messagePassing(picked),
		messagePassing(notTaken),
		loadBuffering(notTaken),
		messagePassing("LDADDA WZR,WZR,[X2]; LDR W0,[X2]"),
		messagePassing("LDR W0,[X2]; SWPA W5,W8,[X3]"),
		messagePassing("LDR W0,[X2]; SWPAL W5,WZR,[X3]"),
		messagePassing("LDR W0,[X2]; CASAL W5,WZR,[X3]"),
		file("X86", "", `exists 0:EAX=0 /\ 1:EAX=0`, "MOV [x],$1; MOV EAX,[y]", "MOV [y],$1; MFENCE; MOV EAX,[x]"),
		// Each load takes one byte from its own thread's store buffer.
		file("X86_64", halfword, `exists 0:rax=1 /\ 1:rax=0x100`, "movb $1,(x); movw (x),%ax", "movb $1,1(%rdi); movw (x),%ax"),
		file("PPC", powerState, `exists 0:r3=0 /\ 1:r3=0`, "stw r5,0(r1); lwsync; lwz r3,0(r2)", "stw r5,0(r2); sync; lwz r3,0(r1)"),
		file("PPC", powerState, `exists 1:r3=1 /\ 1:r4=0`, powerSender, "lwz r3,0(r2); cmpw r3,r3; beq L; L:; lwz r4,0(r1)"),
		file("RISCV", riscvState, `exists 0:x7=0 /\ 1:x7=0`, "sw x9,0(x5); fence.tso; lw x7,0(x6)", "sw x9,0(x6); fence rw,rw; lw x7,0(x5)"),
		// The status of a store-exclusive does not depend on what its load read, nor on AArch64 on anything.
		powerStatus("lwarx r3,r0,r2; stwcx. r5,r0,r2"),
		armStatus("LDREX R0,[%y1]; STREX R2,R5,[%y1]"),
		messagePassing("LDXR W0,[X2]; STXR W8,W0,[X2]; CBNZ W8,L; L:; ISB"),
		file("ARM", armv7State, `exists 1:R0=1 /\ 1:R1=0`, "STR R5,[%x0]; STL R5,[%y0]", "LDA R0,[%y1]; LDR R1,[%x1]"),
		file("ARM", armv7State, `exists 1:R0=1 /\ 1:R1=0`, "STR R5,[%x0]; DMB; STR R5,[%y0]", "LDR R0,[%y1]; DMB ST; LDR R1,[%x1]"),
	},
	litmus.Never: {
		// On POWER and ARMv7 it depends on the data, the address and the reserved address, even if the store fails.
		powerStatus("lwarx r3,r0,r2; addi r7,r3,1; stwcx. r7,r0,r2"),
		powerStatus("lwz r3,0(r2); xor r7,r3,r3; stwcx. r5,r7,r6"),
		powerStatus("lwz r3,0(r2); xor r7,r3,r3; lwarx r8,r7,r6; stwcx. r5,r0,r6"),
		powerStatus("lwz r3,0(r2); xor r7,r3,r3; lwarx r8,r7,r6; stwcx. r5,r0,r6; stwcx. r5,r0,r6"),
		armStatus("LDREX R0,[%y1]; STREX R2,R0,[%y1]"),
		armStatus("LDR R0,[%y1]; EOR R3,R0,R0; ADD R3,R3,%y1; STREX R2,R5,[R3]"),
		loadBuffering(picked),
		messagePassing(picked + "; CBNZ W7,L; L:; ISB"),
		messagePassing(forwarded),
		messagePassing("LDADDA WZR,W0,[X2]"),
		messagePassing("LDR W0,[X2]; SWPAL W5,W8,[X3]"),
		messagePassing("LDR W0,[X2]; CASAL W8,W5,[X3]"),
		loadBuffering("LDR W0,[X2]; EOR W8,W0,W0; CAS W8,W5,[X3]; LDR W9,[X3]; EOR W7,W9,W9"),
		file("X86", "0:EBX=1;", `exists 0:EAX=0 /\ 1:EAX=0`, "XCHG [x],EBX; MOV EAX,[y]", "MOV [y],$1; MFENCE; MOV EAX,[x]"),
		file("X86_64", halfword, `exists 1:rax=0x100`, "movb $1,(x); movb $1,1(%rdi)", "movw (x),%ax"),
		file("X86_64", halfword, `exists 1:rax=1 /\ 1:rbx=0`, "movw $257,(x)", "movb (x),%al; movb 1(%rdi),%bl"),
		file("PPC", powerState, `exists 1:r3=1 /\ 1:r4=0`, powerSender, "lwz r3,0(r2); cmpw r3,r3; beq L; L:; isync; lwz r4,0(r1)"),
		file("RISCV", riscvState, `exists 1:x7=1 /\ 1:x8=0`, "sw x9,0(x5); fence w,w; sw x9,0(x6)", "lw x7,0(x6); xor x10,x7,x7; add x10,x10,x5; lw x8,0(x10)"),
		file("ARM", armv7State, `exists 1:R0=1 /\ 1:R1=0`, "STR R5,[%x0]; DMB ST; STR R5,[%y0]", "LDR R0,[%y1]; EOR R2,R0,R0; LDR R1,[R2,%x1]"),
	},
}

const (
	halfword    = "uint16_t x; 0:rdi=x; 1:rdi=x;"
	armv7State  = "%x0=x; %y0=y; %x1=x; %y1=y; 0:R5=1;"
	powerState  = "0:r1=x; 0:r2=y; 0:r5=1; 1:r1=x; 1:r2=y; 1:r5=1;"
	powerSender = "stw r5,0(r1); lwsync; stw r5,0(r2)"
	riscvState  = "0:x5=x; 0:x6=y; 0:x9=1; 1:x5=x; 1:x6=y; 1:x9=1;"
)

// powerStatus gives message passing whose receiver reads the flag into r3, and branches on the status of a
// stwcx. before it reads the data.
func powerStatus(receiver string) string {
	return file("PPC", powerState+" 1:r6=z;", `exists 1:r3=1 /\ 1:r4=0`, powerSender, receiver+"; bne L; L:; isync; lwz r4,0(r1)")
}

// armStatus is powerStatus for ARMv7, with the flag in R0 and the status in R2.
func armStatus(receiver string) string {
	return file("ARM", armv7State, `exists 1:R0=1 /\ 1:R1=0`, "STR R5,[%x0]; DMB; STR R5,[%y0]", receiver+"; CMP R2,#0; BNE L; L:; ISB; LDR R1,[%x1]")
}

func TestObservedListsStates(t *testing.T) {
	for ending, want := range map[string]litmus.Verdict{
		"Observed\n 0:R0=5;":                     litmus.Always,
		"observed 0:R0=5; x=4;":                  litmus.Never,
		"Observed 0:R0=4; x=5; and 0:R0=5; x=5;": litmus.Always,
		"Observed":                               litmus.Always,
	} {
		wantVerdict(t, file("ARM", "0:R1=x; x=5;", ending, "LDR R0,[R1]"), nil, want)
	}
}

func TestOrderings(t *testing.T) {
	for want, sources := range orderings {
		for _, source := range sources {
			var m litmus.Model
			if strings.HasPrefix(source, "AArch64") {
				m = compile.AArch64
			}
			wantVerdict(t, source, m, want)
		}
	}
}

func TestThePapersModelHasNoPickDependencies(t *testing.T) {
	wantVerdict(t, loadBuffering(picked), compile.ARMv8, litmus.Sometimes)
}

func TestAPointerIsNoModel(t *testing.T) {
	for _, m := range []litmus.Model{&jsmm.Revised, &compile.ARMv8, (*jsmm.Model)(nil)} {
		if _, err := run(t.Context(), messagePassing(picked), m); err == nil || !strings.Contains(err.Error(), "is a pointer") {
			t.Errorf("%T: got the error %v", m, err)
		}
	}
}

func TestModelOf(t *testing.T) {
	for source, want := range map[string]string{
		file("AArch64", "0:X1=x;", "", "LDAR W0,[X1]"):   "armv8",
		file("AArch64", "0:X1=x;", "", "SWP W0,W2,[X1]"): "aarch64",
		file("ARM", "", "", "DMB"):                       "armv7",
		file("PPC", "", "", "sync"):                      "power",
		file("RISCV", "", "", "fence"):                   "riscv",
		file("X86", "", "", "MFENCE"):                    "x86",
		file("X86_64", "", "", "mfence"):                 "x86",
	} {
		p, err := asm.Parse("test.litmus", []byte(source))
		if got := fmt.Sprint(asm.ModelOf(p)); err != nil || got != want {
			t.Errorf("got %s and the error %v, want %s, for\n%s", got, err, want, source)
		}
	}
	for source, want := range map[string]string{
		file("AArch64", "0:X1=x;", "", "SWP W0,W2,[X1]"): "4:1: this atomic instruction is outside the model armv8: use aarch64",
		file("PPC", "", "", "sync"):                      "this program runs under power, not under armv8",
	} {
		if _, err := run(t.Context(), source, compile.ARMv8); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		file("MIPS", "", "", "sync"):                                   "1:1: ",
		file("ARM", "", "", "LDRD R0,R1,[R2]"):                         "4:1: the instruction LDRD is not supported",
		file("ARM", "", "", "MOV R13,#1"):                              "4:5: syntax error: expected a register, R0 to R12",
		file("PPC", "", "", "dcbf r0,r1"):                              "4:1: the instruction DCBF is not supported",
		file("PPC", "", "", "rlwinm r1,r1,1,9,3"):                      "the first bit first",
		file("PPC", "0:r1=x;", "", "stw r2,0(r1); lbz r2,0(r1)"):       "overlap",
		file("RISCV", "", "", "fence r,x"):                             "4:9: a side of a fence is r, w or rw",
		file("RISCV", "", "", "lw x5,0(x6)"):                           "4:1: the address 0x0 is not that of a variable",
		file("X86", "", "", "LOCK MOV [x],$1"):                         "4:1: only an update of memory can be locked",
		file("X86", "", "", "MOV [x],[y]"):                             "4:1: MOV does not take these operands",
		file("X86_64", "", "", "cmpxchgl %ebx,(x)"):                    "4:1: CMPXCHG is supported only with LOCK",
		file("AArch64", "0:X1=x;", "", "ADD X1,X1,#1; STADDH W0,[X1]"): "must be aligned",
	} {
		_, err := run(t.Context(), source, nil)
		if _, placed := errors.AsType[*litmus.Error](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q, for\n%s", err, want, source)
		}
	}
}

// FuzzParse checks that any input gives a result, an error with a position, or a timeout.
func FuzzParse(f *testing.F) {
	for _, sources := range [][]string{computations, orderings[litmus.Never]} {
		for _, source := range sources {
			f.Add(source)
		}
	}
	f.Fuzz(func(t *testing.T, source string) {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		_, err := run(ctx, source, nil)
		if _, placed := errors.AsType[*litmus.Error](err); err != nil && !placed && !errors.Is(err, ctx.Err()) {
			t.Errorf("the error %q has no position", err)
		}
	})
}
