package wat

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

func file(source string) *text.File { return &text.File{Name: "m", Text: source} }

func read(source string) (*module.Module, error) {
	s, err := Assemble(file(source))
	if err != nil {
		return nil, err
	}
	return s.Decode()
}

func mustRead(t *testing.T, source string) *module.Module {
	t.Helper()
	m, err := read(source)
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return m
}

var meaning = cmp.Options{
	cmpopts.IgnoreFields(module.Instr{}, "At"), cmpopts.IgnoreFields(module.Module{}, "Customs", "CodeOffset"),
	cmpopts.IgnoreFields(module.Func{}, "Name"), cmpopts.IgnoreFields(module.Global{}, "Name"),
}

var alike = [][2]string{
	{`(module $m (; a (; b ;) ;) (@note x) (func $"a b")) ;; c`, `(func)`},
	{`(func $f (export "f") (import "a" "b") (param $x i32))`, `(import "a" "b" (func (param i32))) (export "f" (func 0))`},
	{`(memory (data "a\62\u{63}" "\n")) (data $d "") (func (data.drop $d))`, `(memory 1 1) (data (i32.const 0) "abc\0a") (data) (func data.drop 1)`},
	{`(table 0 funcref) (table (ref null func) (elem $f)) (func $f)`,
		`(table 0 funcref) (table 1 1 funcref) (elem (table 1) (offset i32.const 0) funcref (item ref.func 0)) (func)`},
	{`(func (result i32) (if $l (result i32) (i32.const 1) (then (br $l (i32.const 2))) (else (loop (br_table 0 0 (i32.const 3))) unreachable)))`,
		`(func (result i32) i32.const 1 if (result i32) i32.const 2 br 0 else loop $x i32.const 3 br_table $x $x end $x unreachable end)`},
	{`(func (type 0) (local $l f32) (drop (local.get $l))) (func (param i32))`, `(func (param i32) (local f32) local.get 1 drop) (func (param i32))`},
	{`(memory $m 1) (func (drop (i64.atomic.load $m seqcst offset=0 align=8 (i32.const 0))))`, `(memory 1) (func i32.const 0 i64.atomic.load drop)`},
	{`(func $f (result i32) (return_call $f)) (global i32 (i32.add (i32.const 1) (i32.const 2)))`,
		`(func (result i32) return_call 0) (global i32 i32.const 1 i32.const 2 i32.add)`},
}

func TestAbbreviations(t *testing.T) {
	for _, pair := range alike {
		if diff := cmp.Diff(mustRead(t, pair[1]), mustRead(t, pair[0]), meaning); diff != "" {
			t.Errorf("%s\n%s", pair[0], diff)
		}
	}
}

func TestNumbers(t *testing.T) {
	for source, want := range map[string]uint64{
		"i32.const -1": 0xffffffff, "i32.const 0xffff_ffff": 0xffffffff, "i32.const 010": 10, "i64.const -0x8000000000000000": 1 << 63,
		"f32.const -0": 1 << 31, "f32.const nan": 0x7fc00000, "f32.const -nan:0x1": 0xff800001, "f64.const inf": 0x7ff << 52,
		"f64.const 0x1.8": 0x3ff8 << 48, "f64.const 1_5.e-1": 0x3ff8 << 48, "f32.const 0x1p-149": 1,
		"f32.const 1.00000005960464477539062500001": 0x3f800001, // rounding through f64 would give 1
	} {
		if got := mustRead(t, "(func "+source+" drop)").Funcs[0].Body[0].Bits; got != want {
			t.Errorf("%s is %#x, want %#x", source, got, want)
		}
	}
}

func TestOrdersAndNames(t *testing.T) {
	m := mustRead(t, `(memory 1 1 shared) (global $g i32 (i32.const 0))
		(func $f unreachable i32.atomic.load acqrel offset=4 i32.atomic.rmw.cmpxchg acqrel i32.atomic.store atomic.fence acqrel atomic.fence pause)`)
	var got []bool
	for _, in := range m.Funcs[0].Body[1:6] {
		got = append(got, in.AcqRel)
	}
	if !cmp.Equal(got, []bool{true, true, false, true, false}) || m.Funcs[0].Body[1].Bits != 4 || m.Funcs[0].Name != "f" || m.Globals[0].Name != "g" {
		t.Errorf("got %+v and %+v", m.Funcs, m.Globals)
	}
}

