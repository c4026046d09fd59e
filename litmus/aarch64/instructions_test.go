package aarch64_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/litmus"
)

func TestArithmetic(t *testing.T) {
	const state = "uint64_t 0:X0=9; uint64_t 0:X1=0x8000000080000006; 0:X2=3;"
	for instructions, want := range map[string]uint64{
		"MOV X0,X1":                                  0x8000000080000006,
		"MOV W0,W1":                                  0x80000006,
		"MOV W0,#-1":                                 0xffffffff,
		"MOV X0,#18446744073709551615":               math.MaxUint64,
		"MOV X0,#010":                                10,
		"MOVZ X0,#1,LSL #32":                         1 << 32,
		"MOVK X0,#7,LSL #16":                         0x70009,
		"MOV XZR,#5; MOV X0,XZR":                     0,
		"ORR X0,X2,#4":                               7,
		"SUB W0,W2,#4":                               0xffffffff,
		"SUB X0,X1,X2":                               0x8000000080000003,
		"ADD W0,W1,W1":                               12,
		"ADD X0,X2,X2,LSL #2":                        15,
		"ADD X0,X2,W1,SXTW":                          0xffffffff80000009,
		"ADD X0,X2,W1,UXTW":                          0x80000009,
		"BIC W0,W2,W1":                               1,
		"MVN W0,W2":                                  0xfffffffc,
		"NEG X0,X2":                                  math.MaxUint64 - 2,
		"MUL X0,X2,X2":                               9,
		"LSR W0,W1,#1":                               0x40000003,
		"ASR W0,W1,#1":                               0xc0000003,
		"MOV W3,#33; LSL W0,W2,W3":                   6,
		"CMP X2,#3; CSEL X0,X2,X1,EQ":                3,
		"CMP X2,#4; CSINC X0,X1,X2,EQ":               4,
		"TST X1,#1; CSET X0,EQ":                      1,
		"TBZ X1,#63,L; MOV X0,#1; L:":                1,
		"TBNZ W1,#31,L; MOV X0,#1; L:":               9,
		"CBZ X1,L; MOV X0,#1; L:":                    1,
		"B L; MOV X0,#1; L:":                         9,
		"L:; ADD X0,X0,#2; SUBS X2,X2,#1; B.NE L":    15,
		"LSL X3,X2,#32; CBZ W3,L; MOV X0,#1; L: NOP": 9,
	} {
		wantOutcomes(t, file(state, "locations [0:X0;]", code(instructions)), fmt.Sprint("0:X0=", want))
	}
}

func TestConditionCodes(t *testing.T) {
	values := []int32{0, 1, -1, math.MaxInt32, math.MinInt32}
	for _, a := range values {
		for _, b := range values {
			overflows := int64(a)-int64(b) != int64(a-b)
			for names, holds := range map[string]bool{
				"EQ NE": a == b, "CS CC": uint32(a) >= uint32(b), "HS LO": uint32(a) >= uint32(b), "MI PL": a-b < 0,
				"VS VC": overflows, "HI LS": uint32(a) > uint32(b), "GE LT": a >= b, "GT LE": a > b,
			} {
				name, opposite, _ := strings.Cut(names, " ")
				if !holds {
					name, opposite = opposite, name
				}
				// The operands are in the lower halves of X1 and X2, and in the upper halves of X3 and X4.
				state := fmt.Sprintf("0:X1=%d; 0:X2=%d; 0:X3=%d; 0:X4=%d;", a, b, int64(a)<<32, int64(b)<<32)
				for _, compare := range []string{"CMP W1,W2", "CMP X3,X4"} {
					instructions := fmt.Sprintf("%s; B.%s L; CSET W0,%s; L:", compare, opposite, name)
					wantVerdict(t, file(state, "forall 0:X0=1", code(instructions)), litmus.Always)
				}
			}
		}
	}
}

const (
	xy        = "0:X1=x; 0:X3=y; 1:X1=x; 1:X3=y;"
	sender    = "MOV W0,#1; STR W0,[X1]; DMB SY; STR W0,[X3]"
	staleData = `exists (~1:X0=0 /\ 1:X2=0)`
)

func TestEverySize(t *testing.T) {
	for bits, size := range map[int]string{8: "B W", 16: "H W", 32: " W", 64: " X"} {
		suffix, register, _ := strings.Cut(size, " ")
		sized := func(instructions string) []string {
			return code(strings.NewReplacer("?", suffix, "@", register).Replace(instructions))
		}
		state := fmt.Sprintf("uint%d_t x; uint%[1]d_t y; %s", bits, xy)
		for load, want := range map[string][2]litmus.Verdict{
			"LDAR": {litmus.Never, litmus.Never}, "LDAXR": {litmus.Never, litmus.Never},
			"LDAPR": {litmus.Never, litmus.Sometimes}, "LDXR": {litmus.Sometimes, litmus.Sometimes},
		} {
			wantVerdict(t, file(state, staleData,
				sized("MOV X0,#-1; STR? @0,[X1]; STLR? @0,[X3]"), sized(load+"? @0,[X3]; LDR? @2,[X1]")), want[0])
			wantVerdict(t, file(state, `exists 0:X2=0 /\ 1:X2=0`,
				sized("MOV X0,#1; STLR? @0,[X1]; "+load+"? @2,[X3]"), sized("MOV X0,#1; STLR? @0,[X3]; "+load+"? @2,[X1]")), want[1])
		}
		ones := ^uint64(0) >> (64 - bits)
		wantOutcomes(t, file(state, "locations [x;]\n"+`filter 0:X4=0 /\ 1:X4=0`,
			sized("LDXR? @0,[X1]; SUB X0,X0,#1; STXR? W4,@0,[X1]"), sized("LDAXR? @0,[X1]; SUB X0,X0,#1; STLXR? W4,@0,[X1]")),
			fmt.Sprint("x=", ones-1))
		wantOutcomes(t, file(fmt.Sprintf("uint%d_t a[3]; 0:X1=a; 0:X2=%d;", bits, bits/8), "locations [a[0];a[1];a[2];]",
			sized("MOV X0,#-1; STR? @0,[X1,X2]")), fmt.Sprintf("a[0]=0 a[1]=%d a[2]=0", ones))
	}
}

