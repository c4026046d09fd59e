package litmus_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/states"
	"github.com/tearfree/tearfree/litmus/internal/task"
	"github.com/tearfree/tearfree/litmus/js"
)

const cells = "const x = new Int32Array(new SharedArrayBuffer(256)); "

func verifySource(t rapid.TB, source string, options litmus.VerifyOptions) (*litmus.Program, *litmus.Verification) {
	t.Helper()
	p, err := js.Parse("t.js", []byte(cells+source))
	if err != nil {
		t.Fatal(source, err)
	}
	v, err := litmus.Verify(context.Background(), p, jsmm.ECMA262, options)
	if v == nil {
		t.Fatal(source, err)
	}
	return p, v
}

// These end a program with a race that is allowed. The search is then by views, or if two reads could each see a
// write that follows the other, over executions.
const (
	byViews      = "\nthread(() => { x[60] = 1; }); thread(() => { x[60] = 2; });"
	byExecutions = "\nthread(() => { x[61]; x[60] = 1; }); thread(() => { x[60]; x[61] = 1; });"
)

func TestUnreached(t *testing.T) {
	// In each source, § stands before each statement that must be listed.
	for _, source := range []string{
		`thread(() => { if (Atomics.load(x, 0) === 2) { §x[1] = 1; x[2] = 1; if (x[1]) x[3] = 1; } else x[4] = 1; }); thread(() => Atomics.store(x, 0, 1));`,
		`thread(() => { if (Atomics.load(x, 0) === 1) console.log("seen"); else console.log("not yet"); }); thread(() => Atomics.store(x, 0, 1));`,
		`thread(() => { if (Atomics.load(x, 0) === 2) §console.log("never"); }); thread(() => Atomics.store(x, 0, 1));`,
		`function unused() { x[0] = 1; } function rare() { if (x[1]) x[0] = 1; } thread(() => { if (Atomics.load(x, 0)) §rare(); });`,
		`const DEBUG = false; if (DEBUG) §x[0] = 1; thread(() => { return; §x[0] = 1; });`,
		`const f = (n) => { if (n) return 1; return 2; }; f(0); thread(() => f(1));`,
		`const f = (n) => { if (n) return true; return false; }; let r; thread(() => { r = 0; f(1); }); exists(() => { if (r) return true; return f(r); });`,
		`thread(() => { try { if (Atomics.load(x, 0)) §return; } catch { §x[1] = 1; } finally { x[2] = 1; } });`,
		`thread(() => { switch (Atomics.load(x, 0)) { case 0: break; case 1: §x[1] = 1; break; } });`,
		`function lock() { if (Atomics.compareExchange(x, 0, 0, 1)) { lock(); return; } }
		 for (let i = 0; i < 2; i++) thread(() => { lock(); Atomics.store(x, 0, 0); });`,
		`thread(() => { let n = 0; while (!Atomics.load(x, 0)) n = 1; if (n) x[1] = 1; if (n > 1) §x[2] = 1; }); thread(() => Atomics.store(x, 0, 1));`,
		`let a, b; thread(() => { a = Atomics.add(x, 0, 1); }); thread(() => { b = Atomics.add(x, 0, 1); });
		 after(() => { if (a) x[1] = 1; if (b) x[2] = 1; if (a && b) §x[3] = 1; });`,
		`thread(async () => { await 0; for (const v of [1, 2]) if (v === 3) §break; });`,
	} {
		var want []litmus.Position
		parts := strings.Split(cells+source, "§")
		for i := 1; i < len(parts); i++ {
			before := strings.Join(parts[:i], "")
			want = append(want, litmus.Position{File: "t.js", Line: 1 + strings.Count(before, "\n"), Column: len(before) - strings.LastIndex(before, "\n")})
		}
		for _, end := range []string{"", byViews, byExecutions} {
			_, v := verifySource(t, strings.ReplaceAll(source, "§", "")+end, litmus.VerifyOptions{AllowRaces: end != ""})
			if !v.OK() || !slices.Equal(v.Unreached, want) || (v.States == 0) != (end == byExecutions) {
				t.Errorf("%s%s\ngot %v, want %v\n%v", source, end, v.Unreached, want, v)
			}
		}
	}
}

