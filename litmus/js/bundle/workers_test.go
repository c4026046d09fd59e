package bundle_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js/bundle"
	"github.com/tearfree/tearfree/litmus/wasm"
)

const (
	imports = `const { Worker, MessageChannel, isMainThread, parentPort, workerData, receiveMessageOnPort, threadId } = require("node:worker_threads");
		const { once } = require("node:events");`
	shared = "const x = new Int32Array(new SharedArrayBuffer(16));"
)

// onNode returns a whole program whose workers get x, and in which start() starts one.
func onNode(main, worker string) string {
	return fmt.Sprintf("-- main.js --\n%s\n%s const start = (more) => new Worker('./worker.js', { workerData: { x, ...more } });\n%s\n-- worker.js --\n%s const { x } = workerData;\n%s",
		imports, shared, main, imports, worker)
}

func inBrowser(main, worker string) string {
	return "-- main.js --\n" + shared + "const w = new Worker('worker.js');\n" + main + "\n-- worker.js --\n" + worker
}

func asModule(code string) string {
	return "-- main.mjs --\nimport { Worker } from 'node:worker_threads'; new Worker('', { eval: true });\n" + code
}

func asLitmus(code string) string {
	return "-- main.js --\n" + imports + shared + "const { port1, port2 } = new MessageChannel();\n" + code
}

const takeLock = "while (Atomics.exchange(x, 0, 1)) Atomics.wait(x, 0, 1); x[1]++; Atomics.store(x, 0, 0); Atomics.notify(x, 0);"

