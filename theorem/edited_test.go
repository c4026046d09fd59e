package theorem_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize"
)

// The tests here are edits of a model or a scheme that are easy to answer wrongly.

var methods = []theorem.Method{theorem.Auto, theorem.Embedded, theorem.Enumerate}

// requireSize checks the size of the smallest counterexample, or with 0 that there is none, by each method.
func requireSize(t *testing.T, claim theorem.Theorem, b theorem.Bound, size int, methods ...theorem.Method) (c *theorem.Counterexample) {
	t.Helper()
	for _, method := range methods {
		r := search(t, theorem.Searcher{Method: method}, claim, b)
		c = r.Counterexample
		if size == 0 && (!r.Holds() || r.Vacuous) || size > 0 && (c == nil || c.Events != size) {
			t.Fatalf("method %d: %v, want a counterexample of %d", method, r, size)
		}
	}
	return c
}

func outcomes(t *testing.T, m litmus.Model, threads string) string {
	t.Helper()
	p, err := js.Parse("p.js", []byte("const b = new Int32Array(new SharedArrayBuffer(16));\n"+threads))
	if err != nil {
		t.Fatal(err)
	}
	r, err := litmus.Explore(t.Context(), p, m, litmus.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(r.Outcomes, " ", r.Verdict)
}

func relaxedCompareExchange() compile.Scheme {
	s := compile.ARMv8
	s.Name, s.CompareExchange = "relaxed-cas", []event.Op{armv8.LDXR, armv8.STXR}
	return s
}

func TestACompareExchangeRowIsSearched(t *testing.T) {
	takesSeconds(t)
	claim := theorem.Compiles(jsmm.Revised, relaxedCompareExchange())
	c := requireSize(t, claim, theorem.Bound{Events: 5, Bytes: 4}, 4, theorem.Auto, theorem.Embedded)
	requireShown(t, c, relaxedCompareExchange(), jsmm.Revised)
	if !claim.Scope(small).CompareExchange || theorem.Compiles(jsmm.Revised, compile.ARMv8).Scope(small) != (theorem.Scope{}) {
		t.Error("the scope does not follow the scheme")
	}
}

// This is tc39/ecma262#2231.
func TestFailedCompareExchangeIsSearchedOnRequest(t *testing.T) {
	bound := theorem.Bound{Events: 4, Bytes: 2, FailedCompareExchange: true}
	c := requireSize(t, theorem.Compiles(jsmm.Revised, compile.ARMv8), bound, 3, theorem.Auto)
	requireShown(t, c, compile.ARMv8, jsmm.Revised)
	requireSize(t, theorem.Compiles(jsmm.ECMA262, compile.ARMv8), bound, 0, theorem.Auto)
}

func TestASWIsSearchedOnRequest(t *testing.T) {
	deaf := jsmm.Revised.WithSW(jsmm.RF.And(jsmm.SameRange).From(jsmm.SeqCst).To(jsmm.SeqCst))
	for _, m := range []jsmm.Model{deaf, jsmm.Revised.WithConventions(jsmm.Conventions{})} {
		requireSize(t, theorem.SCDRF(m), theorem.Bound{Events: 3, Bytes: 1}, 0, methods...)
		c := requireSize(t, theorem.SCDRF(m), theorem.Bound{Events: 3, Bytes: 1, ASW: true}, 3, methods...)
		if requireShown(t, c, m, jsmm.SC) {
			t.Errorf("the program has a race:\n%s", c.Program)
		}
	}
	requireSize(t, theorem.SCDRF(jsmm.Revised), theorem.Bound{Events: 4, Bytes: 2, ASW: true}, 0, theorem.Auto)
}

func TestUniSizeHardwareHasAnInitForEachLocation(t *testing.T) {
	textbookFR := unisize.RF.Inverse().Then(unisize.CO)
	sc := unisize.NewModel("my-sc", unisize.Atomicity, expr.Acyclic("sc", expr.Union(unisize.PO, unisize.RF, unisize.CO, textbookFR)))
	r, w := []event.Op{event.Read}, []event.Op{event.Write}
	s := compile.Scheme{Name: "my-sc", Target: sc, Load: r, Store: w, AtomicLoad: r, AtomicStore: w, RMW: []event.Op{event.Read, event.Write}}
	if got := outcomes(t, s, "let r; thread(() => { b[0] = 1; r = b[1]; }); exists(() => r === 0);"); got != "[r=0] always" {
		t.Error(got)
	}
	absurd := jsmm.Revised.With(expr.Empty("absurd", jsmm.SB.From(jsmm.Writes).To(jsmm.RF.From(jsmm.Init).Range())))
	requireSize(t, theorem.Compiles(absurd, s), theorem.Bound{Events: 3, Bytes: 2}, 2, methods...)
}

func TestASplitInitLeavesNoPhantomEvent(t *testing.T) {
	others := expr.All().Minus(jsmm.Reads).Minus(jsmm.Writes)
	m := jsmm.ECMA262.With(expr.Empty("all events are accesses", others.Identity()))
	requireSize(t, theorem.Includes(m, jsmm.ECMA262), theorem.Bound{Events: 2, Bytes: 2}, 0, methods...)
	const program = "const unused = new SharedArrayBuffer(4); let r; thread(() => { r = b[0]; }); exists(() => r === 0);"
	if got := outcomes(t, m, program); got != "[r=0] always" {
		t.Error(got)
	}
}

func TestARelationKeepsItsMeaningWhateverItsName(t *testing.T) {
	for _, name := range []string{"mine", "sw", "hb", "id", "any"} {
		m := jsmm.Revised.With(expr.Acyclic("no thin air", jsmm.SB.Or(jsmm.RF.Named(name))))
		requireSize(t, theorem.Compiles(m, compile.ARMv8), theorem.Bound{Events: 4, Bytes: 2}, 3, theorem.Auto)
		if !strings.Contains(m.Definition(), name+" = rf\n") {
			t.Errorf("%s is not defined in\n%s", name, m.Definition())
		}
	}
}

func TestALanguageModelSeesRealDependencies(t *testing.T) {
	const copies = `let r0, r1;
thread(() => { r0 = b[0]; b[1] = r0; });
thread(() => { r1 = b[1]; b[0] = r1; });
exists(() => r0 === 42);`
	if got := outcomes(t, jsmm.Revised.With(expr.Acyclic("no thin air", armv8.Data.Or(jsmm.RF))), copies); got != "[r0=0 r1=0] never" {
		t.Error(got)
	}
	unbranching := jsmm.Revised.With(expr.Empty("no branch", jsmm.Ctrl))
	c := requireSize(t, theorem.Compiles(unbranching, compile.ARMv8), theorem.Bound{Events: 3, Bytes: 2}, 2, methods...)
	requireShown(t, c, compile.ARMv8, unbranching)
}

func TestWhatCannotBeHonouredIsRefused(t *testing.T) {
	onARM := func(a expr.Axiom) theorem.Theorem {
		s := compile.ARMv8
		s.Target = armv8.NewModel("mine", a)
		return theorem.Compiles(jsmm.Revised, s)
	}
	with := func(r expr.Rel) theorem.Theorem { return theorem.SCDRF(jsmm.Revised.With(expr.Acyclic("mine", r))) }
	misspelt := jsmm.HappensBeforeConsistency2.Redefine("bh", jsmm.SB)
	noFences := compile.ARMv8
	noFences.Fence = nil
	for _, c := range []struct {
		claim theorem.Theorem
		want  string
	}{
		{theorem.SCDRF(jsmm.Revised.WithSW(jsmm.RBF.And(jsmm.SameRange))), "sw depends on the byte"},
		{theorem.SCDRF(jsmm.Revised.WithSW(jsmm.MO)), "sw depends on mo"},
		{theorem.SCDRF(jsmm.Revised.WithRaces(jsmm.RBF)), "race relation depends on the byte"},
		{theorem.SCDRF(jsmm.Revised.Replace(jsmm.HappensBeforeConsistency2, misspelt)), `cannot redefine "bh"`},
		{theorem.SCDRF(jsmm.Revised.WithSW(jsmm.SW.Redefine("fr", jsmm.SB))), `cannot redefine "fr"`},
		{with(jsmm.HB.Redefine("ws", jsmm.SB)), `cannot redefine "ws"`},
		{with(armv8.RMW), "JavaScript executions have no rmw"},
		{with(armv8.FR), "JavaScript executions have no co"},
		{with(jsmm.SB.From(armv8.Is(armv8.LDAR))), "JavaScript executions have no R_acq events"},
		{with(expr.InputRel("tot", expr.Chosen)), "have no tot"},
		{with(expr.InputRel("lob", 0)), `no input "lob"`},
		{with(jsmm.SB.From(jsmm.Size(3))), "not 3"},
		{onARM(expr.Acyclic("mine", jsmm.ASW)), "hardware executions have no asw"},
		{onARM(expr.Acyclic("mine", jsmm.SB.From(jsmm.SeqCst))), "hardware executions have no SC events"},
		{onARM(expr.Ordered("mine", armv8.PO)), "mentions tot"},
		{theorem.Compiles(jsmm.AcqRelDraft, noFences), "no row for a fence"},
	} {
		if r, err := theorem.Search(t.Context(), c.claim, small); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, %v; want an error with %q", r, err, c.want)
		}
	}
}

