package js_test

import (
	"fmt"
	"strings"
	"testing"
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
