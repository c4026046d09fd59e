package prove

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// An Obstacle is why a step failed.
type Obstacle struct {
	Step string
	// Figure is a structure of which the facts are true and the step is false. It is nil if the step needs
	// too many events at once.
	Figure *draw.Figure
	// Unbounded names the closures that must, in such a structure, have a pair that their steps do not give.
	Unbounded []string
}

// maxRounds is the longest path by which an obstacle's structure may account for a pair of a closure.
const maxRounds = 4

// Obstacle explains the step that failed, or returns nil if none did.
func (o Outcome) Obstacle(ctx context.Context, solver sat.Solver) (*Obstacle, error) {
	a := o.attempt
	if a == nil || a.stuck == nil {
		return nil, nil
	}
	obstacle := &Obstacle{Step: a.stuck.Goal.Name}
	m, err := logic.NewCountermodel(ctx, solver, a.stuck.Facts, a.stuck.Goal.Formula)
	if errors.Is(err, logic.ErrTooLarge) {
		return obstacle, nil
	}
	if m == nil {
		return nil, err
	}
	p := &picture{attempt: a, model: m, paths: map[*logic.Predicate]*logic.Predicate{}}
	if err := p.findUnbounded(ctx); err != nil {
		return nil, err
	}
	sparse := slices.Concat(p.unbounded, []*logic.Predicate{a.asw, a.sb, a.rf, a.fence, a.unaligned, a.compares, a.atomic, a.reads, a.writes, a.on})
	for _, in := range dependencies {
		sparse = append(sparse, a.depends[in])
	}
	if err := m.Shrink(ctx, sparse...); err != nil {
		return nil, err
	}
	for _, closure := range p.unbounded {
		obstacle.Unbounded = append(obstacle.Unbounded, p.names[closure])
	}
	obstacle.Figure = p.draw()
	return obstacle, nil
}

// A picture draws a countermodel. Its first box stands for every Init, and the rest are the events.
type picture struct {
	*attempt
	model     *logic.Countermodel
	unbounded []*logic.Predicate
	// paths gives, for a closure, the pairs that a few of its steps make.
	paths map[*logic.Predicate]*logic.Predicate
	names map[*logic.Predicate]string

	holds  func(*logic.Predicate, ...logic.Value) bool
	events []logic.Value
	figure draw.Figure
}

// findUnbounded asks of each closure that it have only the pairs that its steps give. If the step cannot
// fail then, a bound on that closure is what the proof lacks.
func (p *picture) findUnbounded(ctx context.Context) error {
	p.names = map[*logic.Predicate]string{}
	for _, r := range slices.Concat(p.conclusion.borrowed, p.conclusion.recursions) {
		for i, paths := range r.unrolled(maxRounds) {
			closure := r.predicates[i]
			confined, err := p.model.Confine(ctx, closure, paths)
			if err != nil {
				return err
			}
			if !confined {
				p.unbounded, p.paths[closure], p.names[closure] = append(p.unbounded, closure), paths, r.nameOf(i)
			}
		}
	}
	return nil
}

// unrolled returns what some rounds of a recursion give.
func (r *recursion) unrolled(rounds int) []*logic.Predicate {
	var soFar []*logic.Predicate
	for _, p := range r.predicates {
		soFar = append(soFar, &logic.Predicate{Parameters: p.Parameters, Body: logic.False})
	}
	for range rounds {
		var relations []relation
		for _, p := range soFar {
			relations = append(relations, call(p))
		}
		for i, step := range r.steps(relations) {
			soFar[i] = &logic.Predicate{Parameters: r.predicates[i].Parameters, Body: at(step, r.predicates[i])}
		}
	}
	return soFar
}

// nameOf returns what the model calls one relation of a recursion.
func (r *recursion) nameOf(i int) string {
	if variables, _, _ := r.term.Recursion(); len(variables) > 0 {
		return variables[i].Name()
	}
	if !r.named {
		return r.term.String()
	}
	_, name, _ := strings.Cut(r.predicates[i].Name, ".")
	return name
}

func (p *picture) draw() *draw.Figure {
	p.holds, p.events = p.model.Holds(), p.model.Values(logic.Event)
	// The earlier an event is in its thread, the fewer come before it.
	slices.SortStableFunc(p.events, func(a, b logic.Value) int { return p.rank(p.sb, a, p.events) - p.rank(p.sb, b, p.events) })
	p.figure.Events = []draw.Event{{Thread: event.NoThread, Text: "W_I"}}
	var threads []logic.Value
	for _, e := range p.events {
		thread := slices.IndexFunc(threads, func(first logic.Value) bool { return p.holds(p.sameThread, first, e) })
		if thread < 0 {
			thread, threads = len(threads), append(threads, e)
		}
		p.figure.Events = append(p.figure.Events, p.box(e, event.Thread(thread)))
	}
	p.figure.AddProgramOrder("sb")
	p.addEdges()
	for _, v := range p.model.Witnesses(p.stuck.Goal.Formula) {
		if v.Constructor != logic.None || v.Event != logic.None {
			p.figure.Events[p.boxOf(v)].Stressed = true
		}
	}
	for _, closure := range p.unbounded {
		p.addUnfounded(closure)
	}
	p.addOrders()
	return &p.figure
}

