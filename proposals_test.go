package tearfree_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

// Each of four plausible ways to add acquire and release is wrong, and a search finds out how.
func Example_j_designingAcqRel() {
	check := func(claim theorem.Theorem, bytes int) {
		fmt.Println(must(theorem.Search(context.Background(), claim, theorem.Bound{Events: 5, Bytes: bytes})))
	}

	// Trap 1: let acqrel accesses synchronise. That puts them under the SC Atomics rule, so that a release
	// store is no longer a plain MOV.
	atomic := jsmm.AcqRel.Or(jsmm.SeqCst)
	widened := jsmm.ECMA262.WithSW(jsmm.RF.And(jsmm.SameRange).From(atomic).To(atomic).Or(jsmm.ASW))
	check(theorem.Compiles(widened.Named("trap-1-widen-sw"), x86.Scheme), 2)

	// Trap 2: exempt them from that rule. Nothing is left to order two writes, so two exchanges may both read 0.
	cases := jsmm.SCAtomics.Triples()
	cases[0].WR = jsmm.RF.And(jsmm.SW).From(jsmm.SeqCst).To(jsmm.SeqCst)
	exempt := widened.Replace(jsmm.SCAtomics, expr.NeverBetween("SC Atomics, for SeqCst only", cases...))
	check(theorem.Includes(jsmm.AcqRelDraft, exempt.Named("trap-2-exempt")), 1)

	// Trap 3: let tot order the writes. Then a write cannot be delayed past a later read, as it can on x86.
	peers := jsmm.SameRange.From(atomic).To(atomic)
	byTot := exempt.With(
		expr.NeverBetween("Coherence", expr.Triple{WR: jsmm.RF.And(peers), WV: peers.To(jsmm.Writes), VR: jsmm.HB}),
		expr.NeverBetween("Atomicity", expr.Triple{WR: jsmm.RF.And(jsmm.HB).To(jsmm.Writes), WV: expr.Any(), VR: peers.From(jsmm.Writes)}),
	)
	check(theorem.Compiles(byTot.Named("trap-3-tot-as-mo"), x86.Scheme), 2)

	// Trap 4: give the writes an order of their own, but keep all of hb in tot. POWER breaks that, as it broke C11.
	hbInTot := jsmm.AcqRelDraft.With(jsmm.HappensBeforeConsistency1).Named("trap-4-hb-in-tot")
	z6 := must(js.Parse("z6-release.js", []byte(`
		const x = new Int32Array(new SharedArrayBuffer(8));
		let a, b, c;
		thread(() => { Atomics.store(x, 0, 1); Atomics.store(x, 1, 1, "acqrel"); });
		thread(() => { a = Atomics.add(x, 1, 1); b = Atomics.load(x, 1, "acqrel"); });
		thread(() => { Atomics.store(x, 1, 3); c = Atomics.load(x, 0); });
		exists(() => a === 1 && b === 3 && c === 0);`)))

	for _, m := range []litmus.Model{hbInTot, power.Scheme, jsmm.AcqRelDraft} {
		fmt.Println(m, must(litmus.Explore(context.Background(), z6, m, litmus.Options{})).Verdict)
	}
	// Output:
	// compile(trap-1-widen-sw, x86) fails at 5 accesses
	// includes(acqrel, trap-2-exempt) fails at 2 accesses
	// compile(trap-3-tot-as-mo, x86) fails at 4 accesses
	// trap-4-hb-in-tot never
	// power sometimes
	// acqrel sometimes
}

// A value is out of thin air if it is read only because it is written, and written only because it is read.
// There are two ways to ban that. One costs a branch after each plain load, and the other needs dependencies.
func Example_k_banningThinAir() {
	ctx, bound := context.Background(), theorem.Bound{Events: 4, Bytes: 2}
	simple := jsmm.ECMA262.With(expr.Acyclic("No Thin Air", jsmm.SB.Or(jsmm.RF))).Named("no-load-buffering")
	dependencies := expr.Union(jsmm.Addr, jsmm.Data.Then(jsmm.RF), jsmm.Ctrl.To(jsmm.Writes).Then(jsmm.RF.Minus(jsmm.SB)))
	byDependencies := jsmm.ECMA262.With(expr.Acyclic("No Thin Air", dependencies.Or(jsmm.RF))).Named("no-dependency-cycle")

	program := must(js.Parse("control-cycle.js", []byte(`
		const x = new Int32Array(new SharedArrayBuffer(16));
		let a, b;
		thread(() => { a = x[0]; if (a === 42) x[1] = 42; });
		thread(() => { b = x[1]; if (b === 42) x[0] = 42; });
		exists(() => a === 42 && b === 42);`)))

	for _, m := range []jsmm.Model{jsmm.ECMA262, simple, byDependencies} {
		fmt.Println(m, must(litmus.Explore(ctx, program, m, litmus.Options{})).Verdict)
	}

	branching := must(cat.ParseScheme("armv8-branch.scheme", []byte("include: armv8\nplain-load: LDR; ctrl")))
	fmt.Println(must(theorem.Search(ctx, theorem.Compiles(simple, compile.ARMv8), bound)))
	fmt.Println(must(theorem.Search(ctx, theorem.Compiles(simple, branching), bound)))
	fmt.Println(must(theorem.Search(ctx, theorem.Compiles(byDependencies, compile.ARMv8), bound)))
	// Output:
	// ecma262 sometimes
	// no-load-buffering never
	// no-dependency-cycle never
	// compile(no-load-buffering, armv8) fails at 3 accesses
	// compile(no-load-buffering, armv8-branch) holds up to 4 accesses on 2 bytes
	// compile(no-dependency-cycle, armv8) holds up to 4 accesses on 2 bytes
}

