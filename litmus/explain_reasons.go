package litmus

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/relation/expr"
)

// A candidate is the paper's candidate execution: a run of each thread, with a source for each byte that is read,
// whether or not the axioms allow it.
//
// These are the bounds on one search for candidates. They count work, not time, so every machine gives the same result.
const (
	candidateSteps  = 100_000
	candidateCount  = 400 // when no axiom prunes
	candidateSample = 40  // when all but one do
	candidateOrders = 24  // coherence orders for one choice of sources
)

// A survey judges candidate executions and groups them by why they fail.
type survey struct {
	*inquiry
	bare    *model.Checker // has no axioms, and so admits every coherence order
	seen    map[string]bool
	groups  map[string]*reason
	room    int  // how many more candidates the present search may bring
	missed  bool // the present search left some out
	covered bool // the search without axioms left none out
}

// A reason is the best example of a group so far.
type reason struct {
	*Case
	rank []int
}

// findReasons explains the absence of an example. Candidates are the executions of the model without its axioms.
func (in *inquiry) findReasons(ctx context.Context) error {
	bare, err := in.task.Model.WithAxioms(nil).Checker()
	if err != nil {
		return err
	}
	defer bare.Release()
	s := &survey{inquiry: in, bare: bare, seen: map[string]bool{}, groups: map[string]*reason{}}
	defer s.publish()
	// Under a model that never tears a read, the torn candidates are very many and all fail alike.
	in.subject.Untorn = in.task.Model.WholeCells
	if err := s.gather(ctx); err != nil {
		return err
	}
	onlyTornOnesRemain := in.subject.Untorn && s.covered && len(s.groups) == 0
	if !onlyTornOnesRemain {
		return nil
	}
	in.subject.Untorn = false
	err = s.gather(ctx)
	if len(s.groups) == 0 && !s.covered {
		in.subject.Untorn, s.covered = true, true // that much is known
	}
	return err
}

// gather searches all candidates, and where those are too many, the instructive ones that break just one axiom.
func (s *survey) gather(ctx context.Context) error {
	err := s.search(ctx, nil, candidateCount)
	s.covered = err == nil && !s.missed
	axioms := s.task.Model.Axioms
	for i := len(axioms) - 1; i >= 0 && err == nil && !s.covered; i-- {
		err = s.search(ctx, slices.Delete(slices.Clone(axioms), i, i+1), candidateSample)
	}
	return err
}

// search judges the executions that some of the axioms allow.
func (s *survey) search(ctx context.Context, axioms []expr.Axiom, room int) (failure error) {
	t := s.task
	t.Model = t.Model.WithAxioms(axioms)
	t.Model.WholeCells = t.Model.WholeCells || s.subject.Untorn
	t.Every, t.Unroll, t.Budget = true, s.Unroll, candidateSteps
	t.Want = func(o *explore.Outcome) bool { return !o.Spins() && s.question.matches(o) }
	s.room, s.missed = room, false
	t.Visit = func(leaf *explore.Leaf) bool {
		if s.room <= 0 {
			s.missed = true
			return false
		}
		failure = s.judge(ctx, leaf)
		return failure == nil
	}
	// An invalid execution may throw or run into a limit. That is no fault of the program.
	found, err := explore.Run(ctx, t)
	s.missed = s.missed || err != nil || found.Cut != nil
	s.subject.ThinAir = s.subject.ThinAir || found.ThinAir && len(s.groups) == 0
	return cmp.Or(failure, ctx.Err())
}

// judge files an execution, under each of its coherence orders if the model has them.
func (s *survey) judge(ctx context.Context, leaf *explore.Leaf) error {
	trace := leaf.Trace()
	key := fmt.Sprint(trace.Events, trace.Offsets, trace.Graph.Sources, trace.Graph.Links)
	if s.seen[key] {
		return nil
	}
	s.seen[key] = true
	s.checker.Adopt(trace.Graph)
	best, err := s.checker.Verdict(ctx)
	switch {
	case err != nil:
		return err
	case best.Valid:
		return fmt.Errorf("internal error: the search missed a valid execution with the outcome %v", show(s.program, &leaf.Outcome.Outcome))
	case s.subject.Family == model.JavaScript:
		return s.file(leaf, trace, best)
	}
	// The verdict has the order that gets furthest through the axioms, so no bound can lose that one.
	if err = s.file(leaf, trace, best); err != nil {
		return err
	}
	return s.judgeOtherOrders(ctx, leaf, trace)
}

