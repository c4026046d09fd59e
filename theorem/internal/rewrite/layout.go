package rewrite

import (
	"cmp"
	"context"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A layout is a path through the new fragment and one through the old, with a place in memory for each access.
type layout struct {
	fresh, old *fragment.Path
	// New and Old are their events, and arguments are some that lead to them.
	New, Old  []sketch.Access
	arguments []int
	// matches are those that the search has met so far.
	matches []*match
}

const mostLayouts = 256

// layouts lists one layout for each way in which the accesses of two paths can overlap.
func (c *Claim) layouts(ctx context.Context, solver sat.Solver) (all []*layout, err error) {
	for i := range c.After.Paths {
		fresh := newCircuit(ctx).anyRun(&c.After.Paths[i])
		fresh.Require(fresh.isTaken())
		var olds []*run
		var left []sat.Lit // for each old path, that it is taken with a layout not yet listed
		for j := range c.Before.Paths {
			olds = append(olds, fresh.anyRun(&c.Before.Paths[j]))
			left = append(left, olds[j].isTaken())
		}
		for {
			s, err := fresh.prefer(ctx, solver, fresh.Or(left...), fresh.smallParameters(c.Parameters))
			if err != nil {
				return nil, err
			}
			if s == nil {
				break
			}
			if len(all) == mostLayouts {
				return nil, limit.Exceeded(mostLayouts, "ways for the accesses of a rewrite to branch and overlap")
			}
			j := slices.IndexFunc(left, s.Holds)
			l := &layout{fresh: fresh.Path, old: olds[j].Path, New: c.events(fresh, s), Old: c.events(olds[j], s), arguments: c.arguments(fresh, s)}
			left[j] = fresh.And(left[j], fresh.lieAs(slices.Concat(olds[j].offsets(), fresh.offsets()), l.events()).Not())
			all = append(all, l)
		}
	}
	return all, nil
}

func (c *Claim) arguments(r *run, s *sat.Assignment) (arguments []int) {
	for _, p := range r.parameters[:c.Parameters] {
		arguments = append(arguments, p.in(s))
	}
	return arguments
}

func (l *layout) events() []sketch.Access { return slices.Concat(l.Old, l.New) }

// spare is the buffer that only the context accesses.
const spare event.Block = -1

// ranges returns those that a context of some size may access: the fragments' own, and spare ones. With mixed
// sizes it adds the halves of the fragments' ranges, and the ranges that those are halves of.
func (c *Claim) ranges(l *layout, size int, mixed bool) (ranges []event.Range) {
	for _, e := range l.events() {
		r := e.Range
		if ranges = append(ranges, r); mixed && r.Size > 0 {
			ranges = append(ranges, r.Slice(0, r.Size/2), r.Slice(r.Size/2, r.Size/2))
			if double := (event.Range{Block: r.Block, Index: r.Index &^ (2*r.Size - 1), Size: 2 * r.Size}); double.Size <= 8 && double.End() <= c.Buffers[r.Block].Size {
				ranges = append(ranges, double)
			}
		}
	}
	for i := range max(1, size/2) { // a location matters only if two accesses meet there
		ranges = append(ranges, event.Range{Block: spare, Index: 4 * i, Size: 4})
	}
	return sorted(slices.DeleteFunc(ranges, func(r event.Range) bool { return r.Size == 0 }))
}

func sorted(ranges []event.Range) []event.Range {
	slices.SortFunc(ranges, func(a, b event.Range) int {
		return cmp.Or(cmp.Compare(a.Block, b.Block), cmp.Compare(a.Index, b.Index), cmp.Compare(a.Size, b.Size))
	})
	return slices.Compact(ranges)
}

// A row lists the 8-byte words of memory that are accessed. A sketch has them side by side, in one buffer.
type row []event.Range

const word = 8

func wordAt(block event.Block, index int) event.Range {
	return event.Range{Block: block, Index: index &^ (word - 1), Size: word}
}

func rowOf(events []sketch.Access, more ...event.Range) (words row) {
	for _, e := range events {
		more = append(slices.Clip(more), e.Range)
	}
	for _, r := range more {
		if r.Size > 0 {
			words = append(words, wordAt(r.Block, r.Index), wordAt(r.Block, r.End()-1))
		}
	}
	return sorted(words)
}

// place returns where a range of memory is in the row.
func (w row) place(r event.Range) event.Range {
	if r.Size == 0 {
		return event.Range{}
	}
	return event.Range{Index: word*slices.Index(w, wordAt(r.Block, r.Index)) + r.Index%word, Size: r.Size}
}

// memory is the inverse of place.
func (w row) memory(r event.Range) event.Range { return w[r.Index/word].Slice(r.Index%word, r.Size) }

func (w row) events(events []sketch.Access) []sketch.Access {
	placed := slices.Clone(events)
	for i := range placed {
		placed[i].Range = w.place(placed[i].Range)
	}
	return placed
}

func (w row) replacement(m *match) *sketch.Replacement {
	r := m.Replacement
	r.Old, r.New = w.events(r.Old), w.events(r.New)
	return &r
}

// filling returns the events of a path with their dependencies.
func (w row) filling(p *fragment.Path, events []sketch.Access) encode.Filling {
	reads := func(in fragment.Inputs) sketch.Reads { return sketch.Reads(in^in.Parameters()) << 1 }
	f := encode.Filling{Events: w.events(events), ResultOn: reads(p.ResultOn), BranchesOn: reads(p.BranchesOn)}
	for i, step := range p.Steps {
		f.Events[i].On = [...]sketch.Reads{sketch.Addr: reads(step.Addr), sketch.Data: reads(step.Data), sketch.Ctrl: reads(step.Ctrl)}
	}
	return f
}
