package litmus_test

import (
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
)

func exploreSource(t *testing.T, source string, m litmus.Model, options litmus.Options) (*litmus.Program, *litmus.Result) {
	t.Helper()
	p, err := js.Parse("test.js", []byte("const x = new Uint16Array(new SharedArrayBuffer(16)); let r;\n"+source))
	if err != nil {
		t.Fatal(err)
	}
	result, err := litmus.Explore(t.Context(), p, m, options)
	if err != nil {
		t.Fatal(err)
	}
	return p, result
}

func TestExploreAndExplainHaveOneRuleForFindings(t *testing.T) {
	const (
		tearsOrCycles = `thread(() => { x[0] = 0x0101; });
			thread(() => { r = x[0]; x[1] = r; });
			thread(() => { x[0] = x[1]; });
			exists(() => r === 1);`
		// A cycle that carries 21 gives 42, but no search tries 21.
		doubles = `thread(() => { const a = x[0]; x[1] = a; r = 2 * a; });
			thread(() => { x[0] = x[1]; });
			exists(() => r === 42);`
		counts = `thread(() => { r = 0; while (x[0] === 0) r++; });
			thread(() => { x[0] = 1; });`
	)
	for _, c := range []struct {
		source string
		model  litmus.Model
		r      string
		want   litmus.Finding
	}{
		{tearsOrCycles, jsmm.Revised, "1", litmus.Allowed},
		{tearsOrCycles, jsmm.Strong, "1", litmus.OnlyThinAir},
		{tearsOrCycles, jsmm.SC, "1", litmus.Forbidden},
		{doubles, jsmm.ECMA262, "42", litmus.Undecided},
		{doubles, jsmm.SC, "42", litmus.Forbidden},
		{counts, jsmm.ECMA262, "1", litmus.Allowed},
		{counts, jsmm.ECMA262, "9", litmus.Undecided},
	} {
		options := litmus.Options{Unroll: 2}
		p, result := exploreSource(t, c.source, c.model, options)
		if got := result.Finding(litmus.Outcome{Values: []litmus.Binding{{Name: "r", Value: c.r}}}); got != c.want {
			t.Errorf("under %v, Explore finds r=%s %v, want %v, of\n%s", c.model, c.r, got, c.want, c.source)
		}
		e, err := litmus.Explain(t.Context(), p, c.model, litmus.ExplainOptions{Options: options, Outcome: "r=" + c.r})
		if err != nil || e.Finding != c.want {
			t.Errorf("want %v, got %v and\n%v", c.want, err, e)
		}
	}
}

func TestFindingsHaveTheirOwnWords(t *testing.T) {
	for finding, want := range map[litmus.Finding]string{
		litmus.NoQuestion: "no question", litmus.Allowed: "allowed", litmus.OnlyThinAir: "allowed only out of thin air",
		litmus.Forbidden: "forbidden", litmus.Undecided: "undecided", litmus.OnlyHanging: "reached in a run that never ends",
	} {
		if finding.String() != want {
			t.Errorf("got %q, want %q", finding, want)
		}
	}
}

func TestDependenciesStayInTheirThread(t *testing.T) {
	dependencies := jsmm.Addr.Or(jsmm.Data, jsmm.Ctrl)
	withinSB := jsmm.ECMA262.With(expr.Empty("dependencies lie within sb", dependencies.Minus(jsmm.SB)))
	none := jsmm.ECMA262.With(expr.Empty("no dependency", dependencies))
	for _, use := range []string{"x[1] = r", "x[r + 1] = 1", "if (r === 0) x[1] = 1", "Atomics.compareExchange(x, 1, r, 1)"} {
		if _, result := exploreSource(t, "thread(() => { r = x[0]; }); after(() => { "+use+"; });", withinSB, litmus.Options{}); result.String() != "{r=0}" {
			t.Errorf("%s depends on a read of another thread: %v", use, result)
		}
		if _, result := exploreSource(t, "thread(() => {}); after(() => { r = x[0]; "+use+"; });", none, litmus.Options{}); result.String() != "no outcome" {
			t.Errorf("%s does not depend on a read of its own thread: %v", use, result)
		}
	}
}

// The value leaves its thread through a variable, with no dependency, and yet flows round a cycle.
func TestACycleThroughAfterIsOutOfThinAir(t *testing.T) {
	readsAhead := jsmm.New("reads ahead", jsmm.Conventions{}, expr.Empty("dependencies lie within sb", jsmm.Data.Minus(jsmm.SB)))
	_, result := exploreSource(t, "thread(() => { r = x[0]; }); after(() => { x[0] = r; }); exists(() => r === 42);", readsAhead, litmus.Options{})
	if !result.ThinAir || result.String() != "{r=0}" || result.Verdict != litmus.Sometimes {
		t.Errorf("got %v, %+v", result, *result)
	}
}
