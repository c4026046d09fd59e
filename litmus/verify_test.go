package litmus_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
)

// Two spin locks, taken in opposite orders.
func ExampleVerify() {
	program, err := js.Parse("abba.js", []byte(`const A = 0, B = 1, m = new Int32Array(new SharedArrayBuffer(8));
		const lock = (i) => { while (Atomics.exchange(m, i, 1) !== 0) {} };
		const unlock = (i) => Atomics.store(m, i, 0);
		thread(() => { lock(A); lock(B); unlock(B); unlock(A); });
		thread(() => { lock(B); lock(A); unlock(A); unlock(B); });`))
	if err != nil {
		log.Fatal(err)
	}
	answer, err := litmus.Verify(context.Background(), program, jsmm.ECMA262, litmus.VerifyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.OK(), answer.Fault)
	fmt.Print(answer.Trace)
	// Output:
	// false livelock
	// 1. thread 0  line 2 (from 4)  exchange changes m[i] (m[0]) from 0 to 1
	// 2. thread 1  line 2 (from 5)  exchange changes m[i] (m[1]) from 0 to 1
	// Over and over:
	// 3. thread 0  line 2 (from 4)  exchange leaves m[i] (m[1]) at 1
	// 4. thread 1  line 2 (from 5)  exchange leaves m[i] (m[0]) at 1
	// Thread 0 spins for ever at line 2 (from 4).
	// Thread 1 spins for ever at line 2 (from 5).
}

func mustVerify(t fataler, p *litmus.Program, m litmus.Model, options litmus.VerifyOptions) *litmus.Verification {
	v, err := litmus.Verify(context.Background(), p, m, options)
	if err != nil {
		t.Fatal(err, "\n", p.Source())
	}
	return v
}

func TestVerifyTellsLocksFromTheirBrokenTwins(t *testing.T) {
	for name, fault := range map[string]litmus.Fault{
		"spin-lock": litmus.DataRace, "futex-mutex": litmus.Deadlock, "semaphore": litmus.Deadlock, "seqlock": litmus.DataRace,
		"queue": litmus.DataRace, "ticket-lock": litmus.Deadlock, "rw-lock": litmus.DataRace, "barrier": litmus.Deadlock,
		"condition-variable": litmus.Deadlock,
	} {
		good := example(t, "locks/"+name)
		if v := mustVerify(t, good, jsmm.ECMA262, litmus.VerifyOptions{}); !v.OK() || len(v.Assumptions) != 1 {
			t.Error(v)
		}
		if v := mustVerify(t, example(t, "locks/"+name+"-broken"), jsmm.ECMA262, litmus.VerifyOptions{}); v.Fault != fault {
			t.Errorf("want %v:\n%v", fault, v)
		}
		// The explorer alone would take hours over some of these.
		if r := mustExplore(t, good, jsmm.ECMA262, 0); !r.Complete() || r.Race || r.HangsIncomplete || len(r.Hangs) > 0 || len(r.Outcomes) == 0 {
			t.Errorf("%s gives %+v", name, r)
		}
	}
}

// The search over states leaves out an execution that justifies itself. Nothing else may.
func TestOnlyVerifyAssumesNoSelfJustification(t *testing.T) {
	p := mustParse(t, memory+`let a, b;
		thread(() => { while (Atomics.exchange(x, 2, 1) !== 0) {} Atomics.store(x, 2, 0); a = x[0]; if (a === 42) x[1] = 42; });
		thread(() => { while (Atomics.exchange(x, 2, 1) !== 0) {} Atomics.store(x, 2, 0); b = x[1]; if (b === 42) x[0] = 42; });
		exists(() => a === 42);`)
	if v := mustVerify(t, p, jsmm.ECMA262, litmus.VerifyOptions{}); !v.OK() || !strings.Contains(v.String(), "only because a read has already seen it") {
		t.Error(v)
	}
	if v := mustVerify(t, p, jsmm.ECMA262, litmus.VerifyOptions{AllowRaces: true}); v.Fault != litmus.FailedCondition {
		t.Error(v)
	}
	if r := mustExplore(t, p, jsmm.ECMA262, 0); r.Verdict != litmus.Sometimes || !r.Race {
		t.Errorf("%+v", r)
	}
}

// disguised is ECMA262, but not known to be SC-DRF.
var disguised = jsmm.ECMA262.With(expr.Irreflexive("no event comes before itself", jsmm.SB))

