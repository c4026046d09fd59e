package js_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
)

const sleep = "const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));\n"

// valuesOfR returns those that a program can leave, in order.
func valuesOfR(result *litmus.Result) (values []string) {
	for _, o := range result.Outcomes {
		values = append(values, o.Get("r"))
	}
	slices.Sort(values)
	return values
}

func TestTime(t *testing.T) {
	const late = "r = Date.now() - start > 1000;"
	for _, c := range [][2]string{
		{late, "false"},
		{"Atomics.wait(x, 0, 1); " + late, "false true"},
		{"Atomics.wait(x, 0, 0, 5); " + late, "false true"},
		{"Atomics.wait(x, 0, 0, 2 ** 31); " + late, "true"},
		{"Atomics.waitAsync(x, 0, 1); " + late, "false true"},
		{"await Atomics.waitAsync(x, 0, 0, 2 ** 32).value; " + late, "true"},
		{"await new Promise(setImmediate); " + late, "false true"},
		{"await sleep(1); " + late, "false true"},
		{"await null; " + late, "false true"},
		{"await null; const a = Date.now(); r = Date.now() - a;", "1"},
		{"const t = process.hrtime(); await sleep(999); r = process.hrtime(t).join();", "1,0 1000001,0"},

		{"later('a', 10); later('b', 1);", "ba"},
		{"later('a', 1); later('b', 2 ** 32 + 9); later('c', 5);", "abc"},
		{"later('a', 10); Atomics.wait(x, 0, 0, 30); later('b', 1);", "ab"},
		{"later('a', 20); later('b', 10); Atomics.wait(x, 0, 0, 30); later('c', 1);", "bac"},
		{"later('a', 10); Atomics.wait(x, 0, 1); later('b', 1);", "ab ba"},
		{"later('a', 10); await sleep(1); later('b', 1);", "ab ba"},
		{"later('a', 15); await sleep(10); later('b', 10);", "ab"},
		{"later('a', 10); later('b', 11); Atomics.wait(x, 0, 0, 30); later('c', 10);", "abc acb"},
		{"later('a', 5); setImmediate(log, 'b'); setImmediate(log, 'c');", "abc bca"},
		{"later('a', 5); setImmediate(() => { log('b'); setImmediate(log, 'c'); });", "abc bac bca"},
		{"setImmediate(() => clearImmediate(b)); const b = setImmediate(log, 'b'); setImmediate(log, 'c');", "c"},
		{"const a = later('a', 1); later('b', 1); a.refresh(); later('c', 1).close().refresh();", "ba"},
	} {
		source := prelude + sleep + "const log = (s) => { r = (r ?? '') + s; }, later = (s, ms) => setTimeout(log, ms, s);\n" +
			"thread(async () => { const start = Date.now();\n" + c[0] + "\n});"
		result, err := explore(t.Context(), source)
		if err != nil {
			t.Fatal(c[0], err)
		}
		if got := strings.Join(valuesOfR(result), " "); got != c[1] || !result.Complete() {
			t.Errorf("%s\ngot %s, want %s", c[0], got, c[1])
		}
	}
}

func TestTimeHidesNoFault(t *testing.T) {
	const lock = "while (Atomics.exchange(x, 0, 1)) "
	for _, c := range []struct {
		name, source string
		any, last    litmus.Fault
	}{
		{"a waiter that is woken at its deadline keeps the wake-up", `
			const unlock = () => { Atomics.store(x, 0, 0); Atomics.notify(x, 0, 1); };
			thread(() => {
				const end = Date.now() + 100;
				` + lock + `if (Atomics.wait(x, 0, 1, 100) === "timed-out" || Date.now() >= end) return;
				unlock();
			});
			for (let t = 0; t < 2; t++) thread(() => { ` + lock + `Atomics.wait(x, 0, 1); unlock(); });`, litmus.Deadlock, litmus.NoFault},
		{"a deadline passes in a wait that has no timeout", `
			thread(() => { const end = Date.now() + 100; Atomics.wait(x, 0, 0); assert(Date.now() < end); });
			thread(() => { Atomics.store(x, 0, 1); Atomics.notify(x, 0); });`, litmus.Exception, litmus.NoFault},
		{"a timer ends a loop of immediates", `
			thread(async () => { let done = false; setTimeout(() => (done = true), 5); while (!done) await new Promise(setImmediate); });`,
			litmus.NoFault, litmus.Livelock},
		{"so does a wait", `
			thread(async () => {
				let done = false;
				Promise.resolve(Atomics.waitAsync(x, 0, 0).value).then(() => (done = true));
				while (!done) await new Promise(setImmediate);
			});
			thread(() => { Atomics.store(x, 0, 1); Atomics.notify(x, 0); });`, litmus.NoFault, litmus.NoFault},
		{"a timer fires between immediates", `
			thread(async () => {
				let late = false;
				const timer = setTimeout(() => (late = true), 5);
				while (Atomics.exchange(x, 0, 1) && !late) await new Promise(setImmediate);
				clearTimeout(timer);
				x[1]++;
				Atomics.store(x, 0, 0);
			});
			thread(() => { ` + lock + `; x[1]++; Atomics.store(x, 0, 0); });`, litmus.DataRace, litmus.NoFault},
		{"a deadline of Infinity needs no clock", `
			thread(() => {
				const start = performance.now();
				while (Infinity - (performance.now() - start) > 0) if (Atomics.wait(x, 0, 0, 5000) !== "timed-out") return;
			});
			thread(() => { Atomics.store(x, 0, 1); Atomics.notify(x, 0); });`, litmus.NoFault, litmus.NoFault},
		{"nor does a time that is only logged", `
			thread(() => { while (Atomics.wait(x, 0, 0, 50) === "timed-out") console.log(new Date().toISOString() + " " + performance.now()); });
			thread(() => { Atomics.store(x, 0, 1); Atomics.notify(x, 0); });`, litmus.NoFault, litmus.NoFault},
		{"waits in a loop do not add up for ever", `
			thread(async () => {
				const start = Date.now();
				setTimeout(() => {}, 3);
				while (Atomics.load(x, 0) === 0) Atomics.wait(x, 1, 1);
				r = Date.now() - start;
			});
			thread(() => Atomics.store(x, 0, 1));`, litmus.NoFault, litmus.NoFault},
	} {
		p, err := js.Parse("t.js", []byte(prelude+c.source))
		if err != nil {
			t.Fatal(c.name, err)
		}
		for last, want := range map[bool]litmus.Fault{false: c.any, true: c.last} {
			v, err := litmus.Verify(t.Context(), p, jsmm.ECMA262, litmus.VerifyOptions{TimeoutsLast: last, MemoryMiB: 16})
			if err != nil || v.Fault != want || v.Incomplete != nil {
				t.Errorf("%s, with TimeoutsLast %v: want %q, got %v%v", c.name, last, want, v, err)
			}
		}
	}
}

