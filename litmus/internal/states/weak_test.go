package states_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/internal/countdown"
	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/states"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

var (
	atomicCall   = regexp.MustCompile(`Atomics\.(load|store|exchange|compareExchange|add|xor)\([^()]*`)
	threadBody   = regexp.MustCompile(`(?s)thread\(.*?\}\);\n`)
	statementEnd = regexp.MustCompile(`;\s`)
)

// weaken gives some of the atomics of a program the acqrel order, and may add fences.
func weaken(d oracle.Dice, source string) string {
	keepOneIn, fenceOneIn := oracle.Pick(d, 1000, 1000, 2, 1), oracle.Pick(d, 1000, 1000, 2)
	source = atomicCall.ReplaceAllStringFunc(source, func(call string) string {
		if d.OneIn(keepOneIn) {
			return call
		}
		return call + `, "acqrel"`
	})
	return threadBody.ReplaceAllStringFunc(source, func(body string) string {
		return statementEnd.ReplaceAllStringFunc(body[:len(body)-1], func(end string) string {
			if !d.OneIn(fenceOneIn) {
				return end
			}
			return end + oracle.Pick(d, "Atomics.fence(); ", `Atomics.fence("acqrel"); `)
		}) + "\n"
	})
}

// rollAccesses returns a program whose outcome has the value of every read, since few of the idioms of locks can
// tell one weak order from another.
func rollAccesses(d oracle.Dice) string {
	idioms := []string{"R = Atomics.load(a, I);", "R = Atomics.load(a, I);", "Atomics.store(a, I, V);", "Atomics.store(a, I, V);"}
	for range d(4) {
		idioms = append(idioms, oracle.Pick(d, "R = Atomics.exchange(a, I, V);", "R = Atomics.add(a, I, 1);", "R = Atomics.compareExchange(a, I, 1, V);",
			"R = a[I];", "R = a[I];", "a[I] = V;", "a[I] = V;", "R = Atomics.load(bytes, 1);", "Atomics.store(bytes, 0, 3);", "R = Atomics.wait(a, I, 0);", "R = Atomics.notify(a, I);"))
	}
	if d.OneIn(6) {
		idioms = []string{"R = Atomics.add(a, I, 1);", "R = Atomics.exchange(a, I, V);", "R = Atomics.compareExchange(a, I, 1, V);", "R = a[I];", "R = Atomics.load(a, I);"}
	}
	var b strings.Builder
	b.WriteString("const a = new Int16Array(new SharedArrayBuffer(4)), bytes = new Uint8Array(a.buffer);\nlet x, y, r0, r1, r2, r3, r4, r5, r6, r7, r8;\n")
	b.WriteString(oracle.Pick(d, "", "", "a[0] = 2;\n"))
	threads, reads := 2+d(2), 0
	for range threads {
		b.WriteString("thread(() => { ")
		for range 2 + d(5-threads) {
			b.WriteString(strings.NewReplacer("R", fmt.Sprint("r", reads), "I", oracle.Pick(d, "0", "1"), "V", oracle.Pick(d, "1", "1", "2", "257")).Replace(oracle.Pick(d, idioms...)) + " ")
			reads++
		}
		b.WriteString("});\n")
	}
	return b.String() + oracle.Pick(d, "", "after(() => { x = a[0]; y = Atomics.load(a, 1); });\n")
}

var lockIdioms = oracle.Scripts{Threads: 3, Statements: 2, Loops: true, Writing: true, Waits: true, Throws: true}

func drawWeakTask(t *rapid.T, rolls ...func(oracle.Dice) string) states.Task {
	return oracle.Draw(t, func(d oracle.Dice) states.Task {
		source, m := oracle.Pick(d, rolls...)(d), oracle.Pick(d, jsmm.AcqRelDraft, jsmm.AcqRelDraft, jsmm.AcqRelDraft, jsmm.ECMA262, jsmm.ECMA262, jsmm.Revised)
		if m.String() == "acqrel" || d.OneIn(8) {
			source = weaken(d, source)
		}
		task := newTask(t, source, m)
		task.Weak, task.TimeoutsLast = true, d.OneIn(4)
		return task
	})
}

func TestViewsAgreeWithTheExplorerOnLoopsAndWaits(t *testing.T) {
	asynchronous := oracle.Scripts{Threads: 2, Statements: 2, Loops: true, Waits: true, Async: true}
	tally := proptest.Tally{}
	proptest.Check(t, 250, func(t *rapid.T) {
		compareViews(t, drawWeakTask(t, lockIdioms.Roll, lockIdioms.Roll, lockIdioms.Roll, asynchronous.Roll), tally)
	})
	tally.Require(t, 3, "equal", "racy", "blocks", "spins")
}

func TestViewsAgreeWithTheExplorerOnAccesses(t *testing.T) {
	mixed := func(d oracle.Dice) string {
		return oracle.Programs{Accesses: 6, Mixed: true, Copies: true, Arithmetic: true, Branches: true, Indexes: true, Phases: true}.Roll(d).String()
	}
	tally := proptest.Tally{}
	proptest.Check(t, 200, func(t *rapid.T) { compareViews(t, drawWeakTask(t, rollAccesses, rollAccesses, mixed), tally) })
	tally.Require(t, 5, "equal", "racy", "no interleaving")
}

