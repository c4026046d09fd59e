package bundle_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/js/bundle"
)

func parse(t *testing.T, archive string) (*litmus.Program, error) {
	t.Helper()
	return bundle.ParseFile(unpack(t, archive))
}

// unpack writes the files of an archive to a new working folder, and returns the name of the first.
func unpack(t *testing.T, archive string) string {
	t.Helper()
	t.Chdir(t.TempDir())
	files := txtar.Parse([]byte(archive)).Files
	for _, f := range files {
		if err := errors.Join(os.MkdirAll(filepath.Dir(f.Name), 0o700), os.WriteFile(f.Name, f.Data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return files[0].Name
}

func outcomes(t *testing.T, archive string) (string, error) {
	t.Helper()
	p, err := parse(t, archive)
	if err != nil {
		return "", err
	}
	r, err := litmus.Explore(t.Context(), p, jsmm.ECMA262, litmus.Options{})
	if err != nil {
		return "", err
	}
	return fmt.Sprint(r.Outcomes), nil
}

func TestModules(t *testing.T) {
	for _, c := range []struct{ name, archive, want string }{
		{"a module's variables are per thread, and no part of the outcome", `-- t.js --
import { next } from "./counter.js";
let a, b; const c = 1; export let d = next();
thread(() => { a = next(); });
thread(() => { next(); b = next(); });
-- counter.js --
let a = 0, c = 0;
export const next = () => ++a + c;`, "[a=2 b=3 d=1]"},
		{"require, a package and JSON", `-- t.js --
const { twice } = require("pkg"), data = require("./data.json");
var r;
thread(() => { r = twice(data.n); });
-- data.json --
{"n": 4}
-- node_modules/pkg/package.json --
{"exports": {"require": "./lib/c.cjs", "import": "./missing.mjs"}}
-- node_modules/pkg/lib/c.cjs --
exports.twice = (n) => 2 * n;
//# sourceMappingURL=../../../t.js`, "[r=8]"},
		{"a default import of CommonJS, a namespace and a cycle", `-- t.mjs --
import Lock from "./lock.cjs";
import * as all from "./a.js";
let r;
thread(() => { r = [Lock.name, new Lock().n, all.a(), Object.keys(all)].join(); });
-- lock.cjs --
module.exports = class Lock { n = 1; };
-- a.js --
import { b } from "./b.js";
export const n = 5, a = () => b();
-- b.js --
import { n } from "./a.js";
export const b = () => n;`, "[r=Lock,1,5,a,n]"},
		{"TypeScript", `-- t.ts --
import { Guard, type Log } from "./guard";
enum Cell { A = 1 } namespace N { export const k = 2; }
let r: string;
thread(() => { const log: Log = []; { using g = new Guard(log); log.push(Cell[1], N.k); } r = log.join(); });
-- guard.ts --
export type Log = unknown[];
export class Guard { constructor(private readonly log: Log) {} [Symbol.dispose]() { this.log.push("end"); } }`, "[r=A,2,end]"},
		{"what is never reached is never refused", `-- t.js --
import fs, { readFileSync } from "node:fs";
import { isMainThread, Worker } from "worker_threads";
let r, found = true;
try { require("optional"); } catch { found = false; }
const unused = () => [import("./none.js"), readFileSync("a"), fs.x(), eval("1"), import.meta.url];
if (isMainThread) new Worker(__filename).on("exit", unused);
module.exports = {};
thread(() => { r = isMainThread; });`, "[r=false found=false]"},
		{"each module of Node.js that has some support can be imported", `-- t.mjs --
import process, { pid } from "node:process"; import assert from "assert"; import strict from "assert/strict"; import hooks from "async_hooks";
import buffer from "buffer"; import crypto from "crypto"; import events from "events"; import module from "module"; import os from "os";
import perf from "perf_hooks"; import timers from "timers"; import * as later from "timers/promises"; import * as util from "util";
let r;
thread(() => { r = [process === globalThis.process, pid, assert.strict === strict, typeof later.setTimeout, typeof util.promisify].join(); });`,
			"[r=true,1,true,function,function]"},
		{"the environment of Vite", `-- t.ts --
let r;
thread(() => { r = import.meta.env.MODE === "production" || !import.meta.url.startsWith("file:"); });`, "[r=false]"},
		{"Buffer and assert.throws", `-- t.js --
import { Buffer } from "node:buffer";
import { throws } from "node:assert";
let r;
thread(() => {
  throws(() => Buffer.alloc(1).writeUInt8(256), RangeError);
  try { throws(() => {}); } catch (e) { r = e.name; }
});`, "[r=AssertionError]"},
		{"imports run in the order written", `-- t.mjs --
#!/usr/bin/env node
import "./a.cjs";
import "./b.mjs";
import "./f.mjs";
import data from "./data.json" with { type: "json" };
let r = log + data.n;
thread(() => () => import("./d.mjs"));
-- a.cjs --
globalThis.log = "a";
-- b.mjs --
import "./c.cjs";
import "./d.mjs";
import "./e.mjs";
log += "b";
-- c.cjs --
log += "c";
-- d.mjs --
log += "d";
-- e.mjs --
import "./b.mjs";
log += "e";
-- f.mjs --
log += "f";
-- data.json --
{"n": 4}`, "[r=acdebf4]"},
		{"tsconfig.json applies to the litmus file", `-- test/t.ts --
import { n } from "@lib/n";
function plusOne(_: any, __: string, d: any) { const f = d.value; d.value = function () { return f.call(this) + 1; }; }
class A { state = this.memory; constructor(private memory: number) {} @plusOne m() { return n; } }
let a = new A(7).state, b = new A(7).m();
thread(() => {});
-- lib/n.ts --
export const n = 4;
-- tsconfig.json --
{"compilerOptions": {"target": "ES2020", "experimentalDecorators": true, "paths": {"@lib/*": ["./lib/*"]}}}`, "[a=7 b=5]"},
		{"so does the type in package.json", `-- t.js --
import all from "./compiled.cjs";
let r = all.default;
thread(() => {});
-- compiled.cjs --
exports.__esModule = true; exports.default = 1;
-- package.json --
{"type": "module"}`, "[r=1]"},
		{"an await at the top level", `-- t.js --
const { n } = await import("./a.js");
let r;
thread(() => { r = n; });
-- a.js --
export const n = await Promise.resolve(3);`, "[r=3]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got, err := outcomes(t, c.archive); got != c.want {
				t.Errorf("got %s, %v; want %s", got, err, c.want)
			}
		})
	}
}

func TestConditions(t *testing.T) {
	const archive = `-- t.mjs --
import a from "a"; import b from "b";
let r = a + " " + b;
thread(() => {});
-- node_modules/a/package.json --
{"exports": {"worker": "./worker.mjs", "module": "./bundler.mjs", "node": "./node.mjs"}}
-- node_modules/a/worker.mjs --
export default "worker";
-- node_modules/a/bundler.mjs --
export default "bundler";
-- node_modules/a/node.mjs --
export default "node";
-- node_modules/b/package.json --
{"main": "main.js", "browser": "browser.js"}
-- node_modules/b/main.js --
module.exports = "main";
-- node_modules/b/browser.js --
module.exports = "browser";`
	if _, err := parse(t, archive); err != nil {
		t.Fatal(err)
	}
	for conditions, want := range map[string]string{"": "node main", "worker": "worker main", "browser": "bundler browser"} {
		p, err := bundle.Options{Conditions: strings.Fields(conditions)}.ParseFile("t.mjs")
		if err != nil {
			t.Fatal(err)
		}
		if got := ir.Of(p).Vars[0].Initial.String(); got != want {
			t.Errorf("with %q, got %s, want %s", conditions, got, want)
		}
	}
}

func TestALinkedFileImportsFromItsRealFolder(t *testing.T) {
	if _, err := parse(t, "-- a/t.js --\nimport { f } from './f.js'; thread(f);\n-- a/f.js --\nexport const f = () => {};"); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(os.Symlink("a", "b"), os.Symlink(filepath.Join("a", "t.js"), "link.js")); err != nil {
		t.Skip(err)
	}
	for _, path := range []string{filepath.Join("b", "t.js"), "link.js"} {
		if _, err := bundle.ParseFile(path); err != nil {
			t.Error(err)
		}
	}
}

func TestErrorsAreInTheAuthorsFiles(t *testing.T) {
	const main = "-- t.js --\nimport { f } from './lib/a b.ts';\nthread(f);\n-- lib/a b.ts --\n"
	for _, c := range [][2]string{
		{main + "type T = 1;\nexport function f(n?: T) { const s = 'é😀'; throw new Error(s); }", "lib/a b.ts:2:44: Error: é😀"},
		{main + "export const f = (): void => {\r\n  missing();\r\n};", "lib/a b.ts:2:3: missing is not declared"},
		{main + "\uFEFFexport const f = (;", "lib/a b.ts:1:19: Unexpected"},
		{main + "import 'nowhere';", `lib/a b.ts:1:8: Could not resolve "nowhere"`},
		{main + "export const g = 1;", "t.js:1:10: No matching export"},
		{main + "import { readFileSync } from 'fs';\nexport const f = () => readFileSync('a');", "lib/a b.ts:2:24: reading a file other than a .wasm module is not supported"},
		{main + strings.Repeat("(", 300), "lib/a b.ts:1:201: limit exceeded"},
		{main + strings.Repeat("!", 900_000), "lib/a b.ts:1:50001: limit exceeded"},
		{main + strings.Repeat(" ", 2<<20), "lib/a b.ts:1:1: limit exceeded"},
		{"-- t.js --\nimport './a.cjs';\nimport './b.js';\nthread(() => no());\n-- a.cjs --\nexports.a = 1;\n-- b.js --", "t.js:3:14: no is not declared"},
		{"-- t.js --\nthread(() => { let a = ; });", "t.js:1:24: syntax error"},
		{"-- t.js --\nconst name = 'a';\nthread(() => require(name));", "t.js:2:14: require"},
	} {
		_, err := outcomes(t, c[0])
		if _, ok := errors.AsType[*litmus.Error](err); !ok || !strings.HasPrefix(filepath.ToSlash(err.Error()), c[1]) {
			t.Errorf("got %v, want %s", err, c[1])
		}
	}
}

func TestTooManyImports(t *testing.T) {
	var archive strings.Builder
	for i := range 1100 {
		fmt.Fprintf(&archive, "-- %d.js --\nimport './%d.js';\n", i, i+1)
	}
	if _, err := parse(t, archive.String()); !errors.Is(err, litmus.ErrLimit) || !strings.Contains(err.Error(), "1000 imported files") {
		t.Errorf("got %v", err)
	}
}

func TestAccessesKeepTheAuthorsWords(t *testing.T) {
	p, err := parse(t, `-- t.ts --
import { Cells } from "./cells";
const cells = new Cells();
thread(() => cells.bump());
-- cells.ts --
const enum At { Count = 1 }
export class Cells {
  private m = new Int32Array(new SharedArrayBuffer(8));
  bump() { this.m[At.Count] = 1; Atomics.add(this.m as Int32Array, At.Count, 1); }
}`)
	if err != nil {
		t.Fatal(err)
	}
	program := ir.Of(p)
	var got []string
	for pc, in := range program.Threads[0].Instrs {
		origin := program.Threads[0].Origin(pc)
		file, _ := program.File.Resolve(in.Offset)
		got = append(got, fmt.Sprint(file.Name, program.File.Position(in.Offset), origin.Place(), program.File.Position(origin.Caller.Offset)))
	}
	if want := "[cells.ts{4 12}this.m[At.Count]{3 14} cells.ts{4 34}this.m as Int32Array[At.Count]{3 14}]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestOnlyThisPackageLinksEsbuild(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "..", "../..", "../../engine", "../../herd").Output()
	if err != nil || !strings.Contains(string(out), "goja") || strings.Contains(string(out), "esbuild") {
		t.Errorf("%s%v", out, err)
	}
}
