package rewrite

import (
	"context"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A part is the search of one layout in one frame. Its formula has a valid execution with the new fragment.
type part struct {
	*Search
	layout *layout
	frame  encode.Frame
	ranges []event.Range
	row    row
	model  *model.Semantics

	context *encode.Context
	filled  *encode.Filled
	hint    encode.Hint
	fresh   *run
	// stored has the bytes that each access of the context would write, at each byte of the row.
	stored [][]number
	// learnt has the keys of the matches and the orders that the formula excludes.
	learnt map[string]bool
}

func (s *Search) newPart(ctx context.Context, l *layout, frame encode.Frame, ranges []event.Range) *part {
	p := &part{Search: s, layout: l, frame: frame, ranges: ranges, row: rowOf(nil, ranges...), model: model.Of(s.Model), learnt: map[string]bool{}}
	v := s.Vocabulary
	space := sketch.Space{Bytes: word * len(p.row), Vocabulary: sketch.Vocabulary{AcqRel: v.AcqRel, Fences: v.Fences, CountsFences: v.Fences, Dependencies: v.Dependencies}}
	for _, r := range ranges {
		space.Only = append(space.Only, p.row.place(r))
	}
	p.fresh = newCircuit(ctx).anyRun(l.fresh)
	p.context = encode.NewContext(p.fresh.Formula, frame, space)
	p.filled = p.context.Fill(p.row.filling(l.fresh, l.New))
	p.hint = p.view(p.filled.Execution).RequireValid(p.model)
	p.fresh.Require(p.fresh.And(p.fresh.isTaken(), p.fresh.liesAt(l.New)))
	if old := p.fresh.anyRun(l.old); s.Parameters > 0 { // the arguments must suit the old path too
		old.Require(old.And(old.isTaken(), old.liesAt(l.Old)))
	}
	p.linkValues()
	for _, m := range l.matches {
		p.exclude(m, encode.Choice{})
	}
	return p
}

func (p *part) view(x *encode.Execution) *encode.View {
	compiled, _ := p.model.Compiled() // the theorem has seen any error
	return x.JavaScript(compiled.Layout, encode.Conventions{})
}

// usualByte is what an access of the context writes, unless the fragment needs another value.
func usualByte(place int) int { return 0x11 * (place + 1) }

// linkValues gives each read of the new fragment the bytes of its sources.
func (p *part) linkValues() {
	c, copies := p.fresh.circuit, p.onlyCopies()
	for place := range p.frame.Size() + 1 {
		p.stored = append(p.stored, slices.Repeat([]number{small(usualByte(place))}, word*len(p.row)))
		for k := 0; !copies && k < word*len(p.row); k++ {
			p.stored[place][k] = c.unknown(8, false)
		}
	}
	events := p.row.events(p.layout.New)
	for read, e := range events {
		for offset := 0; e.Kind.Reads() && offset < e.Range.Size; offset++ {
			k := e.Range.Index + offset
			p.filled.EachSource(read, k, func(place, own int, chosen sat.Lit) {
				value := small(0)
				if own >= 0 {
					value = p.fresh.written(own, k-events[own].Range.Index)
				} else if place >= 0 {
					value = p.stored[place][k]
				}
				c.Require(chosen.Not(), c.equal(p.fresh.reads[read].byteAt(offset), value))
			})
		}
	}
}

// fits is [match.fits] in just this layout.
func (p *part) fits(m *match) sat.Lit {
	if slices.ContainsFunc(m.Old, func(e sketch.Access) bool { return e.Range.Size > 0 && !slices.Contains(p.ranges, e.Range) }) {
		return sat.False
	}
	old := m.follow(p.fresh)
	all := []sat.Lit{m.fits(p.fresh, old), old.liesAt(m.Old)}
	for _, echo := range m.Echoes {
		all = append(all, old.repeats(echo))
	}
	return old.And(all...)
}

// withEchoes returns a match with the echoes that it has in a solution.
func (p *part) withEchoes(m match, s *sat.Assignment) *match {
	old := m.follow(p.fresh)
	for write, e := range m.Old {
		if !e.Kind.Writes() || slices.Contains(slices.Concat(m.StandIns...), write) {
			continue
		}
		for read, other := range slices.Backward(m.Old[:write+1]) {
			echo := sketch.Echo{Write: write, Read: read}
			if other.Kind.Reads() && other.Range == e.Range && !old.isUncontrolled(old.repeats(echo)) && s.Holds(old.repeats(echo)) {
				m.Echoes = append(m.Echoes, echo)
				break
			}
		}
	}
	return &m
}

// replace returns the old execution of a match.
func (p *part) replace(m *match, choice encode.Choice) (*encode.Execution, encode.Hint) {
	return p.filled.Replace(p.row.replacement(m), p.row.filling(m.old, m.Old), p.hint, choice)
}

// exclude rules out the executions for which a match gives a valid old one, under the orders of the new one.
func (p *part) exclude(m *match, choice encode.Choice) {
	p.learnt[fmt.Sprint(m.key(), choice)] = true
	if fits := p.fits(m); fits != sat.False {
		old, hint := p.replace(m, choice)
		old.Require(append(p.view(old).Violations(p.model, hint), fits.Not())...)
	}
}

func (p *part) search(ctx context.Context) error {
	for falseLeads := 0; p.Found == nil; {
		if falseLeads == leadsForAPart || falseLeads > 0 && p.falseLeads >= leadsForASearch {
			p.doubtful = true
			break
		}
		s, err := p.Solver.Solve(ctx, p.fresh.Formula, sat.True)
		if s == nil {
			return err
		}
		rejected, err := p.reject(ctx, s)
		if err == nil && !rejected {
			err = p.confirm(ctx, s)
			falseLeads++
			p.falseLeads++
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// reject looks for a reason why a solution is no counterexample, and adds it to the formula.
func (p *part) reject(ctx context.Context, s *sat.Assignment) (bool, error) {
	var likeliest *match
	for m := range p.matches(p.fresh, s) {
		m = p.withEchoes(*m, s)
		fits := p.fits(m)
		if likeliest == nil || s.Holds(fits) && !s.Holds(p.fits(likeliest)) {
			likeliest = m
		}
		if !s.Holds(fits) {
			continue
		}
		if !p.learnt[fmt.Sprint(m.key(), encode.Choice{})] {
			p.layout.matches = append(p.layout.matches, m)
			p.exclude(m, encode.Choice{})
			return true, nil
		}
		if rejected, err := p.findOrders(ctx, m, fits, s); rejected || err != nil {
			return rejected, err
		}
	}
	// This passes over the contexts that have a race, and perhaps over others, as a result says.
	const avoidsRaces = "avoids races"
	if p.RaceFree && likeliest != nil && !p.learnt[avoidsRaces] && slices.Equal(likeliest.Old, p.layout.Old) {
		p.learnt[avoidsRaces] = true
		old, _ := p.replace(likeliest, encode.Choice{})
		// A guard can keep an access from running, but not from reading too early.
		for access := range p.frame.Size() + len(likeliest.Old) {
			p.view(old.Unsynchronised(access)).RequireNoRaceOf(access, p.model.Race)
		}
		return true, nil
	}
	return false, nil
}

// findOrders asks the model whether the old execution of a match is valid under orders other than the hint's,
// or with another choice of sources. If so it rules out all that is valid in the same way.
func (p *part) findOrders(ctx context.Context, m *match, fits sat.Lit, s *sat.Assignment) (bool, error) {
	checker, err := p.model.Checker()
	if err != nil {
		return false, err
	}
	defer checker.Release()
	for _, choice := range p.choices(m, s) {
		old, _ := p.replace(m, choice)
		decoded := old.In(s)
		checker.Set(decoded.Execution())
		valid, err := checker.Valid(ctx)
		if err != nil {
			return false, err
		}
		if !valid {
			continue
		}
		if !p.learnt[fmt.Sprint(m.key(), choice)] {
			p.exclude(m, choice)
			return true, nil
		}
		tot, mo := checker.Witness(), checker.WitnessMO()
		if key := fmt.Sprint(m.key(), choice, tot, mo); !p.learnt[key] {
			p.learnt[key] = true
			old.Require(append(p.view(old).Violations(p.model, encode.Permutation(decoded, tot, mo)), fits.Not())...)
			return true, nil
		}
	}
	return false, nil
}

// choices lists the ways to settle what a match leaves open, in the context of a solution.
func (p *part) choices(m *match, s *sat.Assignment) []encode.Choice {
	all := []encode.Choice{{}}
	old, _ := p.replace(m, encode.Choice{})
	accesses := old.In(s).Accesses
	if len(m.Echoes) > 0 {
		listed := []encode.Choice{{Listed: true}}
		for i, a := range accesses {
			overlaps := func(e sketch.Echo) bool { return p.row.place(m.Old[e.Write].Range).Overlaps(a.Range) }
			own := p.frame.Earlier <= i && i < p.frame.Earlier+len(m.Old)
			if !own && a.Kind.Reads() && slices.ContainsFunc(m.Echoes, overlaps) {
				for _, c := range listed {
					listed = append(listed, encode.Choice{Listed: true, Listeners: c.Listeners | 1<<i})
				}
			}
		}
		all = append(all, listed...)
	}
	if slices.Contains(slices.Concat(m.Sources...), sketch.Source{Rule: sketch.Latest}) {
		for _, c := range all {
			for c.Preferred = 1; c.Preferred <= 1+p.frame.Size()+len(m.Old); c.Preferred++ {
				all = append(all, c)
			}
		}
	}
	return all
}

// confirm runs the context of a solution. If that shows nothing, it rules the context out.
func (p *part) confirm(ctx context.Context, s *sat.Assignment) (err error) {
	code, isCode := p.context.Decode(s)
	observed, isObserved := p.filled.Observed(s)
	isCode = p.fresh.And(isCode, isObserved)
	solutions := []*sat.Assignment{s}
	if !p.onlyCopies() {
		plainer, err := p.fresh.prefer(ctx, p.Solver, p.fresh.And(isCode, p.filled.HasSourcesOf(s)), p.usualValues(code))
		if err != nil {
			return err
		}
		solutions = []*sat.Assignment{plainer, s}
	}
	certain := true
	for _, s := range solutions {
		c := p.contextOf(code, observed, s)
		var sure bool
		if p.Found, sure, err = p.refute(ctx, c); p.Found != nil || err != nil {
			return err
		}
		certain = certain && sure && (p.onlyCopies() || p.Parameters == 0 && !slices.ContainsFunc(code, func(a sketch.Access) bool { return a.Kind.Writes() }))
	}
	p.fresh.Require(isCode.Not())
	p.doubtful = p.doubtful || !certain
	return nil
}

// usualValues returns wishes for the values that are easiest to read.
func (p *part) usualValues(code []sketch.Access) (wishes []sat.Lit) {
	for place, a := range code {
		if !a.Kind.Writes() {
			continue
		}
		bytes := p.stored[place][a.Range.Index:a.Range.End()]
		are := func(from, value int) sat.Lit {
			return p.fresh.And(build(len(bytes)-from, func(i int) sat.Lit { return p.fresh.equal(bytes[from+i], small(value)) })...)
		}
		wishes = append(wishes, are(0, usualByte(place)), are(1, 0))
	}
	return append(wishes, p.fresh.smallParameters(p.Parameters)...)
}

func (p *part) contextOf(code []sketch.Access, observed []event.Range, s *sat.Assignment) *Context {
	c := &Context{hole: p.frame.Earlier, arguments: p.arguments(p.fresh, s)}
	for _, r := range observed {
		c.observed = sorted(append(c.observed, p.row.memory(r)))
	}
	for place, a := range code {
		var bytes event.Value
		for k := a.Range.Index; k < a.Range.End(); k++ {
			bytes = append(bytes, byte(p.stored[place][k].in(s)))
		}
		if a.Range.Size > 0 {
			a.Range = p.row.memory(a.Range)
		}
		c.code = append(c.code, statement{a, bytes})
	}
	return c
}
