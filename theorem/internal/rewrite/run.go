package rewrite

import (
	"slices"

	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A run is a path with unknown values.
type run struct {
	*circuit
	*fragment.Path
	// reads has what each step reads, or only what the first few do while a match is being made.
	reads []number
	known map[*fragment.Term]number
}

func (c *circuit) newRun(p *fragment.Path) *run {
	return &run{circuit: c, Path: p, known: map[*fragment.Term]number{}}
}

// anyRun returns a run whose reads may give any values.
func (c *circuit) anyRun(p *fragment.Path) *run {
	r := c.newRun(p)
	for _, step := range p.Steps {
		r.reads = append(r.reads, c.unknown(8*step.Size, false))
	}
	return r
}

func (r *run) value(t *fragment.Term) number {
	switch {
	case t == nil: // the offset of a fence
		return small(0)
	case t.Op == fragment.Constant:
		return constant(t.Value)
	case t.Op == fragment.Parameter:
		return r.parameters[t.N]
	case t.Op == fragment.Read:
		return r.reads[t.N]
	case r.known[t] == nil:
		var args []number
		for _, a := range t.Args {
			args = append(args, r.value(a))
		}
		r.known[t] = r.apply(t, args)
	}
	return r.known[t]
}

func (r *run) isTaken() sat.Lit { return r.Or(r.value(r.Condition)...) }

// written returns the i'th byte that a step writes.
func (r *run) written(step, i int) number { return r.value(r.Steps[step].Written).byteAt(i) }

func (r *run) offsets() (offsets []number) {
	for _, step := range r.Steps {
		offsets = append(offsets, r.value(step.Offset))
	}
	return offsets
}

// events returns the events of a run in a solution.
func (c *Claim) events(r *run, s *sat.Assignment) (events []sketch.Access) {
	for i, offset := range r.offsets() {
		events = append(events, c.event(r.Steps[i], offset.in(s)))
	}
	return events
}

// hasResultOf returns the literal that two runs return the same, or throw the same.
func (r *run) hasResultOf(other *run) sat.Lit {
	var all []sat.Lit
	for i, part := range r.Result {
		if part.Type != other.Result[i].Type {
			return sat.False
		}
		for j, t := range part.Terms {
			all = append(all, r.equal(r.value(t), other.value(other.Result[i].Terms[j])))
		}
	}
	return r.And(all...)
}

// lieAs returns the literal that some offsets make events overlap just as those given do.
func (c *circuit) lieAs(offsets []number, events []sketch.Access) sat.Lit {
	var all []sat.Lit
	for i, e := range events {
		for j, other := range events[:i] {
			a, b := e.Range, other.Range
			switch {
			case a.Overlaps(b):
				all = append(all, c.equal(offsets[i], c.add(offsets[j], small(a.Index-b.Index))))
			case a.Block == b.Block && a.Size > 0 && b.Size > 0:
				startsBefore := func(start, other number, size int) sat.Lit { return c.less(start, c.add(other, small(size))) }
				all = append(all, c.And(startsBefore(offsets[i], offsets[j], b.Size), startsBefore(offsets[j], offsets[i], a.Size)).Not())
			}
		}
	}
	return c.And(all...)
}

// liesAt returns the literal that a run has the offsets of some events.
func (r *run) liesAt(events []sketch.Access) sat.Lit {
	offsets := r.offsets()
	return r.And(build(len(events), func(i int) sat.Lit { return r.equal(offsets[i], small(events[i].Range.Index)) })...)
}

// distinctReads returns wishes for the reads to give values that no two share by chance.
func (r *run) distinctReads() (wishes []sat.Lit) {
	for i, read := range r.reads {
		pattern := slices.Repeat(small(0x40 + i).byteAt(0)[:8], r.Steps[i].Size)
		wishes = append(wishes, r.equal(read, unsigned(pattern)))
	}
	return wishes
}

// repeats returns the literal that the write of an echo has the bytes of its read.
func (r *run) repeats(e sketch.Echo) sat.Lit {
	return r.And(build(r.Steps[e.Write].Size, func(i int) sat.Lit { return r.equal(r.written(e.Write, i), r.reads[e.Read].byteAt(i)) })...)
}
