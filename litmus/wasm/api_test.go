package wasm_test

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/litmus/wasm"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
	"github.com/tearfree/tearfree/litmus/wasm/internal/wat"
)

// bytesOf returns JavaScript for the bytes of a module.
func bytesOf(t *testing.T, source string) string {
	return "new Uint8Array(" + strings.ReplaceAll(fmt.Sprintf("%d", assemble(t, source)), " ", ",") + ")"
}

func assemble(t *testing.T, source string) []byte {
	t.Helper()
	assembled, err := wat.Assemble(&text.File{Name: "t.wat", Text: source})
	if err != nil {
		t.Fatal(err)
	}
	return assembled.Binary
}

func outcomes(t *testing.T, source string) *litmus.Result {
	t.Helper()
	r, err := litmus.Explore(t.Context(), parse(t, "t.js", source), jsmm.ECMA262, litmus.Options{})
	if err != nil || !r.Complete() {
		t.Fatal(r, err)
	}
	return r
}

// agreesWithNode compares the text of some expressions with what Node.js gives. They run in a thread, in which
// zero is a number from memory.
func agreesWithNode(t *testing.T, setting string, expressions []string) {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip(err)
	}
	setting += "const attempt = (f) => { try { return `${f()}`; } catch (e) { return e.name; } };\n"
	var declared, assigned, listed string
	for i, e := range expressions {
		declared += fmt.Sprintf("let r%d;", i)
		assigned += fmt.Sprintf("r%d = attempt(() => %s);\n", i, e)
		listed += fmt.Sprintf("r%d,", i)
	}
	node := exec.CommandContext(t.Context(), "node", "-")
	node.Stdin = strings.NewReader(setting + declared + "const zero = 0;" + assigned + "console.log(JSON.stringify([" + listed + "]))")
	out, err := node.Output()
	var want []string
	if err != nil || json.Unmarshal(out, &want) != nil {
		t.Fatal(err, string(out))
	}
	got := outcomes(t, setting+declared+"const x = new Int32Array(new SharedArrayBuffer(4)); thread(() => { const zero = x[0];"+assigned+"});").Outcomes[0]
	for i, e := range expressions {
		if got.Values[i].Value != want[i] {
			t.Errorf("%s gives %s, but on Node.js %s", e, got.Values[i].Value, want[i])
		}
	}
}

// Each operand passes through memory's zero, so that the search computes the result, and not the front end.
func TestEveryOperatorAgreesWithNode(t *testing.T) {
	operands := map[module.Type][]string{
		module.I32: {"0", "1", "-1", "-2147483648", "33", "0x7f80ff01"},
		module.I64: {"0n", "1n", "-1n", "-(2n ** 63n)", "65n", "0x20000020000001n"},
		module.F32: {"-0", "2.5", "NaN", "-Infinity", "2147483648", "-0.9"},
		module.F64: {"-0", "-3.5", "NaN", "2 ** 63", "1e-320", "4294967295.5"},
	}
	for first := 0; first < 0x10000; first += 0x20 {
		var functions string
		var calls []string
		for op := opcode.Op(first); int(op) < first+0x20 && op < 0xfe00; op++ {
			info := op.Info()
			if !info.Typed || info.Immediate != opcode.None || info.Params == "" || strings.Contains(info.Name, "reinterpret") {
				continue
			}
			var params, gets []string
			for i, p := range []byte(info.Params) {
				params, gets = append(params, module.Type(p).String()), append(gets, fmt.Sprintf("(local.get %d)", i))
			}
			functions += fmt.Sprintf("(func (export %q) (param %s) (result %v) %s %[1]s)", info.Name, strings.Join(params, " "), module.Type(info.Results[0]), strings.Join(gets, " "))

			for i, a := range operands[module.Type(info.Params[0])] {
				b := operands[module.Type(info.Params[0])][(2*i+2)%5]
				calls = append(calls, fmt.Sprintf("show(e[%q](zero ? %s : %s, %[2]s))", info.Name, b, a))
			}
		}
		if len(calls) > 0 {
			agreesWithNode(t, "const show = (v) => Object.is(v, -0) ? '-0' : v, e = new WebAssembly.Instance(new WebAssembly.Module("+bytesOf(t, functions)+")).exports;", calls)
		}
	}
}

