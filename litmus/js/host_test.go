package js_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
)

// TestHostMembersExist asks Node.js for the members of each object. One that is missing here would be
// reported as the program's own TypeError.
func TestHostMembersExist(t *testing.T) {
	node := startNode(t)
	if major := node(`let r = parseInt(process.versions.node) <= 22`); major != "true" {
		t.Skip("the lists are those of Node.js 22")
	}
	objects := strings.Fields(`globalThis process console performance Date Date.prototype Buffer Buffer.prototype Event.prototype
		EventTarget.prototype AbortSignal AbortController.prototype TextEncoder.prototype TextDecoder.prototype
		require("node:events").prototype require("node:worker_threads").Worker.prototype`)
	for module := range strings.FieldsSeq("assert async_hooks buffer events module os perf_hooks timers timers/promises util worker_threads") {
		objects = append(objects, `require("node:`+module+`")`)
	}
	for _, object := range objects {
		// These are undefined or absent in a module of Node.js too, or belong to each instance here.
		names := node(`const skip = [...require("node:module").builtinModules, ..."exitCode domain mainModule module exports require type target length name prototype arguments caller".split(" ")];
			const object = ` + object + `, names = new Set(Object.getOwnPropertyNames(object));
			for (const inherited in object) names.add(inherited);
			let r = JSON.stringify([...names].filter((name) => /^[a-z]/i.test(name) && !skip.includes(name) && name !== "undefined"));`)
		result, err := explore(t.Context(), fmt.Sprintf(`let r = %s.filter((name) => !(name in %s)).join(" "); thread(() => {});`, names, object))
		if err != nil || len(names) < 10 {
			t.Fatal(object, names, err)
		}
		if missing := result.Outcomes[0].Get("r"); missing != "" {
			t.Errorf("%s lacks %s", object, missing)
		}
	}
}

func TestHost(t *testing.T) {
	for _, c := range [][2]string{
		{`thread(() => { r = [...process.execArgv].length; });`, "0"},
		{`class Pool extends require("node:events").EventEmitterAsyncResource {} thread(() => { r = typeof Pool; });`, "function"},
		{`class Pool extends require("node:async_hooks").AsyncResource {} thread(() => new Pool());`, "async_hooks.AsyncResource is not supported"},
		{`require("node:module").enableCompileCache?.(); thread(() => { r = require("node:os").noSuchThing?.(); });`, "undefined"},
		{`thread(() => { r = require("node:util").TextDecoder === TextDecoder; });`, "true"},
		{`thread(() => new TextDecoder("utf-16le"));`, "the encoding utf-16le is not supported"},
		{`thread(() => { try { performance.mark("a"); } catch {} });`, "performance.mark is not supported"},
		{`thread(() => { try { process.ppid + 1; } catch {} });`, "process.ppid is not supported"},
		{`thread(() => { try { new Date().getFullYear(); } catch {} });`, "Date.prototype.getFullYear is not supported"},
		{`thread(() => { try { Buffer.alloc(8).readBigUint64LE(); } catch {} });`, "Buffer.prototype.readBigUint64LE is not supported"},
		{`thread(() => { try { new Headers(); } catch {} });`, "Headers is not supported"},
		{`const { parentPort } = require("node:worker_threads"); thread(() => { r = parentPort?.postMessage(1) ?? parentPort; });`, "null"},
		{`const { parentPort } = require("node:worker_threads"); thread(() => parentPort.postMessage(1));`, "parentPort or workerData in a thread is not supported"},
		{`thread(() => { r = [0, 951782400001, 1e9, 4102444799999].map((ms) => new Date(ms).toISOString()).join(" "); });`,
			"1970-01-01T00:00:00.000Z 2000-02-29T00:00:00.001Z 1970-01-12T13:46:40.000Z 2099-12-31T23:59:59.999Z"},
		{`thread(async () => {
			const stop = new AbortController(), sleep = require("node:timers/promises").setTimeout(5, "slept", { signal: stop.signal });
			stop.abort();
			r = await sleep.catch((e) => e.code + e.cause.code);
		});`, "ABORT_ERR20"},
		{`Atomics.waitAsync(x, 0, 0, 60000); thread(() => { r = Atomics.notify(x, 0); });`, "the top level has called Atomics.waitAsync is not supported"},
		{`Atomics.waitAsync(x, 0, 0, 60000); thread(() => { r = Atomics.notify(x, 1); });`, "0"},
		{`thread(() => require("node:assert").deepEqual(view, new DataView(buf)));`, "a DataView deeply is not supported"},
	} {
		result, err := explore(t.Context(), prelude+c[0])
		switch {
		case err != nil && !strings.HasSuffix(err.Error(), c[1]):
			t.Errorf("%s\ngot %v, want %s", c[0], err, c[1])
		case err == nil && (len(result.Outcomes) != 1 || result.Outcomes[0].Get("r") != c[1]):
			t.Errorf("%s\ngot %v, want %s", c[0], result.Outcomes, c[1])
		}
	}
}

