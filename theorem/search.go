package theorem

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Method is how a search looks for counterexamples. All give the same answers.
type Method uint8

// The methods.
const (
	// Auto uses CaDiCaL or Kissat if one is on PATH, and otherwise Embedded. If an axiom is a Go
	// predicate, it enumerates.
	Auto Method = iota
	// Embedded uses gophersat, which needs nothing installed but runs on one core.
	Embedded
	// Enumerate tries every execution. It is practical up to about 4 accesses on 2 bytes.
	Enumerate
)

// A Shard is one of Count shares of a search. Index is taken modulo Count, so shards may be numbered
// from 0 or from 1. The zero Shard is the whole search.
type Shard struct{ Index, Count int }

func (s Shard) has(part int) bool { return s.Count == 0 || part%s.Count == s.Index%s.Count }

// Progress is how far a search has come. Its parts are the ways to divide the accesses among threads, which differ greatly in cost.
type Progress struct {
	Done, Total int // parts of this shard
	Cleared     int // as in Result
}

// A Searcher runs bounded searches. The zero value uses every core and the best solver at hand.
type Searcher struct {
	Method Method
	// Jobs is how many parts to search at once. It does not affect the result.
	Jobs int
	// Checkpoint is the path of a file that records each part as it ends. A search resumes from the file
	// if it exists, even with a larger Bound.Events. Each shard needs its own. A theorem with a Go
	// predicate starts afresh, since the file cannot tell whether its body has changed.
	Checkpoint string
	// Shard restricts the search to a share of the parts. [Merge] combines their checkpoints.
	Shard Shard
	// Progress, if not nil, is called at the start and after each part, from the caller's goroutine.
	Progress func(Progress)
}

// Search looks for the smallest counterexample to t within a bound, with the zero [Searcher].
func Search(ctx context.Context, t Theorem, b Bound) (*Result, error) {
	return Searcher{}.Search(ctx, t, b)
}

// Search looks for the smallest counterexample to t within a bound. Any that it returns has been run,
// and shows the failure. If ctx ends or a solver fails, it returns the error with what it had shown by then.
func (s Searcher) Search(ctx context.Context, t Theorem, b Bound) (*Result, error) {
	if t.rewrite != nil {
		return s.searchRewrite(ctx, t, b)
	}
	if err := t.checkSearch(b); err != nil {
		return nil, err
	}
	b = t.fit(b)
	if err := s.resolve(t); err != nil {
		return nil, err
	}
	record, err := resume(ctx, s.Checkpoint, t, b)
	if err != nil {
		return nil, err
	}
	// Saving at once finds a bad path before any work is lost to it.
	if err := record.save(s.Checkpoint); err != nil {
		return nil, err
	}
	if err := s.run(ctx, t, record); err != nil || record.Counterexample != nil || record.unconfirmed != nil {
		return record.result(), err
	}
	if record.Vacuous, err = s.isVacuous(ctx, t, b); err == nil && record.Vacuous {
		err = record.save(s.Checkpoint)
	}
	return record.result(), err
}

// isVacuous reports whether no execution within a bound meets the premise.
func (s Searcher) isVacuous(ctx context.Context, t Theorem, b Bound) (bool, error) {
	for _, division := range b.divisions() {
		p, method, ctx := part{Theorem: t, division: division, space: t.space(b)}, s.Method, ctx
		if division.Size() == 1 { // this settles it at once for any sensible model
			method, ctx = Enumerate, context.WithoutCancel(ctx)
		}
		if met, err := p.meetsPremise(ctx, method, s.solver()); met || err != nil {
			return false, err
		}
	}
	return true, nil
}

func (s Searcher) solver() sat.Solver {
	if s.Method == Auto {
		return sat.Find()
	}
	return sat.Embedded
}

func (s *Searcher) resolve(t Theorem) error {
	switch {
	case s.Shard.Count < 0 || s.Shard.Index < 0 || s.Shard.Index > s.Shard.Count:
		return fmt.Errorf("there is no shard %d of %d", s.Shard.Index, s.Shard.Count)
	case s.Method > Enumerate:
		return fmt.Errorf("there is no search method %d", s.Method)
	case s.Method == Embedded && t.opaque():
		return fmt.Errorf("%v has a Go predicate, which no solver can encode", t)
	case t.opaque():
		s.Method = Enumerate
	}
	if s.Jobs < 1 {
		s.Jobs = runtime.GOMAXPROCS(0)
	}
	return nil
}

// An answer is the end of one part.
type answer struct {
	index int
	found finding
	err   error
}

// run searches the parts in order. Once one has a counterexample, later parts are dropped but earlier
// ones finish, so the result is the same for any number of jobs.
func (s Searcher) run(ctx context.Context, t Theorem, record *checkpoint) (failure error) {
	solver := s.solver()
	divisions := record.Bound.divisions()
	var todo []int
	var progress Progress
	for i, division := range divisions {
		if !s.Shard.has(i) {
			continue
		}
		if progress.Total++; slices.Contains(record.Cleared, division.String()) {
			progress.Done++
		} else if i < record.firstFailing(divisions) {
			todo = append(todo, i)
		}
	}
	answers, running := make(chan answer), map[int]context.CancelFunc{}
	dropAfter := func(index int) {
		todo = slices.DeleteFunc(todo, func(i int) bool { return i > index })
		for i, cancel := range running {
			if i > index {
				cancel()
			}
		}
	}
	for {
		if progress.Cleared = record.result().Cleared; s.Progress != nil {
			s.Progress(progress)
		}
		for ; len(todo) > 0 && len(running) < s.Jobs; todo = todo[1:] {
			running[todo[0]] = s.start(ctx, part{Theorem: t, division: divisions[todo[0]], space: t.space(record.Bound)}, solver, todo[0], answers)
		}
		if len(running) == 0 {
			return failure
		}
		a := <-answers
		delete(running, a.index)
		if a.index > record.firstFailing(divisions) {
			continue
		}
		if a.err == nil {
			progress.Done++
			record.note(divisions[a.index], a.found)
			a.err = record.save(s.Checkpoint)
		}
		if a.err != nil && failure == nil {
			failure = a.err
			dropAfter(-1)
		} else if a.found.counterexample != nil {
			dropAfter(a.index)
		}
	}
}

func (s Searcher) start(ctx context.Context, p part, solver sat.Solver, index int, answers chan<- answer) context.CancelFunc {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		found, err := p.search(ctx, s.Method, solver)
		answers <- answer{index, found, err}
	}()
	return cancel
}
