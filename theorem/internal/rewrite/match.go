package rewrite

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A match makes an execution of a path through the old fragment from one of a path through the new.
type match struct {
	old *fragment.Path
	sketch.Replacement
}

func (m *match) key() string { return fmt.Sprintf("%p %v", m.old, m.Replacement) }

// mostChoices bounds the choices of sources that are tried for one old path. The likeliest come first.
const mostChoices = 256

// matches yields the matches that take their old path on the values of a solution. They need not fit.
func (c *Claim) matches(fresh *run, s *sat.Assignment) iter.Seq[*match] {
	return func(yield func(*match) bool) {
		choices := 0
		// extend gives a source to the next step of an old run.
		var extend func(m match, old *run) bool
		extend = func(m match, old *run) bool {
			i := len(m.Old)
			if i == len(old.Steps) {
				choices++
				return !s.Holds(old.isTaken()) || m.complete(fresh, old, s, yield)
			}
			m.Old = append(slices.Clip(m.Old), c.event(old.Steps[i], old.value(old.Steps[i].Offset).in(s)))
			for _, sources := range m.sourcesFor(i) {
				next, longer := m, *old
				next.Sources = append(slices.Clip(m.Sources), sources)
				longer.reads, longer.known = append(slices.Clip(old.reads), next.read(i, fresh, old)), maps.Clone(old.known)
				if choices < mostChoices && !fresh.Abandoned() && !extend(next, &longer) {
					return false
				}
			}
			return true
		}
		for i := range c.Before.Paths {
			m := match{old: &c.Before.Paths[i], Replacement: sketch.Replacement{New: c.events(fresh, s)}}
			if choices = 0; !extend(m, fresh.newRun(m.old)) {
				return
			}
		}
	}
}

// sourcesFor lists the ways to give sources to the bytes of an old event, the likeliest first.
func (m *match) sourcesFor(i int) (ways [][]sketch.Source) {
	if !m.Old[i].Kind.Reads() {
		return [][]sketch.Source{nil}
	}
	var unused, forwarded, used []sketch.Source
	for j, e := range m.New {
		source := sketch.Source{Rule: sketch.Copy, Event: j}
		if e.Kind.Reads() && slices.Contains(slices.Concat(m.Sources...), source) {
			used = append(used, source)
		} else if e.Kind.Reads() {
			unused = append(unused, source)
		}
	}
	for j, e := range slices.Backward(m.Old[:i]) {
		if e.Kind.Writes() {
			forwarded = append(forwarded, sketch.Source{Rule: sketch.Forward, Event: j})
		}
	}
	// Each way has a first choice. A byte that it does not cover takes the next that does.
	all := slices.Concat(unused, forwarded, used, []sketch.Source{{Rule: sketch.Latest}})
	for _, first := range all {
		var way []sketch.Source
		for offset := range m.Old[i].Range.Size {
			covers := func(s sketch.Source) bool {
				return s.Rule == sketch.Latest || m.rangeOf(s).Contains(m.Old[i].Range.Slice(offset, 1))
			}
			order := append([]sketch.Source{first}, all...)
			way = append(way, order[slices.IndexFunc(order, covers)])
		}
		if slices.Contains(way, first) && !slices.ContainsFunc(ways, func(w []sketch.Source) bool { return slices.Equal(w, way) }) {
			ways = append(ways, way)
		}
	}
	return ways
}

func (m *match) rangeOf(s sketch.Source) event.Range {
	if s.Rule == sketch.Copy {
		return m.New[s.Event].Range
	}
	return m.Old[s.Event].Range
}

// read returns the value that an old step takes from its sources.
func (m *match) read(i int, fresh, old *run) number {
	var bits []sat.Lit
	for offset, s := range m.Sources[i] {
		value := old.unknown(8, true)
		switch at := m.Old[i].Range.Index + offset; s.Rule {
		case sketch.Copy:
			value = fresh.reads[s.Event].byteAt(at - m.rangeOf(s).Index)
		case sketch.Forward:
			value = old.written(s.Event, at-m.rangeOf(s).Index)
		}
		bits = append(bits, value[:8]...)
	}
	return unsigned(bits)
}

