package eval

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/relation"
)

// Two states have the same shape if they are at the same place, and differ only in primitives that are not
// pinned and in the numbering of the objects that the thread has made. One piece of code can serve both.

// A location is where a state keeps a value.
type location struct {
	object   ref // or 0, for the frame
	frame    int // of the state; in an object, -1 unless the value is in its frame
	index    int
	property bool
}

// A difference is a place at which the first of two states is dynamic, or is unlike the second.
type difference struct {
	location // in the first
	a, b     val
}

type matcher struct {
	*machine
	a, b        *state
	differences []difference
	forth, back map[ref]ref
	todo        [][2]ref
}

// match compares two states, and reports whether they have the same shape.
func (m *machine) match(a, b *state) ([]difference, bool) {
	if len(a.frames) != len(b.frames) {
		return nil, false
	}
	x := matcher{machine: m, a: a, b: b}
	for i := len(a.frames) - 1; i >= 0; i-- {
		if !x.frames(&a.frames[i], &b.frames[i], location{frame: i}) {
			return nil, false
		}
	}
	// An object of the top level that neither has changed is the same in both, and leads to no new one.
	for _, r := range slices.Concat(a.dirty, b.dirty) {
		x.pair(r, r)
	}
	for i := 0; i < len(x.todo); i++ {
		if !x.objects(x.todo[i][0], x.todo[i][1]) {
			return nil, false
		}
	}
	return x.differences, true
}

func (x *matcher) frames(f, g *frame, at location) bool {
	if f.code != g.code || f.pc != g.pc || f.outline != g.outline || f.discards != g.discards || len(f.values) != len(g.values) {
		return false
	}
	for i := range f.held {
		if !x.refs(f.held[i].ref(), g.held[i].ref()) {
			return false
		}
	}
	return x.lists(f.values, g.values, at)
}

func (x *matcher) lists(a, b []val, at location) bool {
	x.spend(1 + len(a)/2)
	for at.index = range a {
		if !x.values(a[at.index], b[at.index], at) {
			return false
		}
	}
	return true
}

func (x *matcher) values(a, b val, at location) bool {
	switch {
	case !a.isPrimitive() || !b.isPrimitive():
		return a.form == b.form && x.refs(a.ref(), b.ref())
	case a.isKnown() && b.isKnown() && a.Value == b.Value:
		return true
	case a.form == pinnedForm || b.form == pinnedForm:
		return false
	}
	x.differences = append(x.differences, difference{at, a, b})
	return true
}

func (x *matcher) refs(a, b ref) bool {
	if a < x.base || b < x.base {
		return a == b
	}
	return x.pair(a, b)
}

// pair makes two objects correspond, unless one of them already stands for another.
func (x *matcher) pair(a, b ref) bool {
	if x.forth[a] != 0 || x.back[b] != 0 {
		return x.forth[a] == b
	}
	if x.forth == nil {
		x.forth, x.back = map[ref]ref{}, map[ref]ref{}
	}
	x.forth[a], x.back[b] = b, a
	x.todo = append(x.todo, [2]ref{a, b})
	return true
}

func (x *matcher) objects(a, b ref) bool {
	o, p := x.a.at(a), x.b.at(b)
	x.spend(2 + len(o.properties)/2)
	if o.traits != p.traits || len(o.slots) != len(p.slots) || len(o.properties) != len(p.properties) || !x.refs(o.prototype, p.prototype) {
		return false
	}
	if (o.site == nil) != (p.site == nil) || o.site != nil && o.site.Span != p.site.Span {
		return false
	}
	for i := range o.properties {
		q, r := &o.properties[i], &p.properties[i]
		sameKey := q.name == r.name && x.refs(q.symbol, r.symbol)
		if !sameKey || q.flags != r.flags || !x.refs(q.setter, r.setter) || !x.values(q.value, r.value, location{a, -1, i, true}) {
			return false
		}
	}
	if o.frame != nil && !x.frames(o.frame, p.frame, location{object: a}) { // their status is the same
		return false
	}
	return x.lists(o.slots, p.slots, location{object: a, frame: -1})
}