// The search over executions gives a timer its turn too, also on hardware, where nothing can wait.
func TestTimeUnderOtherModels(t *testing.T) {
	p, err := js.Parse("t.js", []byte(prelude+`thread(async () => {
		let done = false;
		setTimeout(() => (done = true), 5);
		while (!done) await new Promise(setImmediate);
		r = Date.now() > 1000;
	});`))
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range []litmus.Model{jsmm.Original, compile.ARMv8} {
		result, err := litmus.Explore(t.Context(), p, m, litmus.Options{})
		if err != nil || !result.Complete() || len(result.Hangs) > 0 || len(result.Outcomes) != 2 {
			t.Errorf("under %v, got %+v, %v", m, result, err)
		}
	}
}

func TestManyTimersAreNotRefused(t *testing.T) {
	for tasks, triesAll := range map[string]bool{"[1, 2]": true, "[1, 2, 3, 4, 5]": false} {
		p, err := js.Parse("t.js", []byte(prelude+sleep+"thread(() => Promise.all("+tasks+".map(async (i) => { await sleep(i); await sleep(2 * i); })));"))
		if err != nil {
			t.Fatal(err)
		}
		v, err := litmus.Verify(t.Context(), p, jsmm.ECMA262, litmus.VerifyOptions{})
		if !v.OK() || strings.Contains(v.String(), "Only some orders were tried") == triesAll {
			t.Errorf("with the tasks %s, got %v%v", tasks, v, err)
		}
	}
}

// No sum of these delays equals another, since Node.js breaks a tie in its own way.
var timers = grammar{
	"delay":   {"3", "7"},
	"nothing": {""},
	"task": {
		"<nothing>", "<set>", "<set> <task>", "<set> <set>", "Atomics.wait(x, 0, 0, 5); <task>", "<set> Atomics.wait(x, 0, 0, 5); <set>",
		"Atomics.wait(x, 0, 1); <task>",
	},
	"set": {
		"setTimeout(job('§', () => { <task> }), <delay>);", "setTimeout(job('§', () => { <task> }), <delay>);", "setImmediate(job('§', () => { <task> }));",
		"queueMicrotask(job('§', () => { <task> }));", "clearTimeout(setTimeout(() => (r += '!'), <delay>));",
		"{ const t = setInterval(job('§', () => clearInterval(t)), <delay>); }",
	},
}

// TestRandomTimersAgreeWithNode demands that the order in which Node.js runs some callbacks is allowed.
func TestRandomTimersAgreeWithNode(t *testing.T) {
	node, tally := startNode(t), proptest.Tally{}
	proptest.Check(t, 60, func(t *rapid.T) {
		body := timers.expand(t, "set", 2) + timers.expand(t, "task", 2)
		callbacks := strings.Count(body, "§")
		if callbacks > 6 {
			t.Skip("too many orders")
		}
		for i := range callbacks {
			body = strings.Replace(body, "§", string(rune('a'+i)), 1)
		}
		source := prelude + fmt.Sprintf(`thread(() => new Promise((resolve) => {
			let left = 0;
			const job = (name, f) => (left++, () => { r += name; f(); if (--left === 0) resolve(); });
			r = "";
			job("", () => { %s })();
		}));`, body)
		result, err := explore(t.Context(), source)
		if err != nil || !result.Complete() {
			t.Fatal(source, err)
		}
		allowed := valuesOfR(result)
		tally.Count("one order", len(allowed) == 1 && callbacks > 1)
		tally.Count("several orders", len(allowed) > 1)
		// A busy machine can also stall between two statements, where no time passes here. It will not every time.
		var seen []string
		for range 20 {
			seen = append(seen, node(source))
			if slices.Contains(allowed, seen[len(seen)-1]) {
				return
			}
		}
		t.Fatalf("%s\nnode gives %v, and only %v are allowed", source, seen, allowed)
	})
	tally.Require(t, 2, "one order", "several orders")
}