// rejected has a ^ where each error belongs.
var rejected = map[string]string{
	`^(module (func)`:                            "never closed",
	`(func)^)`:                                   "closes nothing",
	`(data "a"^"b")`:                             "unexpected",
	`(data "^\q")`:                               "unknown escape",
	"(data ^\"\uFFFD\")":                         "not UTF-8",
	`(func $f) (func ^$f)`:                       "defined twice",
	`(func ^(i32.frob))`:                         `expected an instruction, but found "(i32.frob"`,
	`(func br ^$l)`:                              "unknown label",
	`(func block $a end ^$b)`:                    "not the label",
	`(func i32.const ^4294967296)`:               "fits i32",
	`(func f32.const ^1e39)`:                     "fits f32",
	`(func f32.const ^1__0)`:                     "fits f32",
	`(func i32.load ^acqrel)`:                    "expected an instruction",
	`(func i32.load ^align=3)`:                   "power of two",
	`(func) ^(import "a" "b" (func))`:            "imports must come before",
	`(type (func)) (func ^(type 0) (param i32))`: "signature differs",

	`(func (drop ^(i32.add (i32.const 1) (i64.const 2))))`:                         "expected i32, but found i64",
	`(func (block (i32.const 1)^))`:                                                "left over",
	`(func (result i32) unreachable i64.const 0^)`:                                 "expected i32, but found i64",
	`(func (result i32) (if (result i32) (i32.const 1) (then (i32.const 1))^))`:    "without an else",
	`(func (block (result i32) ^(br_table 0 1 (i32.const 0) (i32.const 0))) drop)`: "different numbers",
	`(func unreachable ref.null func i32.const 0 ^select drop)`:                    "must state its type",
	`(func ^return_call 1) (func (result i32) unreachable)`:                        "tail call",
	`(func ^ref.func 0 drop)`:                                                      "ref.func needs",
	`(func ^memory.size drop)`:                                                     "unknown memory 0",
	`(memory 1) (func unreachable ^i32.atomic.load align=2)`:                       "must be 4",
	`(memory 1) (func unreachable ^i32.atomic.load align=262144)`:                  "must be at most 4",
	`(global i32 (i32.const 0)) (func unreachable ^global.set 0)`:                  "immutable",
	`(global i32 ^(i32.eqz (i32.const 0)))`:                                        "constant expression",
	`(func (export "f") ^(export "f"))`:                                            "exported twice",
	`(func (param i32)) ^(start 0)`:                                                "start function",
	`(func) ^(memory 1 shared)`:                                                    "must have a maximum",
	`(table 1 externref) ^(elem (i32.const 0) func)`:                               "expected externref",
	`^(module binary "\00asm")`:                                                    "at byte 0x0: unexpected end",

	`(func (param ^v128))`:    "SIMD is not supported",
	`(func ^f32x4.add)`:       "SIMD is not supported",
	`(type ^(struct))`:        "GC, with its typed references, is not supported",
	`(func (param ^(ref 0)))`: "GC, with its typed references, is not supported",
	`^(tag)`:                  "exception handling is not supported",
	`(memory ^i64 1)`:         "memory64 is not supported",
	`(memory 1) ^(memory 1)`:  "more than one memory is not supported",
}

func TestRejected(t *testing.T) {
	for source, want := range rejected {
		_, err := read(strings.Replace(source, "^", "", 1))
		place := fmt.Sprintf("m:1:%d: ", strings.Index(source, "^")+1)
		if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s%s", source, err, place, want)
		}
		if errors.Is(err, module.ErrUnsupported) != strings.HasSuffix(want, "not supported") {
			t.Errorf("%s: %v is the wrong sort of error", source, err)
		}
	}
	for _, open := range []string{"(block ", "block "} {
		if _, err := read("(func " + strings.Repeat(open, 100_000) + ")"); !errors.Is(err, limit.ErrExceeded) {
			t.Errorf("deep nesting: %v", err)
		}
	}
}

