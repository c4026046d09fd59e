package prove

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	realExecution "github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	bitset "github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A structure is a real execution that meets the premise, with what each predicate means in it.
type structure struct {
	Trial
	x       *realExecution.Execution
	ids     []event.ID    // of the events other than Init
	bytes   []event.Range // that are accessed
	checker *model.Checker
	origin  []event.ID // of the checker's events
	tables  map[*logic.Predicate]map[logic.Arguments]bool
}

// unaccessed is a byte that no execution has. The facts must be true of it too.
var unaccessed = event.Range{Block: -1, Size: 1}

// Evaluate gives each predicate its meaning in an execution, if that meets the premise. It returns the first
// fact that is false there, and whether the goals are all true.
func (t Trial) Evaluate(ctx context.Context, x *realExecution.Execution) (met bool, falseFact string, goals bool, err error) {
	s := &structure{Trial: t, x: x, tables: map[*logic.Predicate]map[logic.Arguments]bool{}}
	if met, err = s.check(ctx); !met || err != nil {
		return false, "", false, err
	}
	for _, m := range t.meanings {
		if err := s.interpret(m); err != nil {
			return true, "", false, err
		}
	}
	evaluate := s.evaluator()
	for _, fact := range t.facts {
		if holds, err := evaluate(fact.Formula, nil, logic.Arguments{}); !holds || err != nil {
			return true, fact.Name, false, err
		}
	}
	goals = len(t.goals) > 0
	for _, goal := range t.goals {
		holds, _ := evaluate(goal.Formula, nil, logic.Arguments{}) // the facts have shown any error
		goals = goals && holds
	}
	return true, "", goals, nil
}

// check asks the real checker whether the premise holds, and keeps its witnesses.
func (s *structure) check(ctx context.Context) (met bool, err error) {
	for id, e := range s.x.Events {
		if e.Mode == event.Init {
			continue
		}
		s.ids = append(s.ids, event.ID(id))
		for k := range e.Range.Size {
			if at := e.Range.Slice(k, 1); !slices.Contains(s.bytes, at) {
				s.bytes = append(s.bytes, at)
			}
		}
	}
	s.bytes = append(s.bytes, unaccessed)
	premise := s.claim.Premise
	if s.checker, err = premise.Model.Checker(); err != nil {
		return false, err
	}
	if premise.Scheme == nil {
		seen := s.x.Clone()
		seen.ASW = slices.DeleteFunc(seen.ASW, func(edge event.Pair) bool { return premise.NoWaitEdges && sketch.IsWaitEdge(s.x, edge) })
		s.checker.Set(seen)
	} else if s.origin, err = premise.Scheme.Translate(s.x, &s.checker.Graph); err != nil {
		return false, err
	} else {
		s.checker.Build()
	}
	if premise.RaceFree && s.checker.HasRace(false) {
		return false, nil
	}
	return s.checker.Valid(ctx)
}

func (s *structure) domain() logic.Domain {
	return logic.Domain{Events: len(s.ids), Bytes: len(s.bytes)}
}

func (s *structure) evaluator() func(formula, []term, logic.Arguments) (bool, error) {
	return logic.Evaluator(s.domain(), s.atom)
}

func (s *structure) atom(p *logic.Predicate, args logic.Arguments) bool {
	if table, ok := s.tables[p]; ok {
		return table[args]
	}
	var ids []event.ID
	var at event.Range
	for _, v := range args[:len(p.Parameters)] {
		if v.Event != logic.None {
			ids = append(ids, s.ids[v.Event])
		} else {
			at = s.bytes[v.Byte]
		}
	}
	if p == s.accessed {
		return at != unaccessed
	}
	pair := event.Pair{From: ids[0], To: ids[len(ids)-1]}
	a, b := &s.x.Events[pair.From], &s.x.Events[pair.To]
	source, init := event.ID(-1), s.initOf(b.Range.Block)
	if b.IsRead() && b.Range.Overlaps(at) {
		source = s.x.RBF[pair.To][at.Index-b.Range.Index]
	}
	truths := map[*logic.Predicate]bool{
		s.reads: a.IsRead(), s.writes: a.IsWrite(), s.fence: a.IsFence(), s.atomic: a.Mode.IsAtomic(), s.acqRel: a.Mode == event.AcqRel,
		s.compares: a.Failed || a.Compared, s.tearFree: a.TearFree, s.unaligned: a.Range.Size > 0 && !a.Range.IsAligned(),
		s.sb: a.Thread == b.Thread && pair.From < pair.To, s.asw: slices.Contains(s.x.ASW, pair),
		s.depends[graph.Addr]: slices.Contains(s.x.Addr, pair), s.depends[graph.Data]: slices.Contains(s.x.Data, pair),
		s.depends[graph.Ctrl]: slices.Contains(s.x.Ctrl, pair),
		s.on:                  a.Range.Overlaps(at), s.same: a.Range.Size > 0 && a.Range == b.Range, s.overlap: a.Range.Overlaps(b.Range),
		s.rbf: source == pair.From, s.rf: slices.Contains(s.x.RBF[pair.To], pair.From),
		s.fresh: source == init, s.readsInit: slices.Contains(s.x.RBF[pair.To], init),
		s.fills: a.Range == s.x.Events[init].Range, s.enters: sketch.IsWaitEdge(s.x, pair),
		s.sameBuffer: a.Range.Size > 0 && b.Range.Size > 0 && a.Range.Block == b.Range.Block,
		s.inBuffer:   a.Range.Size > 0 && a.Range.Block == at.Block,
	}
	for n, size := range s.sizes {
		truths[size] = a.Range.Size == n
	}
	truth, ok := truths[p]
	if !ok && !slices.Contains(s.premise.machine.picks, p) { // each event takes its first alternative
		panic("no meaning for " + p.Name)
	}
	return truth || !ok
}

