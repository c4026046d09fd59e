package engine_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/engine"
	"github.com/tearfree/tearfree/litmus/js"
)

const memory = "const buf = new SharedArrayBuffer(32), x = new Int32Array(buf), big = new BigInt64Array(buf);\n"

func needNode(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip(err)
	}
}

func parse(t *testing.T, name, source string) *litmus.Program {
	t.Helper()
	p, err := js.Parse(name, []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func prepare(t *testing.T, name, source string, m litmus.Model) (*litmus.Program, *litmus.Result) {
	t.Helper()
	p := parse(t, name, source)
	r, err := litmus.Explore(t.Context(), p, m, litmus.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p, r
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(source)
}

// observe runs a program, however slow the machine, and compares it with a model.
func observe(t *testing.T, source string, m litmus.Model, options engine.Options) []engine.Row {
	t.Helper()
	needNode(t)
	p, allowed := prepare(t, "t.js", source, m)
	options.Patience = time.Hour
	seen, err := engine.Observe(t.Context(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	if seen.Iterations() != options.Iterations || !strings.HasPrefix(seen.Engine, "node v") {
		t.Errorf("%d iterations on %q, want %d on node", seen.Iterations(), seen.Engine, options.Iterations)
	}
	return engine.Compare(seen, allowed)
}

func inBothLanguages(t *testing.T, test func(t *testing.T, wasm bool)) {
	t.Run("js", func(t *testing.T) { test(t, false) })
	t.Run("wasm", func(t *testing.T) { test(t, true) })
}

func TestTooStrongModel(t *testing.T) {
	rows := observe(t, readFile(t, "../../examples/store-buffering-plain.js"), jsmm.SC, engine.Options{Iterations: 3000})
	for _, r := range rows {
		if weak := r.Outcome.String() == "a=0 b=0"; weak != (r.Standing == engine.Forbidden) || weak != r.Outcome.Holds {
			t.Fatal(describe(rows))
		}
	}
	if len(rows) < 4 {
		t.Skip("the weak outcome did not appear, as on a machine that is busy or has one core")
	}
}

// Each program in testdata/certain has one outcome, which depends on what the harness has to get right.
func TestProgramsWithOneOutcome(t *testing.T) {
	paths, err := filepath.Glob("testdata/certain/*.js")
	if err != nil || len(paths) == 0 {
		t.Fatal("no programs:", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			inBothLanguages(t, func(t *testing.T, wasm bool) {
				rows := observe(t, readFile(t, path), jsmm.ECMA262, engine.Options{Iterations: 20, Wasm: wasm})
				if len(rows) != 1 || rows[0].Standing != engine.Seen || !rows[0].Outcome.Holds {
					t.Error(describe(rows))
				}
			})
		})
	}
}

// A waiter that is being woken, or is about to find the value changed, must never pass for blocked.
func TestRacingWaits(t *testing.T) {
	source := memory + `let a, b, n;
		thread(() => { a = Atomics.wait(x, 0, 0); });
		thread(() => { b = Atomics.wait(x, 0, 0, 1000); });
		thread(() => { Atomics.store(x, 0, 1); n = Atomics.notify(x, 0); });`
	// WebAssembly calls the same hooks as JavaScript, and has its own translation of the results to test.
	rows := observe(t, source, jsmm.ECMA262, engine.Options{Iterations: 200, Wasm: true})
	if slices.ContainsFunc(rows, func(r engine.Row) bool { return r.Standing > engine.Seen }) {
		t.Error(describe(rows))
	}
}

const spinner = memory + "thread(() => {}); thread(() => { while (Atomics.load(x, 0) === 0); });"

func TestSpinningForEver(t *testing.T) {
	needNode(t)
	p := parse(t, "t.js", spinner)
	seen, err := engine.Observe(t.Context(), p, engine.Options{Patience: 50 * time.Millisecond})
	if !errors.Is(err, litmus.ErrLimit) || !strings.Contains(err.Error(), "thread 1 may spin for ever") || seen.Incomplete != err {
		t.Errorf("got %+v, %v", seen, err)
	}
}

func TestContext(t *testing.T) {
	needNode(t)
	p := parse(t, "t.js", spinner)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	seen, err := engine.Observe(ctx, p, engine.Options{Patience: time.Hour})
	if !errors.Is(err, context.DeadlineExceeded) || seen.Incomplete != err || seen.Iterations() != 0 {
		t.Errorf("got %+v, %v", seen, err)
	}
}

func TestEngineThrows(t *testing.T) {
	needNode(t)
	p := parse(t, "t.js", memory+"thread(() => { Atomics.load(x, x[0] - 1); });")
	inBothLanguages(t, func(t *testing.T, wasm bool) {
		if seen, err := engine.Observe(t.Context(), p, engine.Options{Wasm: wasm}); seen != nil || !strings.Contains(err.Error(), "thread 0 threw") {
			t.Errorf("got %+v, %v", seen, err)
		}
	})
}

func TestRefusals(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	const huge = "new Int8Array(new SharedArrayBuffer(2 ** 31 - 1))"
	for _, c := range []struct {
		program *litmus.Program
		options engine.Options
		want    string
	}{
		{parse(t, "t.js", spinner), engine.Options{}, "node is not on PATH: install Node.js"},
		{parse(t, "t.js", spinner), engine.Options{Engine: engine.JavaScriptCore}, "jsc is not on PATH: on Debian, install"},
		{parse(t, "t.js", spinner), engine.Options{Engine: 9}, "there is no Engine(9)"},
		{parse(t, "t.js", "thread(async () => { await 0; });"), engine.Options{Engine: engine.SpiderMonkey}, "run only on node"},
		{parse(t, "t.js", "Promise.resolve().then(); thread(() => {});"), engine.Options{}, "not the top level or after"},
		{parse(t, "t.js", "new SharedArrayBuffer(1, { maxByteLength: 2 }); thread(() => {});"), engine.Options{}, "growable"},
		{nil, engine.Options{}, "the program is empty"},
		{new(litmus.Program), engine.Options{}, "the program is empty"},
		{parse(t, "t.js", spinner), engine.Options{Iterations: -1}, "may not be negative"},
		{parse(t, "t.js", "const a = "+huge+", b = "+huge+"; thread(() => {});"), engine.Options{}, "more than 3072 MiB"},
		{parse(t, "t.js", "const a = "+huge+"; thread(() => {\na[a[0]] = 1; });"), engine.Options{}, "t.js:2:1: limit exceeded: more than 64 MiB"},
	} {
		if seen, err := engine.Observe(t.Context(), c.program, c.options); seen != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %+v, %v; want %s", seen, err, c.want)
		}
	}
}

// The shells get the same programs, and their tiers are mixed so that every part of the harness runs.
func TestShells(t *testing.T) {
	for _, e := range []engine.Engine{engine.JavaScriptCore, engine.SpiderMonkey} {
		for name, wasm := range map[string]bool{"objects": false, "blocked": true, "views": true} {
			t.Run(fmt.Sprint(e, " ", name), func(t *testing.T) {
				p, allowed := prepare(t, "t.js", readFile(t, "testdata/certain/"+name+".js"), jsmm.ECMA262)
				seen, err := engine.Observe(t.Context(), p, engine.Options{Engine: e, Wasm: wasm, MixTiers: true, Iterations: 10, Patience: time.Hour})
				if errors.Is(err, engine.ErrNoEngine) {
					t.Skip(err)
				}
				if rows := engine.Compare(seen, allowed); err != nil || len(rows) != 1 || rows[0].Times != 10 {
					t.Error(describe(rows), err)
				}
			})
		}
	}
}

func TestAsynchronousThreads(t *testing.T) {
	source := memory + `let first, second, order = "", never = "pending", time;
		thread(async () => { first = await Atomics.waitAsync(x, 0, 0).value; second = await Atomics.waitAsync(x, 1, 0, 5000).value; });
		thread(() => {
			setTimeout(() => { order += "b"; Atomics.store(x, 0, 1); Atomics.notify(x, 0); time = Date.now() % 1e9; }, 1e6);
			setTimeout(() => (order += "a"), 10);
		});
		thread(() => { Atomics.waitAsync(x, 2, 0).value.then(() => (never = "woken")); Atomics.waitAsync(x, 3, 0); });
		thread(() => new Promise(() => {}));`
	rows := observe(t, source, jsmm.ECMA262, engine.Options{Iterations: 40})
	const rest = " second=timed-out order=ab never=pending time=1000001 blocked=2,3"
	if len(rows) != 2 || rows[0].Outcome.String() != "first=ok"+rest || rows[1].Outcome.String() != "first=not-equal"+rest {
		t.Error(describe(rows))
	}
}

func TestEngineCannotHideAFailure(t *testing.T) {
	needNode(t)
	for _, body := range []string{"try { assert(x[0], 'mine'); } catch {}", "Promise.reject(new Error('mine'));", "setTimeout(() => { throw 'mine'; });"} {
		seen, err := engine.Observe(t.Context(), parse(t, "t.js", memory+"thread(() => {"+body+"});"), engine.Options{Iterations: 5, Patience: time.Hour})
		if seen != nil || !strings.Contains(err.Error(), "thread 0 threw") || !strings.Contains(err.Error(), "mine") {
			t.Errorf("%s: got %+v, %v", body, seen, err)
		}
	}
}