// rank returns how many of some values come before one in an order.
func (p *picture) rank(order *logic.Predicate, v logic.Value, among []logic.Value) (n int) {
	for _, other := range among {
		if p.holds(order, other, v) {
			n++
		}
	}
	return n
}

// boxOf returns the box of an event, or of a node of any view, whose first constructor is always Init.
func (p *picture) boxOf(v logic.Value) event.ID {
	if v.Constructor == 0 {
		return 0
	}
	return event.ID(1 + slices.IndexFunc(p.events, func(e logic.Value) bool { return e.Event == v.Event }))
}

func (p *picture) box(e logic.Value, thread event.Thread) draw.Event {
	var kind, mode string
	switch reads, writes := p.holds(p.reads, e), p.holds(p.writes, e); {
	case reads && writes:
		kind = "RMW"
	case reads:
		kind = "R"
	case writes:
		kind = "W"
	case p.holds(p.fence, e):
		kind = "F"
	default:
		return draw.Event{Thread: thread, Text: "marker"}
	}
	switch {
	case p.holds(p.acqRel, e):
		mode = "AR"
	case p.holds(p.atomic, e):
		mode = "SC"
	default:
		mode = "Un"
	}
	words := []string{kind + "_" + mode}
	for i, k := range p.model.Values(logic.Byte) {
		if p.holds(p.on, e, k) {
			words = append(words, fmt.Sprint("k", i))
		}
	}
	return draw.Event{Thread: thread, Text: strings.Join(words, " "), Note: strings.Join(p.notes(e), ", ")}
}

// notes says what else is known of an event. Ranges are numbered by the first event that has each.
func (p *picture) notes(e logic.Value) (notes []string) {
	if first := slices.IndexFunc(p.events, func(other logic.Value) bool { return p.holds(p.same, e, other) }); first >= 0 {
		notes = append(notes, fmt.Sprint("range ", first))
		if !p.holds(p.tearFree, e) {
			notes = append(notes, "may tear")
		}
	}
	if p.holds(p.unaligned, e) {
		notes = append(notes, "unaligned")
	}
	if p.holds(p.compares, e) {
		notes = append(notes, "compareExchange")
	}
	for _, bytes := range accessSizes {
		if size := p.sizes[bytes]; size != nil && p.holds(size, e) {
			notes = append(notes, size.Name)
		}
	}
	return notes
}

func (p *picture) addEdges() {
	relations := []*logic.Predicate{p.rf, p.asw}
	for _, in := range dependencies {
		relations = append(relations, p.depends[in])
	}
	for _, to := range p.events {
		if p.holds(p.readsInit, to) {
			p.figure.Add("rf", event.Pair{To: p.boxOf(to)})
		}
		for _, from := range p.events {
			for _, r := range relations {
				if p.holds(r, from, to) {
					p.figure.Add(r.Name, event.Pair{From: p.boxOf(from), To: p.boxOf(to)})
				}
			}
		}
	}
}

// addUnfounded stresses the pairs of a closure that no path accounts for.
func (p *picture) addUnfounded(closure *logic.Predicate) {
	bytes := [][]logic.Value{nil}
	if len(closure.Parameters) == 3 {
		bytes = slices.Collect(slices.Chunk(p.model.Values(logic.Byte), 1))
	}
	nodes := p.model.Values(p.conclusion.sort)
	for _, k := range bytes {
		for _, from := range nodes {
			for _, to := range nodes {
				args := append(slices.Clip(k), from, to)
				edge := draw.Edge{From: p.boxOf(from), To: p.boxOf(to), Relation: p.names[closure], Stressed: true}
				if p.holds(closure, args...) && !p.holds(p.paths[closure], args...) && !slices.Contains(p.figure.Edges, edge) {
					p.figure.Edges = append(p.figure.Edges, edge)
				}
			}
		}
	}
}

// addOrders draws the conclusion's mo, and lists its tot, if the proof has come as far as to choose them.
func (p *picture) addOrders() {
	nodes := p.model.Values(p.conclusion.sort)
	for _, from := range nodes {
		for _, to := range nodes {
			if mo := p.conclusion.writes; mo != nil && p.boxOf(from) != 0 && p.holds(mo, from, to) {
				p.figure.Add("mo", event.Pair{From: p.boxOf(from), To: p.boxOf(to)})
			}
		}
	}
	if p.tot == nil {
		return
	}
	ordered := slices.Clone(nodes)
	slices.SortStableFunc(ordered, func(a, b logic.Value) int { return p.rank(p.tot, a, nodes) - p.rank(p.tot, b, nodes) })
	var names []string
	for _, n := range ordered {
		if p.holds(p.conclusion.exist, n) {
			names = append(names, p.figure.Name(p.boxOf(n)))
		}
	}
	p.figure.Caption = append(p.figure.Caption, "The tot that the prover chose: "+strings.Join(slices.Compact(names), ", ")+".")
}
