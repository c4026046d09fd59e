package states_test

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/states"
)

const orders = `const put = (i, v) => Atomics.store(a, i, v, "acqrel"), get = (i) => Atomics.load(a, i, "acqrel");
	const add = (i, v) => Atomics.add(a, i, v, "acqrel");
	let x, y, z;
`

// mirrored returns two threads that run the same code, each with ME and YOU the other way round, and the
// condition that both end with R true. One of them must then go second, and read what is stale.
func mirrored(code string) string {
	return "thread(() => {" + strings.NewReplacer("ME", "0", "YOU", "1", "R", "x").Replace(code) + "});" +
		"thread(() => {" + strings.NewReplacer("ME", "1", "YOU", "0", "R", "y").Replace(code) + "}); exists(() => x && y);"
}

// Each case has an answer that the search by views gets wrong, or does not find, without one guard.
var weakGuards = []struct {
	name, source string
	// racy lets the search go on past a race.
	racy, declines bool
	want           states.Faults
}{
	{name: "Forgetting keeps a write that a load can still read", want: states.Condition, source: mirrored("put(ME, 1); R = get(YOU) === 0;")},
	{name: "or that a store can still follow", want: states.Condition, source: `
		thread(() => { put(0, 1); put(1, 2); }); thread(() => { put(1, 1); put(0, 2); });
		after(() => { x = a[0] === 1 && a[1] === 1; }); exists(() => x);`},
	{name: "or that a racy read can", racy: true, want: states.Condition, source: mirrored("Atomics.store(a, ME, 1); R = a[YOU] === 0;")},
	{name: "and an access that another can race with", want: states.Race, source: "thread(() => { d[0]; }); thread(() => { d[0] = 1; });"},
	{name: "even after a write that does not cover it", want: states.Race, source: `
		thread(() => { a[0] = 1; bytes[0] = 1; }); thread(() => { bytes[1]; });`},
	{name: "Merging keeps only what both writes release", want: states.Condition,
		source: mirrored("put(ME, 1); put(2 + ME, 1); put(ME, 1); put(ME, 2); R = get(YOU) === 1 && get(2 + YOU) === 0;")},
	{name: "and hides them only from a thread that has passed both", want: states.Condition,
		source: mirrored("put(ME, 1); put(ME, 3); put(ME, 1); put(ME, 2); R = get(YOU) === 3 && get(YOU) === 1;")},
	{name: "and lets a store go between them", want: states.Condition,
		source: mirrored("put(ME, 1); put(ME, 1); put(ME, 2); put(YOU, 3); R = get(YOU) === 1;")},
	{name: "even if two threads made them", want: states.Throw,
		source: mirrored("put(ME, 2); put(YOU, 2); put(ME, 1); R = get(ME) === 1; put(YOU, 1); R = get(YOU) === 2 && R; d[ME] = R; R = false;") +
			"after(() => assert(!(d[0] && d[1] && a[0] === 1 && a[1] === 1)));"},
	{name: "and its faults are put to the model", source: mirrored(`put(ME, 1); put(2 + ME, 1); put(ME, 3); put(ME, 1); put(ME, 2);
		R = get(YOU) === 1 && get(YOU) === 3 && get(YOU) === 1 && get(YOU) === 3;`)},
	{name: "Guessing has the later writes", racy: true, want: states.Condition, source: mirrored("R = d[YOU] === 1; d[ME] = 1;")},
	{name: "and those that only a guess leads to", racy: true, want: states.Condition, source: `
		thread(() => { x = d[0]; d[1] = 1; }); thread(() => { y = d[2]; d[3] = 1; });
		thread(() => { if (d[1] === 1) d[0] = 2; if (d[3] === 1) d[2] = 2; }); exists(() => x === 2 && y === 2);`},
	{name: "and mixes a write with the initial bytes", racy: true, want: states.Condition, source: `
		thread(() => { d[0] = 0x101; }); thread(() => { x = d[0]; }); exists(() => x === 0x100);`},
	{name: "and its faults are put to the model", racy: true, source: `
		thread(() => { d[0] = 1; put(0, 1); d[0] = 2; }); thread(() => { if (get(0) === 1) assert(d[0] !== 0); });`},
	{name: "a promise may be kept by another instruction", racy: true, want: states.Condition, source: `
		thread(() => { x = d[0]; if (x !== 1) { d[1] = 1; } else { d[2] = 1; d[1] = 1; } }); thread(() => { y = d[1]; d[0] = y; }); exists(() => x === 1);`},
	{name: "but not by a write that the read happens before", racy: true, source: `
		thread(() => { x = d[0]; put(0, 1); }); thread(() => { d[0] = 2; if (get(0) === 1) d[0] = 1; }); exists(() => x === 1);`},
	{name: "a racy counter has finitely many values", racy: true, source: `
		for (let i = 0; i < 2; i++) thread(() => { d[0]++; }); after(() => assert(d[0] <= 2));`},
	{name: "Anticipation spares a range with a store", want: states.Condition, source: `
		thread(() => { put(1, 1); add(0, 1); }); thread(() => { put(0, 5); }); thread(() => { x = add(0, 1) === 5 && get(1) === 0; });
		thread(() => { y = get(0) === 1 && get(0) === 5; }); exists(() => x && y);`},
	{name: "and a load, which may be stale", want: states.Condition, source: mirrored("add(ME, 1); R = get(YOU) === 0;")},
	{name: "and a compareExchange, which may fail", want: states.Condition,
		source: mirrored(`add(ME, 1); R = Atomics.compareExchange(a, YOU, 7, 7, "acqrel") === 0;`)},
	{name: "Dominance tells moves apart by what they write", racy: true, want: states.Throw, source: `
		thread(() => { d[2] = d[0]; d[1] = 1; }); thread(() => { d[3] = d[1]; d[0] = 1; }); after(() => assert(d[2] + d[3] < 2));`},
	{name: "and by whether they write", racy: true, want: states.Throw,
		source: mirrored("if (d[YOU] === 1) d[2 + ME] = 1; d[ME] = 1;") + "after(() => assert(d[2] + d[3] < 2));"},
	{name: "and by what they acquire", want: states.Condition, source: `
		thread(() => { put(2, 1); put(0, 0); put(3, 1); put(0, 0); x = get(1) === 0; });
		thread(() => { put(1, 1); Atomics.fence(); get(0); y = get(2) === 0; }); exists(() => x && y);`},
	{name: "SeqCst accesses beside acqrel ones need not follow happens-before", want: states.Condition, source: `
		thread(() => { Atomics.store(a, 0, 1); put(1, 1); });
		thread(() => { x = Atomics.add(a, 1, 1) === 1 && get(1) === 3; });
		thread(() => { Atomics.store(a, 1, 3); y = Atomics.load(a, 0) === 0; }); exists(() => x && y);`},
	{name: "nor beside a wait", want: states.Deadlock, source: `
		thread(() => { Atomics.store(a, 0, 1); put(2, 1); }); thread(() => { while (get(2) === 0); Atomics.notify(a, 1); });
		thread(() => { Atomics.wait(a, 1, 0); });
		thread(() => { Atomics.store(a, 1, 1); if (Atomics.load(a, 0) === 1) Atomics.notify(a, 1); });`},
	{name: "but they agree on an order of their own", source: mirrored("Atomics.store(a, ME, 1); R = Atomics.load(a, YOU) === 0; get(ME);")},
	{name: "which follows what they read", source: `
		thread(() => { Atomics.store(a, 0, 1); }); thread(() => { x = Atomics.load(a, 0) === 1 && Atomics.load(a, 1) === 0; get(0); });
		thread(() => { Atomics.store(a, 1, 1); y = Atomics.load(a, 0) === 0; get(1); }); exists(() => x && y);`},
	{name: "but is not handed on by an acqrel read", want: states.Condition, source: `
		thread(() => { Atomics.add(a, 0, 1); x = Atomics.load(a, 1) === 0; }); thread(() => { Atomics.store(a, 1, 1); put(1, 1); });
		thread(() => { y = get(1) === 1 && Atomics.load(a, 0) === 0; }); exists(() => x && y);`},
	{name: "and need not put a store after those that it goes before", want: states.Condition, source: `
		thread(() => { Atomics.store(a, 1, 2); Atomics.store(a, 1, 1); x = get(1) === 1; });
		thread(() => { Atomics.add(a, 0, 1); Atomics.store(a, 1, 1); Atomics.store(a, 1, 2); });
		thread(() => { y = get(1) === 1 && Atomics.load(a, 0) === 0; }); after(() => { z = a[1] === 1; }); exists(() => x && y && z);`},
	{name: "and has the fences too", source: `
		thread(() => { put(0, 1); Atomics.fence(); x = Atomics.load(a, 1) === 0; });
		thread(() => { Atomics.store(a, 1, 1); y = Atomics.load(a, 0) === 0; }); exists(() => x && y);`},
	{name: "but does not bind an acqrel load", want: states.Condition, source: mirrored("Atomics.store(a, ME, 1); R = get(YOU) === 0;")},
	{name: "SeqCst fences order what they pass", source: mirrored("put(ME, 1); Atomics.fence(); R = get(YOU) === 0;")},
	{name: "but not for a plain read", racy: true, want: states.Condition, source: mirrored("put(ME, 1); Atomics.fence(); R = a[YOU] === 0;")},
	{name: "which may also take a passed write that it races with", racy: true, want: states.Condition, source: `
		thread(() => { put(0, 1); put(1, 2); x = a[1] === 1; }); thread(() => { put(1, 1); put(0, 2); y = a[0] === 1; });
		after(() => { z = a[0] === 2 && a[1] === 2; }); exists(() => x && y && z);`},
	{name: "other fences do not", want: states.Condition, source: mirrored(`put(ME, 1); Atomics.fence("acqrel"); R = get(YOU) === 0;`)},
	{name: "fences that synchronise by plain accesses are not followed", racy: true, declines: true, source: `
		thread(() => { d[0] = 1; Atomics.fence("acqrel"); d[1] = 1; });
		thread(() => { if (d[1] === 1) { Atomics.fence("acqrel"); assert(d[0] === 1); } });`},
	{name: "a load does not stay stale for ever", source: "thread(() => { put(0, 1); }); thread(() => { while (get(0) === 0); });"},
	{name: "nor while another value is written for ever", source: `
		thread(() => { do put(0, 1); while (get(1) === 0); }); thread(() => { while (get(0) === 0); put(1, 1); });`},
	{name: "nor does a store always go before another", source: `
		thread(() => { put(0, 2); }); thread(() => { do put(0, 1); while (get(1) === 0); }); thread(() => { while (get(0) !== 1); put(1, 1); });`},
	{name: "but a plain read may", racy: true, want: states.Livelock, source: "thread(() => { put(0, 1); }); thread(() => { while (a[0] === 0); });"},
	{name: "threads that may miss each other in every round are not ok", declines: true, source: `
		const meet = (me, round) => { put(2 + me, round); while (get(3 - me) === (round + 3) % 4); };
		for (const me of [0, 1]) thread(() => {
			for (let value = 1; ; value ^= 1) {
				put(me, value);
				if (get(1 - me) === value) put(4, 1);
				meet(me, value ? 1 : 3);
				if (get(4) === 1) return;
				meet(me, value ? 2 : 0);
			}
		});`},
}

