// Package confirm asks a JavaScript model whether a run is one of its executions.
//
// A run gives the steps and their values, but not the write that each read took. This package looks for sources
// that the model accepts. It gives up after a fixed amount of work, so a no proves nothing, while a yes is the model's.
package confirm

import (
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

const (
	mostEvents = 1024
	// budget is the work for one run. Each time that the checker looks at its context costs as much as it has events.
	budget = 400_000
)

// Run reports whether the model accepts a run, and with withRace, whether the run then has a race. If so it fills
// in the sources of the steps, and the races. The model must accept every interleaving.
func Run(ctx context.Context, p *ir.Program, m *model.Semantics, run *story.Run, withRace bool) (bool, error) {
	cycleStart := len(run.Steps) - run.Cycle
	if !withRace && isInterleaving(p, slices.Concat(run.Steps, run.Steps[cycleStart:])) {
		return true, nil
	}
	ok, err := runFrom(ctx, p, m, run, 0, withRace)
	// A long run costs the model too much. But if it starts as an interleaving, that part is valid, and can be put
	// before the threads. This only adds to happens-before, which can neither make the rest valid nor give it a race.
	for last := 32; !ok && err == nil && last < min(cycleStart, mostEvents); last *= 2 {
		if first := cycleStart - last; isInterleaving(p, run.Steps[:first]) {
			ok, err = runFrom(ctx, p, m, run, first, withRace)
		}
	}
	return ok, err
}

// runFrom is Run, with the steps before the first put before the threads.
func runFrom(ctx context.Context, p *ir.Program, m *model.Semantics, run *story.Run, first int, withRace bool) (bool, error) {
	checker, err := m.Checker()
	if err != nil {
		return false, err
	}
	defer checker.Release()
	x := &execution{Program: p, Checker: checker, run: run, first: first}
	if !x.build() {
		return false, nil
	}
	s := &search{execution: x, ctx: &limit.Meter{Context: ctx, Left: budget / len(x.words)}, withRace: withRace}
	found := s.tryLikeliest() || s.choose(0)
	if s.err != nil && !errors.Is(s.err, limit.ErrSpent) {
		return false, s.err
	}
	if found {
		s.annotate()
	}
	return found, nil
}

// isInterleaving reports whether every read takes the latest value.
func isInterleaving(p *ir.Program, steps []story.Step) bool {
	memory := map[event.Range]byte{}
	write := func(at event.Range, word uint64) {
		for i := range at.Size {
			memory[at.Slice(i, 1)] = byte(word >> (8 * i))
		}
	}
	for _, w := range p.Setup {
		write(w.Range, w.Word)
	}
	for _, step := range steps {
		for i := 0; step.Reads() && i < step.At.Size; i++ {
			if memory[step.At.Slice(i, 1)] != byte(step.Read>>(8*i)) {
				return false
			}
		}
		if step.Writes() {
			write(step.At, step.Written)
		}
	}
	return true
}

// sources has the event that gives each byte of a read.
type sources [8]int

// A search chooses the sources of each read in turn.
type search struct {
	*execution
	ctx      context.Context
	withRace bool
	err      error
	chosen   []sources // parallels the first reads
}

// tryLikeliest gives every read its first choice, which costs the model one look.
func (s *search) tryLikeliest() bool {
	for i := range s.reads {
		choices := s.choices(i)
		if len(choices) == 0 {
			s.err = limit.ErrSpent // no choice for the other reads would help
			return false
		}
		s.chosen = append(s.chosen, choices[0])
	}
	whole := s.ctx
	s.ctx = &limit.Meter{Context: whole, Left: budget / 8 / len(s.words)}
	accepted := s.accepts()
	s.ctx = whole
	if errors.Is(s.err, limit.ErrSpent) {
		s.err = nil
	}
	return accepted
}

// choose reports whether the reads from one on have sources that the model accepts.
func (s *search) choose(read int) bool {
	if read == len(s.reads) {
		return s.err == nil && s.accepts()
	}
	s.chosen = s.chosen[:min(read, len(s.chosen))]
	choices := s.choices(read)
	for i := 0; i < len(choices) && s.err == nil; i++ {
		s.chosen = append(s.chosen[:read], choices[i])
		if (len(choices) == 1 || s.accepts()) && s.choose(read+1) {
			return true
		}
	}
	return false
}

// accepts asks the model about the sources so far.
func (s *search) accepts() bool {
	g := &s.Graph
	g.Sources = g.Sources[:0]
	g.Unsettled.Reset(len(g.Events))
	for i, r := range s.reads {
		if i >= len(s.chosen) {
			g.Unsettled.Add(r.event)
			continue
		}
		at := g.Events[r.event].Range
		for k, w := range s.chosen[i][:at.Size] {
			if k > 0 && w == s.chosen[i][k-1] {
				g.Sources[len(g.Sources)-1].Hi++
			} else {
				g.Sources = append(g.Sources, graph.Source{Write: w, Read: r.event, Lo: at.Index + k, Hi: at.Index + k + 1})
			}
		}
	}
	judge, complete := s.Viable, len(s.chosen) == len(s.reads)
	if complete {
		judge = s.Valid
	}
	if s.err = s.ctx.Err(); s.err != nil {
		return false
	}
	var ok bool
	ok, s.err = judge(s.ctx)
	return ok && s.err == nil && (!complete || !s.withRace || s.HasRace(false))
}

// choices returns the sources to try for a read, the likeliest first: the latest write before it, then the earlier
// ones, the later ones, and mixtures.
func (s *search) choices(index int) (all []sources) {
	r := s.reads[index]
	if r.repeats != none {
		return s.repeated(r)
	}
	at := s.Graph.Events[r.event].Range
	var writes []int
	consider := func(w int) {
		if e := &s.Graph.Events[w]; e.Op.Has(event.Write) && e.Range.Overlaps(at) {
			writes = append(writes, w)
		}
	}
	for w := r.event - 1; w >= 0; w-- {
		consider(w)
	}
	for w := r.event + 1; w < s.firstRoundEnd; w++ {
		if s.Graph.Events[w].Thread != s.Graph.Events[r.event].Thread {
			consider(w)
		}
	}
	// Each byte comes from the first of some writes that has its value.
	add := func(preferred ...int) {
		var from sources
		for k := range at.Size {
			i := slices.IndexFunc(preferred, func(w int) bool { return s.gives(w, r, k) })
			if i < 0 {
				return
			}
			from[k] = preferred[i]
		}
		if !slices.Contains(all, from) {
			all = append(all, from)
		}
	}
	for i, w := range writes {
		if e := &s.Graph.Events[w]; e.Range != at && !e.Op.Has(attr.Init) { // a narrower write leaves bytes to the earlier ones
			add(writes[i:]...)
		}
		add(w)
	}
	const mostMixed = 12
	for _, a := range writes[:min(len(writes), mostMixed)] {
		for _, b := range writes {
			if len(all) < mostMixed || len(writes) <= mostMixed {
				add(slices.Concat([]int{a, b}, writes)...)
			}
		}
	}
	return all
}

// repeated returns the one choice for a read in a later round of the cycle. A byte that the cycle writes comes from
// the latest such write, and any other from where it came in the first round. So does a byte for which a plain read
// keeps to a write before the cycle, since that may stay stale for ever. So all those rounds are alike.
func (s *search) repeated(r read) []sources {
	from, at := s.chosen[r.repeats], s.Graph.Events[r.event].Range
	plain := !access.ModeOf(s.Graph.Events[r.event].Op).IsAtomic()
	for k := range at.Size {
		first := from[k]
		for w := s.cycleStart; w < r.event; w++ {
			if e := &s.Graph.Events[w]; e.Op.Has(event.Write) && e.Range.Contains(at.Slice(k, 1)) {
				from[k] = w
			}
		}
		switch {
		case r.late || s.gives(from[k], r, k):
		case plain && first < s.cycleStart:
			from[k] = first
		default:
			return nil
		}
	}
	return []sources{from}
}

// gives reports whether a write has the value that a read finds in one of its bytes.
func (x *execution) gives(write int, r read, k int) bool {
	own, wanted := x.Graph.Events[write].Range, x.Graph.Events[r.event].Range.Slice(k, 1)
	return own.Contains(wanted) && byte(x.words[write]>>(8*(wanted.Index-own.Index))) == byte(r.word>>(8*k))
}

// annotate writes the sources, the order of writes and the races of the accepted execution into the run.
func (s *search) annotate() {
	var writes []int
	for _, w := range s.WitnessMO() {
		if int(w) < s.firstRoundEnd && s.steps[w] != story.Start {
			writes = append(writes, s.steps[w])
		}
	}
	s.run.OrderWrites(writes)
	for i, r := range s.reads {
		if r.repeats != none {
			continue
		}
		step := &s.run.Steps[s.steps[r.event]]
		for _, w := range s.chosen[i][:step.At.Size] {
			if !slices.Contains(step.Sources, s.steps[w]) {
				step.Sources = append(step.Sources, s.steps[w])
			}
		}
	}
	s.Races(false, func(a, b int) bool {
		if b < s.firstRoundEnd {
			s.run.Races = append(s.run.Races, [2]int{s.steps[a], s.steps[b]})
		}
		return true
	})
}