func TestDependencies(t *testing.T) {
	for middle, want := range map[string]litmus.Verdict{
		"SUB W4,W0,W0":                               litmus.Never,
		"MOV W5,W0; EOR W4,W5,W0":                    litmus.Never,
		"AND W4,W0,WZR":                              litmus.Never,
		"MOV W4,W0; MOV W4,#0":                       litmus.Sometimes,
		"TBZ W0,#0,L; L:":                            litmus.Sometimes,
		"TBZ W0,#0,L; L:; ISB":                       litmus.Never,
		"EOR W5,W0,W0; CMP W9,#0; CSEL W4,W5,WZR,EQ": litmus.Never,     // the operand that is picked
		"EOR W5,W0,W0; CMP W9,#0; CSEL W4,W5,WZR,NE": litmus.Sometimes, // the other
		"CMP W0,#1; CSEL W4,WZR,WZR,EQ":              litmus.Sometimes, // the flags
		"CMP W0,#1; CSEL W4,WZR,WZR,EQ; ISB":         litmus.Sometimes,
	} {
		wantVerdict(t, file(xy, staleData, code(sender), code("LDR W0,[X3]; "+middle+"; LDR W2,[X1,W4,SXTW]")), want)
	}
}

func TestBarrierOptions(t *testing.T) {
	verdict := map[bool]litmus.Verdict{true: litmus.Never, false: litmus.Sometimes}
	for _, option := range strings.Fields("SY LD ST ISH ISHLD ISHST OSH OSHLD OSHST") {
		wantVerdict(t, file(xy, staleData, code(strings.Replace(sender, "SY", option, 1)), code("LDAR W0,[X3]; LDR W2,[X1]")),
			verdict[!strings.HasSuffix(option, "LD")])
		wantVerdict(t, file(xy, staleData, code(sender), code("LDR W0,[X3]; DMB "+option+"; LDR W2,[X1]")),
			verdict[!strings.HasSuffix(option, "ST")])
	}
}

func TestMemory(t *testing.T) {
	const bytes = "uint8_t x[4]; 0:X1=x; 1:X1=x;"
	for _, test := range [][2]string{
		{file(bytes, "locations [1:X0;]", code("MOV W0,#0x101; STRH W0,[X1,#2]"), code("LDRH W0,[X1,#2]")), "1:X0=0, 1:X0=257"},
		{file(bytes, "locations [1:X0;]", code("MOV W0,#0x101; STRH W0,[X1,#1]"), code("LDR W0,[X1]")), "1:X0=0, 1:X0=256, 1:X0=65536, 1:X0=65792"},
		{file(bytes, "locations [1:X0;]", code("MOV W0,#-1; STR W0,[X1]"), code("LDRH W0,[X1,#1]")), "1:X0=0, 1:X0=255, 1:X0=65280, 1:X0=65535"},
		{file(xy, "locations [1:X0;1:X2;]", code(sender), code("L:; LDAR W0,[X3]; CBZ W0,L; LDR W2,[X1]")), "1:X0=1 1:X2=1"},
		{file("0:X1=x; 0:X3=y;", "locations [0:X4;y;]", code("LDXR W0,[X1]; MOV W2,#1; STXR W4,W2,[X3]")), "0:X4=1 y=0"},
		{file("0:X1=x;", "locations [0:X4;x;]", code("LDXR W0,[X1]; MOV W2,#1; STXR W4,W2,[X1]")), "0:X4=0 x=1, 0:X4=1 x=0"},
		{file("x=1; y=x; 0:X3=y;", "locations [0:X0;0:X1;]", code("LDR X1,[X3]; LDR W0,[X1]")), "0:X0=1 0:X1=x"},
		{file("uint64_t x[2]={1,2}; 0:X1=x;", "locations [0:X1;0:X2;]", code("LDP X1,X2,[X1]")), "0:X1=1 0:X2=2"},
		{file("uint8_t x=254; 0:X1=x;", "locations [0:X0;]", code("LDRSB W0,[X1]")), "0:X0=4294967294"},
		{file("uint64_t x=9223372036854775808;", "locations [x;]", code("NOP")), "x=9223372036854775808"},
		{file("int 0:X1=-1; uint64_t 0:X0;", "locations [0:X0;0:X1;]", code("MOV X0,X1")), "0:X0=18446744073709551615 0:X1=4294967295"},
	} {
		wantOutcomes(t, test[0], test[1])
	}
}

func TestConditions(t *testing.T) {
	for condition, want := range map[string]litmus.Verdict{
		"":                              litmus.Always,
		`~exists 1:X0=1`:                litmus.Sometimes,
		`exists [x]=1 \/ x=2 /\ x=3`:    litmus.Always,
		`exists not x=1 /\ x=2`:         litmus.Never,
		`exists x=2 => x=3 => x=4`:      litmus.Always,
		`exists x=2 /\ x=1 => x=1`:      litmus.Never, // => binds tightest
		`exists x=1 \/ x=1 => x=2`:      litmus.Always,
		"filter 1:X0=1\nforall 1:X2=1;": litmus.Always,
	} {
		wantVerdict(t, file(xy, condition, code(sender), code("LDAR W0,[X3]; LDR W2,[X1]")), want)
	}
}
