package theorem

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Counterexample is a program that breaks a theorem, with the execution that does so.
type Counterexample struct {
	// Events is the number of accesses and markers.
	Events    int                  `json:"events"`
	Execution *execution.Execution `json:"execution"`
	// Program is a litmus file whose condition is Outcome. It has been run, and the theorem's premise
	// allows that outcome while its conclusion forbids it. For [SCDRF] the whole program is race-free.
	Program string            `json:"program"`
	Outcome map[string]string `json:"outcome"`
	// Instructions gives, for [Compiles], what each event of Execution is compiled to.
	Instructions []string `json:"instructions,omitempty"`
	// Before is, for [Rewrite], the Program with the old fragment, which forbids the outcome. Events then counts the context.
	Before string `json:"before,omitempty"`
}

const unconfirmed = "an execution breaks it, but no program made from that execution does"

// mostUnconfirmed is how many executions of one division may fail to give a program before a search leaves that division.
const mostUnconfirmed = 32

// counterexample returns the first of some sketches whose program shows the failure, or nil.
func (t Theorem) counterexample(ctx context.Context, sketches ...*sketch.Sketch) (*Counterexample, error) {
	for _, s := range sketches {
		p, err := replay.Of(t).Program(ctx, fmt.Sprintf("A counterexample to %v.", t), s)
		if err != nil {
			return nil, err
		}
		if p == nil {
			continue
		}
		c := &Counterexample{Events: len(s.Accesses), Execution: s.Execution(), Program: p.Source, Outcome: map[string]string{}}
		for i, name := range p.Names {
			c.Outcome[name] = p.Values[i]
		}
		if t.scheme != nil {
			if c.Instructions, err = instructions(ctx, t.scheme, c.Execution); err != nil {
				return nil, err
			}
		}
		return c, nil
	}
	return nil, nil
}

// Counterexamples yields the counterexamples to t within a bound, smallest first, and ends with an error if
// the search is cut short. With [Includes], they are the programs that tell two models apart.
//
// None is a mere variant of an earlier one: none has all the accesses of another, in the same threads and
// order, overlapping alike and with the same sources, whatever their modes and sizes. Of the searcher's
// fields only Method counts.
func (s Searcher) Counterexamples(ctx context.Context, t Theorem, b Bound) iter.Seq2[*Counterexample, error] {
	return func(yield func(*Counterexample, error) bool) {
		if err := errors.Join(t.checkSearch(b), s.resolve(t)); err != nil {
			yield(nil, err)
			return
		}
		l := listing{Searcher: s, yield: yield}
		for _, division := range b.divisions() {
			if !l.list(ctx, part{Theorem: t, division: division, space: t.space(t.fit(b)), avoid: &l.known}) {
				return
			}
		}
		for _, doubtful := range l.unconfirmed {
			if !l.knows(doubtful) {
				yield(nil, fmt.Errorf("%w: %v is undecided, since %s:\n%v", limit.ErrExceeded, t, unconfirmed, doubtful.Execution()))
				return
			}
		}
	}
}

// NotCovered lists what a program may have that a search within the bound says nothing about.
func (t Theorem) NotCovered(b Bound) []string {
	if t.rewrite != nil {
		return describeGaps(append([]gap{largerContexts(b.Events)}, t.contextGaps()...))
	}
	b = t.fit(b)
	return describeGaps(slices.Concat(b.sizeGaps(b.Events), t.searchGaps(b)))
}

// A listing is the state of [Searcher.Counterexamples].
type listing struct {
	Searcher
	yield              func(*Counterexample, error) bool
	known, unconfirmed []*sketch.Sketch
}

func (l *listing) knows(s *sketch.Sketch) bool { return slices.ContainsFunc(l.known, s.IsVariantOf) }

// list yields the new counterexamples of a part, and reports whether to go on to the next.
func (l *listing) list(ctx context.Context, p part) (more bool) {
	more = true
	patience := mostUnconfirmed
	err := p.each(ctx, l.Method, l.solver(), func(found *sketch.Sketch) bool {
		simplest := p.shrink(ctx, found, 1)
		if l.knows(simplest) {
			l.known = append(l.known, found)
			return true
		}
		c, err := p.counterexample(ctx, simplest, found)
		if c == nil && err == nil {
			l.unconfirmed = append(l.unconfirmed, found)
			patience--
			return patience > 0
		}
		l.known = append(l.known, found, simplest)
		more = l.yield(c, err) && err == nil
		return more
	})
	if err != nil && more {
		l.yield(nil, err)
	}
	return more && err == nil
}
