package js_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
)

const prelude = `const buf = new SharedArrayBuffer(16), x = new Int32Array(buf), big = new BigInt64Array(buf), view = new DataView(buf);
let r;
`

func inThread(body string) string { return "thread(() => {\n" + body + "\n});" }

func explore(ctx context.Context, source string) (*litmus.Result, error) {
	p, err := js.Parse("t.js", []byte(source))
	if err != nil {
		return nil, err
	}
	return litmus.Explore(ctx, p, jsmm.ECMA262, litmus.Options{})
}

func TestErrors(t *testing.T) {
	// In each source, § stands before the character that the error must point at.
	inside := [][2]string{
		{"r = §;", "syntax error: Unexpected token ;"},
		{"r = 1 §2;", "syntax error: Unexpected number"},
		{"/* é😀 */ §y = 1;", "y is not declared"},
		{"r = §y;", "y is not declared"},
		{"{ let a; } r = §a;", "a is not declared"},
		{"if (x[0] === 0) §y;", "y is not declared"},

		{"§with (x);", "with is not supported"},
		{"r = §/(?=a)/.test('a');", "this regular expression is not supported"},
		{"r = §/a/.exec('a');", "RegExp.prototype.exec is not supported"},
		{"r = 1 §<!--r;", "an HTML comment is not supported"},
		{"function f() {} { §function f() {} }", "hides another f"},
		{"if (r) §function f() {}", "needs a block around it"},
		{"if (!x[0]) §Math.tan(1);", "Math.tan is not supported"},
		{"try { §Math.tan.call(0, 1); } catch {}", "Math.tan is not supported"},
		{"r = §require('node:fs').constants.O_RDONLY === 0;", "fs.constants.O_RDONLY is not supported"},
		{"try { §RegExp.lastMatch; } catch {}", "RegExp.lastMatch is not supported"},
		{"try { { function f() {} } §f(); } catch {}", "using the function f outside its block"},
		{"§'a'.replace(/a/, 'b');", "replace with a regular expression is not supported"},
		{"§'ß'.toUpperCase();", "toUpperCase, on 'ß', is not supported"},
		{"§JSON.parse(x[0]);", "JSON.parse, on text from memory, is not supported"},
		{"§new Proxy({}, { defineProperty() {} }).a = 1;", "the defineProperty trap of a Proxy is not supported"},
		{"§new WebAssembly.Memory({ initial: 0 }).toResizableBuffer();", "toResizableBuffer is not supported"},
		{"§Atomics.load(x, 0, 'relaxed');", `"relaxed" is not an order`},
		{"§Atomics.store(x, 0, 1, x[0] ? 'acqrel' : 'seqcst');", "an order that depends on memory"},
		{"§new SharedArrayBuffer(1, { maxByteLength: 2 });", "a buffer that can grow"},
		{"§new Proxy(() => {}, {});", "a Proxy of a function is not supported"},
		{"§require('node:fs').readFileSync('a');", "reading a file other than a .wasm module is not supported"},
		{"§require('./a.js');", "package litmus/js/bundle"},
		{"§r = x;", "r is part of the outcome"},
		{"const o = {}; §o[x[0]] = 1;", "a new property whose name comes from memory"},
		{"§Object.defineProperty([1], 0, { writable: false });", "an element of an array with attributes of its own"},
		{"§thread(() => {});", "only at the top level"},
		{"r = §'\xe9';", "not valid Unicode"},

		{"§throw new RangeError('no ' + x[0]);", "RangeError: no 0"},
		{"try { §throw new Error('first'); } finally { x[0] = 1; }", "Error: first"},
		{"§throw 1;", "uncaught exception: 1"},
		{"try { §assert(x[0], 'never set'); } catch {}", "AssertionError: never set"},
		{"(async () => { await 1; §throw new Error('late'); })();", "Error: late"},
		{"const o = {}; §o.a.b;", "TypeError: cannot read the property b of undefined"},
		{"let a; let §a;", "SyntaxError: a is declared twice"},
		{"r = §a; let a;", "ReferenceError: a is used before its declaration"},
		{"const a = 1; §a++;", "TypeError: a is a constant"},
		{"§r();", "TypeError: r is not a function"},
		{"r = §1n + 1;", "TypeError: cannot mix a BigInt"},
		{"r = §+1n;", "TypeError: cannot convert a BigInt"},
		{"r = §1n >>> 1n;", "TypeError: BigInts have no unsigned right shift"},
		{"§x[0] = 1n;", "TypeError: cannot convert a BigInt"},
		{"§big[0] = x[0];", "TypeError: cannot convert 0 to a BigInt"},
		{"r = §1n / big[0];", "RangeError: division by zero"},
		{"r = §2n ** -1n;", "RangeError: a BigInt exponent"},
		{"r = §BigInt(0.5);", "RangeError: 0.5 is not an integer"},
		{"r = §BigInt('a');", "SyntaxError: cannot convert"},
		{"§Atomics.load(x, 4);", "RangeError: index 4 is out of bounds"},
		{"§Atomics.load(x, x[0] - 1);", "RangeError: index -1 is out of bounds"},
		{"§view.getInt32(13);", "RangeError: index 13 is out of bounds"},
		{"§Atomics.add(new Float32Array(buf), 0, 1);", "TypeError: Atomics need an integer typed array"},
		{"§Atomics.wait(new Uint32Array(buf), 0, 1);", "TypeError: Atomics.wait needs"},
		{"§Atomics.add(big, 5, 10);", "RangeError: index 5 is out of bounds"},
		{"§new Int32Array(buf, 2);", "RangeError: the offset"},
		{"§new Int32Array(buf, 4, 4);", "RangeError: the view does not fit"},
	}
	whole := [][2]string{
		{"thread(() => { r = 1; }); thread(() => { §r = 2; });", "r is assigned by thread 0 too"},
		{"thread(() => { r = 1; }); after(() => { §r = 2; });", "r is assigned by thread 0 too"},
		{"thread(() => { x[0] = §r; }); thread(() => { r = 2; });", "threads share only memory"},
		{"const seen = []; thread(() => { seen.push(1); }); forall(() => §seen.length === 0);", "each thread has its own copy"},
		{"thread(() => {}); §forall(async () => false);", "may not be async"},
		{"§import a from 'a';", "package litmus/js/bundle"},
		{"thread(() => {}); exists(() => §r = 1);", "a condition may not assign r"},
		{"thread(() => {}); exists(() => §x[0]);", "a condition may not access memory"},
		{"thread(() => {}); exists(() => 1); §forall(() => 1);", "one exists or forall at most"},
		{"thread(() => {}); after(() => {}); §after(() => {});", "one after at most"},
		{"§thread(1);", "thread takes one function"},
		{"§Atomics.wait(x, 0, 0);", "only inside a thread"},
		{"§new SharedArrayBuffer(-1);", "RangeError"},
		{"§new Int32Array(new SharedArrayBuffer(6));", "RangeError: the byte length"},
		{"§break;", "Illegal break"},
		{"§return;", "Illegal return"},
	}
	for _, c := range inside {
		whole = append(whole, [2]string{inThread(c[0]), c[1]})
	}
	for _, c := range whole {
		before, after, _ := strings.Cut(prelude+c[0], "§")
		lines := strings.Split(before, "\n")
		place := fmt.Sprintf("t.js:%d:%d: ", len(lines), 1+len([]rune(lines[len(lines)-1])))
		_, err := explore(t.Context(), before+after)
		if _, ok := errors.AsType[*litmus.Error](err); !ok || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s\ngot %v, want %s%s", c[0], err, place, c[1])
		}
	}
}

