package model

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/expr"
)

// A race is defined once, by the term Definition.Race. All that is here evaluates that term or bounds it.

// The outputs of Compiled.races.
const (
	raceEver    = iota // pairs that some choice of sources might make race
	racePartial        // pairs that some completion of the sources might
	raceExact
)

func raceOutputs(race expr.Rel) []expr.Rel {
	ever := upperBound(race.Term(), func(expr.Rel) expr.Rel { return expr.Rel{} })
	return []expr.Rel{raceEver: ever, racePartial: upperBound(race.Term(), lowerBound), raceExact: race}
}

// lowerBound returns the pairs of r that no further source can take away.
func lowerBound(r expr.Rel) expr.Rel { return r.Partial(graph.RF.Rel(), graph.Unsettled.Set()) }

// upperBound returns a relation that contains t, whatever sources are added. For what t subtracts it needs the
// opposite: lower must return a relation that its argument contains, whatever sources are added.
func upperBound(t *expr.Term, lower func(expr.Rel) expr.Rel) expr.Rel {
	args := t.Args()
	switch {
	case t.Traits()&expr.Chosen == 0:
		return t.Rel()
	case t.Op() == expr.OpNamed:
		return upperBound(args[0], lower)
	case t.Op() == expr.OpDifference:
		return upperBound(args[0], lower).Minus(lower(args[1].Rel()))
	case t.Op() == expr.OpIntersect:
		return upperBound(args[0], lower).And(upperBound(args[1], lower))
	}
	return expr.Any()
}

// shrinksWithSources reports whether more sources can only take pairs out of t.
func shrinksWithSources(t *expr.Term) bool {
	args := t.Args()
	switch {
	case t.Traits()&expr.Chosen == 0:
		return true
	case t.Op() == expr.OpNamed:
		return shrinksWithSources(args[0])
	case t.Op() == expr.OpDifference:
		return shrinksWithSources(args[0]) && lowerBound(args[1].Rel()).Equal(args[1].Rel())
	}
	return false
}

// Races yields the pairs of events that race, each once and the earlier first, until yield returns false.
// It reports whether it was stopped. On a partial graph whose events are all present, it yields every
// pair that may yet race.
func (c *Checker) Races(partial bool, yield func(a, b int) bool) bool {
	races := c.racingNodes(partial)
	if races == nil {
		return false
	}
	pairs := relation.New(len(c.Graph.Events))
	for i, j := range races.All() {
		if a, b := int(c.Graph.Origin(i)), int(c.Graph.Origin(j)); i != j {
			pairs.Add(min(a, b), max(a, b))
		}
	}
	for a, b := range pairs.All() {
		if !yield(a, b) {
			return true
		}
	}
	return false
}

// HasRace reports whether [Checker.Races] has any pair.
func (c *Checker) HasRace(partial bool) bool {
	if races := c.racingNodes(partial); races != nil {
		for i, j := range races.All() {
			if i != j {
				return true
			}
		}
	}
	return false
}

// racingNodes returns nil if the events alone rule out a race, which spares computing hb.
func (c *Checker) racingNodes(partial bool) *relation.Relation {
	switch judge := c.races.ready(); {
	case judge.Output(raceEver, 0).IsEmpty():
		return nil
	case partial:
		return judge.Output(racePartial, 0)
	default:
		return judge.Output(raceExact, 0)
	}
}

// Conflicts says which accesses of two threads race if nothing orders them.
type Conflicts struct {
	// By the class of each access, and then by whether they have the same range.
	table [classes][classes][2]bool
}

// An access is in a class by its mode, and by whether it reads and writes.
const classes = 4 * (int(event.AcqRel) + 1)

func classOf(op event.Op) int { return 4*int(access.ModeOf(op)) + int(op&(event.Read|event.Write)) }

// Between reports whether two accesses conflict. It does not allocate.
func (c *Conflicts) Between(a event.Op, x event.Range, b event.Op, y event.Range) bool {
	if !x.Overlaps(y) {
		return false
	}
	byRange := &c.table[classOf(a)][classOf(b)]
	if x == y {
		return byRange[1]
	}
	return byRange[0]
}

// Conflicts returns the model's race relation as it is on two accesses alone. If the model is Interleaved, two
// accesses race just when they conflict and hb does not order them.
func (s *Semantics) Conflicts() (*Conflicts, error) { return s.conflicts() }

func (s *Semantics) tabulateConflicts() (*Conflicts, error) {
	checker, err := s.Checker()
	if err != nil {
		return nil, err
	}
	defer checker.Release()
	c, word := new(Conflicts), event.Range{Size: 4}
	for _, a := range access.Kinds {
		for _, b := range access.Kinds {
			for same, other := range [...]event.Range{word.Slice(0, 2), word} {
				if a.Action == access.Fence || b.Action == access.Fence {
					continue
				}
				checker.Adopt(&graph.Graph{Events: []graph.Event{
					{Op: access.Op(event.Init, false, true, true), Range: event.Range{Size: 8}, Thread: event.NoThread},
					{Op: a.Op(), Range: word, Thread: 0},
					{Op: b.Op(), Range: other, Thread: 1},
				}})
				c.table[classOf(a.Op())][classOf(b.Op())][same] = checker.HasRace(false)
			}
		}
	}
	return c, nil
}