// TestUnreachedIsWhereNoAssertFails makes each statement in turn fail an assert, and asks Verify. The assert comes
// after the threads, since a throw would cut off a later write that alone justifies reaching the statement.
func TestUnreachedIsWhereNoAssertFails(t *testing.T) {
	const probe = "console.log();"
	tally := proptest.Tally{}
	proptest.Check(t, 100, func(t *rapid.T) {
		racy := rapid.Bool().Draw(t, "racy")
		reads := []string{"Atomics.load(x, @)", "Atomics.add(x, @, 1)", "Atomics.exchange(x, @, #)", "Atomics.compareExchange(x, @, #, 2)"}
		if racy {
			reads = append(reads, "x[@]", "(x[@] = #, x[@])")
		}
		body := func() (text string) {
			for range rapid.IntRange(1, 2).Draw(t, "statements") {
				text += rapid.SampledFrom([]string{
					"if (? === #)\n" + probe, "if (? === #) a = #; else\n" + probe, "if (a === # && ? > 0)\n" + probe,
					"if ((a = ?) > #) {\n" + probe + " Atomics.store(x, @, 3); }", "for (let i = 0; i < 2 && ? < #; i++)\n" + probe,
				}).Draw(t, "statement") + "\n"
			}
			for strings.ContainsAny(text, "?@#") {
				text = strings.Replace(text, "?", rapid.SampledFrom(reads).Draw(t, "read"), 1)
				text = strings.Replace(text, "@", fmt.Sprint(rapid.IntRange(0, 1).Draw(t, "cell")), 1)
				text = strings.Replace(text, "#", fmt.Sprint(rapid.IntRange(0, 2).Draw(t, "value")), 1)
			}
			return "thread(() => { let a = 0;\n" + text + "});\n"
		}
		first := body()
		source := first + body()
		if !racy && rapid.Bool().Draw(t, "symmetric") {
			source += first
		}
		options := litmus.VerifyOptions{AllowRaces: racy}
		p, v := verifySource(t, source, options)
		if !v.OK() {
			t.Fatal(source, v)
		}
		tally.Count("racy", racy)
		lines := strings.Split(source, "\n")
		for i, line := range lines {
			if !strings.HasPrefix(line, probe) {
				continue
			}
			probed := slices.Clone(lines)
			probed[i] = strings.Replace(line, probe, "Atomics.store(x, 9, 1);", 1)
			probed = append(probed, "after(() => assert(x[9] === 0));")
			_, w := verifySource(t, strings.Join(probed, "\n"), options)
			listed := slices.Contains(v.Unreached, litmus.Position{File: "t.js", Line: i + 1, Column: 1})
			if tally.Count("reached", !listed) == w.OK() {
				t.Fatalf("%s\nline %d: %v\nbut with an assert there: %v", source, i+1, v, w)
			}
			tally.Count("unreached", listed)
		}
		if v.States > 0 && !racy && strings.Count(source, "thread") == 2 {
			tally.Count("unreduced", true)
			checkUnreduced(t, ir.Of(p), len(v.Unreached))
		}
	})
	tally.Require(t, 4, "racy", "reached", "unreached", "unreduced")
}

