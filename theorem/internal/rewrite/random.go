package rewrite

import (
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Sampler runs both fragments in random contexts. It shares nothing with a proof but the fragments' ranges.
type Sampler struct {
	*Claim
	layouts []*layout
}

// NewSampler returns a sampler.
func (c *Claim) NewSampler(ctx context.Context) (*Sampler, error) {
	layouts, err := c.layouts(ctx, sat.Embedded)
	hasty := *c
	hasty.effort = effortForASample
	return &Sampler{&hasty, layouts}, err
}

// Try draws a context, with pick(n) giving a number below n. It returns the refutation if there is one, and
// otherwise whether the context met the claim's premise and was run to the end.
func (s *Sampler) Try(ctx context.Context, pick func(n int) int) (found *Refutation, met bool, err error) {
	c := s.draw(pick)
	outcomes, race, err := s.newOutcomes(ctx, c)
	if errors.Is(err, errUnexplored) {
		return nil, false, nil
	}
	if len(outcomes) == 0 {
		return nil, err == nil && (!race || !s.RaceFree), err
	}
	// Drop each statement that the difference does not need.
	for place := len(c.code) - 1; place >= 0; place-- {
		if place == c.hole {
			continue
		}
		smaller := *c
		smaller.code, smaller.hole = slices.Delete(slices.Clone(c.code), place, place+1), c.hole-count(place < c.hole)
		if still, _ := s.tellApart(ctx, smaller); still != nil {
			c = &smaller
		}
	}
	found, _, err = s.refute(ctx, c)
	return found, found != nil, err
}

func (s *Sampler) draw(pick func(n int) int) *Context {
	const mostEvents = 5
	l, size := s.layouts[pick(len(s.layouts))], 1+pick(mostEvents)
	ranges := s.ranges(l, size, pick(4) == 0)
	// Each further observer would multiply the outcomes, if it can tear.
	c := &Context{arguments: l.arguments, observed: sorted([]event.Range{ranges[pick(len(ranges))], ranges[pick(len(ranges))]})}
	v := sketch.Vocabulary{AcqRel: s.Vocabulary.AcqRel, Fences: s.Vocabulary.Fences, CountsFences: true}
	// Most events go to one other thread, which is enough for most cycles.
	threads := []event.Thread{0}
	for range size {
		threads = append(threads, [...]event.Thread{0, 1, 1, 1, 1, 2}[pick(6)])
	}
	slices.Sort(threads)
	for _, thread := range threads {
		a := sketch.Access{Thread: thread, Kind: v.Kinds()[pick(len(v.Kinds()))]}
		if a.Kind.Action != access.Fence {
			a.Range = ranges[pick(len(ranges))]
			if !a.Range.IsAligned() {
				a.Kind = min(a.Kind.Action, access.Store).In(event.Unordered)
			}
			a.TearFree = event.TearFree(a.Kind.Mode, a.Range)
		}
		value := [...]int{usualByte(len(c.code)), usualByte(len(c.code)), 0, 1}[pick(4)]
		bytes := slices.Repeat(event.Value{byte(value)}, a.Range.Size)
		if value == 1 && len(bytes) > 0 {
			clear(bytes[1:])
		}
		c.code = append(c.code, statement{a, bytes})
	}
	own, _ := slices.BinarySearch(threads, 1)
	c.hole = pick(own)
	return c
}
