package theorem_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

// resumed searches from a checkpoint, and returns how many parts that had spared.
func resumed(t *testing.T, path string, claim theorem.Theorem, b theorem.Bound) (r *theorem.Result, spared int) {
	t.Helper()
	var seen []theorem.Progress
	r = search(t, theorem.Searcher{Checkpoint: path, Progress: func(p theorem.Progress) { seen = append(seen, p) }}, claim, b)
	return r, seen[0].Done
}

func TestAPredicateIsNeverResumed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "search.json")
	for _, answer := range []bool{true, false} {
		m := jsmm.Revised.With(expr.Predicate("mine", func(...*relation.Relation) bool { return answer }, jsmm.RF))
		if r, _ := resumed(t, path, theorem.Includes(m, jsmm.Revised), theorem.Bound{Events: 2, Bytes: 2}); r.Holds() != answer {
			t.Errorf("with a predicate that is %t: %v", answer, r)
		}
		if r, err := theorem.Merge(path); err != nil || r.Trusted != answer {
			t.Errorf("merged: %+v, %v", r, err)
		}
	}
}

func TestOptionsAreNotResumedAcross(t *testing.T) {
	path, claim := filepath.Join(t.TempDir(), "search.json"), theorem.Compiles(jsmm.ECMA262, compile.ARMv8)
	bound := theorem.Bound{Events: 2, Bytes: 1}
	resumed(t, path, claim, bound)
	bound.FailedCompareExchange = true
	if r, err := (theorem.Searcher{Checkpoint: path}).Search(t.Context(), claim, bound); err == nil {
		t.Errorf("a search without failed compareExchanges vouched for one with them: %v", r)
	}
}

// storedCheckpoint copies one checkpoint out of a file of several.
func storedCheckpoint(t *testing.T, file, name string) (path string) {
	var stored map[string]json.RawMessage
	data, err := os.ReadFile(filepath.Join("testdata", file))
	path = filepath.Join(t.TempDir(), name+".json")
	if err = errors.Join(err, json.Unmarshal(data, &stored), os.WriteFile(path, stored[name], 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

// testdata/version1.json has checkpoints as the first release wrote them, each of a search that it found
// clear up to 4 accesses on 2 bytes. It had no buffer as wide as an access, which revised and strong can notice.
func TestVersion1VouchesOnlyForWhatItCovered(t *testing.T) {
	takesSeconds(t)
	reach := expr.Fix(func(v []expr.Rel) []expr.Rel { return []expr.Rel{jsmm.SB.Or(jsmm.RF, v[0].Then(v[0]))} }, "reach")[0]
	for name, c := range map[string]struct {
		claim         theorem.Theorem
		spares, holds bool
	}{
		"sc-drf":    {theorem.SCDRF(jsmm.ECMA262), true, true},
		"unisize":   {theorem.UniSize(jsmm.Strong), false, true},
		"includes":  {theorem.Includes(jsmm.Revised, jsmm.SC), false, true},
		"unnamed":   {theorem.SCDRF(jsmm.Revised.With(expr.Irreflexive("causal", reach))), false, true},
		"armv8-dmb": {theorem.Compiles(jsmm.Revised, compile.ARMv8Fenced), false, true},
		"x86":       {theorem.Compiles(jsmm.ECMA262, x86.Scheme), false, true},
		"power":     {theorem.Compiles(jsmm.Revised, power.Scheme), false, true},
		"armv7":     {theorem.Compiles(jsmm.Revised, armv7.Scheme), false, true},
		"imm":       {theorem.Compiles(jsmm.Revised, imm.Scheme), false, true},
		"riscv":     {theorem.Compiles(jsmm.Revised, riscv.Scheme), false, true},
		"cas":       {theorem.Compiles(jsmm.Revised, relaxedCompareExchange()), false, false},
		"ctrl":      {theorem.Compiles(jsmm.Revised.With(expr.Empty("no branch", jsmm.Ctrl)), compile.ARMv8), false, false},
	} {
		path := storedCheckpoint(t, "version1.json", name)
		if r, err := theorem.Merge(path); err != nil || r.Trusted != (c.claim.Name().Target != "") {
			t.Errorf("%s, merged: %+v, %v", name, r, err)
		}
		if r, spared := resumed(t, path, c.claim, theorem.Bound{Events: 4, Bytes: 2}); r.Holds() != c.holds || (spared > 0) != c.spares {
			t.Errorf("%s: %v, with %d parts spared", name, r, spared)
		}
	}
}

// testdata/version2.json has checkpoints of the second release, for 3 accesses on 2 bytes. It found all clear but no-asw.
func TestVersion2VouchesOnlyForWhatItCovered(t *testing.T) {
	plain, failed, edges := theorem.Bound{}, theorem.Bound{FailedCompareExchange: true}, theorem.Bound{ASW: true}
	for name, c := range map[string]struct {
		claim         theorem.Theorem
		options       theorem.Bound
		spares, holds bool
	}{
		"sc-drf":       {theorem.SCDRF(jsmm.ECMA262), plain, true, true},
		"compile":      {theorem.Compiles(jsmm.ECMA262, compile.ARMv8), failed, true, true},
		"ignored-flag": {theorem.Compiles(jsmm.ECMA262, riscv.Scheme), plain, false, true},
		"without-addr": {theorem.Compiles(jsmm.ECMA262, load[compile.Scheme](t, "without-addr.cat")), plain, false, true},
		"plain-rmw":    {theorem.Compiles(jsmm.ECMA262, load[compile.Scheme](t, "plain-rmw.scheme")), plain, false, false},
		"reworded":     {theorem.SCDRF(load[jsmm.Model](t, "reworded.cat")), plain, false, false},
		"no-asw":       {theorem.SCDRF(load[jsmm.Model](t, "no-asw.cat")), edges, false, false},
		"writes-back":  {theorem.Includes(load[jsmm.Model](t, "writes-back.cat"), jsmm.ECMA262), failed, false, false},
	} {
		path := storedCheckpoint(t, "version2.json", name)
		if r, err := theorem.Merge(path); err != nil || !strings.Contains(r.Gaps, "older release") {
			t.Errorf("%s, merged: %+v, %v", name, r, err)
		}
		c.options.Events, c.options.Bytes = 3, 2
		r, spared := resumed(t, path, c.claim, c.options)
		if r.Holds() != c.holds || (spared > 0) != c.spares || strings.Contains(r.Gaps, "older release") {
			t.Errorf("%s: %v, with %d parts spared, and not %q", name, r, spared, r.Gaps)
		}
		if name == "no-asw" {
			requireShown(t, r.Counterexample, load[jsmm.Model](t, "no-asw.cat"), jsmm.SC)
		}
	}
}
