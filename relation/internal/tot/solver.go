// Package tot decides whether a strict total order exists that contains some pairs and keeps some
// events from lying between others.
//
// "v is not between w and r" is the clause v < w or r < v. The solver propagates those clauses over a
// transitively closed partial order, tries one linear extension, and branches only on a clause which
// that extension breaks.
package tot

import (
	"context"
	"math/bits"

	"github.com/tearfree/tearfree/relation"
)

// A Solver holds one problem at a time, and reuses its storage for the next.
type Solver struct {
	n, stride     int
	after, before relation.Relation // the partial order, and its inverse
	anyExtension  bool              // of the order is a solution, and none has been made yet
	spans         []span
	outside       []uint64 // for each span, a row: the events that may not lie inside it
	trail         []change
	recording     bool
	order         []int
	position      []int
	placed        relation.Set
	up, down      relation.Set
}

type span struct{ w, r int }

// A change is a word of the order as it was before a decision.
type change struct {
	word *uint64
	old  uint64
}

// Reset starts a problem over n events.
func (s *Solver) Reset(n int) {
	s.n, s.stride = n, (n+63)/64
	s.after.Reset(n)
	s.spans, s.outside, s.trail, s.recording = s.spans[:0], s.outside[:0], s.trail[:0], false
	s.order, s.anyExtension = s.order[:0], false
}

// Require makes the order contain r.
func (s *Solver) Require(r *relation.Relation) { s.after.Union(&s.after, r) }

// Forbid keeps v from between w and r whenever (w,r) ∈ wr, (w,v) ∈ wv and (v,r) ∈ vr.
func (s *Solver) Forbid(wr, wv, vr *relation.Relation) {
	s.up.Domain(vr)
	for w, r := range wr.All() {
		start, some := len(s.outside), uint64(0)
		for i, word := range wv.Row(w) {
			var vs uint64
			for word &= s.up[i]; word != 0; word &= word - 1 {
				if v := i*64 + bits.TrailingZeros64(word); vr.Has(v, r) && v != w && v != r {
					vs |= word & -word
				}
			}
			s.outside, some = append(s.outside, vs), some|vs
		}
		if w == r || some == 0 {
			s.outside = s.outside[:start]
		} else {
			s.spans = append(s.spans, span{w, r})
		}
	}
}

// Solve reports whether an order exists.
func (s *Solver) Solve(ctx context.Context) (bool, error) {
	if !s.after.Closure(&s.after).IsIrreflexive() {
		return false, nil
	}
	s.anyExtension = s.satisfied()
	if s.anyExtension {
		return true, nil
	}
	s.before.Inverse(&s.after)
	return s.search(ctx)
}

// satisfied reports whether the required pairs settle every clause, as they often do.
func (s *Solver) satisfied() bool {
	for i, sp := range s.spans {
		afterR := s.after.Row(sp.r)
		for j, vs := range s.outside[i*s.stride : (i+1)*s.stride] {
			for vs &^= afterR[j]; vs != 0; vs &= vs - 1 {
				if !s.after.Has(j*64+bits.TrailingZeros64(vs), sp.w) {
					return false
				}
			}
		}
	}
	return true
}

// Order returns the order that Solve found.
func (s *Solver) Order() []int {
	if s.anyExtension {
		s.anyExtension = false
		s.before.Inverse(&s.after)
		s.linearise()
	}
	if len(s.order) == 0 {
		return nil
	}
	return s.order
}

func (s *Solver) search(ctx context.Context) (bool, error) {
	if !s.propagate() {
		return false, nil
	}
	s.linearise()
	w, v, broken := s.firstBroken()
	if !broken {
		return true, nil
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	s.recording = true
	mark := len(s.trail)
	// Propagation left w and v unordered. Putting v second forces it after the end of the span.
	for _, pair := range [2]span{{v, w}, {w, v}} {
		s.add(pair.w, pair.r)
		if found, err := s.search(ctx); found || err != nil {
			return found, err
		}
		for i := len(s.trail) - 1; i >= mark; i-- {
			*s.trail[i].word = s.trail[i].old
		}
		s.trail = s.trail[:mark]
	}
	return false, nil
}

// propagate adds the orderings that the clauses force, and reports false on a contradiction.
func (s *Solver) propagate() bool {
	for changed := true; changed; {
		changed = false
		for i, sp := range s.spans {
			afterW, beforeW := s.after.Row(sp.w), s.before.Row(sp.w)
			afterR, beforeR := s.after.Row(sp.r), s.before.Row(sp.r)
			if afterR.Has(sp.w) {
				continue
			}
			for j, vs := range s.outside[i*s.stride : (i+1)*s.stride] {
				if vs&afterW[j]&beforeR[j] != 0 {
					return false
				}
				for {
					open := vs &^ beforeW[j] &^ afterR[j]
					var ok bool
					if late := open & afterW[j]; late != 0 {
						ok = s.add(sp.r, j*64+bits.TrailingZeros64(late))
					} else if early := open & beforeR[j]; early != 0 {
						ok = s.add(j*64+bits.TrailingZeros64(early), sp.w)
					} else {
						break
					}
					if !ok {
						return false
					}
					changed = true
				}
			}
		}
	}
	return true
}

// add puts a before b and keeps the order closed. It reports false if b is before a already.
func (s *Solver) add(a, b int) bool {
	if s.after.Has(b, a) {
		return false
	}
	// Only events that are not yet before b gain successors, and likewise for predecessors.
	s.up.Difference(s.before.Row(a), s.before.Row(b))
	s.up.Add(a)
	s.down.Difference(s.after.Row(b), s.after.Row(a))
	s.down.Add(b)
	s.join(&s.after, s.up, s.down)
	s.join(&s.before, s.down, s.up)
	return true
}

func (s *Solver) join(order *relation.Relation, from, to relation.Set) {
	for a := range from.All() {
		row := order.Row(a)
		for i, word := range to {
			if s.recording && word&^row[i] != 0 {
				s.trail = append(s.trail, change{&row[i], row[i]})
			}
			row[i] |= word
		}
	}
}

// linearise extends the order, staying close to the numbering of events: in a recorded trace that is
// usually a witness already.
func (s *Solver) linearise() {
	s.order = s.order[:0]
	s.placed.Reset(s.n)
	if cap(s.position) < s.n {
		s.position = make([]int, s.n)
	}
	s.position = s.position[:s.n]
	for a := range s.n {
		if !s.placed.Has(a) {
			s.place(a)
		}
	}
}

func (s *Solver) place(a int) {
	for i, word := range s.before.Row(a) {
		for word&^s.placed[i] != 0 {
			s.place(i*64 + bits.TrailingZeros64(word&^s.placed[i]))
		}
	}
	s.placed.Add(a)
	s.position[a] = len(s.order)
	s.order = append(s.order, a)
}

// firstBroken returns a v that the linear extension puts inside a span that starts at w.
func (s *Solver) firstBroken() (w, v int, broken bool) {
	for i, sp := range s.spans {
		afterR, beforeW := s.after.Row(sp.r), s.before.Row(sp.w)
		for j, vs := range s.outside[i*s.stride : (i+1)*s.stride] {
			for open := vs &^ afterR[j] &^ beforeW[j]; open != 0; open &= open - 1 {
				v := j*64 + bits.TrailingZeros64(open)
				if s.position[sp.w] < s.position[v] && s.position[v] < s.position[sp.r] {
					return sp.w, v, true
				}
			}
		}
	}
	return 0, 0, false
}