func TestTheAPIAgreesWithNode(t *testing.T) {
	setting := "const W = WebAssembly, bytes = " + bytesOf(t, `
		(import "e" "f" (func $f (param i64) (result i32 f32))) (import "e" "g" (global i32))
		(memory (export "m") 1 3) (table (export "t") 2 funcref) (elem (i32.const 0) $call) (global (export "v") (mut i32) (global.get 0))
		(func $call (export "call") (param i64) (result i32 f32) (call $f (local.get 0)))
		(func (export "indirect") (param i32) (result i32) (call_indirect (param i64) (result i32 f32) (i64.const 5) (local.get 0)) (drop))
		(func (export "peek") (param i32) (result i32) (i32.load8_s (local.get 0)))
		(func (export "same") (param externref) (result externref) (local.get 0))`) + `;
		const make = (f = (n) => [Number(n) + 2 ** 32, 0.1], g = 7) => new W.Instance(new W.Module(bytes), { e: { f, g } }).exports;`
	agreesWithNode(t, setting, []string{
		"make().call(3n)", "make().call(3)", "make(() => [1]).call(0n)", "make(1)", "make(undefined, 7n)", "make().indirect(zero)", "make().indirect(zero + 1)",
		"make().indirect(zero + 2)", "make().v.value", "(make().v.value = 3)", "make().peek(65536)", "make().same(bytes) === bytes", "Object.keys(make())",
		"{ const e = make(); new Uint8Array(e.m.buffer)[9] = 200; e.m.grow(1); return [e.peek(9), e.peek(70000), e.m.buffer.byteLength]; }",
		"make().m.grow(3)", "{ const { t, call } = make(); t.set(1, call); return [t.get(1) === call, t.grow(2), t.length, t.get(3), call.length, call.name]; }",
		"make().t.set(0, () => 1)", "make().t.get(2)", "new W.Instance(new W.Module(bytes))", "new W.Module(bytes.slice(0, 20))", "W.validate(bytes.buffer)",
		"W.validate(new Uint8Array(8))", "W.Module(bytes)", "JSON.stringify(W.Module.imports(new W.Module(bytes)))", "new W.Global({ value: 'i64' }).value",
		"(new W.Global({ value: 'f32' }, 1).value = 2)", "new W.Memory({ initial: 2, maximum: 1 })", "new W.Memory({ initial: 1, shared: true })",
		"new W.RuntimeError('x') instanceof Error", "make(() => { throw new RangeError(); }).indirect(0)",
	})
}

func TestJavaScriptAndAModuleShareMemory(t *testing.T) {
	source := `const memory = new WebAssembly.Memory({ initial: 1, maximum: 4, shared: true }), x = new Int32Array(memory.buffer);
		const bytes = ` + bytesOf(t, `(memory (import "e" "memory") 1 4 shared)
			(func (export "send") (i32.store (i32.const 4) (i32.const 5)) (drop (memory.grow (i32.const 1))) (i32.atomic.store (i32.const 0) (i32.const 1)))`) + `;
		let seen, stale, fresh;
		thread(async () => (await WebAssembly.instantiate(bytes, { e: { memory } })).instance.exports.send());
		thread(() => { if (Atomics.load(x, 0)) { seen = x[1]; stale = memory.buffer.byteLength; memory.grow(0); fresh = memory.buffer.byteLength + x.length; } });`
	if got := fmt.Sprint(outcomes(t, source).Outcomes); !strings.Contains(got, "seen=5 stale=65536 fresh=147456") || strings.Count(got, "seen") != 2 {
		t.Error(got)
	}
	if _, err := js.Parse("t.js", []byte(source)); err == nil || !strings.Contains(err.Error(), "package litmus/wasm") {
		t.Error(err)
	}
	if _, err := wasm.Parse("t.js", []byte("new WebAssembly.Module("+bytesOf(t, "(memory 1) (memory 1)")+");")); err == nil || !strings.Contains(err.Error(), "more than one memory is not supported") {
		t.Error(err)
	}
}

