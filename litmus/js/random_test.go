package js_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/litmus/js"
)

// In these programs m() takes the next of some numbers from shared memory, and 0 once they run out. So the
// front end must make code for every way that they could go, and node shows whether one of those is right.
const world = `const input = new Int32Array(new SharedArrayBuffer(160));
const m = () => input[1 + Atomics.add(input, 0, 1)] | 0;
class Counter {
  #n = 0; static made = 0;
  constructor(n) { this.#n = n; Counter.made++; }
  get n() { return this.#n; }
  set n(v) { this.#n = v; }
  add(v) { this.#n += v; return this; }
}
class Doubler extends Counter { add(v) { return super.add(2 * v); } }
class Looper extends Doubler {
  ready = this.n;
  constructor(...args) { let n = 0; while (m()) n++; if (m() > 1) super(...args); else super(n); }
}
const shared = { n: 7 }, table = new Map([[1, 5]]);
let text = "";
`

var objects = grammar{
	"number":   {"0", "1", "2", "m()", "m()"},
	"variable": {"a", "b"},
	"object":   {"o", "p", "shared"},
	"fresh":    {"({ n: <number> })", "o", "p", "shared", "new Counter(<value>)", "new Doubler(<value>).add(<number>)", "({ ...<object>, n: <value> })", "<derived>"},
	"derived": {
		"new Looper(<value>)", "new (class extends Counter { constructor(...args) { <statement> super(...args); <statement> } })(<value>)",
		"new (class extends Looper { constructor() { if (m()) super(<value>); else { <statement> super(m()); } } })()",
		"new (class extends Counter { constructor() { do { <leave> super(<value>); } while (m() > 2); } })()",
	},
	"iterable": {"upTo(2)", "counted(<number>)", "list.values()", "new Set([1, 2]).values()", "bytes.keys()", "relay(upTo(2))", "relay(counted(2))"},
	"early": {
		"for (const v of it) { log(v); <leave> <fail> }", "[a] = it;", "[, b = <value>] = it;", "[a, (m() ? null : o).n] = it;",
		"(() => { for (const v of it) if (m()) return; })();", "it.next(); log(it.return?.(<number>).value);", "it.next(); log(it.throw?.(<number>).value);",
	},
	"place": {"<variable>", "<object>.n", "list[<number> & 1]", "bytes[<number>]", "x[<number>]"},
	"value": {
		"<number>", "m()", "<place>", "<place>", "(<value> + <value>)", "(<value> === <value>)", "(<value> ? <value> : <value>)", "(<value> && <value>)",
		"(<value> ?? <value>)", "<place>++", "(<value> ? o : null)?.n", "(o instanceof Counter)", "(o === p)", "list.length", "list.indexOf(<value>)",
		"(typeof <value> === 'number')", "(<place> === undefined)", "`s${<value>}`", "undefined", "next()", "table.get(<number>)", "Counter.made",
		"((...all) => all.length + all[0])(<value>, ...list)", "list.reduce((s, v) => s + v, 0)", "Atomics.load(x, 2 * <number>)",
		"x.subarray(<number>)[0]", "new DataView(bytes.buffer).getInt16(<number>)", "(function f(n) { return m() ? f(n + 1) : n; })(<value>)",
	},
	"statement": {
		"<place> = <value>;", "log(<value>);", "<statement> <statement>", "<statement> <statement>", "if (<value>) { <statement> }",
		"if (m()) { <statement> } else { <statement> }", "o = <fresh>;", "p = <fresh>;", "[o, p] = [p, o];", "[a, b = 5] = [b, a];", "({ n: a } = <object>);",
		"while (m()) { <statement> <leave> <statement> }", "do { <leave> <statement> } while (m() > 1);",
		"for (let i = 0; i < 2; i++) { <statement> <leave> log(i); }", "for (let i = m(); i > 0; i--) { next = () => i; <leave> <statement> }",
		"for (const v of [o, p]) { v.n++; <leave> <statement> }", "for (const v of upTo(<number>)) { log(v); <leave> <statement> }",
		"(() => { out: while (m()) for (;;) { if (m() === 1) continue out; <statement> if (!m()) break out; } })();",
		"try { <statement> <fail> <statement> } catch (e) { log(e.name ?? e); <statement> }",
		"(() => { try { <statement> if (m()) return; <statement> } finally { log('f'); } })();",
		"switch (<value>) { case 0: <statement> case 1: <statement> break; default: <statement> }",
		"if (list.length < 4) list.push(<value>);", "log(list.pop());", "list.forEach((v, i) => { if (m()) log(v); });", "table.set(<number> & 1, <value>);",
		"bytes.fill(<value>, <number>);", "x.copyWithin(<number>, 1);", "(function again() { <statement> if (m() > 1) again(); })();",
	},
	"special": {
		"<statement>", "try { p = <derived>; } catch (e) { log(e.name ?? e); }",
		"{ const it = <iterable>; try { <early> } catch (e) { log(e.name ?? e); } log(it.next().value); }",
	},
	"leave": {"", "if (m() === 2) break;", "if (m() === 2) continue;", "if (<value>) break;"},
	"fail":  {"if (m()) throw <number>;", "if (<value>) throw new TypeError();", "(m() ? null : o).n;"},
	"jobs": {
		"<statement>", "await <value>; <jobs>", "<jobs> <jobs>", "(async () => { log('in'); <jobs> log('out'); })();", "log(await (async () => { <jobs> return <value>; })());",
		"Promise.resolve(<value>).then(log).then(() => log('then'));", "while (m()) { await 0; <statement> }", "log(await Promise.race([later(1), later(2)]));",
		"try { await later(<value>).then((v) => { if (v) throw v; }); } catch (e) { log(e.name ?? e); }", "log(await Promise.all([later(<value>), <value>]));",
		"for await (const v of <iterable>) { log(v); <leave> }",
	},
}

