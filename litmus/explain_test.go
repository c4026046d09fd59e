package litmus_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

func ExampleExplain() {
	program, err := js.ParseFile("../examples/sc-drf-bug.js")
	if err != nil {
		log.Fatal(err)
	}
	why, err := litmus.Explain(context.Background(), program, jsmm.Revised, litmus.ExplainOptions{Outcome: "r=2"})
	if err != nil {
		log.Fatal(err)
	}
	// why.String() tells the whole story, and why.Figure().SVG() draws it.
	fmt.Println(why.Finding)
	reason := why.Reasons[0]
	for _, line := range reason.Verdict.Violation.Describe(reason.Figure.Name) {
		fmt.Println(line)
	}
	// Output:
	// forbidden
	// Sequentially Consistent Atomics (final)
	//   b may not lie between a and c (a rf c, a sw c), and b sb c, so b tot a
	//   a may not lie between b and d (b rf d, b sb d, a sw c sb d), yet b tot a sw c sb d
}

func explainExample(t *testing.T, name string, m litmus.Model, outcome string) *litmus.Explanation {
	t.Helper()
	p, err := js.ParseFile("../examples/" + name)
	if err != nil {
		t.Fatal(err)
	}
	e, err := litmus.Explain(t.Context(), p, m, litmus.ExplainOptions{Outcome: outcome})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// Each outcome that any model allows of an example is put to every model.
func TestExplainAgreesWithExplore(t *testing.T) {
	models := []litmus.Model{compile.ARMv8, compile.ARMv8Fenced, x86.Scheme, power.Scheme, armv7.Scheme, riscv.Scheme, imm.Scheme}
	for _, m := range jsmm.Models() {
		models = append(models, m)
	}
	paths, _ := filepath.Glob("../examples/*.js")
	tally := proptest.Tally{}
	for _, path := range paths {
		p, err := js.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		results, outcomes := make([]*litmus.Result, len(models)), map[string]litmus.Outcome{}
		for i, m := range models {
			// Hardware models refuse wait and notify, and some refuse mixed sizes.
			if results[i], err = litmus.Explore(t.Context(), p, m, litmus.Options{}); err == nil {
				for _, o := range results[i].Outcomes[:min(len(results[i].Outcomes), 8)] {
					outcomes[o.String()] = o
				}
			}
		}
		delete(outcomes, "") // an outcome without variables asks no question
		for i, m := range models {
			for text, o := range outcomes {
				if results[i].Complete() {
					e := explainExample(t, filepath.Base(path), m, text)
					auditExplanation(t, e, m, o, results[i])
					tally[e.Finding.String()]++
					tally.Count("several reasons", len(e.Reasons) > 1)
				}
			}
		}
	}
	tally.Require(t, 10, "allowed", "forbidden", "several reasons")
}

func auditExplanation(t *testing.T, e *litmus.Explanation, m litmus.Model, asked litmus.Outcome, result *litmus.Result) {
	t.Helper()
	matches := func(o litmus.Outcome) bool {
		return slices.Equal(o.Values, asked.Values) && (len(asked.Blocked) == 0 || slices.Equal(o.Blocked, asked.Blocked))
	}
	if allowed := slices.ContainsFunc(result.Outcomes, matches); allowed != (e.Finding == litmus.Allowed) || allowed != (e.Example != nil) {
		t.Fatalf("Explore disagrees with\n%v", e)
	}
	if text := e.String(); strings.Contains(text, "The axiom says") || strings.Contains(text, "%!") {
		t.Errorf("a built-in model lacks words:\n%s", text)
	}
	for _, c := range append(e.Reasons, e.Example) {
		if c == nil {
			continue
		}
		if !matches(*c.Outcome) || c.Verdict.Valid != (c == e.Example) || len(c.Lines) != len(c.Figure.Events) {
			t.Fatalf("%v is no case for\n%v", c.Outcome, e)
		}
		if m, ok := m.(jsmm.Model); ok {
			if verdict, err := m.Check(t.Context(), c.Execution); err != nil || verdict.String() != c.Verdict.String() {
				t.Fatalf("Check gives %v, %v for an execution of\n%v", verdict, err, e)
			}
		}
	}
}

func TestExplainOwnModel(t *testing.T) {
	const coherent = "Read-read coherence"
	newThenOld := jsmm.RF.From(jsmm.Writes.Minus(jsmm.Init)).Then(jsmm.SB.And(jsmm.SameRange), jsmm.RF.From(jsmm.Init).Inverse())
	isEmpty := func(values ...*relation.Relation) bool { return values[0].IsEmpty() }
	for _, test := range []struct {
		model jsmm.Model
		name  string
		want  []string
	}{
		{jsmm.Revised.With(expr.Empty(coherent, newThenOld)), coherent, []string{"at lines 6, 9 and 10", "The axiom says: ", "b sb c", "Init rf c"}},
		{jsmm.Revised.With(expr.Predicate(coherent, isEmpty, newThenOld)), coherent, []string{"a Go predicate", "cannot say which events"}},
		{
			jsmm.Revised.Replace(jsmm.TearFreeReads, expr.Empty(jsmm.TearFreeReads.Name(), newThenOld)),
			jsmm.TearFreeReads.Name(), []string{"The axiom says: "},
		},
		{jsmm.Revised.With(expr.Empty("No reads", jsmm.Reads.Identity())), "No reads", []string{"at line 9", "b [R] b"}},
	} {
		e := explainExample(t, "read-read-coherence.js", test.model, "")
		if e.Finding != litmus.Forbidden || !e.Exhaustive || e.Reasons[0].Verdict.Violation.Axiom != test.name {
			t.Fatalf("want %s to forbid it:\n%v", test.name, e)
		}
		for _, want := range test.want {
			if !strings.Contains(e.String(), want) {
				t.Errorf("want %q in\n%v", want, e)
			}
		}
	}
}

// Of three writes in three threads, one lies between the others, but no axiom says which.
func TestExplainArguesByCases(t *testing.T) {
	writes := jsmm.Writes.Minus(jsmm.Init)
	pairs := writes.Times(writes)
	m := jsmm.Revised.With(expr.NeverBetween("No middle write", expr.Triple{WR: pairs, WV: pairs, VR: pairs}))
	p, err := js.Parse("three.js", []byte(`const x = new Int32Array(new SharedArrayBuffer(4));
		thread(() => { x[0] = 1; });
		thread(() => { x[0] = 2; });
		thread(() => { x[0] = 3; });
		exists(() => true);`))
	if err != nil {
		t.Fatal(err)
	}
	e, err := litmus.Explain(t.Context(), p, m, litmus.ExplainOptions{})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(e)
	for _, want := range []string{"\n  1. Suppose that c comes before a.\n     2. ", "Suppose that a comes before c.", "c tot a    by step 1"} {
		if !strings.Contains(e.String(), want) {
			t.Errorf("want %q in\n%v", want, e)
		}
	}
}

func TestExplainCountsEachCoherenceOrder(t *testing.T) {
	p, err := js.Parse("two.js", []byte(`const x = new Int32Array(new SharedArrayBuffer(4)); let r;
		thread(() => { x[0] = 1;
			x[0] = 2;
			x[0] = 3;
			r = x[0]; });
		exists(() => r === 1);`))
	if err != nil {
		t.Fatal(err)
	}
	e, err := litmus.Explain(t.Context(), p, x86.Scheme, litmus.ExplainOptions{})
	if err != nil {
		t.Fatal(err)
	}
	total := 0
	for _, c := range e.Reasons {
		total += c.Count
	}
	if total != 3*2*1 || !e.Exhaustive {
		t.Errorf("want the six orders of three writes:\n%v", e)
	}
}

func TestExplainPutsUntornCandidatesFirst(t *testing.T) {
	var torn []bool
	for _, c := range explainExample(t, "armv8-compilation-bug.js", jsmm.Original, "").Reasons {
		torn = append(torn, strings.Contains(c.Figure.Text(), "rf["))
	}
	if first := slices.Index(torn, true); first < 1 || slices.Contains(torn[first:], false) {
		t.Errorf("which reasons are torn: %v", torn)
	}
}

func TestExplainStoppedIsUndecided(t *testing.T) {
	p, err := js.ParseFile("../examples/message-passing.js")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	e, err := litmus.Explain(ctx, p, jsmm.Revised, litmus.ExplainOptions{})
	if !errors.Is(err, context.Canceled) || e.Finding != litmus.Undecided || e.Exhaustive || !errors.Is(e.Incomplete, err) {
		t.Fatalf("got %v and\n%v", err, e)
	}
	if shown := e.String() + e.Figure().SVG(); strings.Contains(shown, "forbidden") || strings.Count(shown, "cut short") != 2 {
		t.Errorf("want both forms to say that the search was cut short:\n%s", shown)
	}
}

func TestExplainZeroValues(t *testing.T) {
	p, err := js.ParseFile("../examples/message-passing.js")
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range []*litmus.Program{nil, {}, p} {
		for _, m := range []litmus.Model{nil, jsmm.Model{}, compile.Scheme{}} {
			if e, err := litmus.Explain(t.Context(), p, m, litmus.ExplainOptions{}); e != nil || err == nil {
				t.Errorf("got %v, %v", e, err)
			}
		}
	}
	blank := &litmus.Case{}
	for _, e := range []*litmus.Explanation{nil, {}, {Finding: 9, Example: blank, Race: blank, Reasons: []*litmus.Case{nil, blank}}} {
		if shown := e.String() + e.Figure().Text(); shown != "" {
			t.Errorf("an explanation that Explain did not make shows %q", shown)
		}
	}
}

// Run with UPDATE=1 to redraw the picture.
func TestReadmePictureIsCurrent(t *testing.T) {
	const path = "../docs/armv8-bug.svg"
	want := explainExample(t, "armv8-compilation-bug.js", jsmm.Original, "").Figure().SVG()
	if os.Getenv("UPDATE") != "" {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(got), "\r\n", "\n") != want {
		t.Errorf("%s is not what explain draws (%v): run this test with UPDATE=1", path, err)
	}
}