func (m *machine) replace(s *state, at location, v val) {
	if at.object == 0 {
		s.frames[at.frame].values[at.index] = v
		return
	}
	if o := s.at(at.object); at.object < m.base && o.epoch <= m.baseEpoch {
		s.dirty = append(s.dirty, at.object)
	}
	switch o := m.own(s, at.object); {
	case at.property:
		o.properties[at.index].value = v
	case at.frame < 0:
		o.slots[at.index] = v
	default:
		fresh := o.frame.clone()
		fresh.values[at.index] = v
		o.frame = &fresh
	}
}

// A move gives a register a value.
type move struct {
	to   ir.Reg
	from val
}

// generalise makes s, the first of two states, stand for both: each pair of values that differ becomes a
// register. It returns the moves that each of the two must make.
func (m *machine) generalise(s *state, differences []difference) (first, second []move) {
	made := map[[2]val]val{}
	for _, d := range differences {
		if d.a.isSame(d.b) {
			if d.b.kinds&^d.a.kinds != 0 {
				m.replace(s, d.location, dynamic(ir.Reg(d.a.id), d.a.kinds|d.b.kinds))
			}
			continue
		}
		v, ok := made[[2]val{d.a, d.b}]
		if !ok {
			v = m.temporary(d.a.may() | d.b.may())
			made[[2]val{d.a, d.b}] = v
			first, second = append(first, move{ir.Reg(v.id), d.a}), append(second, move{ir.Reg(v.id), d.b})
		}
		m.replace(s, d.location, v)
	}
	return first, second
}

// cover returns the moves that make the second of two states an instance of the first, if some do.
func cover(differences []difference) (moves []move, ok bool) {
	given := map[int32]val{}
	for _, d := range differences {
		earlier, seen := given[d.a.id]
		if d.a.form != dynamicForm || d.b.may()&^d.a.kinds != 0 || seen && !earlier.equals(d.b) {
			return nil, false
		}
		if !seen && !d.a.isSame(d.b) {
			moves = append(moves, move{ir.Reg(d.a.id), d.b})
		}
		given[d.a.id] = d.b
	}
	return moves, true
}

// moveAll makes some moves at the end of a state's block, as if at once.
func (m *machine) moveAll(s *state, moves []move) {
	targets := map[ir.Reg]bool{}
	for i, mv := range moves {
		if mv.from.form == dynamicForm && targets[ir.Reg(mv.from.id)] {
			moves[i].from = m.temporary(mv.from.kinds)
			m.emitAt(s, ir.Instr{Op: ir.Move, Dst: ir.Reg(moves[i].from.id), A: ir.Reg(mv.from.id)})
		}
		targets[mv.to] = true
	}
	for _, mv := range moves {
		m.emitAt(s, ir.Instr{Op: ir.Move, Dst: mv.to, A: m.register(mv.from)})
	}
}

// merge makes a stand for b as well, if they have the same shape.
func (m *machine) merge(a, b *state) bool {
	differences, ok := m.match(a, b)
	if !ok {
		return false
	}
	first, second := m.generalise(a, differences)
	m.moveAll(a, first)
	m.moveAll(b, second)
	joined := m.graph.Block()
	a.block.Jump(joined)
	b.block.Jump(joined)
	a.block, a.forks, a.written = joined, max(a.forks, b.forks), max(a.written, b.written)
	return true
}

func (s *state) forget() {
	for i := range s.frames {
		s.frames[i].forget()
	}
}

// outlineOf sums up the sizes of the thread's own objects that some values lead to. It is the same for one shape.
func (m *machine) outlineOf(values []val) (sum int) {
	var seen relation.Set
	var todo []ref
	visit := func(v val) {
		sum *= 31
		if r := v.ref(); r >= m.base && !seen.Has(int(r)) {
			seen.Add(int(r))
			todo, sum = append(todo, r), sum+1
		}
	}
	for _, v := range values {
		visit(v)
	}
	for i := 0; i < len(todo); i++ {
		o := m.at(todo[i])
		sum = sum*31 + len(o.slots)
		for k := 0; k < len(o.slots) && o.class != bufferClass; k++ {
			visit(o.slots[k])
		}
		for k := range o.properties {
			visit(o.properties[k].value)
		}
		if o.frame != nil {
			sum = sum*31 + o.frame.pc
		}
	}
	m.spend(len(todo) / 2)
	return sum
}
