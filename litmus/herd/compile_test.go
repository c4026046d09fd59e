package herd_test

import (
	"errors"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/herd"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

// A failer is a *testing.T or a *rapid.T.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// prelude is the first line of the programs that parse reads.
const prelude = "const m = new SharedArrayBuffer(32), x = new Int32Array(m), u8 = new Uint8Array(m), " +
	"i8 = new Int8Array(m), u16 = new Uint16Array(m), u32 = new Uint32Array(m), big = new BigInt64Array(m); let a, b, c;\n"

func parse(t failer, source string) *litmus.Program {
	t.Helper()
	p, err := js.Parse("test.js", []byte(prelude+source))
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return p
}

func compiled(t failer, p *litmus.Program, scheme compile.Scheme) string {
	t.Helper()
	file, err := herd.Compile(p, scheme)
	if err != nil {
		t.Fatalf("%v\n%s", err, p.Source())
	}
	return string(file)
}

// herd7 7.57 gives each golden file the outcomes that Explore gives tour.js. UPDATE=1 rewrites them.
func TestGolden(t *testing.T) {
	p, err := js.ParseFile("testdata/tour.js")
	if err != nil {
		t.Fatal(err)
	}
	for _, scheme := range []compile.Scheme{compile.ARMv8, compile.ARMv8Fenced, x86.Scheme, power.Scheme, armv7.Scheme, riscv.Scheme} {
		path, got := "testdata/tour."+scheme.Name+".golden", compiled(t, p, scheme)
		if os.Getenv("UPDATE") != "" {
			if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile(path)
		if diff := cmp.Diff(strings.ReplaceAll(string(want), "\r", ""), got); err != nil || diff != "" {
			t.Errorf("%s: %v (-want +got):\n%s", path, err, diff)
		}
	}
}

func TestConditionsStayReadable(t *testing.T) {
	const threads = "thread(() => { x[0] = 1; x[0] = 2; }); thread(() => { a = x[0]; b = x[0]; });"
	for condition, want := range map[string]string{
		"":                                 `forall (true)`,
		"exists(() => a === 2 && b === 1)": `exists (1:X1=2 /\ 1:X2=1)`,
		"forall(() => b > 0)":              `forall (1:X2=1 \/ 1:X2=2)`,
		"exists(() => a > b)":              `exists (1:X1=1 /\ 1:X2=0 \/ 1:X1=2 /\ (1:X2=0 \/ 1:X2=1))`,
		"exists((z = a) => z === 1)":       `exists (1:X1=1)`,
		"exists(() => a === 3)":            `exists (false)`,
	} {
		if got := compiled(t, parse(t, threads+condition), compile.ARMv8); !strings.HasSuffix(got, "\n"+want+"\n") {
			t.Errorf("%s: want %s at the end of\n%s", condition, want, got)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	p, err := js.Parse("a b*){.js", []byte(prelude+`let é$;
		thread(() => { é$ = x[0] ? "*) {\n" : '(* "'; }); thread(() => { x[0] = 1; });
		exists(() => é$ === "*) {\n")`))
	if err != nil {
		t.Fatal(err)
	}
	got := compiled(t, p, compile.ARMv8)
	if !regexp.MustCompile(`^AArch64 a_b___\n\(\*\n(  [ !#-)+-z|~]*\n)+\*\)\n\{\n[^*"$]*$`).MatchString(got) {
		t.Errorf("the source has escaped from the comment:\n%s", got)
	}
}

func TestTimeTakesThePromptRun(t *testing.T) {
	for source, want := range map[string]string{
		"thread(async () => { const t = Date.now(); await 0; a = Date.now() - t > 100; x[0] = 1; });": "a is always false",
		"thread(() => { setTimeout(() => (a = 1), 1); setImmediate(() => (a = 2)); x[0] = 1; });":     "a is always 1",
	} {
		if got := compiled(t, parse(t, source), compile.ARMv8); !strings.Contains(got, want) || !strings.Contains(got, "The source has others") {
			t.Errorf("%s: want %q, and a word on the other runs, in\n%s", source, want, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, test := range []struct {
		scheme       compile.Scheme
		source, want string
	}{
		{power.Scheme, "thread(() => { x[0] = 1; a = u8[1]; })", "2:30: cannot compile for power: the output for this target is uni-size, and this program is mixed-size"},
		{riscv.Scheme, "thread(() => { big[0] = 1n << 40n; })", "2:16: cannot compile for riscv: memory might come to hold 1099511627776"},
		{compile.ARMv8, "thread(() => { a = new DataView(m).getInt16(1); })", "2:20: cannot compile for armv8: m[1..2] is unaligned"},
		{compile.ARMv8, "thread(() => { while (x[0] === 0); })", "2:16: cannot compile for armv8: this loop branches on memory"},
		{compile.ARMv8, "thread(() => { Atomics.notify(x, 0); })", "2:16: cannot compile for armv8: no scheme covers"},
		{compile.ARMv8, "thread(() => { x[0] = 9; a = x[x[0]]; })", "2:30: cannot compile for armv8: the index might be 9"},
		{compile.ARMv8, "thread(() => { a = big[0] + 1; })", "2:20: cannot compile for armv8: this might throw: TypeError"},
		{compile.ARMv8, "thread(() => { Atomics.load(x, 8); })", "2:16: cannot compile for armv8: this might throw: RangeError"},
		{compile.ARMv8, "thread(() => { a = x[0]; }); exists(() => a + 1n)", "2:30: cannot compile for armv8: the condition might throw"},
		{compile.ARMv8, "thread(() => {}); after(() => { x[0] = 1; })", "2:33: cannot compile for armv8: after may only read"},
		{compile.ARMv8, "thread(() => {}); after(() => { a = x[0] + x[1]; })", "2:37: cannot compile for armv8: after may only read"},
		{armv7.Scheme, "thread(() => { for (let i = 0; i < 16; i++) u8[i] = 1; })", "2:45: cannot compile for armv7: thread 0 needs more than the 13 registers"},
		{compile.ARMv8, "thread(() => { for (;;) x[0] = 1; })", "2:25: limit exceeded"},
		{compile.ARMv8, "thread(() => { a = big[0]; }); thread(() => { for (let i = 0; i < 32; i++) u8[i % 8] = i; })", "2:20: limit exceeded"},
	} {
		_, err := herd.Compile(parse(t, test.source), test.scheme)
		if _, placed := errors.AsType[*litmus.Error](err); !placed || !strings.HasPrefix(err.Error(), "test.js:"+test.want) {
			t.Errorf("%s: got the error %v, want %s", test.source, err, test.want)
		}
	}
}

func TestBadArguments(t *testing.T) {
	p := parse(t, "thread(() => { x[0] = 1; })")
	loneExclusive := compile.ARMv8
	loneExclusive.Store = []event.Op{armv8.STXR}
	for want, scheme := range map[string]compile.Scheme{
		"no litmus format for the target imm":         imm.Scheme,
		"no instructions that do plain-store as STXR": loneExclusive,
		`scheme ""`: {},
	} {
		if _, err := herd.Compile(p, scheme); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
	for _, empty := range []*litmus.Program{nil, {}} {
		if _, err := herd.Compile(empty, compile.ARMv8); err == nil {
			t.Error("Compile took an empty program")
		}
		if err := herd.WriteLog(new(strings.Builder), empty, new(litmus.Result)); err == nil {
			t.Error("WriteLog took an empty program")
		}
	}
}