func TestVerifyAgreesWithExploreAndExplain(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 300, func(t *rapid.T) {
		p := mustParse(t, oracle.Draw(t, oracle.Scripts{Threads: 2, Statements: 2, Loops: true, Waits: true}.Roll))
		r := mustExplore(t, p, disguised, 2)
		if !r.Complete() {
			return
		}
		forall := strings.HasPrefix(p.Condition(), "forall")
		spins := func(h litmus.Hang) bool { return h.Spins }
		blocks := func(o litmus.Outcome) bool { return len(o.Blocked) > 0 }
		violates := func(o litmus.Outcome) bool { return p.Condition() != "" && o.Holds != forall }
		has := map[litmus.Fault]bool{
			litmus.DataRace: r.Race, litmus.Livelock: slices.ContainsFunc(r.Hangs, spins), litmus.Deadlock: slices.ContainsFunc(r.Outcomes, blocks),
			litmus.FailedCondition: slices.ContainsFunc(r.Outcomes, violates) || r.ThinAir,
		}
		otherwiseWrong := len(r.Hangs) > 0 || slices.ContainsFunc(r.Outcomes, violates)
		for _, options := range []litmus.VerifyOptions{{}, {AllowRaces: true}} {
			for _, m := range []jsmm.Model{jsmm.ECMA262, disguised} {
				v := mustVerify(t, p, m, options)
				wrong := otherwiseWrong || r.Race && !options.AllowRaces
				assumes := len(v.Assumptions) > 0 && r.Race
				if v.OK() && wrong && !assumes || !v.OK() && !has[v.Fault] {
					t.Fatalf("with %+v, %v\nbut Explore gives %+v\n%s", options, v, r, p.Source())
				}
				tally[fmt.Sprint(v.Fault, " by states: ", v.States > 0)]++
			}
		}
		e, err := litmus.Explain(context.Background(), p, jsmm.ECMA262, litmus.ExplainOptions{})
		if err != nil || e.Hang != nil && len(r.Hangs) == 0 || e.Finding == litmus.Forbidden && e.Hang == nil && len(r.Hangs) > 0 {
			t.Fatalf("%v\n%v\nbut Explore gives %+v\n%s", err, e, r, p.Source())
		}
		tally.Count("explain hangs", strings.Contains(e.String(), "for ever"))
	})
	for _, fault := range []string{"", "race", "deadlock", "livelock", "condition"} {
		tally.Require(t, 3, fault+" by states: true", fault+" by states: false")
	}
	tally.Require(t, 3, "explain hangs")
}

const countsWithoutEnd = memory + `let n = 0;
	thread(() => { while (Atomics.load(x, 0) === 0) n++; });
	thread(() => { Atomics.store(x, 0, 1); });`

func TestVerifyIsUndecidedPastItsMemory(t *testing.T) {
	var last litmus.Progress
	options := litmus.VerifyOptions{MemoryMiB: 24, Progress: func(p litmus.Progress) { last = p }}
	v, err := litmus.Verify(t.Context(), mustParse(t, countsWithoutEnd), jsmm.ECMA262, options)
	if e, ok := errors.AsType[*litmus.Error](err); !ok || e.Line != 3 || !errors.Is(err, litmus.ErrLimit) {
		t.Fatal(err)
	}
	if v.OK() || v.Fault != litmus.NoFault || !errors.Is(v.Incomplete, litmus.ErrLimit) || !strings.Contains(v.String(), "undecided") {
		t.Error(v)
	}
	if last.States == 0 || last.States > v.States || last.Bytes == 0 {
		t.Errorf("the last progress was %+v, of %d states", last, v.States)
	}
}

func TestVerifyStoppedOrMisused(t *testing.T) {
	p := example(t, "locks/spin-lock")
	ctx, stop := context.WithCancel(t.Context())
	stop()
	for _, options := range []litmus.VerifyOptions{{}, {AllowRaces: true}} {
		if v, err := litmus.Verify(ctx, p, jsmm.ECMA262, options); !errors.Is(err, context.Canceled) || v == nil || v.OK() {
			t.Error(v, err)
		}
	}
	for _, c := range []struct {
		program *litmus.Program
		model   litmus.Model
		memory  int
	}{{nil, jsmm.ECMA262, 0}, {p, nil, 0}, {p, jsmm.Model{}, 0}, {p, jsmm.ECMA262, -1}} {
		if v, err := litmus.Verify(t.Context(), c.program, c.model, litmus.VerifyOptions{MemoryMiB: c.memory}); v != nil || err == nil || v.OK() {
			t.Error(v, err)
		}
	}
}

// withThreads returns an example with so many threads. If they are distinct, each adds an amount of its own.
func withThreads(b *testing.B, name string, n int, distinct bool) *litmus.Program {
	three := strings.Repeat("thread(increment);\n", 3)
	edits := []string{three, strings.Repeat("thread(increment);\n", n), "=== 3", fmt.Sprint("=== ", n)}
	if distinct {
		threads := repeat(n, func(i int) string { return fmt.Sprintf("thread(() => increment(%d));\n", 1<<i) })
		edits = []string{three, threads, "=== 3", fmt.Sprint("=== ", 1<<n-1), "increment()", "increment(by)", "+= 1", "+= by"}
	}
	return mustParse(b, strings.NewReplacer(edits...).Replace(example(b, "locks/"+name).Source()))
}

func BenchmarkVerify(b *testing.B) {
	run := func(name string, p *litmus.Program) {
		b.Run(name, func(b *testing.B) {
			var v *litmus.Verification
			for b.Loop() {
				v = mustVerify(b, p, jsmm.ECMA262, litmus.VerifyOptions{})
			}
			if v.OK() == strings.Contains(name, "broken") {
				b.Fatal(v)
			}
			b.ReportMetric(float64(v.States), "states")
		})
	}
	for _, name := range []string{"futex-mutex", "futex-mutex-broken"} {
		for _, n := range []int{5, 6, 8, 16} {
			run(fmt.Sprint(name, "/", n), withThreads(b, name, n, false))
		}
		for _, n := range []int{5, 6} {
			run(fmt.Sprint(name, "/distinct-", n), withThreads(b, name, n, true))
		}
	}
	for _, name := range []string{"barrier", "condition-variable", "rw-lock"} {
		run(name, example(b, "locks/"+name))
		run(name+"-broken", example(b, "locks/"+name+"-broken"))
	}
}