// TestViewsAgreeWithTheExplorerOnACorpus takes every JavaScript file below the folder $CORPUS.
func TestViewsAgreeWithTheExplorerOnACorpus(t *testing.T) {
	if os.Getenv("CORPUS") == "" {
		t.Skip("set CORPUS to a folder of litmus files")
	}
	folder, tally := os.DirFS(os.Getenv("CORPUS")), proptest.Tally{}
	err := fs.WalkDir(folder, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".js") {
			return err
		}
		source, err := fs.ReadFile(folder, path)
		task := newTask(t, string(source), jsmm.AcqRelDraft)
		task.Weak = true
		compareViews(t, task, tally)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	tally.Require(t, 1, "equal")
}

// explored is what the explorer finds.
type explored struct {
	explore.Result
	outcomes []string
	throws   bool
}

func exploreTask(t fataler, task states.Task, acyclic bool) (e explored, finished bool) {
	exact := explore.Task{Program: task.Program, Model: task.Model, TimeoutsLast: task.TimeoutsLast, Unroll: 2, Budget: 5000 * min(proptest.Factor(), 4)}
	if acyclic {
		exact.Model = task.Model.WithAxioms(append(slices.Clone(task.Model.Axioms), noSelfJustification))
	}
	var err error
	e.Result, err = explore.Run(countdown.New(context.Background(), 4*exact.Budget), exact)
	_, e.throws = errors.AsType[*value.Exception](err)
	if err != nil && !e.throws && !errors.Is(err, explore.ErrBudget) && !errors.Is(err, context.DeadlineExceeded) {
		t.Fatal(err, describe(task))
	}
	var outcomes []*story.Outcome
	for _, o := range e.Outcomes {
		outcomes = append(outcomes, &o.Outcome)
	}
	e.outcomes = listed(outcomes)
	return e, err == nil || e.throws
}

// compareViews holds the search by views to the explorer, both when it stops at a race and when it goes on.
func compareViews(t fataler, task states.Task, tally proptest.Tally) {
	tally["programs"]++
	all, finished := exploreTask(t, task, false)
	if tally.Count("too large for the explorer", !finished) {
		return
	}
	for _, stopAt := range []states.Faults{states.Throw | states.Race, states.Throw} {
		task.StopAt, task.Budget = stopAt, 50_000
		got, err := states.Run(context.Background(), task)
		if tally.Count("declined", errors.Is(err, states.ErrDeclined)) || tally.Count("too many states", errors.Is(err, states.ErrBudget)) {
			return
		}
		if err != nil {
			t.Fatal(err, describe(task))
		}
		// The explorer tries only a few values for an index that comes out of thin air.
		if wrong := invented(got, all); wrong != "" && (got.Grounded || !computesAnIndex(task.Program)) {
			t.Fatal("stopping at ", stopAt, ", only the views have ", wrong, ", ", describe(task))
		}
		wrong := missed(got, all, stopAt)
		if wrong != "" && !got.Grounded {
			tally["lacks only what justifies itself"]++
			least, _ := exploreTask(t, task, true)
			wrong = missed(got, least, stopAt)
		}
		if wrong != "" {
			t.Fatal("stopping at ", stopAt, ", only the explorer has ", wrong, ", ", describe(task))
		}
		if tally.Count("racy", got.Fault == states.Race) {
			continue
		}
		exactly := got.Fault == 0 && all.Cut == nil && slices.Equal(listed(got.Outcomes), all.outcomes)
		tally.Count("equal", exactly)
		tally.Count("throws", got.Fault == states.Throw)
		tally.Count("blocks", exactly && got.Found&states.Deadlock != 0)
		tally.Count("spins", exactly && got.Found&states.Livelock != 0)
		task.Weak = false
		interleaved, _ := states.Run(context.Background(), task)
		tally.Count("no interleaving", exactly && len(interleaved.Outcomes) < len(got.Outcomes))
		return
	}
}

func computesAnIndex(p *ir.Program) bool {
	return slices.ContainsFunc(p.Threads, func(c *ir.Code) bool {
		return slices.ContainsFunc(p.Sites(c), func(s ir.Site) bool { return !s.Exact })
	})
}

// invented names something that the views have, and that the explorer has ruled out.
func invented(got states.Result, all explored) string {
	switch {
	case all.Cut != nil || all.throws || all.ThinAir:
	case got.Fault == states.Throw || got.Fault == states.Race && !all.Race:
		return "a " + faultNames[got.Fault]
	case got.Fault != 0:
	case !includes(all.outcomes, listed(got.Outcomes)):
		return fmt.Sprintf("some of %q, against %q", listed(got.Outcomes), all.outcomes)
	case !includes(all.Hangs, got.Hangs):
		return fmt.Sprintf("some of the hangs %v, against %v", got.Hangs, all.Hangs)
	}
	return ""
}

// missed names something that the explorer has, and that the views have ruled out.
func missed(got states.Result, want explored, stopAt states.Faults) string {
	switch {
	case got.Fault != 0:
	case want.throws:
		return "a throw"
	case want.Race && stopAt&states.Race != 0:
		return "a race"
	case !includes(listed(got.Outcomes), want.outcomes):
		return fmt.Sprintf("some of %q, against %q", want.outcomes, listed(got.Outcomes))
	case spins(want.Hangs) && !spins(got.Hangs):
		return fmt.Sprint("the hangs ", want.Hangs)
	}
	return ""
}