func (s *structure) initOf(buffer event.Block) event.ID {
	return event.ID(slices.IndexFunc(s.x.Events, func(e event.Event) bool { return e.Mode == event.Init && e.Range.Block == buffer }))
}

// tuples lists the arguments of a predicate over nodes of a view.
func (s *structure) tuples(p *logic.Predicate) (all []logic.Arguments) {
	all = []logic.Arguments{{}}
	for i, parameter := range p.Parameters {
		var longer []logic.Arguments
		for _, args := range all {
			for _, args[i] = range s.domain().Values(parameter.Sort()) {
				longer = append(longer, args)
			}
		}
		all = longer
	}
	return all
}

func (s *structure) interpret(m meaning) error {
	for _, p := range m.predicates {
		s.tables[p] = map[logic.Arguments]bool{}
	}
	if m.searched != notSearched {
		return s.adopt(m.predicates[0], m.searched)
	}
	for grew := true; grew; {
		grew = false
		evaluate := s.evaluator()
		for i, p := range m.predicates {
			for _, args := range s.tuples(p) {
				holds, err := evaluate(m.bodies[i], p.Parameters, args)
				if err != nil {
					return err
				}
				grew = grew || holds && !s.tables[p][args]
				s.tables[p][args] = s.tables[p][args] || holds
			}
		}
	}
	if m.total != nil {
		return s.linearise(m.predicates[0], m.total)
	}
	return nil
}

// members returns the nodes of a view that exist, and for each the first that it is identical to.
func (s *structure) members(v *view) (nodes []logic.Value, first []int) {
	x, y, _ := v.nodes()
	evaluate := s.evaluator()
	for _, node := range s.domain().Values(v.sort) {
		if exists, _ := evaluate(v.exists(x), []term{x}, logic.Arguments{node}); exists {
			nodes = append(nodes, node)
			first = append(first, slices.IndexFunc(nodes, func(other logic.Value) bool {
				same, _ := evaluate(v.identical(x, y), []term{x, y}, logic.Arguments{node, other})
				return same
			}))
		}
	}
	return nodes, first
}

// linearise replaces a relation by a total order that contains it.
func (s *structure) linearise(p *logic.Predicate, v *view) error {
	nodes, first := s.members(v)
	r := bitset.New(len(nodes))
	for i, a := range nodes {
		for j, b := range nodes {
			if s.tables[p][logic.Arguments{a, b}] {
				r.Add(first[i], first[j])
			}
		}
	}
	for order := range r.LinearExtensions() {
		for i, a := range nodes {
			for j, b := range nodes {
				s.tables[p][logic.Arguments{a, b}] = slices.Index(order, first[i]) < slices.Index(order, first[j])
			}
		}
		return nil
	}
	return fmt.Errorf("there is no such order as %s: %s", p.Name, p.Comment)
}

// adopt takes an order from the checker.
func (s *structure) adopt(p *logic.Predicate, which searched) error {
	nodes, _ := s.members(s.premise.view)
	for _, a := range nodes {
		for _, b := range nodes {
			i, j := s.nodeOf(a, b), s.nodeOf(b, a)
			s.tables[p][logic.Arguments{a, b}] = s.checker.Graph.CO.Has(i, j)
			if which == searchedTot {
				s.tables[p][logic.Arguments{a, b}] = slices.Index(s.checker.Tot(), i) < slices.Index(s.checker.Tot(), j)
			}
		}
	}
	if which == searchedTot { // which orders the parts of an Init that the checker has left whole
		return s.linearise(p, s.premise.view)
	}
	return nil
}

// rangeOf returns some bytes that a node accesses, if it has an event or a byte.
func (s *structure) rangeOf(v logic.Value) event.Range {
	switch {
	case v.Byte != logic.None:
		return s.bytes[v.Byte]
	case v.Event != logic.None:
		return s.x.Events[s.ids[v.Event]].Range
	}
	return event.Range{}
}

// nodeOf returns the node of the checker's graph for one of the premise's view. An Init that stands for that
// of every buffer becomes the one beside another node.
func (s *structure) nodeOf(v, beside logic.Value) int {
	g, view := &s.checker.Graph, s.premise.view
	constructor, at := view.sort.Constructors[v.Constructor], cmp.Or(s.rangeOf(v), s.rangeOf(beside))
	count, _ := g.Size()
	for node := range count {
		covers := slices.ContainsFunc(g.Cells(node), at.Overlaps)
		switch id := g.Origin(node); {
		case constructor == view.init:
			if e := g.Events[id]; e.Op.Has(event.Initial) && e.Range.Block == at.Block && (covers || view.style != initPerByte && view.style != initPerLocation) {
				return node
			}
		case s.premise.machine == nil:
			return int(s.ids[v.Event])
		case s.origin[id] == s.ids[v.Event]:
			row := s.premise.machine.scheme.Row(access.Of(&s.x.Events[s.ids[v.Event]]))
			slot := row.Steps[g.Events[id].Seq%lower.MaxSteps].Slot
			if constructor.HasByte && covers || !constructor.HasByte && slot == s.premise.machine.slots[constructor] {
				return node
			}
		}
	}
	panic(fmt.Sprintf("the graph has no node %s%v", constructor.Name, v))
}