// wabt checks the opcode and the signature of each instruction that has a fixed one.
func TestOpcodesAgreeWithWabt(t *testing.T) {
	if _, err := exec.LookPath("wat2wasm"); err != nil {
		t.Skip(err)
	}
	source, count := `(memory 1 1 shared) (table 1 funcref) (elem func) (data "")`, 0
	for op := range opcode.I64AtomicRmw32CmpxchgU + 1 {
		info := op.Info()
		if !info.Typed || op == opcode.Pause {
			continue
		}
		count++
		source += "\n(func (param"
		body := ""
		for i, p := range []module.Type(info.Params) {
			source += " " + p.String()
			body += fmt.Sprintf(" local.get %d", i)
		}
		for _, r := range []module.Type(info.Results) {
			source += ") (result " + r.String()
		}
		source += ")" + body + " " + info.Name
		switch info.Immediate {
		case opcode.Const, opcode.Data, opcode.DataMemory, opcode.Elem, opcode.ElemTable:
			source += " 0"
		}
		source += ")"
	}
	out := filepath.Join(t.TempDir(), "all.wasm")
	cmd := exec.Command("wat2wasm", "--enable-threads", "-", "-o", out)
	cmd.Stdin = strings.NewReader(source)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	binary, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	theirs, err := module.Decode(binary)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(theirs, mustRead(t, source), meaning); diff != "" || count < 200 {
		t.Errorf("of %d instructions:\n%s", count, diff)
	}
}

const script = `(module $M (func (export "f"))) (register "m" $M)
(thread $T (shared (module $M)) (invoke $M "f" (f32.const 1) (ref.extern 2) (ref.null func)))
(wait $T)
(assert_return (get "g") (either (i32.const -1) (f64.const nan:arithmetic)) (ref.func))
(assert_trap (module) "trap")
(assert_malformed (module quote "(func" " nope)") "unknown operator")
(assert_return (invoke "f" (v128.const i64x2 0 0)))`

func TestScript(t *testing.T) {
	got, err := Script(file(script))
	if err != nil {
		t.Fatal(err)
	}
	want := []Command{
		{Kind: Module, ID: "$M"},
		{Kind: Register, ID: "$M", Name: "m"},
		{Kind: Thread, ID: "$T", Shared: []string{"$M"}, Body: []Command{{Kind: Invoke, ID: "$M", Name: "f", Args: []Value{
			{Type: module.F32, Bits: 0x3f800000}, {Type: module.ExternRef, Bits: 2}, {Type: module.FuncRef, Null: true},
		}}}},
		{Kind: Wait, ID: "$T"},
		{Kind: AssertReturn, Action: &Command{Kind: Get, Name: "g"}, Results: [][]Value{
			{{Type: module.I32, Bits: 0xffffffff}, {Type: module.F64, NaN: Arithmetic}}, {{Type: module.FuncRef, Any: true}},
		}},
		{Kind: AssertTrap, Action: &Command{Kind: Module}, Message: "trap"},
		{Kind: AssertMalformed, Message: "unknown operator"},
		{Kind: AssertReturn, Action: &Command{Kind: Invoke, Name: "f", Args: []Value{{}}}},
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(Command{}, "At", "Module", "Err")); diff != "" {
		t.Fatal(diff)
	}
	if !bytes.Equal(got[5].Action.Module.Binary, []byte(module.Header)) || got[3].At != strings.Index(script, "(wait") {
		t.Errorf("got %+v and %+v", got[5].Action, got[3])
	}
	if !strings.HasPrefix(fmt.Sprint(got[6].Err), "m:6:19: expected an instruction") || !errors.Is(got[7].Err, module.ErrUnsupported) {
		t.Errorf("got %v and %v", got[6].Err, got[7].Err)
	}
	for _, bad := range []string{`(frob)`, `(wait)`, `(invoke "f" (f32.const nan:canonical))`, `(assert_return (get "g") (either))`} {
		if _, err := Script(file(bad)); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func FuzzScript(f *testing.F) {
	f.Add(script)
	for _, pair := range alike {
		f.Add(pair[0])
		f.Add(pair[1])
	}
	for source := range rejected {
		f.Add(strings.Replace(source, "^", "", 1))
	}
	f.Fuzz(func(t *testing.T, source string) {
		_, moduleErr := read(source)
		_, scriptErr := Script(file(source))
		for _, err := range []error{moduleErr, scriptErr} {
			if _, placed := errors.AsType[*text.Error](err); err != nil && !placed {
				t.Fatalf("%v has no place", err)
			}
		}
	})
}