// checkUnreduced demands that both searches, with no shortcut, leave so many statements unreached.
func checkUnreduced(t *rapid.T, p *ir.Program, want int) {
	job, err := task.New(p, jsmm.SC)
	if err != nil {
		t.Fatal(err)
	}
	job.Unroll, job.Cover, job.Without = 4, true, explore.AllShortcuts&^explore.Facts&^explore.Pieces
	explored, err := explore.Run(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	visited, err := states.Run(t.Context(), states.Task{Program: p, Model: job.Model, MiB: 64, Without: states.AllReductions})
	if err != nil {
		t.Fatal(err)
	}
	for _, ways := range []ir.Ways{explored.Ways, visited.Ways} {
		if got := p.Coverage.Unreached(p.Passed(ways)); len(got) != want {
			t.Fatalf("%s\n%d statements are unreached with no shortcut, and %d with them", p.File.Text, len(got), want)
		}
	}
}

func TestWarnings(t *testing.T) {
	const two = "for (let i = 0; i < 2; i++) thread"
	for _, c := range [][2]string{
		{"thread(() => { try {\nnull.a; } catch {} });", "caught at 2"},
		{"thread(() => { try {\n[].forEach(1); } catch {} });", "caught at 2"},
		{"thread(() => (async () =>\nAtomics.load(x, 99 + x[0]))().catch(() => {}));", "caught at 2"},
		{"thread(() => { try { Atomics.load(x, x[0]); } catch {} });", ""},
		{"thread(() => { try { throw new TypeError(); } catch {} });", ""},
		{"thread(() => { try { AbortSignal.abort(new TypeError()).throwIfAborted(); } catch {} });", ""},

		{"const list = []; " + two + "(() => { list.push(Atomics.add(x, 0, 1)); });\nafter(() => assert(new Set(list).size === list.length));", "stale at 2"},
		{"const seen = new Map(); thread(() => seen.set(1, 1));\nafter(() => seen.size);", "stale at 2"},
		{"const all = {}; thread(() => { all.a = 1; });\nafter(() => Object.keys(all));", "stale at 2"},
		{"const o = { n: 0, x }; thread(() => { o.n++; });\nafter(() => { o.x[0];\no.n; });", "stale at 3"},
		{"const o = { held: false }; thread(() => { o.held = true; o.held = false; }); after(() => o.held);", ""},
		{"const list = []; thread(() => { if (Atomics.load(x, 0)) list.push(1); }); after(() => list.length);", ""},
		{"let n = 0; thread(() => { n = Date.now(); globalThis.a = 1; }); after(() => assert(n + Date.now()));", ""},

		{"thread(() => {\nnew Worker('w.js'); });", "worker at 2"},
		{"thread(() => {\nnew Worker('w.js'); Atomics.wait(x, 0, 0); });", "worker at 2"},
		{"thread(() => { if (Atomics.load(x, 0)) new Worker('w.js'); });", ""},

		{"thread(() => { while (Atomics.wait(x, 0, 0, 5) === 'timed-out')\nx[1] = Date.now(); }); thread(() => { Atomics.store(x, 0, 1); Atomics.notify(x, 0); });", "clock at 2"},
	} {
		_, v := verifySource(t, c[0], litmus.VerifyOptions{MemoryMiB: 2})
		var got []string
		for _, w := range v.Warnings {
			got = append(got, fmt.Sprint(w.Kind, " at ", w.Line))
		}
		if strings.Join(got, ", ") != c[1] {
			t.Errorf("%s\nwant %q, got %v", c[0], c[1], v)
		}
	}
}

func TestABulkAccessIsOneStep(t *testing.T) {
	for _, c := range [][2]string{
		{"thread(() => { x.fill(7, 0, 40); x.copyWithin(40, 0, 2); x.slice(1, 2); assert(false); });",
			"plain writes set bytes 0 to 159 of x to 7, 7, 7, 7, ...|a plain copy from bytes 0 to 7 of x sets bytes 160 to 167 of x to 7, 0, 0, 0, ...|" +
				"plain reads of bytes 4 to 7 of x give 7, 0, 0, 0|throws AssertionError: assertion failed"},
		// Each copy takes several moves of the search, and the two threads take turns.
		{"const b = new Uint8Array(x.buffer); thread(() => b.fill(1, 0, 129)); thread(() => b.set(new Uint8Array(128).reverse(), 128));",
			"plain writes set bytes 0 to 128 of x to 1, 1, 1, 1, ...|plain write sets byte 128 of x to 0 [races with step 1]"},
		{"const b = new Uint8Array(x.buffer); thread(() => { b.fill(1, 0, 100); b[255] = 1; }); thread(() => b.fill(2, 100));",
			"plain writes set bytes 0 to 99 of x to 1, 1, 1, 1, ...|plain write sets b[255] to 1|plain writes set bytes 100 to 255 of x to 2, 2, 2, 2, ... [races with step 2]"},
		{"thread(() => { for (let i = 0; i < 2; i++) new DataView(x.buffer).setInt8(i, 1); assert(false); });",
			"plain write sets new DataView(x.buffer).setInt8(i, 1) (byte 0 of x) to 1|plain write sets new DataView(x.buffer).setInt8(i, 1) (byte 1 of x) to 1|" +
				"throws AssertionError: assertion failed"},
	} {
		_, v := verifySource(t, c[0], litmus.VerifyOptions{})
		var got []string
		for _, step := range v.Trace.Steps {
			got = append(got, step.Text)
		}
		if strings.Join(got, "|") != c[1] {
			t.Errorf("%s\ngot %v", c[0], v)
		}
	}
}