// complete chooses the stand-ins, and yields the match with each choice of places.
func (m match) complete(fresh, old *run, s *sat.Assignment, yield func(*match) bool) bool {
	m.StandIns = make([][]int, len(m.New))
	taken := map[[2]int]bool{} // an old write, and a byte of its buffer
	for j, write := range slices.Backward(m.New) {
		for offset := 0; write.Kind.Writes() && offset < write.Range.Size; offset++ {
			at, best, bestScore := write.Range.Slice(offset, 1), -1, -1
			for i, e := range m.Old {
				if !e.Kind.Writes() || !e.Range.Contains(at) {
					continue
				}
				// Best is one with the same value, then one that stands in for no later write, and then the last.
				score := 2 * count(s.Holds(old.equal(old.written(i, at.Index-e.Range.Index), fresh.written(j, offset))))
				if score += count(!taken[[2]int{i, at.Index}]); score >= bestScore {
					best, bestScore = i, score
				}
			}
			if best < 0 {
				return true
			}
			// All the bytes between two ends of ranges need one stand-in, since a proof cannot tell them apart.
			if offset > 0 && !m.hasEdgeAt(at) {
				best = m.StandIns[j][offset-1]
			}
			m.StandIns[j], taken[[2]int{best, at.Index}] = append(m.StandIns[j], best), true
		}
	}
	for _, places := range m.choicesOfPlaces() {
		placed := m
		if placed.Places = places; !yield(&placed) {
			return false
		}
	}
	return true
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (m *match) hasEdgeAt(at event.Range) bool {
	return slices.ContainsFunc(slices.Concat(m.Old, m.New), func(e sketch.Access) bool {
		return e.Range.Size > 0 && e.Range.Block == at.Block && (e.Range.Index == at.Index || e.Range.End() == at.Index)
	})
}

// choicesOfPlaces puts the old events in tot. As many as can keep the places of their twins, the strongest
// first, and the rest go beside the one before them, or else beside the one after.
func (m *match) choicesOfPlaces() [][]int {
	twins := m.Twins()
	strength := func(i int) int {
		return count(m.Old[i].Kind.Mode.IsAtomic()) + count(m.Old[i].Kind.Mode == event.SeqCst)
	}
	kept := slices.Repeat([]int{-1}, len(twins))
	for _, i := range slices.SortedStableFunc(upTo(len(twins)), func(i, j int) int { return cmp.Compare(strength(j), strength(i)) }) {
		crosses := func(j int) bool { return kept[j] >= 0 && (j < i) != (kept[j] < twins[i]) }
		if !slices.ContainsFunc(slices.Collect(upTo(len(kept))), crosses) {
			kept[i] = twins[i]
		}
	}
	// spread gives each event the last place that is kept up to it, or failing that the first.
	spread := func(kept []int) (places []int) {
		place := 0
		if first := slices.IndexFunc(kept, func(p int) bool { return p >= 0 }); first >= 0 {
			place = kept[first]
		}
		for _, p := range kept {
			if p >= 0 {
				place = p
			}
			places = append(places, place)
		}
		return places
	}
	early := spread(kept)
	slices.Reverse(kept)
	late := spread(kept)
	slices.Reverse(late)
	return slices.CompactFunc([][]int{early, late}, slices.Equal)
}

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

// follow returns the old run that a match makes of a new one.
func (m *match) follow(fresh *run) *run {
	old := fresh.newRun(m.old)
	for i := range m.Old {
		old.reads = append(old.reads, m.read(i, fresh, old))
	}
	return old
}

// fits returns the literal that the old run takes its path, with its events lying as the match has them, and
// that nothing in the context could tell its values from those of the new run.
func (m *match) fits(fresh, old *run) sat.Lit {
	all := []sat.Lit{old.isTaken(), old.hasResultOf(fresh), old.lieAs(slices.Concat(old.offsets(), fresh.offsets()), slices.Concat(m.Old, m.New))}
	for j, standIns := range m.StandIns {
		for offset, i := range standIns {
			all = append(all, old.equal(fresh.written(j, offset), old.written(i, m.New[j].Range.Index+offset-m.Old[i].Range.Index)))
		}
	}
	if old.isUncontrolled(append(slices.Concat(old.offsets()...), all...)...) {
		return sat.False
	}
	return old.And(all...)
}
