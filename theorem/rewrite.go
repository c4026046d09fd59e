package theorem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/rewrite"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// Rewrite says that a compiler optimisation is valid under m: in any program, each outcome with the new
// fragment is an outcome with the old one. The rest of the program is the fragment's context.
//
// A [Bound] for it has only Events, which counts the accesses and fences of the context's threads. A
// [Counterexample] has the program both before and after the rewrite. See docs/rewrites.md.
func Rewrite(m jsmm.Model, r *litmus.Rewrite) Theorem { return newRewrite("rewrite", m, r, false) }

// RaceFreeRewrite is [Rewrite] for the programs that have no data race before the rewrite, as those compiled
// from C++ or Rust should. It is proved only if the rewrite is valid in all programs.
func RaceFreeRewrite(m jsmm.Model, r *litmus.Rewrite) Theorem {
	return newRewrite("race-free-rewrite", m, r, true)
}

func newRewrite(name string, m jsmm.Model, r *litmus.Rewrite, raceFree bool) Theorem {
	t := Theorem{name: Name{Theorem: name, Model: m.String(), Rewrite: r.Name()}, vocabulary: vocabularyOf(model.Of(m))}
	if r == nil || fragment.Of(r) == nil {
		t.err = errors.New("the rewrite is nil or a zero value")
		return t
	}
	if _, err := model.Of(m).Compiled(); err != nil {
		t.err = fmt.Errorf("%v: %w", t, err)
	}
	t.rewrite = &rewrite.Claim{Rewrite: fragment.Of(r), Model: m, RaceFree: raceFree, Vocabulary: t.vocabulary}
	builtIn := slices.Concat(jsmm.ECMA262.Axioms(), jsmm.Original.Axioms(), jsmm.Revised.Axioms(), jsmm.AcqRelDraft.Axioms(), jsmm.SC.Axioms())
	t.rewrite.IsStandard = t.err == nil && model.NewRecogniser().Among(builtIn, m.Axioms()...)
	t.sealed = replay.Seal(replay.Claim{Rewrite: t.rewrite})
	return t
}

func (n Name) isRewrite() bool { return strings.HasSuffix(n.Theorem, "rewrite") }

// errTwoPrograms is for the methods that take one execution at a time.
var errTwoPrograms = errors.New("a rewrite is a claim about two programs, not about one execution: use Prove, Search or theoremtest.Check")

// checkRewrite reports what a search of a rewrite cannot honour.
func (s Searcher) checkRewrite(t Theorem, b Bound) error {
	const mostEvents = 8
	switch {
	case t.err != nil:
		return t.err
	case b != Bound{Events: b.Events} || b.Events < 0:
		return errors.New("the bound of a rewrite is just a number of events")
	case b.Events > mostEvents:
		return limit.Exceeded(mostEvents, "events in the context of a rewrite")
	case s.Checkpoint != "" || s.Shard != Shard{} || s.Method >= Enumerate:
		return errors.New("the search of a rewrite needs a solver, and has no checkpoints or shards")
	}
	if c, _ := model.Of(t.rewrite.Model).Compiled(); c.Opaque {
		return fmt.Errorf("%v has a Go predicate, which no solver can encode: use theoremtest.Check", t)
	}
	return nil
}

func (s Searcher) searchRewrite(ctx context.Context, t Theorem, b Bound) (*Result, error) {
	if err := s.checkRewrite(t, b); err != nil {
		return nil, err
	}
	search := t.rewrite.NewSearch(s.solver())
	err := search.UpTo(ctx, b.Events)
	return t.rewriteResult(search, b), err
}

func (t Theorem) rewriteResult(search *rewrite.Search, b Bound) *Result {
	r := &Result{Name: t.name, Bound: b, Cleared: search.Cleared, Scope: t.Scope(b)}
	for _, g := range t.contextGaps() {
		r.Gaps += string(g) + "\n"
	}
	if found := search.Found; found != nil {
		r.Counterexample = &Counterexample{Events: found.Size, Execution: found.Execution, Program: found.After, Before: found.Before, Outcome: map[string]string{}}
		for _, v := range found.Outcome.Values {
			r.Counterexample.Outcome[v.Name] = v.Value
		}
	}
	return r
}

