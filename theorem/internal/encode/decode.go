package encode

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// Decode returns the sketch in a solution, and excludes it from later ones.
func (x *Execution) Decode(solution *sat.Assignment) *sketch.Sketch {
	s := x.In(solution)
	x.Require(x.Is(s).Not())
	return s
}

// In returns the sketch in a solution.
func (x *Execution) In(solution *sat.Assignment) *sketch.Sketch {
	s := &sketch.Sketch{Vocabulary: x.space.Vocabulary}
	holds := solution.Holds
	for i := range x.accesses {
		out := x.decodeAccess(solution, i)
		if x.together != nil { // the repair below numbers the buffers afresh
			out.Buffer = event.Block(slices.IndexFunc(x.together[i], holds))
		}
		for j := 0; j < out.Range.Size && out.Kind.Reads(); j++ {
			out.From[j] = event.ID(slices.IndexFunc(x.rbf[out.Range.Index+j], func(row []sat.Lit) bool { return holds(row[i+1]) }))
		}
		for j := range x.accesses {
			if holds(x.asw[i][j]) {
				s.ASW = append(s.ASW, event.Pair{From: event.ID(i + 1), To: event.ID(j + 1)})
			}
		}
		s.Accesses = append(s.Accesses, out)
	}
	s.Repair(nil) // every source is right already
	return s
}

// decodeAccess returns an access as its code has it, without its sources.
func (x *Execution) decodeAccess(solution *sat.Assignment, i int) sketch.Access {
	a, holds := x.accesses[i], solution.Holds
	out := sketch.Access{Thread: a.thread, TearFree: holds(a.tearFree), Fills: holds(a.fills)}
	if at := slices.IndexFunc(a.at, holds); at >= 0 {
		out.Range = x.ranges[at]
	}
	out.Kind = x.kinds[slices.IndexFunc(x.kinds, func(k access.Kind) bool { return holds(x.is(a, k)) })]
	for _, mode := range x.space.FenceModes()[1:] {
		if holds(x.hasFence(a, mode)) {
			out.Fence = mode
		}
	}
	for j := range x.accesses {
		for d, depends := range x.depends {
			if holds(depends[j][i]) {
				out.On[d] |= 1 << (j + 1)
			}
		}
	}
	return out
}

// Is returns the literal that the unknown sketch is s, which must have its division and lie in its space.
func (x *Execution) Is(s *sketch.Sketch) sat.Lit {
	var all []sat.Lit
	for i, want := range s.Accesses {
		all = append(all, x.isAccess(i, want))
		for j := 0; j < want.Range.Size && want.Kind.Reads(); j++ {
			all = append(all, x.rbf[want.Range.Index+j][want.From[j]][i+1])
		}
		for j, b := range s.Accesses {
			if x.together != nil && !want.Kind.IsMarker() && !b.Kind.IsMarker() {
				all = append(all, agrees(x.together[i][j], want.Buffer == b.Buffer))
			}
			all = append(all, agrees(x.asw[i][j], slices.Contains(s.ASW, event.Pair{From: event.ID(i + 1), To: event.ID(j + 1)})))
		}
	}
	return x.And(all...)
}

// isAccess returns the literal that [Execution.decodeAccess] would give an access.
func (x *Execution) isAccess(i int, want sketch.Access) sat.Lit {
	a := x.accesses[i]
	all := []sat.Lit{x.is(a, want.Kind), agrees(a.tearFree, want.TearFree), agrees(a.fills, want.Fills)}
	if want.Range.Size > 0 {
		all = append(all, a.at[slices.Index(x.ranges, want.Range)])
	}
	for _, mode := range x.space.FenceModes()[1:] {
		all = append(all, agrees(x.hasFence(a, mode), want.Fence == mode))
	}
	for j := range x.accesses {
		for d, depends := range x.depends {
			all = append(all, agrees(depends[j][i], want.On[d].Has(event.ID(j+1))))
		}
	}
	return x.And(all...)
}

// Avoid excludes every sketch that is a variant of s, as sketch.Sketch.IsVariantOf has it.
func (x *Execution) Avoid(s *sketch.Sketch) {
	rf := x.rf()
	for placed := range s.Placements(x.division.Threads()) {
		var follows []sat.Lit
		for i, want := range s.Accesses {
			a := x.accesses[placed[i+1]-1]
			follows = append(follows, x.Or(sat.Const(!want.Kind.Reads()), a.reads), x.Or(sat.Const(!want.Kind.Writes()), a.writes))
			for id := range event.ID(len(placed)) {
				follows = append(follows, x.Or(sat.Const(!want.ReadsFrom(id)), rf[placed[id]][placed[i+1]]))
			}
			for j, earlier := range s.Accesses[:i] {
				follows = append(follows, agrees(x.overlap(a.covers, x.accesses[placed[j+1]-1].covers), want.Range.Overlaps(earlier.Range)))
			}
		}
		x.Require(x.And(follows...).Not())
	}
}
