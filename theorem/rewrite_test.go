package theorem_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
)

const views = `const x = new Int32Array(new SharedArrayBuffer(32)), bytes = new Uint8Array(x.buffer), floats = new Float32Array(x.buffer),
	big = new BigInt64Array(x.buffer), data = new DataView(x.buffer);`

func parseRewrite(t testing.TB, fragments string) *litmus.Rewrite {
	t.Helper()
	r, err := js.ParseRewrite("r.js", []byte(views+"\nrewrite("+fragments+");"))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

const valid = -1

// decideRewrite returns the size of the context that refutes a claim, or valid. It runs a refutation again.
func decideRewrite(t *testing.T, m jsmm.Model, claim theorem.Theorem) int {
	t.Helper()
	proof, err := theorem.Prover{Searcher: theorem.Searcher{Method: theorem.Embedded}}.Prove(t.Context(), claim)
	if proof.Proved() {
		return valid
	}
	c := proof.Counterexample()
	if err != nil || c == nil {
		t.Fatal(proof, err)
	}
	for _, source := range []string{c.Before, c.Program} {
		program, err := js.Parse("context.js", []byte(source))
		if err != nil {
			t.Fatal(err)
		}
		r, err := litmus.Explore(t.Context(), program, m, litmus.Options{})
		isOld := source == c.Before
		if err != nil || !r.Complete() || (r.Verdict == litmus.Never) != isOld || isOld && r.Race && proof.Name.Theorem != "rewrite" {
			t.Errorf("%v, %v, for\n%s", r, err, source)
		}
	}
	return c.Events
}

func TestExampleRewrites(t *testing.T) {
	paths, _ := filepath.Glob("../examples/rewrites/*.js")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		source, _ := os.ReadFile(path)
		r, err := js.ParseRewriteFile(path)
		if err != nil {
			t.Fatal(err)
		}
		m, claim := jsmm.ECMA262, theorem.Rewrite(jsmm.ECMA262, r)
		if strings.Contains(path, "acqrel") {
			m, claim = jsmm.AcqRelDraft, theorem.RaceFreeRewrite(jsmm.AcqRelDraft, r)
		}
		if got := decideRewrite(t, m, claim); (got == valid) != strings.HasPrefix(string(source), "// Valid") {
			t.Errorf("%s gives %d", path, got)
		}
	}
}

func TestRewrites(t *testing.T) {
	for name, c := range map[string]struct {
		fragments string
		want      int
	}{
		"indices that overlap in part": {`(i, j) => { x[i] = 1; return bytes[j]; }, (i, j) => { const b = bytes[j]; x[i] = 1; return b; }`, 0},
		"an index out of bounds":       {`(i) => { Atomics.load(x, i); }, () => {}`, 0},
		"what is thrown":               {`() => { throw 1; }, () => { throw "1"; }`, 0},
		"a message":                    {`() => { throw new Error("a"); }, () => { throw new Error("b"); }`, 0},
		"a type":                       {`() => x[0], () => String(x[0])`, 0},
		"minus zero":                   {`() => x[0] * 0, () => { x[0]; return 0; }`, 1},
		"a rare value":                 {`() => x[0] === 123456789, () => { x[0]; return false; }`, 1},
		"a compareExchange as a load":  {`() => Atomics.compareExchange(x, 0, 0, 0), () => Atomics.load(x, 0)`, 2},
		"a shift for a product":        {`() => { x[1] = x[0] * 2; }, () => { x[1] = x[0] << 1; }`, valid},
		"a store in both branches":     {`() => { if (x[0]) x[1] = 1; else x[1] = 1; }, () => { x[1] = 1; x[0]; }`, valid},
		"a wide dead store":            {`() => { big[0] = 1n; big[0] = 2n; }, () => { big[0] = 2n; }`, valid},
		"unaligned loads":              {`() => [data.getInt32(1), data.getInt32(1)], () => { const v = data.getInt32(1); return [v, v]; }`, valid},
	} {
		t.Run(name, func(t *testing.T) {
			if got := decideRewrite(t, jsmm.ECMA262, theorem.Rewrite(jsmm.ECMA262, parseRewrite(t, c.fragments))); got != c.want {
				t.Errorf("got %d, want %d", got, c.want)
			}
		})
	}
}

func TestAnAxiomCostsAnOptimisation(t *testing.T) {
	swap := parseRewrite(t, `() => { const a = x[0]; x[1] = 1; return a; }, () => { x[1] = 1; return x[0]; }`)
	stricter := jsmm.ECMA262.With(expr.Acyclic("No Load Buffering", jsmm.SB.Or(jsmm.RF)))
	if got := decideRewrite(t, jsmm.ECMA262, theorem.Rewrite(jsmm.ECMA262, swap)); got != valid {
		t.Errorf("under ecma262: %d", got)
	}
	if got := decideRewrite(t, stricter, theorem.Rewrite(stricter, swap)); got != 1 {
		t.Errorf("with no load buffering: %d", got)
	}
}

