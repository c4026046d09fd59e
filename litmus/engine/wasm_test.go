package engine_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/engine"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// checkWasm runs each piece of code as WebAssembly, and demands the value of r that it has when the front
// end runs it at the top level.
func checkWasm(t *testing.T, declarations string, pieces []string, outline bool) {
	t.Helper()
	needNode(t)
	var top, body strings.Builder
	for i, piece := range pieces {
		fmt.Fprintf(&top, "let r%d;\n", i)
		fmt.Fprintf(&body, "{ let r; %s; r%d = r; }\n", piece, i)
	}
	start := memory + declarations + top.String()
	reference := ir.Of(parse(t, "t.js", start+body.String()+"thread(() => {});"))
	p := parse(t, "t.js", start+"thread(() => {\n"+body.String()+"});")
	seen, err := engine.Observe(t.Context(), p, engine.Options{Iterations: 1, Wasm: true, MixTiers: outline, Patience: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	for i, piece := range pieces {
		if got, want := seen.Counts[0].Outcome.Values[i].Value, reference.Vars[i].Initial.String(); got != want {
			t.Errorf("%s: got %s, want %s", piece, got, want)
		}
	}
}

// Operands that are picked by a read are not folded, so each operator is left to the engine.
func TestWasmOperators(t *testing.T) {
	operands := [][2]string{
		{"7", "2"}, {"-7.5", "33"}, {"-0", "0"}, {"1e21", "-1"}, {"4294967299", "2"}, {"NaN", "NaN"}, {"-Infinity", "3"},
		{"null", "undefined"}, {"null", "false"}, {"true", "1"},
	}
	onAnything := []string{"a === b", "a !== b", "Object.is(a, b)", "!a", "Boolean(b)", "a ?? b", "Number(a)", "Number.isNaN(b)"}
	onNumbers := []string{
		"a + b", "a - b", "a * b", "a / b", "a % b", "a ** 2", "a & b", "a | b", "a ^ b", "a << b", "a >> b", "a >>> b",
		"a < b", "a <= b", "a > b", "a >= b", "a == b", "a != b", "1 / -a", "+a", "~a", "++a", "--b", "Math.abs(a)", "Math.floor(a)",
		"Math.ceil(a)", "Math.trunc(a)", "Math.min(a, b)", "Math.max(a, b)", "Math.imul(a, b)", "1 / Atomics.store(x, 0, a)",
	}
	var pieces []string
	add := func(operands [][2]string, expressions []string) {
		for _, o := range operands {
			for _, e := range expressions {
				pieces = append(pieces, fmt.Sprintf("let a, b; if (x[7] === 0) { a = %s; b = %s; } r = %s", o[0], o[1], e))
			}
		}
	}
	add(operands, append(onNumbers, onAnything...))
	add([][2]string{{"''", "'0'"}, {"'a'", "'a'"}, {"0n", "0"}, {"-1n", "2n ** 64n - 1n"}, {"2n ** 60n", "2n ** 60n + 1n"}}, onAnything)
	checkWasm(t, "", pieces, false)
}

func TestWasmAccessesAndControl(t *testing.T) {
	var pieces []string
	add := func(format string, args ...any) { pieces = append(pieces, fmt.Sprintf(format, args...)) }
	for _, name := range strings.Fields("Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float32 Float64 BigInt64 BigUint64") {
		v, w := "-1234567.5", "0x1f2f3f4f"
		if strings.HasPrefix(name, "Big") {
			v, w = "-1234567n", "0x1f2f3f4f5fn"
		}
		start := fmt.Sprintf("const a = new %sArray(buf, 8, 2); let i = 1 + zero[0], v = zero[0] ? %s : %s;", name, w, v)
		add("%s a[i] = v; r = a[1]", start)
		add("%s a[i + 1] = v; r = a[i + 1] ?? a[i / 2] ?? a[-i] ?? a[2]", start)
		if name != "Uint8Clamped" {
			add("%s view.set%s(i, v); r = view.get%[2]s(1)", start, name)
			add("%s r = view.get%s(i, true)", start, name)
		}
		if strings.Contains(name, "Float") || name == "Uint8Clamped" {
			add("%s v = 2.5 + zero[0]; a[0] = v; r = a[0]; a[0] = -v * 0 / 0", start)
			add("r = big[1]")
			continue
		}
		add("%s Atomics.store(a, i, v); r = Atomics.load(a, 1)", start)
		for _, update := range strings.Fields("add or sub and xor exchange") {
			add("%s r = Atomics.%s(a, i, %s); Atomics.add(a, 1, v)", start, update, w)
		}
		add("%s r = Atomics.compareExchange(a, i, a[1], v)", start)
		add("%s r = Atomics.compareExchange(a, i, %s, %[2]s)", start, w)
		add("r = big[1]")
	}
	add("r = 0; for (let i = zero[0]; i < 9; i++) { if (i === 1) continue; if (i === 4) break; r = r * 10 + i + 1; }")
	add("r = zero[0]; do { let j = 0; while (j++ < r) if (j > 1) { r += 10; break; } else r++; } while (++r < 30)")
	add("r = (() => { for (let i = zero[0]; ; i++) for (let j = 0; j < i; j++) if (i * j === 6) return i * 10 + j; })()")
	add("let p = { n: 0 }, q = { n: 10 }; const first = p; if (zero[0]) [p, q] = [q, p]; for (let i = zero[0]; i < 3; i++) { [p, q] = [q, p]; p.n++; } r = first.n")
	add("for (;;) { for (;;) { r = 1; break; } break; }")
	for _, outline := range []bool{false, true} {
		checkWasm(t, "const view = new DataView(buf, 3), zero = new Int8Array(new SharedArrayBuffer(1));", pieces, outline)
	}
}

func TestWasmRefusals(t *testing.T) {
	for _, c := range [][2]string{
		{"r = big[0] + 1n;", "3:5: computing with a BigInt"},
		{"r = Atomics.wait(x, 0, 1) + '!';", "3:5: computing with a string"},
		{"r = typeof x[x[0]];", "3:5: typeof"},
		{"r = Math.sqrt(x[0]);", "3:5: this built-in operation"},
		{"big[0] = BigInt(x[0]);", "3:10: typeof, String(), BigInt()"},
		{"r = 2n ** 64n;", "3:1: a BigInt of more than 64 bits"},
		{"r = x[big[0]];", "3:5: an index"},
		{"r = new Float16Array(buf)[0];", "3:5: a Float16 access"},
	} {
		p, allowed := prepare(t, "t.js", memory+"let r; thread(() => {\n"+c[0]+"});", jsmm.ECMA262)
		err := engine.WriteScript(io.Discard, p, allowed, engine.Options{Wasm: true})
		if err == nil || !strings.HasPrefix(err.Error(), "t.js:"+c[1]) || !strings.HasSuffix(err.Error(), "is not supported in WebAssembly") {
			t.Errorf("%s: got %v, want %s", c[0], err, c[1])
		}
	}
}

func TestWasmLetsNoTimePass(t *testing.T) {
	for body, want := range map[string]string{
		"const start = Date.now(); await 0; r = Date.now() - start > 100;": "r=false",
		"setTimeout(() => (r = 1), 1); setImmediate(() => (r = 2));":       "r=1",
	} {
		source := memory + "let r; thread(async () => {" + body + "});"
		for _, row := range observe(t, source, jsmm.ECMA262, engine.Options{Iterations: 2, Wasm: true}) {
			if row.Times > 0 && (row.Outcome.String() != want || row.Standing != engine.Seen) {
				t.Errorf("%s: %v is %v, want only %s", body, row.Outcome, row.Standing, want)
			}
		}
	}
}