// The front end keeps stacks and unwritten words out of memory, and shortens spins. None of that may hide a run.
func TestGuessesAboutMemory(t *testing.T) {
	const load, store = "(i32.load (i32.const %d))", "(i32.store (i32.const %d) %s)"
	local := func(offset int) string { return fmt.Sprintf("(i32.sub (global.get $sp) (i32.const %d))", offset) }
	spin := func(turn string) string {
		return "(local.set $n (i32.const 50)) (block (loop " + turn + " (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1))))))"
	}
	const leaves = "(br_if 1 (i32.load (i32.const 0)))"
	one := fmt.Sprintf(store, 0, "(i32.const 1)") + "(i32.const 0)"
	for name, c := range map[string]struct{ first, second, want string }{
		"a stack of its own":    {"(i32.store " + local(4) + " (i32.const 0x0807)) (i32.store8 " + local(4) + " (i32.const 1)) (i32.load16_u " + local(4) + ")", "(i32.load " + local(4) + ")", "2049 0"},
		"a known address on it": {"(i32.store " + local(4) + " (i32.const 7)) (i32.const 0)", fmt.Sprintf(load, 1020), "0 0, 0 7"},
		"an address that escapes": {
			"(i32.store " + local(8) + " (i32.const 7)) (i32.atomic.store (i32.const 0) " + local(8) + ") (i32.const 0)",
			"(if (result i32) (local.tee $n (i32.atomic.load (i32.const 0))) (then (i32.load (local.get $n))) (else (i32.const 1)))", "0 1, 0 7",
		},
		"an index from its end":      {"(i32.store " + local(4) + " (i32.const 7)) (i32.load (i32.sub (global.get $sp) (i32.add (i32.const 4) (i32.atomic.load (i32.const 0)))))", "(i32.const 0)", "7 0"},
		"a copy of unknown length":   {"(i32.store " + local(4) + " (i32.const 7)) (memory.copy " + local(8) + local(4) + " (i32.add (i32.const 1) (i32.atomic.load (i32.const 0)))) (i32.load " + local(8) + ")", "(i32.const 0)", "7 0"},
		"an address that is made up": {"(i32.store " + local(4) + " (i32.const 7)) (i32.const 0)", "(i32.load offset=1020 (i32.atomic.load (i32.const 0)))", "is on a thread's stack"},
		"a write to anywhere":        {fmt.Sprintf(load, 8), "(i32.store offset=8 (i32.atomic.load (i32.const 0)) (i32.const 3)) (i32.const 0)", "0 0, 3 0"},
		"a spin":                     {spin(leaves) + "(i32.const 9)", one, "9 0"},
		"a spin whose count is used": {spin(leaves) + "(i32.gt_u (local.get $n) (i32.const 40))", one, "0 0, 1 0"},
		"a spin that counts reads":   {spin("(local.set $m (i32.add (local.get $m) (i32.load (i32.const 16))))") + "(local.get $m)", "(i32.const 0)", "100 0"},
		"a spin that moves on":       {spin("(br_if 1 (i32.load8_u offset=1 (local.get $n)))") + "(i32.eqz (local.get $n))", "(i32.const 0)", "0 0"},
	} {
		t.Run(name, func(t *testing.T) {
			bytes := bytesOf(t, `(memory (import "e" "memory") 1 1 shared) (global $sp (export "sp") (mut i32) (i32.const 1024)) (data (i32.const 16) "\02")
				(func (export "first") (result i32) (local $n i32) (local $m i32) `+c.first+`) (func (export "second") (result i32) (local $n i32) `+c.second+`)`)
			p := parse(t, "t.js", `const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }); let a, b;
				const e = new WebAssembly.Instance(new WebAssembly.Module(`+bytes+`), { e: { memory } }).exports;
				thread(() => { a = e.first(); }); thread(() => { e.sp.value = 2048; b = e.second(); });`)
			r, err := litmus.Explore(t.Context(), p, jsmm.ECMA262, litmus.Options{Unroll: 64})
			if err != nil {
				if !strings.Contains(err.Error(), c.want) {
					t.Error(err)
				}
				return
			}
			var got []string
			for _, o := range r.Outcomes {
				got = append(got, o.Get("a")+" "+o.Get("b"))
			}
			if strings.Join(got, ", ") != c.want || !r.Complete() {
				t.Errorf("got %v, want %s", r, c.want)
			}
		})
	}
}