func TestRewritesUnderOddModels(t *testing.T) {
	noSeqCst := jsmm.ECMA262.With(expr.Empty("no SeqCst", expr.Identity().To(jsmm.SeqCst)))
	if got := decideRewrite(t, noSeqCst, theorem.Rewrite(noSeqCst, parseRewrite(t, `() => { x[0] = 1; }, () => {}`))); got == valid {
		t.Error("a store may be dropped")
	}
	noThinAir := jsmm.ECMA262.With(expr.Acyclic("no thin air", jsmm.Addr.Or(jsmm.Data).Or(jsmm.Ctrl).Or(jsmm.RF)))
	folded := parseRewrite(t, `() => { const a = x[0]; return [1 + (a & 0), a]; }, () => [1, x[0]]`)
	if proved, err := theorem.ProvesRewrite(t.Context(), theorem.Rewrite(noThinAir, folded), nil); proved || err != nil {
		t.Error("the dependency of one element may be dropped:", err)
	}
}

func TestAProofSaysThatItTakesTheTopLevelAsConstant(t *testing.T) {
	for setting, gaps := range map[string]int{"const k = 0;": 0, "let k = 0;": 1, "const o = {}, k = 0;": 1, "const own = new Int8Array(1), k = 0;": 1} {
		r, err := js.ParseRewrite("r.js", []byte(views+setting+"rewrite(() => k, () => 0);"))
		if err != nil {
			t.Fatal(err)
		}
		if got := mustProve(t, theorem.Prover{}, theorem.Rewrite(jsmm.ECMA262, r)).NotCovered(); len(got) != gaps {
			t.Errorf("after %s a proof leaves out %q", setting, got)
		}
	}
}

func TestARewriteThatIsNotDecidedSaysWhy(t *testing.T) {
	claim := theorem.Rewrite(jsmm.ECMA262, parseRewrite(t, `() => x[0] / 2, () => x[0] * 0.5`))
	proof, err := theorem.Prover{Bound: theorem.Bound{Events: 1}}.Prove(t.Context(), claim)
	if err != nil || proof.Proved() || proof.Counterexample() != nil || proof.Search.Holds() || !strings.Contains(proof.String(), "only about integers") {
		t.Error(proof, err)
	}
	if _, err := theorem.Search(t.Context(), theorem.Rewrite(jsmm.ECMA262, nil), theorem.Bound{Events: 1}); err == nil {
		t.Error("a nil rewrite is searched")
	}
	if _, err := theorem.Search(t.Context(), claim, theorem.Bound{Events: 1, Bytes: 4}); err == nil {
		t.Error("a bound on bytes is ignored")
	}
}

func TestWhatARewriteMayNotHave(t *testing.T) {
	for want, code := range map[string]string{
		"r.js:3:17: a loop":          `rewrite(() => { while (x[0]); }, () => {});`,
		"Atomics.wait":               `rewrite(() => { Atomics.wait(x, 0, 0); }, () => {});`,
		"does not call rewrite":      ``,
		"once, with two functions":   `rewrite(() => {});`,
		"takes two functions":        `rewrite(1, 2);`,
		"variable $a":                `let $a; rewrite(() => { $a = 1; }, () => {});`,
		"at most 8 parameters":       `rewrite((a, b, c, d, e, f, g, h, i) => i, () => {});`,
		"a rest parameter":           `rewrite((...a) => a.length, () => 0);`,
		"hides a global":             `const String = () => ""; rewrite(() => 1, () => 2);`,
		"may throw only":             `rewrite(() => { throw { v: x[0] }; }, () => {});`,
		"may not print":              `rewrite(() => { console.log(1); }, () => {});`,
		"no hole or property":        `rewrite(() => [, 1], () => [undefined, 1]);`,
		"an assert that depends":     `rewrite(() => { assert((x[0] & 1) < 2); }, () => {});`,
		"may not assign":             `let a; rewrite(() => { a = x[0]; }, () => {});`,
		"may not call thread":        `thread(() => {}); rewrite(() => {}, () => {});`,
		"may not write to memory":    `x[0] = 1; rewrite(() => {}, () => {});`,
		"may not change an object":   `const seen = []; rewrite(() => { seen.push(1); }, () => {});`,
		"a primitive, or an array":   `rewrite(() => ({}), () => {});`,
		"more than 16 accesses":      `rewrite(() => { for (let i = 0; i < 17; i++) x[0]; }, () => {});`,
		"a growable buffer":          `const g = new SharedArrayBuffer(4, { maxByteLength: 8 }); rewrite(() => { g.grow(8); }, () => {});`,
		"that may not be an integer": `rewrite((i) => x[i / 2], () => {});`,
	} {
		if _, err := js.ParseRewrite("r.js", []byte(views+"\n"+code)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %s", code, err, want)
		}
	}
}
