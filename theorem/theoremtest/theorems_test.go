package theoremtest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/theoremtest"
	"github.com/tearfree/tearfree/unisize"
)

func TestTheoremsHold(t *testing.T) {
	withInitCase := jsmm.Revised.WithSW(jsmm.OriginalSW).Named("revised-with-old-sw")
	claims := []theorem.Theorem{
		theorem.Compiles(jsmm.SecondAttempt, compile.ARMv8),
		theorem.Compiles(jsmm.Revised, compile.ARMv8Fenced),
		theorem.UniSize(jsmm.Revised),
		theorem.Includes(jsmm.Revised, withInitCase), theorem.Includes(withInitCase, jsmm.Revised),
	}
	for _, m := range []jsmm.Model{jsmm.Revised, jsmm.Strong, jsmm.ECMA262} {
		claims = append(claims, theorem.SCDRF(m), theorem.Compiles(m, compile.ARMv8))
	}
	for _, claim := range claims {
		t.Run(claim.String(), func(t *testing.T) { proptest.Check(t, 20, theoremtest.Property(claim)) })
	}
}

// A recorder is a test whose failure is expected.
type recorder struct {
	*testing.T
	log    strings.Builder
	failed bool
}

func (r *recorder) Errorf(format string, args ...any) {
	r.failed = true
	fmt.Fprintf(&r.log, format, args...)
}
func (r *recorder) Fatalf(format string, args ...any) { r.Errorf(format, args...) }
func (r *recorder) Logf(string, ...any)               {}
func (r *recorder) FailNow()                          { r.failed = true }
func (r *recorder) Failed() bool                      { return r.failed }

func TestFailuresShrinkAndPrint(t *testing.T) {
	proptest.Set(t, "rapid.seed", "1")
	proptest.Set(t, "rapid.nofailfile", "true")
	proptest.Set(t, "rapid.shrinktime", "1ms")
	for _, claim := range []theorem.Theorem{
		theorem.SCDRF(jsmm.SecondAttempt), theorem.Compiles(jsmm.Original, compile.ARMv8),
		theorem.Includes(jsmm.Original, jsmm.Revised), theorem.Includes(jsmm.Revised, jsmm.Original),
	} {
		r := &recorder{T: t}
		theoremtest.Check(r, claim)
		message := r.log.String()
		start, end := strings.Index(message, "const buffer"), strings.Index(message, "exists(")
		if !r.failed || start < 0 || end < start || !strings.Contains(message, "0: W_I") {
			t.Fatalf("%v: failed=%t\n%s", claim, r.failed, message)
		}
		if _, err := js.Parse("failure.js", []byte(message[start:end])); err != nil || strings.Contains(message, "\n7: thread") {
			t.Errorf("%v: not a small litmus file: %v\n%s", claim, err, message)
		}
	}
}