func TestNoThread(t *testing.T) {
	for _, source := range []string{"", "// nothing", prelude} {
		if _, err := explore(t.Context(), source); err == nil || !strings.HasPrefix(err.Error(), "t.js:1:1: the program starts no thread") {
			t.Errorf("%q: got %v", source, err)
		}
	}
}

// tower declares f, which runs a body about a billion times.
func tower(body string) string {
	source := "function f0() { " + body + " }"
	for i := range 30 {
		source += fmt.Sprintf(" function f%d() { f%d(); f%[2]d(); }", i+1, i)
	}
	return source + " const f = f30;"
}

// readers returns a program with 4ⁿ outcomes.
func readers(n int, read string) string {
	var names, reads string
	for i := range n {
		names, reads = names+fmt.Sprintf("let r%d;", i), reads+fmt.Sprintf("r%d = %s;", i, read)
	}
	return names + "thread(() => { x[0] = 1; x[0] = 2; x[0] = 3; }); thread(() => {" + reads + "});"
}

func TestLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("reaching the limits takes half a minute")
	}
	repeat := strings.Repeat
	var names []string
	for i := range 20_000 {
		names = append(names, fmt.Sprint("a", i))
	}
	for _, c := range []struct{ name, source, limit string }{
		{"parentheses", inThread("r = " + repeat("(", 400_000) + "1" + repeat(")", 400_000)), "200 levels of nesting"},
		{"parentheses after a line separator", inThread("//\u2028" + repeat("(", 400_000)), "200 levels of nesting"},
		{"prefix operators", inThread("r = " + repeat("!", 400_000) + "1"), "levels of nesting"},
		{"a long sum", inThread("r = 1" + repeat("+1", 50_000)), "levels of nesting"},
		{"arrows in parameters", inThread(repeat("(a=", 40) + "1" + repeat(")=>1", 40)), "3 levels of arrow functions"},
		{"a long loop", inThread("for (let i = 0; i < 1e12; i++);"), "1000000 steps"},
		{"a long loop at the top level", "for (;;);" + inThread(""), "8000000 steps"},
		{"a long loop in the condition", inThread("") + "exists(() => { for (;;); });", "1000000 steps"},
		{"a shift", inThread("r = 1n << 100000000000n;"), "4096 bits"},
		{"a power", inThread("r = 3n ** 100000000000n;"), "4096 bits"},
		{"a mask", inThread("r = BigInt.asUintN(1e15, -1n);"), "4096 bits"},
		{"a doubling string", inThread("r = 'a'; for (;;) r += r;"), "4096 bytes"},
		{"threads", "for (;;) thread(() => {});", "64 threads"},
		{"buffers", repeat("new SharedArrayBuffer(1);", 64), "64 buffers"},
		{"a buffer", "new SharedArrayBuffer(1e12);", "bytes in a buffer"},
		{"events", inThread("for (let i = 0; i < 1000; i++) x[0] = i;"), "512 events"},
		{"atomic updates", repeat("thread(() => { for (let i = 0; i < 1e12; i++) Atomics.add(x, 0, 1); });", 2), "512 events"},
		{"outcomes", readers(9, "x[0]"), "200000 outcomes"},
		{"long outcomes", readers(9, "x[0] + '"+repeat("a", 4000)+"'"), "128 MiB of outcomes"},
		{"recursion", inThread("function f() { f(); x[0]; } f();"), "2000 calls"},
		{"recursion on memory", inThread("const f = () => (x[0] ? 0 : 1 + f()); x[0] = 1; x[0] = 0; f();") + inThread("x[1] = 1;"), "levels of a recursion"},
		{"an array", inThread("new Array(1e9).fill(0);"), "values in the objects"},
		{"an unshared buffer", inThread("new Uint8Array(1e9).fill(1);"), "values in the objects"},
		{"a list", "for (let list; ; ) list = { list };", "values in the objects"},
		{"endless jobs", "(function again() { Promise.resolve().then(again); })();", "limit exceeded"},
		{"shapes", inThread("const a = []; for (let i = 0; i < 40; i++) a.push(x[0] ? {} : []); r = a.length;"), "limit exceeded"},
		{"a size from memory", inThread("x[0] = 1000; new Array(x[0]);"), "whose size comes from memory"},
		{"templates", inThread("r = " + repeat("`${", 100_000)), "200 levels of nesting"},
		{"nested finally", inThread(repeat("try {} finally {", 60) + repeat("}", 60)), "expressions and statements"},
		{"inlined accesses", tower("x[0] = 1;") + "thread(f);", "20000 instructions"},
		{"inlined declarations", tower("var "+strings.Join(names, ",")) + "thread(f);", "steps in evaluating"},
		{"inlined folding", "const n = 1n << 4000n;" + tower(repeat("String(n);", 100)) + "thread(f);", "steps in evaluating"},
		{"an inlined long name", tower("let "+repeat("a", 400_000)) + "thread(f);", "steps in evaluating"},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := explore(t.Context(), prelude+c.source)
			if err == nil {
				err = r.Incomplete
			}
			if !errors.Is(err, litmus.ErrLimit) || !strings.Contains(err.Error(), c.limit) {
				t.Errorf("got %v, want the limit on %s", err, c.limit)
			}
		})
	}
}

func TestHugeFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.js")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, 100<<20)); err != nil {
		t.Fatal(err)
	}
	if _, err := js.ParseFile(path); !errors.Is(err, litmus.ErrLimit) || !strings.Contains(err.Error(), "bytes in a file") {
		t.Errorf("got %v", err)
	}
}