func TestWeakGuards(t *testing.T) {
	for _, g := range weakGuards {
		for _, without := range []states.Reductions{0, states.Guessing} {
			task := newTask(t, memory+orders+g.source, jsmm.AcqRelDraft)
			task.Weak, task.List, task.StopAt, task.Without, task.Budget = true, false, states.AllFaults, without, 20_000
			if g.racy {
				task.StopAt &^= states.Race
			}
			r, err := states.Run(t.Context(), task)
			if r.Fault != g.want || g.declines != errors.Is(err, states.ErrDeclined) || !g.declines && err != nil {
				t.Errorf("%s, without %b: the fault is %q, want %q; %v", g.name, without, faultNames[r.Fault], faultNames[g.want], err)
			}
		}
	}
}

func TestNoReductionOfViewsChangesAResult(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 100, func(t *rapid.T) {
		task := drawWeakTask(t, rollAccesses, lockIdioms.Roll)
		task.Budget = 2000
		want, err := states.Run(t.Context(), task)
		if tally.Count("undecided", err != nil || want.Found&states.Throw != 0) {
			return
		}
		for name, r := range map[string]states.Reductions{
			"Symmetry": states.Symmetry, "Strides": states.Strides, "Forgetting": states.Forgetting, "Merging": states.Merging,
			"Guessing": states.Guessing, "Anticipation": states.Anticipation, "Dominance": states.Dominance, "all": states.AllReductions,
		} {
			task.Without = r
			got, err := states.Run(t.Context(), task)
			// Guessing also finds some of the executions that justify themselves.
			if tally.Count("undecided without "+name, err != nil || r&states.Guessing != 0 && !got.Grounded) {
				continue
			}
			if got.Found != want.Found || !slices.Equal(listed(got.Outcomes), listed(want.Outcomes)) {
				t.Fatalf("without %s: faults %05b, %v\nwith it: faults %05b, %v\n%s", name, got.Found, listed(got.Outcomes), want.Found, listed(want.Outcomes), describe(task))
			}
			tally.Count(name, got.States > want.States)
		}
	})
	tally.Require(t, 2, "Symmetry", "Strides", "Forgetting", "Merging")
}

// Random programs are mostly too small for these to save a state.
func TestEachReductionOfRacyProgramsSavesStates(t *testing.T) {
	for r, name := range map[states.Reductions]string{states.Guessing: "double-checked", states.Anticipation: "peeking-mutex", states.Dominance: "seqlock"} {
		source, err := os.ReadFile("../../../examples/weak/" + name + ".js")
		if err != nil {
			t.Fatal(err)
		}
		task := newTask(t, string(source), jsmm.ECMA262)
		task.Weak, task.StopAt = true, states.AllFaults&^states.Race
		with := search(t, task)
		task.Without = r
		if without := search(t, task); with.Found != 0 || without.Found != 0 || with.States >= without.States {
			t.Errorf("%s: %+v, and without the reduction %+v", name, with, without)
		}
	}
}