// Each answer is the first word of a verdict, and then perhaps some of its other words. Or it is part of an error.
var workerCases = []struct {
	name, archive, want string
	options             bundle.Options
}{
	{name: "starting synchronises", want: "ok", archive: onNode("Atomics.notify(x, 0); x[0] = 1; start();", "assert(x[0] === 1);")},
	{name: "but only what came before", want: "race", archive: onNode("start(); x[0] = 1;", "x[0];")},
	{name: "a message synchronises", want: "ok", archive: onNode("start().on('message', () => assert(x[0] === 1));", "x[0] = 1; parentPort.postMessage(0);")},
	{name: "but not backwards", want: "race", archive: onNode("start().on('message', () => {}); x[0] = 1;", "parentPort.postMessage(0); x[0];")},
	{name: "nor with a later one", want: "race", archive: onNode("start().once('message', () => x[0]);", "parentPort.postMessage(0); x[0] = 1; parentPort.postMessage(1);")},
	{name: "an exit synchronises", want: "ok", archive: onNode("start().on('exit', (code) => assert(x[0] === 1 && code === 3));", "x[0] = 1; process.exit(3);")},
	{name: "online does not wait for the script", want: "race hears that thread 1 (worker.js) is online", archive: onNode("start().on('online', () => x[0]);", "x[0] = 1;")},
	{name: "messages come before the exit, and in order", want: "ok", archive: onNode(
		"const got = []; start().on('message', (m) => got.push(m)).on('exit', () => assert(got.join() === '0,1,2,3,4,5,6,7,8,9,10,11'));",
		"for (let i = 0; i < 12; i++) parentPort.postMessage(i);")},
	{name: "but then with no job between", want: "deadlock for a promise that nothing settles", archive: onNode(
		"const w = start(); (async () => { await once(w, 'message'); await once(w, 'message'); })();", "parentPort.postMessage(1); parentPort.postMessage(2);")},
	{name: "values may come from memory", want: `throw posts {n: 2, big: 2n, text: "v2"}`, archive: onNode(
		"start().on('message', (m) => assert(m.n !== 2 || m.big !== 2n || m.text !== 'v2')); Atomics.store(x, 0, 2);",
		"const n = Atomics.load(x, 0); parentPort.postMessage({ n, big: BigInt(n), text: 'v' + n });")},
	{name: "a clone keeps what the standard keeps", want: "ok", archive: onNode(`start().on('message', (m) => {
			assert(m.self === m && m.map.get('k').has(1) && m.error instanceof RangeError && m.error.code === undefined && m.date.getTime() === 5);
			assert(m.a.buffer === m.b.buffer && m.b[0] === 7 && m.point.constructor === Object && m.point.x === 1 && !(1 in m.holes));
		});`, `const a = new Uint8Array([1, 7]), m = { a, b: a.subarray(1), map: new Map([['k', new Set([1])]]), date: new Date(5), holes: [0, , 2] };
		Object.assign(m, { self: m, error: Object.assign(new RangeError('r'), { code: 1 }), point: new (class { x = 1; })() });
		parentPort.postMessage(m, [a.buffer]);
		assert(a.length === 0 && a[0] === undefined && a.buffer.byteLength === 0);`)},
	{name: "a function cannot be sent", want: "throw DataCloneError", archive: onNode("start().postMessage(() => {});", "")},
	{name: "a worker's buffer can be sent", want: "race", archive: onNode("start().on('message', (y) => y[0]);",
		"const y = new Int32Array(new SharedArrayBuffer(4)); parentPort.postMessage(y); y[0] = 1;")},
	{name: "and each is its own", want: "ok", archive: onNode("for (const w of [start(), start()]) w.on('message', (y) => y[0]++);",
		"for (const i of [0, 1]) { const y = new Int32Array(new SharedArrayBuffer(4)); y[0] = 1; parentPort.postMessage(y); }")},
	{name: "and may grow", want: "ok", archive: onNode("const b = new SharedArrayBuffer(4, { maxByteLength: 8 }); start({ b }).on('exit', () => assert(b.byteLength === 8));", "workerData.b.grow(8);")},
	{name: "a loop may sleep on new buffers", want: "ok", archive: onNode("start(); Atomics.store(x, 0, 1);",
		"while (!Atomics.load(x, 0)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);")},
	{name: "two workers talk through a channel", want: "ok", archive: onNode(
		"for (const port of Object.values(new MessageChannel())) start().postMessage(port, [port]);",
		`parentPort.once('message', (port) => {
			if (threadId === 1) { x[0] = 1; port.postMessage(0); } else port.once('message', () => assert(x[0] === 1));
		});`)},
	{name: "a port closes with its thread", want: "ok", archive: onNode(
		"const { port1, port2 } = new MessageChannel(); start().postMessage(port1, [port1]); port2.on('message', () => {}); once(port2, 'close').then(() => assert(x[0] === 1));", "x[0] = 1;")},
	{name: "receiveMessageOnPort may be too early", want: "throw finds no message", archive: onNode(
		"const { port1, port2 } = new MessageChannel(); start().postMessage(port1, [port1]); Atomics.wait(x, 0, 0); receiveMessageOnPort(port2).message;",
		"parentPort.once('message', (port) => { Atomics.store(x, 0, 1); Atomics.notify(x, 0); port.postMessage(1); });")},
	{name: "a long conversation ends", want: "ok", archive: onNode(
		"const w = start(); w.on('message', (n) => (n < 40 ? w.postMessage(n + 1) : assert(n === 41) || w.terminate())).postMessage(0);",
		"parentPort.on('message', (n) => parentPort.postMessage(n + 1));")},
	{name: "and an endless one does not", want: "livelock", archive: onNode("const w = start(); w.on('message', (n) => w.postMessage(n)).postMessage(0);",
		"parentPort.on('message', (n) => parentPort.postMessage(1 - n));")},
	{name: "a worker starts a worker", want: "ok", archive: onNode("start({ depth: 1 }).on('exit', () => assert(x[0] === 2));",
		"x[0]++; if (workerData.depth) new Worker(__filename, { workerData: { x } });")},

	{name: "a worker that listens is at rest", want: "ok", archive: onNode("start().postMessage(1);", "parentPort.on('message', () => {});")},
	{name: "but one that waits is not", want: "deadlock thread 1 (worker.js) sleeps", archive: onNode("start();", "Atomics.wait(x, 0, 0);")},
	{name: "unless the process ends without it", want: "ok", archive: onNode("start().unref();", "Atomics.wait(x, 0, 0);")},
	{name: "though it may run until then", want: "throw", archive: onNode("start().unref();", "assert(false);")},
	{name: "a promise that cannot settle is a fault", want: "deadlock at main.js:4, for a promise that nothing settles", archive: onNode(
		"new Promise((resolve) => start().on('message', resolve)).then(() => {}).catch(() => {});", "parentPort.on('message', () => {});")},
	{name: "even if the process ends", want: "deadlock", archive: onNode("(async () => { await once(start(), 'message'); })();", "")},
	{name: "but not the loser of a race", want: "ok", archive: onNode(
		"const w = start(); Promise.race([once(w, 'message').then(() => 1), once(w, 'exit')]).then(() => {}); new Promise(() => {}).catch(() => {});", "")},
	{name: "a waitAsync keeps no worker alive", want: "deadlock has nothing left that keeps it alive", archive: onNode(
		"start(); Atomics.store(x, 0, 1); Atomics.notify(x, 0); Atomics.wait(x, 1, 0);",
		"(async () => { await Atomics.waitAsync(x, 0, 0).value; Atomics.store(x, 1, 1); Atomics.notify(x, 1); })();")},
	{name: "but one that has been notified is heard of", want: "ok", archive: onNode("start(); Atomics.waitAsync(x, 0, 0).value.then(() => {}); Atomics.notify(x, 0);", "")},
	{name: "an exception is a fault", want: "throw Thread 1 (worker.js) at worker.js:3", archive: onNode("start();", "throw new Error('e');")},
	{name: "unless the parent listens", want: "ok", archive: onNode(
		"let error; start().on('error', (e) => (error = e)).on('exit', (code) => assert(code === 1 && error.code === 7 && error instanceof TypeError));",
		"Promise.reject(Object.assign(new TypeError('e'), { code: 7 }));")},
	{name: "which hides no failed assertion", want: "throw AssertionError", archive: onNode("start().on('error', console.error);", "require('node:assert').ok(false);")},
	{name: "a process that fails is a fault", want: "throw exits with code 1", archive: onNode("start().on('error', () => process.exit(1));", "throw 1;")},
	{name: "terminate leaves a lock held", want: "deadlock is terminated", archive: onNode("start().terminate().then(() => { "+takeLock+" });", takeLock)},
	{name: "and stops between two plain writes", want: "throw", archive: onNode("start().terminate().then(() => assert(x[0] === x[1]));", "x[0] = 1; x[1] = 1;")},
	{name: "and ends a wait, and a loop", want: "ok", archive: onNode(
		"Promise.all([start().terminate(), start({ spin: true }).terminate()]).then(() => assert(Atomics.notify(x, 0) === 0));", "while (workerData.spin); Atomics.wait(x, 0, 0);")},
	{name: "but not at once", want: "race", archive: onNode("start().terminate(); x[0];", "x[0] = 1;")},

	{name: "a browser's message synchronises", want: "ok", archive: inBrowser("w.onmessage = (e) => assert(x[0] === e.data); w.postMessage(x);",
		"onmessage = ({ data }) => { data[0] = 1; postMessage(1); }; assert(typeof process === 'undefined' && typeof window === 'undefined');")},
	{name: "its main thread may not block", want: "throw may not block", archive: inBrowser("w.postMessage(x);"+takeLock, "self.addEventListener('message', ({ data: x }) => { "+takeLock+" });")},
	{name: "but may wait for a promise", want: "ok", archive: inBrowser("w.postMessage(x); Promise.resolve(Atomics.waitAsync(x, 0, 0).value).then(() => assert(x[1] === 1));",
		"onmessage = ({ data: x }) => { x[1] = 1; Atomics.store(x, 0, 1); Atomics.notify(x, 0); };")},
	{name: "a message that finds no listener is lost", want: "deadlock", archive: inBrowser("w.postMessage(0); new Promise((resolve) => (w.onmessage = resolve)).then(() => {});",
		"setTimeout(() => { onmessage = () => postMessage(1); });")},
	{name: "a port waits until it is started", want: "ok", archive: inBrowser(
		"const { port1, port2 } = new MessageChannel(); port1.postMessage(1); w.postMessage(0, [port2]); new Promise((resolve) => (port1.onmessage = resolve)).then(() => {});",
		"onmessage = ({ ports: [port] }) => setTimeout(() => { port.onmessage = () => port.postMessage(2); });")},
	{name: "an exception ends only its task", want: "ok", archive: inBrowser("w.onerror = () => w.postMessage(0); new Promise((resolve) => (w.onmessage = resolve)).then(() => {});",
		"onmessage = () => postMessage(1); throw new Error('e');")},
	{name: "close drops the tasks that are left", want: "ok", archive: inBrowser("w.postMessage(0); w.postMessage(1);", "onmessage = (e) => { assert(e.data === 0); close(); };")},
	{name: "a worker may be a blob", want: "race", archive: "-- main.js --\n" + shared + `function work() { onmessage = (e) => { e.data[0] = 1; }; }
		window.w = new Worker(URL.createObjectURL(new Blob(["(" + work + ")()"]))); w.postMessage(x); x[0];`},

	{name: "a file may return", want: "ok", archive: "-- main.js --\n" + imports + "if (isMainThread) { new Worker(require('path').join(__dirname, 'main.js')); return; }\nassert(threadId === 1);"},
	{name: "a library's worker is beside the library", want: "throw w.ts:1", archive: `-- main.mjs --
import { start } from "./lib/pool.js";
await new Promise((resolve) => start().on("exit", resolve));
-- lib/pool.ts --
import { Worker } from "node:worker_threads";
export const start = () => new Worker(new URL("./w.js", import.meta.url));
-- lib/w.ts --
assert(false as boolean);`},
	{name: "a line is reached if any worker reaches it", want: "ok Not reached: lib.js:4.", archive: onNode("require('./lib.js')(0); start();", "require('./lib.js')(1);") +
		"\n-- lib.js --\nmodule.exports = (n) => {\nif (n === 0) return;\nif (n === 1) return;\nreturn 2; };"},
	{name: "a memory of WebAssembly can be sent", want: "ok", archive: onNode(
		"const memory = new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true }); start({ memory }).on('exit', () => assert(memory.grow(0) === 2 && new Int32Array(memory.buffer)[0] === 1));",
		"new Int32Array(workerData.memory.buffer)[0] = 1; workerData.memory.grow(1);")},
	{name: "and a module", want: "race", archive: onNode(withModule+"start({ module, memory }); start({ module, memory });", runModule+"store();")},
	{name: "whose wait traps on a browser's main thread", want: "throw RuntimeError", archive: inBrowser(withModule+"new WebAssembly.Instance(module, { e: { m: memory } }).exports.wait();", "")},

	{name: "a litmus file may use a channel", want: "ok", archive: asLitmus(
		"let r; thread(() => { x[0] = 1; port1.postMessage(0); }); thread(() => { port2.on('message', () => { r = x[0]; }); }); after(() => assert(r === 1));")},
	{name: "each of whose ports has one thread", want: "thread 0 uses this port or worker too", archive: asLitmus("thread(() => port1.postMessage(0)); thread(() => port1.postMessage(1));")},
	{name: "it starts no worker", want: "ok With --workers", archive: asLitmus("thread(() => { new Worker('assert(false)', { eval: true }); });")},
	{name: "unless asked", want: "throw", options: bundle.Options{Workers: true}, archive: asLitmus("thread(() => { new Worker('assert(false)', { eval: true }); });")},
	{name: "and then even at its top level", want: "ok", options: bundle.Options{Workers: true}, archive: asLitmus(
		"const w = new Worker('require(`worker_threads`).workerData[0] = 1', { eval: true, workerData: x }); thread(async () => { await once(w, 'exit'); assert(x[0] === 1); });")},
	{name: "any of its threads may be unable to block", want: "throw Thread 1", archive: asLitmus("for (const mayBlock of [true, false]) thread(() => { " + takeLock + " }, { mayBlock });")},
	{name: "as the first is in a browser", want: "throw Thread 0", options: bundle.Options{Host: "browser"}, archive: asLitmus("for (const i of [0, 1]) thread(() => { " + takeLock + " });")},
	{name: "a file that starts nothing runs if asked", want: "deadlock", options: bundle.Options{Workers: true}, archive: "-- main.js --\n" + shared + "Atomics.wait(x, 0, 0);"},

	{name: "workers are bounded", want: "more than 16 workers", archive: onNode("for (;;) start();", "")},
	{name: "and so are queues", want: "more than 256 messages that wait at one port", archive: onNode("start(); Atomics.wait(x, 0, 0);", "for (;;) parentPort.postMessage(1);")},
	{name: "a worker must be there", want: "main.js:4:1: the file of this worker, none.js, was not found", archive: onNode("new Worker('./none.js');", "")},
	{name: "and be known", want: "a worker's code that depends on memory", archive: onNode("start(); new Worker(`${Atomics.load(x, 0)}`, { eval: true });", "")},
	{name: "and be sound", want: "worker.js:3:", archive: onNode("start();", "let = ;")},
	{name: "the rest of Node.js is refused", want: "worker.js:3:1: net.connect is not supported", archive: onNode("start();", "require('node:net').connect();")},
	{name: "a listener of process that could run is refused", want: "the exit event of process is not supported", archive: onNode("start(); process.once('exit', () => assert(false));", "")},
	{name: "in a worker too", want: "the uncaughtException event of process", archive: onNode("start();", "process.on('uncaughtException', () => {});")},
	{name: "but not one for a signal", want: "ok No listener of process runs", archive: onNode("start(); process.on('SIGINT', () => {});", "")},
	{name: "nor one in a litmus file", want: "ok No listener of process runs", archive: asLitmus("process.on('exit', () => {}); thread(() => {});")},
	{name: "a Worker cannot be sent", want: "throw DataCloneError", archive: onNode("const w = start(); w.postMessage({ w });", "")},
	{name: "nor in a browser", want: "throw DataCloneError", archive: inBrowser("w.postMessage([w]);", "")},
	{name: "a timer is not sent", want: "cloning an instance of Timer is not supported", archive: onNode("start({ t: setTimeout(() => {}) });", "")},
	{name: "nor an heir of a host's class", want: "cloning an instance of EventEmitter", archive: onNode("start({ e: new (class extends require('events') {})() });", "")},
	{name: "nor an iterator", want: "cloning an instance of Array Iterator", archive: onNode("start({ i: [].values() });", "")},
	{name: "nor process", want: "cloning a built-in object", archive: onNode("start({ process });", "")},
	{name: "but its environment is", want: "ok", archive: onNode("start({ env: process.env });", "")},
	{name: "a port's listeners are not removed all at once", want: "removeAllListeners is not supported", archive: onNode("start();", "parentPort.on('message', () => {}).removeAllListeners();")},
	{name: "a worker has no resource limits", want: "the resourceLimits of a worker", archive: onNode("new Worker('./worker.js', { resourceLimits: { stackSizeMb: 1 } });", "")},
	{name: "nor flags", want: "the execArgv of a worker", archive: onNode("new Worker('./worker.js', { execArgv: ['--unhandled-rejections=none'] });", "")},
	{name: "but may have empty ones", want: "ok", archive: onNode("new Worker('', { eval: true, execArgv: ['--no-warnings'], resourceLimits: {}, stdout: false });", "")},
	{name: "an error arrives without its functions", want: "ok", archive: onNode("start().on('error', (e) => assert(e.n === 1 && !('f' in e)));", "throw Object.assign(new Error('e'), { n: 1, f() {} });")},
	{name: "unless they lie deeper", want: "an uncaught exception of a worker that cannot be cloned", archive: onNode("start().on('error', () => {});", "throw { f() {} };")},
	{name: "the only new Worker may throw", want: "throw must be absolute", archive: onNode("new Worker('worker.js');", "")},
	{name: "also for its data", want: "throw DataCloneError", archive: onNode("start({ f() {} });", "")},
	{name: "a classic worker may not import", want: "a classic worker with import", archive: inBrowser("", "import './lib.js';\n-- lib.js --\n")},
	{name: "nor await", want: "a classic worker with import", archive: inBrowser("", "await 1;")},
	{name: "but may have such properties", want: "ok", archive: inBrowser("", "const o = { import: 1, export() {} }; o.import.x;")},
	{name: "and a module may do both", want: "ok", archive: "-- main.js --\nnew Worker('w.js', { type: 'module' });\n-- w.js --\nimport './lib.js'; await 1;\n-- lib.js --\n"},
	{name: "an ES module has no __filename", want: "main.mjs:2:1: __filename in an ES module", archive: asModule("__filename;")},
	{name: "nor module", want: "module in an ES module", archive: asModule("module.exports = 1;")},
	{name: "nor require", want: "main.mjs:2:1: require in an ES module", archive: asModule("require('node:os');")},
	{name: "even if only its syntax makes it one", want: "worker.js:1:", archive: onNode("start();", "import.meta;")},
	{name: "or its package", want: "require in an ES module", archive: onNode("start();", "") + "\n-- package.json --\n{\"type\": \"module\"}"},
	{name: "but it may ask, and make its own", want: "ok", archive: asModule(
		"import { createRequire } from 'node:module'; assert(typeof __dirname === 'undefined'); const require = createRequire(import.meta.url); require('node:os');")},
	{name: "and import a file that has them", want: "ok", archive: asModule("import './lib.cjs';\n-- lib.cjs --\nrequire('node:os'); module.exports = __dirname;")},
	{name: "a litmus file has them all", want: "ok", archive: "-- main.mjs --\nrequire('node:os'); __filename; thread(() => {});"},
	{name: "a program has one host", want: "are not supported in one program", archive: inBrowser("new (require('node:worker_threads').Worker)('./worker.js');", "")},
}

