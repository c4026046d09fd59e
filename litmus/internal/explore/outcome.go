package explore

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An Outcome is how an execution ends, with what the search knows of it. If a thread spins, it has values
// only for a task with a Visit to see them, and is not among a Result's Outcomes.
type Outcome struct {
	story.Outcome
	filtered bool // out, by the program's filter or by Want
	listed   bool // some acyclic execution has it
	reached  bool // some execution has it, if only out of thin air
}

func (s *search) findsRaces() bool { return s.Model.Family == model.JavaScript }

// determine sets s.outcome if every value that matters is known, and notes what else the completions of
// the state could tell. No thread may be able to run.
func (s *search) determine() {
	if !s.outcomeIsCertain() {
		return
	}
	s.outcome = s.lookUp(s.finalValues(), s.hangs())
	if s.outcome == nil {
		return
	}
	if s.findsRaces() && !s.result.Race {
		s.load()
		s.mayRace = s.checker.HasRace(true)
	}
	s.mayCycle = !s.facts.Causal && (s.guessed || s.cyclePossible())
	s.passing = s.outcome.Spins() && !s.spinsForEver(false)
}

// outcomeIsCertain reports whether every completion of a quiet state has the same outcome.
func (s *search) outcomeIsCertain() bool {
	if s.holes > 0 || s.pending > 0 || s.thrown != nil || s.some(cut) {
		return false
	}
	for i := range s.Program.Vars {
		if v := &s.Program.Vars[i]; v.Owner >= 0 && !s.nodes[s.threads[v.Owner].words[v.Reg]].known {
			return false
		}
	}
	mayYetThrow := func(n node) bool { return !n.known && !n.isRead && n.fn.MayThrow() }
	return !s.fallible || !slices.ContainsFunc(s.nodes, mayYetThrow)
}

func (s *search) finalValues() []value.Value {
	s.final = s.final[:0]
	if s.some(spinning) && s.Visit == nil {
		return s.final
	}
	for i := range s.Program.Vars {
		v := &s.Program.Vars[i]
		if v.Owner == event.NoThread || s.threads[v.Owner].status == unstarted {
			s.final = append(s.final, v.Initial)
		} else {
			s.final = append(s.final, s.Program.Narrow(v, s.nodes[s.threads[v.Owner].words[v.Reg]].value))
		}
	}
	return s.final
}

func (s *search) hangs() (hangs []story.Hang) {
	for i := range s.threads {
		if t := &s.threads[i]; t.status == waiting || t.status == spinning {
			hangs = append(hangs, story.Hang{Thread: event.Thread(i), PC: t.pc, Spins: t.status == spinning})
		}
	}
	return hangs
}

// lookUp returns the one record of an outcome, or nil past a limit.
func (s *search) lookUp(values []value.Value, hangs []story.Hang) *Outcome {
	s.key = story.AppendKey(s.key[:0], values, hangs)
	if o := s.outcomes[string(s.key)]; o != nil {
		return o
	}
	const valueBytes = 32
	s.stored += len(s.key) + valueBytes*len(values)
	switch {
	case len(s.outcomes) == limit.Outcomes:
		s.fail(s.Program.File.Wrap(0, limit.Exceeded(limit.Outcomes, "outcomes")))
		return nil
	case s.stored > limit.OutcomeMiB<<20:
		s.fail(s.Program.File.Wrap(0, limit.Exceeded(limit.OutcomeMiB, "MiB of outcomes")))
		return nil
	}
	o := &Outcome{Outcome: story.Outcome{Values: slices.Clone(values), Hangs: hangs}}
	if len(values) == len(s.Program.Vars) {
		s.judge(o)
	}
	s.outcomes[string(s.key)] = o
	return o
}

// judge puts an outcome to the program's condition and filter, and to Want.
func (s *search) judge(o *Outcome) {
	if c := s.Program.Condition; c != nil {
		o.Holds, o.Err = c.Holds(o.Values)
	}
	// A filter is about the final state, which a program that spins does not have.
	if filter := s.Program.Filter; filter != nil && o.Err == nil && !o.Spins() {
		var passes bool
		passes, o.Err = filter(o.Values)
		o.filtered = !passes
	}
	if s.Want != nil && !s.Want(o) {
		o.filtered = true
	}
}

// cyclePossible reports whether a value could still flow round a cycle. One of its edges must not synchronise.
func (s *search) cyclePossible() bool {
	for i := range s.ops {
		w := &s.ops[i]
		if !w.writes || !w.accesses() || s.nodes[w.data].known {
			continue
		}
		for j := range s.ops {
			r := &s.ops[j]
			if i == j || !r.reads || r.state == settled || !r.at.Overlaps(w.at) {
				continue
			}
			synchronises := s.facts.Synchronizing && r.at == w.at && r.isAtomic() && w.isAtomic()
			if !synchronises {
				return true
			}
		}
	}
	return false
}

// finished reports whether the search below the present state can add nothing to the result.
func (s *search) finished() bool {
	o := s.outcome
	switch {
	case s.err != nil:
		return true
	case o == nil:
		return false
	case o.filtered:
		return true
	case !s.uses(OneWitness) || s.Every || s.mayTakeNewWay():
		return false
	case s.thinAir:
		return o.reached || s.passing
	}
	newOutcome := !o.listed && !s.passing
	firstRace := s.mayRace && !s.result.Race
	firstCycle := s.mayCycle && !s.result.ThinAir
	return !newOutcome && !firstRace && !firstCycle
}

// reach records an outcome, and each that swapping symmetric threads makes of it.
func (s *search) reach(found *Outcome, cyclic bool) {
	for queue := []*Outcome{found}; len(queue) > 0 && s.tick(); queue = queue[1:] {
		o := queue[0]
		if o.listed || o.reached && cyclic {
			continue
		}
		s.admit(o, cyclic)
		for _, pair := range s.swaps {
			if swapped := s.lookUp(pair.apply(o, s.final[:0])); swapped != nil && !swapped.listed {
				queue = append(queue, swapped)
			}
		}
	}
}

func (s *search) admit(o *Outcome, cyclic bool) {
	o.reached, o.listed = true, !cyclic
	if !cyclic {
		s.result.Hangs = story.AddHangs(s.result.Hangs, o.Hangs...)
	}
	if o.Spins() {
		return
	}
	if o.Err != nil && !s.visitsThrow(o.Err) {
		s.fail(o.Err)
	}
	if o.Holds {
		s.result.Satisfied = true
	} else {
		s.result.Refuted = true
	}
	if cyclic {
		s.result.ThinAirOutcomes = append(s.result.ThinAirOutcomes, o)
	} else {
		s.result.Outcomes = append(s.result.Outcomes, o)
	}
}