// TestHostIsNodes runs each case here and, if it is there, on Node.js.
func TestHostIsNodes(t *testing.T) {
	const emitter = `const E = require("node:events"), e = new E(), log = [], f = () => log.push("f"), g = () => log.push("g");`
	const differ = `const a = require("node:assert"), differ = (check, ...pairs) => pairs.map((p) => +(t(() => check(...p)) !== undefined)).join("");`
	cases := [][2]string{
		{emitter + `e.once("a", f).on("a", g).on("a", f); e.emit("a"); e.emit("a"); return [log, e.listenerCount("a", g)];`, "[[f,g,f,g,f],1]"},
		{emitter + `e.on("a", () => log.push(0) < 2 && e.emit("a")).once("a", f).emit("a"); return log;`, "[0,0,f]"},
		{emitter + `e.on("removeListener", (n) => log.push(n)).on("newListener", (n, h) => log.push(h === f)).once("a", f).off("a", f); return log;`, "[true,a]"},
		{emitter + `function A() { E.call(this); } A.prototype = e; e.on("a", f); return [new A().emit("a"), t(() => e.on("a")), t(() => e.emit("error", 1))];`, "[false,TypeError,Error]"},
		{emitter + `const o = new EventTarget(); o.addEventListener("a", f); o.addEventListener("a", f, true); o.removeEventListener("a", f); o.dispatchEvent(new Event("a")); return log;`, "[f]"},
		{emitter + `const c = new AbortController(); c.signal.addEventListener("abort", f); c.signal.onabort = g; c.abort(); return log;`, "[f,g]"},
		{differ + `return differ(a.deepStrictEqual, [[1], [1, ,]], [Error("a"), Error("b")], [Object(1), Object(2)], [/a/, /b/], [new Date(1), new Date(2)], [{ [Symbol.iterator]: 1 }, {}], [() => {}, () => {}]);`, "1111111"},
		{differ + `return differ(a.deepEqual, [[], {}], [new Int32Array(1), [0]], [[1], 1], [{ toString: {}.toString }, { a: 1 }]);`, "1111"},
		{differ + `return differ(a.deepStrictEqual, [[{ a: d(1) }], [{ a: 1 }]], [Error("a"), Error("a")], [/a/, /a/], [Int8Array.of(1), Int8Array.of(1)]) + differ(a.deepEqual, [[1], ["1"]]);`, "00000"},
		{emitter + `const c = new AbortController(), any = AbortSignal.any([c.signal]); any.onabort = g; c.signal.onabort = f; c.abort(1); return [log, any.reason, t(() => AbortSignal.timeout(-1))];`, "[[f,g],1,RangeError]"},
		{`const b = Buffer.from(buf); return [() => b.fill(1, 0, d(255)), () => b.fill(1, -1), () => b.readUInt8(d(3) / 2), () => b.writeUInt8(1, NaN), () => b.readUInt8()].map(t);`, "[RangeError,RangeError,RangeError,RangeError,0]"},
		{`return [() => Buffer.from(5), () => Buffer.alloc("3"), () => Buffer.byteLength(5), () => new TextDecoder().decode([97]), () => new TextEncoder().encodeInto("a", x)].map(t);`, "[TypeError,TypeError,TypeError,TypeError,TypeError]"},
		{`return [t(() => queueMicrotask(1)), t(() => process.nextTick())];`, "[TypeError,TypeError]"},
		{`return await new Promise((resolve) => clearTimeout(setImmediate(resolve, 1)));`, "1"},
		{`const y = new Int32Array(new SharedArrayBuffer(8)), w = Atomics.waitAsync(y, 1, 0, 60000);
			return [Atomics.notify(y, 0), Atomics.notify(y, 1, 0), Atomics.notify(y.subarray(1), d(0)), Atomics.notify(y, 1), await w.value];`, "[0,0,1,0,ok]"},
	}
	source := func(body string) string {
		return prelude + helpers + "thread(async () => { r = show(await (async () => {\n" + body + "\n})()); });"
	}
	for _, c := range cases {
		if r, err := explore(t.Context(), source(c[0])); err != nil || len(r.Outcomes) != 1 || r.Outcomes[0].Get("r") != c[1] {
			t.Errorf("%s\ngot %v, %v; want %s", c[0], r, err, c[1])
		}
	}
	node := startNode(t)
	for _, c := range cases {
		if got := node(source(c[0])); got != c[1] {
			t.Errorf("%s\nnode gives %s, and the table %s", c[0], got, c[1])
		}
	}
}

func TestAnMJSFileIsStrict(t *testing.T) {
	const source = `let r; thread(function () { try { Object.freeze({ a: 1 }).a = 2; } catch (e) { r = e.name; } });`
	for name, want := range map[string]string{"t.js": "undefined", "t.mjs": "TypeError"} {
		p, err := js.Parse(name, []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		if r, err := litmus.Explore(t.Context(), p, jsmm.ECMA262, litmus.Options{}); err != nil || r.Outcomes[0].Get("r") != want {
			t.Errorf("%s: got %v, %v; want %s", name, r, err, want)
		}
	}
}