func randomProgram(t *rapid.T) string {
	numbers := rapid.SliceOfN(rapid.IntRange(0, 3), 5, 30).Draw(t, "input")
	body := objects.expand(t, "statement", 3) + objects.expand(t, "statement", 4) + objects.expand(t, "special", 3)
	ending := "log([a, b, o.n, p.n, shared.n, list, bytes.join(), x.join(), next()]); r = text;"
	if rapid.IntRange(0, 3).Draw(t, "async") == 0 {
		body = "return (async () => { " + objects.expand(t, "jobs", 2) + objects.expand(t, "jobs", 3) + " for (let i = 0; i < 40; i++) await 0; " + ending + " })();"
	} else {
		body += "\n" + ending
	}
	return prelude + world + fmt.Sprintf("input.set(%s, 1);\n", strings.ReplaceAll(fmt.Sprint(numbers), " ", ",")) + inThread(`
		let a = 0, b = 1, o = { n: 0 }, p = new Counter(3), next = () => 0;
		const list = [4, 5], bytes = new Uint8Array(4), log = (v) => { text += v + ";"; }, later = async (v) => { if (m()) await 0; return v; };
		function* upTo(n) { try { for (let i = 0; i < n; i++) yield i; } finally { log("end"); } }
		function* relay(inner) { try { log(yield* inner); } finally { log("relayed"); } }
		const counted = (n) => ({ [Symbol.iterator]() { return this; }, next: () => ({ value: n, done: n-- <= 0 }), return: () => (log("left"), {}) });
		`+body)
}