// The tour writes the traps in Go, and docs/proposing-a-fix.md has them as files. That page itself runs trap 3.
func TestTheFilesOfTheTrapsFailAsTheTourDoes(t *testing.T) {
	if testing.Short() {
		t.Skip("it repeats the searches of the tour")
	}
	trap := func(name string) jsmm.Model {
		return must(cat.ParseFile("examples/models/trap-" + name + ".cat")).(jsmm.Model)
	}
	for _, claim := range []theorem.Theorem{theorem.Compiles(trap("1-widen-sw"), x86.Scheme), theorem.Includes(jsmm.AcqRelDraft, trap("2-exempt"))} {
		if r := must(theorem.Search(t.Context(), claim, theorem.Bound{Events: 5, Bytes: 2})); r.Counterexample == nil {
			t.Error(r)
		}
	}
	z6 := must(js.ParseFile("examples/z6-release.js"))
	if r := must(litmus.Explore(t.Context(), z6, trap("4-hb-in-tot"), litmus.Options{})); r.Verdict != litmus.Never {
		t.Errorf("under trap 4, the verdict on Z6 is %v", r.Verdict)
	}
}

func TestTheDraftIsRC11OnAtomics(t *testing.T) {
	files := must(txtar.ParseFile("testdata/rc11.txtar")).Files
	for pair := range slices.Chunk(files, 2) {
		result := must(litmus.Explore(t.Context(), must(js.Parse(pair[0].Name, pair[0].Data)), jsmm.AcqRelDraft, litmus.Options{}))
		var got []string
		for _, o := range result.Outcomes {
			got = append(got, strings.Join(slices.Sorted(strings.FieldsSeq(o.String())), " ")+"\n")
		}
		slices.Sort(got)
		if diff := cmp.Diff(string(pair[1].Data), strings.Join(got, "")); diff != "" || result.Race {
			t.Errorf("%s: race %t, outcomes (-want +got):\n%s", pair[0].Name, result.Race, diff)
		}
	}
	if len(files) < 40 {
		t.Errorf("only %d programs were found", len(files)/2)
	}
}

// BenchmarkDraft in package theorem goes further.
func TestTheDraftMeetsItsConditions(t *testing.T) {
	today := theorem.Bound{Events: 4, Bytes: 2, ASW: true, NoProposals: true}
	claims := map[*theorem.Theorem]theorem.Bound{
		new(theorem.Includes(jsmm.AcqRelDraft, jsmm.ECMA262)): today,
		new(theorem.Includes(jsmm.ECMA262, jsmm.AcqRelDraft)): today,
		new(theorem.SCDRF(jsmm.AcqRelDraft)):                  today,
	}
	for _, s := range []compile.Scheme{compile.ARMv8, compile.ARMv8Fenced, x86.Scheme, power.Scheme, armv7.Scheme, riscv.Scheme, imm.Scheme} {
		claims[new(theorem.Compiles(jsmm.AcqRelDraft, s))] = theorem.Bound{Events: 3, Bytes: 2, FailedCompareExchange: true}
	}
	for claim, bound := range claims {
		if r := must(theorem.Search(t.Context(), *claim, bound)); !r.Holds() {
			t.Errorf("%v\n%s", r, r.Counterexample.Program)
		}
	}
}

func TestAModelTakesWhatItLacksAsTodaysEnginesWould(t *testing.T) {
	program := must(js.Parse("sb.js", []byte(`const x = new Int32Array(new SharedArrayBuffer(8));
let a, b;
thread(() => { Atomics.store(x, 0, 1, "acqrel"); Atomics.fence("acqrel"); a = Atomics.load(x, 1, "acqrel"); });
thread(() => { Atomics.store(x, 1, 1, "acqrel"); Atomics.fence("acqrel"); b = Atomics.load(x, 0, "acqrel"); });
exists(() => a === 0 && b === 0);`)))
	for _, c := range []struct {
		model   litmus.Model
		verdict litmus.Verdict
		notices int
	}{{jsmm.ECMA262, litmus.Never, 2}, {jsmm.AcqRelDraft, litmus.Sometimes, 0}, {x86.Scheme, litmus.Sometimes, 0}, {compile.ARMv8, litmus.Never, 0}} {
		r, notices := must(litmus.Explore(t.Context(), program, c.model, litmus.Options{})), litmus.Notices(program, c.model)
		if r.Verdict != c.verdict || len(notices) != c.notices {
			t.Errorf("%v: %v, with the notices %q", c.model, r.Verdict, notices)
		}
	}
}