// The module exports store, a plain store, and wait. It imports its memory as e.m.
const (
	withModule = `const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }), module = new WebAssembly.Module(Uint8Array.of(
		0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 2, 9, 1, 1, 101, 1, 109, 2, 3, 1, 1, 3, 3, 2, 0, 0,
		7, 16, 2, 5, 115, 116, 111, 114, 101, 0, 0, 4, 119, 97, 105, 116, 0, 1,
		10, 25, 2, 9, 0, 65, 0, 65, 1, 54, 2, 0, 11, 13, 0, 65, 0, 65, 0, 66, 127, 254, 1, 2, 0, 26, 11));`
	runModule = "new WebAssembly.Instance(workerData.module, { e: { m: workerData.memory } }).exports."
)

// answer returns the verdict on the first file of an archive, without that file's name, or else the error.
func answer(t *testing.T, archive string, o bundle.Options, m litmus.Model, options litmus.VerifyOptions) string {
	t.Helper()
	o.Extension = wasm.API()
	p, err := o.ParseFile(unpack(t, archive))
	if err != nil {
		return err.Error()
	}
	v, err := litmus.Verify(t.Context(), p, m, options)
	if err != nil {
		return err.Error()
	}
	_, words, _ := strings.Cut(v.String(), ": ")
	return words
}