func TestRedefineNeedMatchInOnlyOneAxiom(t *testing.T) {
	var axioms []expr.Axiom
	for _, a := range jsmm.Revised.Axioms() { // Tear-Free Reads has no hb
		axioms = append(axioms, a.Redefine("hb", jsmm.SB.Or(jsmm.Overlap.From(jsmm.Init).To(expr.All().Minus(jsmm.Init)))))
	}
	requireSize(t, theorem.Includes(jsmm.Revised, jsmm.New("mine", jsmm.Conventions{}, axioms...)), theorem.Bound{Events: 3, Bytes: 1}, 2, theorem.Auto)
}

func TestAnEditedModelHasANameOfItsOwn(t *testing.T) {
	for want, m := range map[string]jsmm.Model{
		"revised-edited":  jsmm.Revised.Without(jsmm.SCAtomics).Without(jsmm.TearFreeReads),
		"original-edited": jsmm.Original.WithSW(jsmm.SW),
		"strong-edited":   jsmm.Strong.WithConventions(jsmm.Conventions{}),
		"ecma262-edited":  jsmm.ECMA262.WithRaces(jsmm.StandardRaces),
		"revised":         jsmm.Revised.WithSW(jsmm.SW).With(),
		"mine":            jsmm.Revised.Without(jsmm.SCAtomics).Named("mine"),
	} {
		if m.String() != want {
			t.Errorf("got %v, want %s", m, want)
		}
	}
}