// runAlone interprets the code of a program's only thread, and returns r. It visits each access that it makes.
func runAlone(p *ir.Program, visit func(*ir.Instr)) (string, error) {
	memory, code := ir.Sequential{Program: p}, p.Threads[0]
	for _, w := range p.Setup {
		store := &ir.Instr{Op: ir.Store, Access: ir.Access{Window: w.Range, Size: w.Range.Size}}
		if _, err := memory.Access(store, value.OfNumber(0), value.OfWord(w.Word), value.Value{}); err != nil {
			return "", err
		}
	}
	regs := slices.Clone(code.Regs)
	for pc := 0; pc < len(code.Instrs); {
		in, next := &code.Instrs[pc], code.Successors(pc)
		result, err := regs[in.A], error(nil)
		switch {
		case in.Op == ir.Apply:
			result, err = in.Fn.Apply(regs[in.A], regs[in.B])
		case in.Accesses():
			visit(in)
			result, err = memory.Access(in, regs[in.A], regs[in.B], regs[in.C])
		case len(next) == 0:
			err = in.Fault(regs[in.A])
		case in.Op == ir.Branch && regs[in.A].Truthy() == in.When:
			next = next[1:]
		}
		if err != nil {
			return "", err
		}
		if in.Dst != ir.None {
			regs[in.Dst] = result
		}
		pc = next[0]
	}
	r := p.Vars[slices.IndexFunc(p.Vars, func(v ir.Var) bool { return v.Name == "r" })]
	if r.Owner < 0 {
		return r.Initial.String(), nil
	}
	return regs[r.Reg].String(), nil
}

// checkNesting demands what the searches and the code generators rely on: jumps go forward and never into
// a loop, and each loop is one run of instructions that ends in its Repeat.
func checkNesting(code *ir.Code) error {
	for i, l := range code.Loops {
		first, last := code.Instrs[l.Head-1], code.Instrs[l.End-1]
		if first.Op != ir.Enter || first.Target != i || last.Op != ir.Repeat || last.Target != i {
			return fmt.Errorf("loop %d is not from an Enter to a Repeat", i)
		}
	}
	for pc, in := range code.Instrs {
		if in.Op != ir.Jump && in.Op != ir.Branch {
			continue
		}
		entered := func(l ir.Loop) bool { return pc < l.Head && l.Head <= in.Target && in.Target < l.End }
		if in.Target <= pc || slices.ContainsFunc(code.Loops, entered) {
			return fmt.Errorf("the jump at %d goes back, or into a loop", pc)
		}
	}
	return nil
}

func TestRandomObjectsAgreeWithNode(t *testing.T) {
	node, tally := startNode(t), proptest.Tally{}
	proptest.Check(t, 100, func(t *rapid.T) {
		source := randomProgram(t)
		if !agrees(t, node, source, tally) {
			return
		}
		tally.Count("agrees", true)
		tally.Count("awaits", strings.Contains(source, "40; i++"))
		tally.Count("derives", strings.Contains(source, "new Looper") || strings.Contains(source, "class extends"))
		tally.Count("leaves early", strings.Contains(source, "const it"))
		tally.Count("agrees when lowered", agrees(t, node, lowered(t, source), tally))
	})
	tally.Require(t, 85, "agrees", "agrees when lowered")
	tally.Require(t, 10, "loops", "awaits", "derives", "leaves early")
}

// agrees fails unless a program gives what it gives on node. It reports false if the program is refused for its size.
func agrees(t *rapid.T, node func(string) string, source string, tally proptest.Tally) bool {
	p, err := js.Parse("t.js", []byte(source))
	got := ""
	if err == nil {
		code := ir.Of(p).Threads[0]
		if err := checkNesting(code); err != nil {
			t.Fatalf("%s\n%v", source, err)
		}
		tally.Count("loops", len(code.Loops) > 0)
		got, err = runAlone(ir.Of(p), func(*ir.Instr) {})
	}
	if tally.Count("refused", errors.Is(err, litmus.ErrLimit) || err != nil && strings.Contains(err.Error(), "a new property")) {
		return false
	}
	if _, ok := errors.AsType[*value.Exception](err); ok {
		got, err = "throws "+exception.FindString(err.Error()), nil
	}
	if want := node(source); err != nil || got != want {
		t.Fatalf("%s\ngot %s, %v\nand node gives %s", source, got, err, want)
	}
	return true
}
