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