func TestAPremiseThatIsNeverMetIsReported(t *testing.T) {
	nothing := jsmm.Revised.With(expr.Empty("nothing", expr.Identity()))
	twoAtLeast := jsmm.Revised.With(expr.Empty("in company", expr.All().Minus(jsmm.Init).Minus(jsmm.SB.Or(jsmm.SB.Inverse()).Domain()).Identity()))
	for _, method := range methods {
		path := filepath.Join(t.TempDir(), "search.json")
		r := search(t, theorem.Searcher{Method: method, Checkpoint: path}, theorem.SCDRF(nothing), theorem.Bound{Events: 2, Bytes: 2})
		merged, err := theorem.Merge(path)
		if !r.Vacuous || len(r.Warnings()) != 1 || !strings.Contains(r.String(), "no execution meets the premise") || err != nil || !merged.Vacuous {
			t.Errorf("method %d: %v; merged: %v, %v", method, r, merged, err)
		}
		requireSize(t, theorem.SCDRF(twoAtLeast), theorem.Bound{Events: 2, Bytes: 2}, 0, method)
	}
}

// With any solution of its equations in place of the least, this search would list suspects for hours.
func TestAClosureMayBeAFixedPoint(t *testing.T) {
	step := jsmm.SB.Or(jsmm.SW)
	for _, rest := range []func(expr.Rel) expr.Rel{
		func(v expr.Rel) expr.Rel { return v.Then(v) },
		func(v expr.Rel) expr.Rel { return step.Then(v) },
	} {
		hb := expr.Fix(func(v []expr.Rel) []expr.Rel { return []expr.Rel{step.Or(rest(v[0]))} }, "f")[0]
		again := jsmm.Revised.With(expr.Irreflexive("again", jsmm.RF.Then(hb)))
		requireSize(t, theorem.Includes(again, jsmm.Revised), theorem.Bound{Events: 4, Bytes: 2}, 0, theorem.Auto)
	}
}

func TestKissatIsRunWithoutFlags(t *testing.T) {
	fakeSolver(t, `[ $# = 0 ] || exit 1; echo 'c a banner'; echo 's UNSATISFIABLE'; exit 20`)
	requireSize(t, theorem.SCDRF(jsmm.Revised), small, 0, theorem.Auto)
}