func (s *survey) judgeOtherOrders(ctx context.Context, leaf *explore.Leaf, trace *explore.Trace) (failure error) {
	s.bare.Adopt(trace.Graph)
	filed, orders := fmt.Sprint(&s.checker.Graph.CO), 1
	stopped, err := s.bare.EachOrder(ctx, false, func() bool {
		if fmt.Sprint(&s.bare.Graph.CO) == filed {
			return false
		}
		orders++
		if orders > candidateOrders {
			return true
		}
		s.checker.Graph.CO.Copy(&s.bare.Graph.CO)
		verdict := execution.Verdict{Witness: s.checker.Witness()}
		verdict.Violation, failure = s.checker.Explain(ctx)
		if failure == nil {
			failure = s.file(leaf, trace, verdict)
		}
		return failure != nil
	})
	s.missed = s.missed || stopped
	return cmp.Or(failure, err)
}

// file counts a candidate, and keeps it if it is the best of its group.
func (s *survey) file(leaf *explore.Leaf, trace *explore.Trace, verdict execution.Verdict) error {
	s.room--
	var lines []int
	for _, id := range verdict.Violation.Events {
		if line := s.describer.Line(trace, id); line > 0 {
			lines = append(lines, line)
		}
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	key, rank := fmt.Sprint(verdict.Violation.Axiom, lines), s.rank(leaf, trace.Graph, verdict.Violation)
	group, count := s.groups[key], 1
	if group != nil {
		group.Count++
		if slices.Compare(group.rank, rank) <= 0 {
			return nil
		}
		count = group.Count
	}
	c, err := s.newCase(leaf, trace, verdict)
	if err != nil {
		return err
	}
	c.Count, c.described.Culprits, c.described.Oddness = count, lines, [5]int(rank)
	s.groups[key] = &reason{c, rank}
	return nil
}

// rank is least for the most instructive candidate: one that a reader might well think possible. It has
// no value out of thin air, tears no read, gets far through the axioms, fails only between
// threads, and is small.
func (s *survey) rank(leaf *explore.Leaf, g *graph.Graph, v *execution.Violation) []int {
	thinAir, torn, backwards, runs := 0, 0, 0, 0
	if leaf.ThinAir {
		thinAir = 1
	}
	for read, sources := range g.RBF() {
		if len(sources) > 0 && slices.Min(sources) != slices.Max(sources) {
			torn++
		}
		for _, w := range slices.Compact(sources) {
			runs++
			if g.Events[w].Thread == g.Events[read].Thread && g.Events[w].Seq > g.Events[read].Seq {
				backwards++
			}
		}
	}
	axiom := slices.IndexFunc(s.checker.Axioms, func(a expr.Axiom) bool { return a.Name() == v.Axiom })
	threads := map[event.Thread]bool{}
	for _, id := range v.Events {
		if e := &g.Events[id]; e.Thread != event.NoThread && e.Phase == graph.During {
			threads[e.Thread] = true
		}
	}
	return []int{thinAir, torn, backwards, -axiom, -min(len(threads), 2), len(g.Events), len(v.Steps), len(v.Edges), runs}
}

func (s *survey) publish() {
	s.Exhaustive = s.covered && s.Incomplete == nil
	var groups []*reason
	for _, g := range s.groups {
		groups = append(groups, g)
	}
	slices.SortFunc(groups, func(a, b *reason) int {
		return cmp.Or(slices.Compare(a.rank, b.rank), b.Count-a.Count, slices.Compare(a.described.Culprits, b.described.Culprits))
	})
	for _, g := range groups {
		s.Reasons = append(s.Reasons, g.Case)
	}
}
