package theorem_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
)

var small = theorem.Bound{Events: 4, Bytes: 1}

func TestJobsDoNotChangeTheResult(t *testing.T) {
	claim := theorem.SCDRF(jsmm.Original)
	one, many := search(t, theorem.Searcher{Jobs: 1}, claim, small), search(t, theorem.Searcher{Jobs: 8}, claim, small)
	if diff := cmp.Diff(one, many); diff != "" || one.Counterexample == nil {
		t.Error(one, diff)
	}
}

func TestAPredicateIsEnumerated(t *testing.T) {
	noStaleReads := expr.Predicate("as a predicate", func(r ...*relation.Relation) bool { return r[0].IsIrreflexive() },
		jsmm.HappensBeforeConsistency3.Rels()...)
	anything := expr.Predicate("anything", func(...*relation.Relation) bool { return true })
	for axiom, holds := range map[*expr.Axiom]bool{&noStaleReads: true, &anything: false} {
		claim := theorem.SCDRF(jsmm.Revised.Replace(jsmm.HappensBeforeConsistency3, *axiom))
		if r := search(t, theorem.Searcher{}, claim, theorem.Bound{Events: 3, Bytes: 2}); r.Holds() != holds {
			t.Errorf("%s: %v", axiom.Name(), r)
		}
		if _, err := (theorem.Searcher{Method: theorem.Embedded}).Search(t.Context(), claim, small); err == nil {
			t.Error("a solver took on a predicate")
		}
	}
}

func TestAStoppedSearchResumes(t *testing.T) {
	claim, path := theorem.SCDRF(jsmm.Revised), filepath.Join(t.TempDir(), "search.json")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	const stopAfter = 4
	r, err := theorem.Searcher{Jobs: 1, Checkpoint: path, Progress: func(p theorem.Progress) {
		if p.Done == stopAfter {
			stop()
		}
	}}.Search(ctx, claim, small)
	if !errors.Is(err, context.Canceled) || r.Holds() || r.Cleared != 2 {
		t.Fatal(r, err)
	}
	var seen []theorem.Progress
	r = search(t, theorem.Searcher{Checkpoint: path, Progress: func(p theorem.Progress) { seen = append(seen, p) }}, claim, small)
	if last := seen[len(seen)-1]; !r.Holds() || seen[0].Done != stopAfter || last.Done != last.Total {
		t.Error(r, seen)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("files left behind: %v", entries)
	}
	edited := theorem.SCDRF(jsmm.Revised.Without(jsmm.SCAtomics)) // under the same name
	if _, err := (theorem.Searcher{Checkpoint: path}).Search(t.Context(), edited, small); err == nil || !strings.Contains(err.Error(), "other axioms") {
		t.Errorf("an edited model resumed the checkpoint: %v", err)
	}
	if _, err := (theorem.Searcher{Checkpoint: path}).Search(t.Context(), claim, theorem.Bound{Events: 4, Bytes: 2}); err == nil {
		t.Error("a search over more bytes resumed the checkpoint")
	}
}

func shards(t *testing.T, claim theorem.Theorem, count int) (paths []string) {
	t.Helper()
	for i := range count {
		paths = append(paths, filepath.Join(t.TempDir(), "shard.json"))
		if r := search(t, theorem.Searcher{Checkpoint: paths[i], Shard: theorem.Shard{Index: i + 1, Count: count}}, claim, small); r.Holds() {
			t.Errorf("shard %d alone says: %v", i, r)
		}
	}
	return paths
}

func TestMerge(t *testing.T) {
	good, bad := shards(t, theorem.SCDRF(jsmm.Revised), 3), shards(t, theorem.SCDRF(jsmm.Original), 3)
	if r, err := theorem.Merge(good...); err != nil || !r.Holds() {
		t.Error(r, err)
	}
	for missing := range good {
		if r, err := theorem.Merge(good[(missing+1)%3], good[(missing+2)%3], good[(missing+1)%3]); err != nil || r.Holds() {
			t.Errorf("without shard %d: %v, %v", missing, r, err)
		}
	}
	r, err := theorem.Merge(bad...)
	if diff := cmp.Diff(search(t, theorem.Searcher{}, theorem.SCDRF(jsmm.Original), small), r); err != nil || diff != "" {
		t.Error(err, diff)
	}
	if _, err := theorem.Merge(good[0], bad[1]); err == nil {
		t.Error("shards of different theorems were merged")
	}
}

// The files in testdata were written in version 1 of the format, and must always resume.
func TestStoredCheckpointsResume(t *testing.T) {
	for name, c := range map[string]struct {
		claim theorem.Theorem
		holds bool
	}{
		"holds-v1.json": {theorem.Compiles(jsmm.Revised, compile.ARMv8), true},
		"fails-v1.json": {theorem.SCDRF(jsmm.Original), false},
	} {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		path := filepath.Join(t.TempDir(), name)
		if err = errors.Join(err, os.WriteFile(path, data, 0o600)); err != nil {
			t.Fatal(err)
		}
		// With the context ended, only the file can give its counterexample. It cannot give "holds", since
		// version 1 had no buffer as wide as an access.
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		if !c.holds {
			stop()
		}
		r, err := theorem.Searcher{Checkpoint: path}.Search(ctx, c.claim, theorem.Bound{Events: 4, Bytes: 4})
		if !errors.Is(err, ctx.Err()) || r.Holds() != c.holds || (r.Counterexample == nil) != c.holds {
			t.Errorf("%s: %v, %v", name, r, err)
		}
	}
}