// proveRewrite searches the smallest contexts before it tries a proof. They refute most invalid rewrites, in
// less time than a proof takes to fail.
func (p Prover) proveRewrite(ctx context.Context, t Theorem) (*Proof, error) {
	b := p.Bound
	if b.Events == 0 && t.err == nil {
		b.Events = 5 // each event more takes about ten times as long, and so do mo and the embedded solver
		if p.Searcher.solver() == sat.Embedded {
			b.Events--
		}
		if model.Of(t.rewrite.Model).MO {
			b.Events--
		}
	}
	if err := p.Searcher.checkRewrite(t, b); err != nil {
		return nil, err
	}
	proof := &Proof{Name: t.name, solver: p.Searcher.solver()}
	search := t.rewrite.NewSearch(proof.solver)
	err := search.UpTo(ctx, 0)
	if err == nil && search.IsQuick() {
		err = search.UpTo(ctx, min(b.Events, rewrite.MixedUpTo))
	}
	if search.Found == nil && (err == nil || errors.Is(err, litmus.ErrLimit)) {
		if proof.lemmas, err = t.rewrite.Prove(ctx, proof.solver); err == nil {
			proof.proved, proof.gaps, proof.Scope, proof.Unaligned = true, t.rewriteGaps(), t.Scope(b), true
			proof.Scope.ASW = true
			return proof, nil
		}
	}
	if err != nil {
		proof.Reason = err.Error()
	}
	if err != nil && ctx.Err() != nil {
		proof.Reason = "the attempt was stopped"
	}
	if prove.IsUnproved(err) {
		err = search.UpTo(ctx, b.Events)
	}
	proof.Search = t.rewriteResult(search, b)
	return proof, err
}

// settingGaps lists what the front end has left out of the fragments' paths.
func (t Theorem) settingGaps() (gaps []gap) {
	if t.rewrite.HasState {
		gaps = append(gaps, "a context that changes the variables or the objects of the file's top level")
	}
	for _, g := range t.rewrite.Gaps {
		gaps = append(gaps, gap(g))
	}
	return gaps
}

// rewriteGaps lists what a proof of a rewrite leaves out.
func (t Theorem) rewriteGaps() (gaps []gap) {
	c := t.rewrite
	if c.Parameters > 0 && !c.ArgumentsWrap {
		gaps = append(gaps, "arguments other than the integers from -2^53 to 2^53-1")
	}
	gaps = append(gaps, t.settingGaps()...)
	// The edge to the join starts at a thread's last event. No built-in axiom cares which event that is.
	if c.HasEmptyPath() && !c.IsStandard {
		gaps = append(gaps, "a fragment that makes no access and ends its thread, which this model's own axioms might notice")
	}
	if seesUnusedBuffers(model.Of(c.Model)) {
		gaps = append(gaps, gapUnusedBuffers)
	}
	return gaps
}

// contextGaps lists what a search of a rewrite leaves out, apart from contexts that are too large.
func (t Theorem) contextGaps() []gap {
	gaps := []gap{
		gap(fmt.Sprintf("accesses that overlap those of the fragment in part, but for their halves and doubles in contexts of up to %d", rewrite.MixedUpTo)),
		"wait, notify, accesses before the threads, any after them but two SeqCst loads, and more locations than pairs of accesses",
	}
	if t.rewrite.Parameters > 0 {
		gaps = append(gaps, "more than one choice of indices for each way in which the accesses can overlap, and arguments that depend on a read")
	}
	if t.vocabulary.Filled || t.vocabulary.Buffers {
		gaps = append(gaps, "the number and the widths of the buffers, which this model could notice")
	}
	gaps = append(gaps, t.settingGaps()...)
	if t.vocabulary.Dependencies {
		gaps = append(gaps, "a dependency on only a part of the fragment's result")
	}
	if t.rewrite.RaceFree {
		gaps = append(gaps, "a race-free context whose new outcome would be a race if the old fragment had it")
	}
	return gaps
}

// describeRewrite is [Result.String] for a rewrite.
func (r *Result) describeRewrite() string {
	switch c := r.Counterexample; {
	case c != nil && c.Events == 0:
		return fmt.Sprintf("%v is refuted: the fragments differ when run alone", r.Name)
	case c != nil:
		return fmt.Sprintf("%v is refuted by a context of %s", r.Name, plural(c.Events, "event", "s"))
	case r.Cleared < 0:
		return fmt.Sprintf("%v is undecided, even for the fragment alone", r.Name)
	case r.Holds():
		return fmt.Sprintf("%v holds in contexts of up to %s", r.Name, plural(r.Cleared, "event", "s"))
	}
	return fmt.Sprintf("%v holds in contexts of up to %s, and is undecided in those of up to %d", r.Name, plural(r.Cleared, "event", "s"), r.Bound.Events)
}

func largerContexts(events int) gap {
	return gap(fmt.Sprintf("contexts with more than %s, counting accesses and fences", plural(max(events, 0), "event", "s")))
}
