package explore

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/waitq"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// Run tells an allowed execution as steps in time. If it is an interleaving, they are in that order.
// Otherwise some read cannot have the latest value, whatever the order.
func (l *Leaf) Run() *story.Run {
	s := l.s
	order, run := s.inTimeOrder(), new(story.Run)
	switch {
	case l.Thrown != nil:
		order = s.untilThrow(order)
	case l.Outcome != nil:
		run.Hangs = l.Outcome.Hangs
		order, run.Cycle = s.idleLast(order)
		if !l.Outcome.Spins() {
			run.Outcome = &l.Outcome.Outcome
		}
	}
	stepOf := map[int]int{} // by event
	for _, id := range order {
		stepOf[s.ops[id].events.All.First] = len(run.Steps)
		run.Steps = append(run.Steps, s.stepFor(id))
	}
	for i, id := range order {
		for _, src := range s.sourcesOf(&s.ops[id]) {
			step := slices.Index(order, src.write)
			if src.write == initial || s.ops[src.write].phase == graph.Before {
				step = story.Start
			} else if step < 0 {
				step = story.Beyond
			}
			run.Steps[i].Sources = append(run.Steps[i].Sources, step)
		}
	}
	var writes []int
	for _, w := range s.modificationOrder() {
		if step, ok := stepOf[int(w)]; ok {
			writes = append(writes, step)
		}
	}
	run.OrderWrites(writes)
	for _, h := range run.Hangs {
		hasSteps := slices.ContainsFunc(run.Steps[len(run.Steps)-run.Cycle:], func(step story.Step) bool { return step.Thread == h.Thread })
		if h.Spins && !hasSteps {
			run.Steps = append(run.Steps, story.Step{Thread: h.Thread, PC: h.PC, Action: story.Loop})
			run.Cycle++
		}
	}
	if e := s.thrown; l.Thrown != nil {
		run.Steps = append(run.Steps, story.Step{Thread: e.thread, PC: s.pcOf(e.thread, e.instr), Action: story.Throw})
		run.Err = l.Thrown
	}
	if s.findsRaces() {
		s.checker.Races(false, func(a, b int) bool {
			i, hasA := stepOf[a]
			j, hasB := stepOf[b]
			if hasA && hasB {
				run.Races = append(run.Races, [2]int{min(i, j), max(i, j)})
			}
			return true
		})
	}
	return run
}

// inTimeOrder lists the threads' ops in an order that keeps to the program's, and as far as it can puts
// each read after its sources.
func (s *search) inTimeOrder() (order []opID) {
	rank := s.ranks()
	var left []opID
	for id := range s.ops {
		if o := &s.ops[id]; o.state > void && o.phase != graph.Before {
			left = append(left, opID(id))
		}
	}
	slices.SortStableFunc(left, func(a, b opID) int { return rank[a] - rank[b] })
	follows := func(id opID) bool {
		return slices.ContainsFunc(left, func(other opID) bool { return s.mustPrecede(other, id) })
	}
	lacksSource := func(id opID) bool {
		return slices.ContainsFunc(s.sourcesOf(&s.ops[id]), func(src source) bool { return slices.Contains(left, src.write) })
	}
	for len(left) > 0 {
		i := slices.IndexFunc(left, func(id opID) bool { return !follows(id) && !lacksSource(id) })
		if i < 0 {
			i = slices.IndexFunc(left, func(id opID) bool { return !follows(id) })
		}
		order = append(order, left[i])
		left = slices.Delete(left, i, i+1)
	}
	return order
}

// mustPrecede reports whether the program or a queue orders two ops. The search made them in that order.
func (s *search) mustPrecede(a, b opID) bool {
	x, y := &s.ops[a], &s.ops[b]
	return a < b && (x.thread == y.thread || x.phase < y.phase || x.section && y.section && waitq.SameSection(x.at, y.at))
}

// ranks returns each op's place in an interleaving that gives the execution, or failing that in a tot that
// the model accepts. Hardware has neither.
func (s *search) ranks() []int {
	rank := make([]int, len(s.ops))
	if s.Model.Family != model.JavaScript {
		return rank
	}
	witness := s.witnessUnder(model.Of(jsmm.SC), (*model.Checker).Witness)
	if witness == nil {
		witness = s.witnessUnder(s.Model, (*model.Checker).Witness)
	}
	for id := range s.ops {
		rank[id] = slices.Index(witness, event.ID(s.ops[id].events.All.First))
	}
	return rank
}

// modificationOrder returns one that the model accepts, or nil if it has none or the order of the run will do.
func (s *search) modificationOrder() []event.ID {
	if s.Model.Family != model.JavaScript || s.witnessUnder(model.Of(jsmm.SC), (*model.Checker).Witness) != nil {
		return nil
	}
	return s.witnessUnder(s.Model, (*model.Checker).WitnessMO)
}

func (s *search) witnessUnder(m *model.Semantics, order func(*model.Checker) []event.ID) []event.ID {
	c, err := m.Checker()
	if err != nil {
		return nil
	}
	defer c.Release()
	c.Adopt(&s.checker.Graph)
	if valid, _ := c.Valid(s.ctx); !valid { // without a witness, the order is merely less telling
		return nil
	}
	return order(c)
}

// untilThrow drops what comes after the exception. The thrower may have run on, if it threw on a late value.
func (s *search) untilThrow(order []opID) []opID {
	order = slices.DeleteFunc(order, func(id opID) bool {
		o := &s.ops[id]
		if o.thread == s.thrown.thread {
			return id >= s.thrown.before
		}
		return o.phase == graph.After
	})
	end := 0
	for i, id := range order {
		if s.ops[id].thread != s.thrown.thread {
			continue
		}
		end = max(end, i+1)
		for _, src := range s.sourcesOf(&s.ops[id]) {
			end = max(end, slices.Index(order, src.write)+1)
		}
	}
	if int(s.thrown.thread) == len(s.Program.Threads) {
		return order // after comes after everything
	}
	return order[:end]
}

// idleLast moves the turns that repeat for ever to the end, and says how many ops they have.
func (s *search) idleLast(order []opID) (all []opID, idle int) {
	var turns []opID
	for _, id := range order {
		if s.isIdle(id) {
			turns = append(turns, id)
		} else {
			all = append(all, id)
		}
	}
	return append(all, turns...), len(turns)
}

func (s *search) stepFor(id opID) story.Step {
	o := &s.ops[id]
	step := story.Step{Thread: o.thread, PC: s.pcOf(o.thread, o.instr), At: o.at}
	if o.reads {
		step.Read = s.nodes[o.result].value.Bits
	}
	if o.writes {
		step.Written = s.nodes[o.data].value.Bits
	}
	for p := s.passages; p != nil; p = p.previous {
		if p.op == id {
			step.Action, step.Woken = p.action, p.woken
			return step
		}
	}
	switch {
	case o.kind.Action == access.FailedCompareExchange:
		step.Action = story.FailedUpdate
	case o.reads && o.writes:
		step.Action = story.Update
	case o.reads:
		step.Action = story.Read
	case o.writes:
		step.Action = story.Write
	default:
		step.Action = story.Fence
	}
	return step
}

func (s *search) pcOf(thread event.Thread, in *ir.Instr) (pc int) {
	for &s.plans[thread].Instrs[pc] != in {
		pc++
	}
	return pc
}