func valid(t *rapid.T, m jsmm.Model, x *execution.Execution) bool {
	v, err := m.Check(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return v.Valid
}

func TestGeneratorsKeepTheirPromises(t *testing.T) {
	seen := proptest.Tally{}
	some := func(x *execution.Execution, test func(event.Event) bool) bool {
		return slices.ContainsFunc(x.Events[1:], test)
	}
	proptest.Check(t, 600, func(t *rapid.T) {
		x := theoremtest.Executions().Draw(t, "any")
		seen.Count("invalid", !valid(t, jsmm.Revised, x))
		seen.Count("asw", len(x.ASW) > 0)
		seen.Count("rmw", some(x, func(e event.Event) bool { return e.IsRead() && e.IsWrite() }))
		seen.Count("unaligned", some(x, func(e event.Event) bool { return e.Range.Size > 0 && !e.Range.IsAligned() }))
		seen.Count("mixed", some(x, func(e event.Event) bool { return e.Range.Size > 0 && e.Range.Size != x.Events[1].Range.Size }))

		if x = theoremtest.Valid(jsmm.Revised).Draw(t, "valid"); !valid(t, jsmm.Revised, x) {
			t.Fatalf("not valid:\n%v", x)
		}
		seen.Count("weak", !valid(t, jsmm.SC, x))

		x = theoremtest.RaceFree(jsmm.Revised).Draw(t, "race-free")
		if races, err := jsmm.Revised.Races(x); err != nil || len(races) > 0 || !valid(t, jsmm.Revised, x) {
			t.Fatalf("races %v, %v:\n%v", races, err, x)
		}
		seen.Count("plain yet race-free", some(x, func(e event.Event) bool { return e.Mode == event.Unordered && e.Range.Size > 0 }))

		if _, _, err := unisize.Reduce(theoremtest.UniSize().Draw(t, "uni-size")); err != nil {
			t.Fatal(err)
		}
	})
	seen.Require(t, 8, "invalid", "asw", "rmw", "unaligned", "mixed", "weak", "plain yet race-free")
}

func TestProgramsRun(t *testing.T) {
	seen := proptest.Tally{}
	proptest.Check(t, 60, func(t *rapid.T) {
		source := theoremtest.Programs().Filter(func(s string) bool { return strings.Count(s, " === ") <= 4 && !strings.Contains(s, "64") }).Draw(t, "program")
		p, err := js.Parse("random.js", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		r, err := litmus.Explore(t.Context(), p, jsmm.Revised, litmus.Options{})
		if err != nil || len(r.Outcomes) == 0 {
			t.Fatal(r, err)
		}
		seen.Count(r.Verdict.String(), true)
	})
	seen.Require(t, 3, "never", "sometimes")
}

func TestWitnessTot(t *testing.T) {
	seen := proptest.Tally{}
	proptest.Check(t, 600, func(t *rapid.T) {
		translation := theoremtest.ValidARMv8(compile.ARMv8).Draw(t, "translation")
		verdict, err := armv8.MixedSize.Check(t.Context(), translation.ARM)
		if err != nil || !verdict.Valid {
			t.Fatal(verdict, err)
		}
		x := translation.JS.Clone()
		if x.Tot, err = translation.WitnessTot(verdict.Witness); err != nil || !valid(t, jsmm.Revised, x) {
			t.Fatalf("%v:\n%v", err, x)
		}
		seen.Count("no witness for original", !valid(t, jsmm.Original, x))
	})
	seen.Require(t, 2, "no witness for original")
}

// preserves reports whether two orders agree on the edges of §5.2: from a SeqCst write to any write, and
// from any write to a SeqCst read, on overlapping bytes.
func preserves(x *execution.Execution, a, b []event.ID) bool {
	for i, from := range a {
		for _, to := range a[i+1:] {
			e, f := x.Events[from], x.Events[to]
			if e.IsWrite() && e.Range.Overlaps(f.Range) && (e.Mode == event.SeqCst && f.IsWrite() || f.Mode == event.SeqCst && f.IsRead()) &&
				slices.Index(b, from) > slices.Index(b, to) {
				return false
			}
		}
	}
	return true
}

// The paper's search calls an execution syntactically dead if it is invalid under its tot, and each tot
// that could replace that one keeps those edges. That implies deadness because no tot which keeps them is
// valid. Only orders that contain hb count: any other fails for a reason of its own.
func TestSyntacticDeadnessImpliesDeadness(t *testing.T) {
	seen := proptest.Tally{}
	ordering := jsmm.Original.Without(jsmm.SCAtomicsFirstAttempt)
	few := theoremtest.Valid(ordering).Filter(func(x *execution.Execution) bool { return len(x.Events) <= 6 && len(x.ASW) == 0 })
	proptest.Check(t, 300, func(t *rapid.T) {
		x := few.Draw(t, "execution")
		var good, bad [][]event.ID
		for order := range relation.New(len(x.Events) - 1).LinearExtensions() {
			y := x.Clone()
			y.Tot = []event.ID{0}
			for _, i := range order {
				y.Tot = append(y.Tot, event.ID(i+1))
			}
			switch {
			case isValid(t, jsmm.Original, y):
				good = append(good, y.Tot)
			case isValid(t, ordering, y):
				bad = append(bad, y.Tot)
			}
		}
		for _, tot := range bad {
			seen.Count("another tot keeps the edges", slices.ContainsFunc(bad, func(other []event.ID) bool {
				return !slices.Equal(tot, other) && preserves(x, tot, other)
			}))
			if slices.ContainsFunc(good, func(other []event.ID) bool { return preserves(x, tot, other) }) {
				t.Fatalf("a valid tot keeps the edges of %v:\n%v", tot, x)
			}
		}
		seen.Count("invalid under one tot only", len(bad) > 0 && len(good) > 0)
	})
	seen.Require(t, 20, "another tot keeps the edges", "invalid under one tot only")
}

func isValid(t *rapid.T, m jsmm.Model, x *execution.Execution) bool {
	ok, err := m.NewChecker().Valid(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	return ok
}