func TestWorkers(t *testing.T) {
	for _, c := range workerCases {
		t.Run(c.name, func(t *testing.T) {
			got := answer(t, c.archive, c.options, jsmm.ECMA262, litmus.VerifyOptions{})
			verdict, rest, _ := strings.Cut(c.want, " ")
			if !strings.Contains(" ok race deadlock livelock throw ", " "+verdict+" ") {
				verdict, rest = "", c.want
			}
			if !strings.HasPrefix(got, verdict) || !strings.Contains(strings.Join(strings.Fields(got), " "), rest) {
				t.Errorf("got %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestAMessageOrdersWeakAccessesAndNothingMore(t *testing.T) {
	const put, get = "Atomics.store(x, %d, 1, 'acqrel');", "Atomics.load(x, %d, 'acqrel')"
	for _, c := range []struct{ main, worker, want string }{
		{"start().on('message', () => assert(" + fmt.Sprintf(get, 0) + "));", fmt.Sprintf(put, 0) + "parentPort.postMessage(0);", "ok"},
		{"start().on('exit', () => assert(" + fmt.Sprintf(get, 0) + "));", fmt.Sprintf(put, 0), "ok"},
		{
			"const w = start();" + fmt.Sprintf(put, 1) + "const seen = " + fmt.Sprintf(get, 0) + "; w.on('message', (other) => assert(seen || other));",
			fmt.Sprintf(put, 0) + "parentPort.postMessage(" + fmt.Sprintf(get, 1) + ");", "throw",
		},
	} {
		if got := answer(t, onNode(c.main, c.worker), bundle.Options{}, jsmm.AcqRelDraft, litmus.VerifyOptions{}); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.main, got, c.want)
		}
	}
	stale := onNode("start(); x[0] = 1;", "while (x[0] === 0);")
	if got := answer(t, stale, bundle.Options{}, jsmm.ECMA262, litmus.VerifyOptions{AllowRaces: true}); !strings.HasPrefix(got, "livelock") {
		t.Error(got)
	}
}

func TestOutcomesWithMessages(t *testing.T) {
	for source, want := range map[string]string{
		"thread(() => { x[0] = 1; port1.postMessage(2); }); thread(() => { const m = receiveMessageOnPort(port2); if (m) r = m.message + x[0]; });": "[r=3 r=undefined]",
		"thread(() => { port1.postMessage(2); x[0] = 1; }); thread(() => { port2.on('message', (m) => { r = m + x[0]; }); });":                      "[r=2 r=3]",
	} {
		if got, err := outcomes(t, asLitmus("let r;"+source)); got != want {
			t.Errorf("%s: got %s, %v; want %s", source, got, err, want)
		}
	}
}

func BenchmarkWholeProgram(b *testing.B) {
	const path = "../../../examples/workers/counter.js"
	source, err := os.ReadFile(path)
	if err != nil {
		b.Fatal(err)
	}
	for _, workers := range []string{"3", "4", "5"} {
		b.Run(workers, func(b *testing.B) {
			for b.Loop() {
				p, err := bundle.Parse(path, []byte(strings.Replace(string(source), "WORKERS = 3", "WORKERS = "+workers, 1)))
				if err != nil {
					b.Fatal(err)
				}
				if v, err := litmus.Verify(b.Context(), p, jsmm.ECMA262, litmus.VerifyOptions{}); !v.OK() {
					b.Fatal(v, err)
				}
			}
		})
	}
}
