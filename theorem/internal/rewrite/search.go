package rewrite

import (
	"context"
	"iter"
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// MixedUpTo is the size of the largest context whose accesses may differ in size from those of the fragments.
const MixedUpTo = 2

// A false lead is a context that the solver offers and the explorer rejects. After so many the search leaves a
// part, and after so many in all it takes just one from each part.
const leadsForAPart, leadsForASearch = 20, 100

// A Search looks for the smallest context that tells the fragments apart.
type Search struct {
	*Claim
	Solver sat.Solver
	// Cleared is the size up to which there is none. It is -1 until the fragments have been compared alone.
	Cleared int
	// Found is the refutation, if there is one.
	Found *Refutation

	layouts []*layout
	next    int // the size to search
	// doubtful says that some context has not been ruled out for all values.
	doubtful   bool
	falseLeads int
}

// NewSearch returns a search that has not begun.
func (c *Claim) NewSearch(solver sat.Solver) *Search {
	return &Search{Claim: c, Solver: solver, Cleared: -1}
}

// UpTo carries the search on to contexts with so many accesses and fences.
func (s *Search) UpTo(ctx context.Context, size int) (err error) {
	if s.layouts == nil {
		if s.layouts, err = s.Claim.layouts(ctx, s.Solver); err != nil {
			return err
		}
	}
	for ; s.next <= size && s.Found == nil; s.next++ {
		if err := s.searchSize(ctx, s.next); err != nil {
			return err
		}
		if s.Found == nil && !s.doubtful {
			s.Cleared = s.next
		}
	}
	return nil
}

// IsQuick reports whether a search that has begun has few layouts. Each costs as much as the first.
func (s *Search) IsQuick() bool { return len(s.layouts) <= 4 }

func (s *Search) searchSize(ctx context.Context, size int) error {
	// One size is tried first, since it gives the plainer program.
	for _, mixed := range []bool{false, true} {
		for frame := range frames(size, s.IsStandard) {
			for _, l := range s.layouts {
				if s.Found != nil || mixed && size > MixedUpTo {
					return nil
				}
				if err := s.newPart(ctx, l, frame, s.ranges(l, size, mixed)).search(ctx); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// frames yields the ways to share some accesses among threads, those with fewer threads first.
// Observers cost a standard model no execution, but another may forbid a join or a SeqCst load.
func frames(size int, isStandard bool) iter.Seq[encode.Frame] {
	const observers = 2
	var all []encode.Frame
	for others := size; others >= 0; others-- {
		for _, division := range sketch.Divisions(others) {
			for earlier := range size - others + 1 {
				all = append(all, encode.Frame{Earlier: earlier, Later: size - others - earlier, Others: division, Observers: observers})
				if !isStandard {
					all = append(all, encode.Frame{Earlier: earlier, Later: size - others - earlier, Others: division})
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b encode.Frame) int { return len(a.Others) - len(b.Others) })
	return slices.Values(all)
}
