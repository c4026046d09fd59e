package waitnotify

import (
	"fmt"
	"iter"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/waitq"
)

// Schedules returns every schedule of the threads' calls. Their number grows factorially, so stop
// ranging once you have enough.
func Schedules(threads [][]Op, semantics Semantics) (iter.Seq[Schedule], error) {
	for t, ops := range threads {
		for i, op := range ops {
			if !op.at.IsAligned() || op.at.Size < 4 || op.at.Index < 0 {
				return nil, fmt.Errorf("thread %d, call %d: %v is not an element of an Int32Array or BigInt64Array", t, i, op.at)
			}
		}
	}
	return func(yield func(Schedule) bool) {
		s := scheduler{threads: threads, semantics: semantics, yield: yield, next: make([]int, len(threads))}
		for _, ops := range threads {
			s.results = append(s.results, make([]Result, len(ops)))
		}
		s.extend(nil, nil)
	}, nil
}

type scheduler struct {
	threads   [][]Op
	semantics Semantics
	yield     func(Schedule) bool
	next      []int // each thread's call in hand
	results   [][]Result
}

// A move is a way for a thread to pass through a section.
type move struct {
	result Result
	queues waitq.Queues
}

func (s *scheduler) moves(t event.Thread, queues waitq.Queues) []move {
	if s.next[t] == len(s.threads[t]) {
		return nil
	}
	switch op := s.threads[t][s.next[t]]; {
	case op.notify:
		rest, woken := queues.Notify(op.at, op.count)
		return []move{{Result{Notified, woken}, rest}}
	case s.results[t][s.next[t]].Status != Blocked:
		return []move{{Result{Status: NotEqual}, queues}, {Result{Status: Blocked}, queues.Join(t, op.at)}}
	case !queues.Has(t):
		return []move{{Result{Status: OK}, queues}}
	case op.timed:
		return []move{{Result{Status: TimedOut}, queues.Leave(t)}}
	}
	return nil
}

// extend reports false once the caller wants no more.
func (s *scheduler) extend(entries []Entry, queues waitq.Queues) bool {
	finished := true
	for t := range event.Thread(len(s.threads)) {
		for _, m := range s.moves(t, queues) {
			finished = false
			i := s.next[t]
			before := s.results[t][i]
			if s.results[t][i] = m.result; m.result.Status != Blocked {
				s.next[t]++
			}
			if !s.extend(append(entries, Entry{t, i, before.Status == Blocked}), m.queues) {
				return false
			}
			s.next[t], s.results[t][i] = i, before
		}
	}
	return !finished || s.yield(s.schedule(entries, queues))
}

func (s *scheduler) schedule(entries []Entry, queues waitq.Queues) Schedule {
	out := Schedule{Entries: slices.Clone(entries)}
	for t, results := range s.results {
		if out.Results = append(out.Results, slices.Clone(results)); queues.Has(event.Thread(t)) {
			out.Blocked = append(out.Blocked, event.Thread(t))
		}
	}
	for i, to := range entries {
		for _, from := range entries[:i] {
			if s.semantics == Repaired && from.Thread != to.Thread &&
				waitq.SameSection(s.threads[from.Thread][from.Op].at, s.threads[to.Thread][to.Op].at) {
				out.Edges = append(out.Edges, Edge{from, to})
			}
		}
	}
	return out
}