func FuzzCheckpoint(f *testing.F) {
	for _, name := range []string{"holds-v1.json", "fails-v1.json"} {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := theorem.ParseCheckpoint(data); err == nil && (r.String() == "" || r.Holds() && r.Counterexample != nil) {
			t.Errorf("inconsistent result %+v", r)
		}
	})
}

// fakeSolver makes a shell script the only solver on PATH, and returns its path.
func fakeSolver(t *testing.T, script string) string {
	t.Helper()
	if _, err := os.Stat("/bin/sh"); err != nil {
		t.Skip("no shell to stand in for a solver")
	}
	path := filepath.Join(t.TempDir(), "kissat")
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", filepath.Dir(path))
	return path
}

func TestASolverThatFailsProvesNothing(t *testing.T) {
	for name, script := range map[string]string{
		"crashes":   "exit 1",
		"is silent": "exit 0",
		"lies":      "echo 's SATISFIABLE'; echo 'v 0'; exit 10",
	} {
		fakeSolver(t, script)
		if r, err := theorem.Search(t.Context(), theorem.SCDRF(jsmm.Revised), theorem.Bound{Events: 5, Bytes: 4}); err == nil || r.Holds() {
			t.Errorf("with a solver that %s: %v, %v", name, r, err)
		}
	}
}

// Ctrl-C reaches the solver too, which may die before the search hears of it.
func TestAnInterruptedSolverIsNoFault(t *testing.T) {
	solver := fakeSolver(t, `: >"$0.ran"; kill -INT $$`)
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		defer interrupt()
		for ran := false; !ran && ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			_, err := os.Stat(solver + ".ran")
			ran = err == nil
		}
	}()
	if r, err := theorem.Search(ctx, theorem.SCDRF(jsmm.Revised), theorem.Bound{Events: 5, Bytes: 4}); !errors.Is(err, context.Canceled) || r.Holds() {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	good := theorem.SCDRF(jsmm.Revised)
	for _, claim := range []theorem.Theorem{
		{}, theorem.SCDRF(jsmm.Model{}), theorem.UniSize(jsmm.Model{}), theorem.Includes(jsmm.Revised, jsmm.Model{}),
		theorem.Compiles(jsmm.Revised, compile.Scheme{}), theorem.SCDRF(jsmm.Original.Without(jsmm.SCAtomics)),
	} {
		_, searchErr := theorem.Search(t.Context(), claim, small)
		if _, err := claim.Decide(t.Context(), new(execution.Execution)); err == nil || searchErr == nil {
			t.Errorf("%v: %v, %v", claim, err, searchErr)
		}
	}
	for _, b := range []theorem.Bound{{}, {Events: 99, Bytes: 4}, {Events: 2, Bytes: 999}, {Events: 2, Bytes: 4, Wide: true}} {
		if _, err := theorem.Search(t.Context(), good, b); err == nil {
			t.Errorf("the bound %+v was accepted", b)
		}
	}
	if _, err := good.Decide(t.Context(), nil); err == nil || (*theorem.Result)(nil).Holds() || new(theorem.Result).Holds() {
		t.Error("a nil execution or a zero result passed")
	}
}

// A failed compareExchange compiles to a lone LDAXR, which is too weak for a model in which it writes.
func TestFailedCompareExchange(t *testing.T) {
	for m, holds := range map[*jsmm.Model]bool{&jsmm.Revised: false, &jsmm.ECMA262: true} {
		b := execution.NewBuilder()
		memory := b.Buffer(16)
		for i := range 2 {
			thread := b.Thread()
			thread.Store(event.Unordered, memory.Slice(1+i, 1), 1)
			b.ReadsFrom(thread.FailedCompareExchange(memory.Slice(0, 1), 0, !m.Conventions().FailedCompareExchangeReads), b.Init(memory))
			thread.Load(event.Unordered, memory.Slice(2-i, 1), 0)
		}
		x, err := b.Build()
		if err != nil {
			t.Fatal(err)
		}
		if d, err := theorem.Compiles(*m, compile.ARMv8).Decide(t.Context(), x); err != nil || d != (theorem.Decision{Premise: true, Holds: holds}) {
			t.Errorf("%v: %+v, %v", m, d, err)
		}
		// With the plain reads seeing the stores, one compareExchange may read from the other.
		x.Events[3].Reads[0], x.RBF[3][0], x.Events[6].Reads[0], x.RBF[6][0] = 1, 4, 1, 1
		if d, err := theorem.Compiles(*m, compile.ARMv8).Decide(t.Context(), x); err != nil || !d.Premise || !d.Holds {
			t.Errorf("%v, with fresh reads: %+v, %v", m, d, err)
		}
	}
}
