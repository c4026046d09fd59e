package explore

import (
	"errors"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

var (
	errEvents = limit.Exceeded(limit.Events, "events in one execution")
	errNoWait = errors.New("Atomics.wait and Atomics.notify are not supported on a hardware model: no scheme compiles them")
)

// An opID is an index into search.ops.
type opID int32

const (
	noOp    opID = -1
	initial opID = -2 // as a source, the initial write of the block
	never        = -1 // a time before even the initial writes
)

// An op is one execution of a memory instruction. It is one event in JavaScript, and may be several on hardware.
type op struct {
	instr  *ir.Instr // nil before the threads
	offset int       // in the source text
	thread event.Thread
	phase  graph.Phase
	kind   access.Kind // of JavaScript code
	// attrs is the op as an event: a JavaScript one, or the machine instruction's.
	attrs         event.Op
	reads, writes bool
	label         string // of a marker
	section       bool   // it is inside the critical section of its range

	index, data, result, ctrl nodeID
	expected                  nodeID     // by a wait or a compareExchange
	compared                  nodeID     // the test of a compiled compareExchange, which controls some of its steps
	pair                      opID       // of a store-exclusive, its load
	row                       *lower.Row // that a scheme compiles it by, or nil

	placement
	events lower.Emitted // in the graph that was built last
}

// placement is the part of an op that the search decides.
type placement struct {
	state    state
	at       event.Range
	placedAt int // by search.clock
	// seen is the time at which a read turned down every source so far: one of its own must be later.
	seen                 int
	firstSource, sources int32
}

type state uint8

const (
	hole    state = iota // its address is unknown
	void                 // it makes no event
	open                 // a read whose sources are not chosen, though some may be certain
	sourced              // a read whose sources are chosen, but whose value they have not yet given
	settled
)

// accesses reports whether the op is in the graph with a range.
func (o *op) accesses() bool { return o.state > void && (o.reads || o.writes) }

// isAtomic reports whether a JavaScript op is SeqCst or AcqRel.
func (o *op) isAtomic() bool { return o.kind.Mode.IsAtomic() }

func (o *op) writesAll(r event.Range) bool { return o.writes && o.accesses() && o.at.Contains(r) }

// addSetup adds the writes before the threads, except those that no thread could notice.
func (s *search) addSetup() {
	for _, w := range s.Program.Setup {
		if !s.Program.Machine && !s.mayTouch(w.Range) {
			continue
		}
		if len(s.ops) == limit.Events {
			s.fail(s.Program.File.Wrap(w.Offset, errEvents))
			return
		}
		s.ops = append(s.ops, op{
			offset: w.Offset, thread: event.Thread(len(s.Program.Threads)), phase: graph.Before, kind: access.Store.In(w.Mode),
			attrs: access.Op(w.Mode, false, true, w.TearFree), writes: true, pair: noOp,
			data: s.constant(value.OfWord(w.Word)), placement: placement{state: settled, at: w.Range},
		})
	}
}

// rowsFor returns the alternatives that a scheme has for an access of a thread. The code after the threads
// is ordered by its phase alone, and has none.
func (s *search) rowsFor(index int, kind access.Kind) []*lower.Row {
	if s.Scheme == nil || index == len(s.Program.Threads) {
		return nil
	}
	return s.Scheme.Rows(kind)
}

// mayWrite reports whether an instruction of a thread can write, if only because of how it is compiled.
func (s *search) mayWrite(index int, in *ir.Instr) bool {
	return in.MayWrite() || s.Scheme != nil && slices.ContainsFunc(s.rowsFor(index, in.Kind()), func(row *lower.Row) bool { return row.Writes })
}

// newOp returns the op for a thread's next instruction, as a marker.
func (s *search) newOp(index int, t *thread, in *ir.Instr) op {
	o := op{instr: in, offset: in.Offset, thread: event.Thread(index), index: t.words[in.A], ctrl: t.ctrl, pair: noOp}
	if index == len(s.Program.Threads) {
		o.phase = graph.After
	}
	return o
}

// issue executes a memory instruction. It reports false if the chosen variant is impossible.
func (s *search) issue(index int, t *thread, v variant) bool {
	in := s.next(index)
	o := s.newOp(index, t, in)
	o.kind, o.data = in.Kind(), t.words[in.B]
	o.reads, o.writes = in.Reads(), in.MayWrite() && v.succeeded()
	if in.Op == ir.CompareExchange && !v.succeeded() {
		o.kind.Action = access.FailedCompareExchange
	}
	if v == failsAndWrites && s.Scheme != nil {
		o.kind = in.Kind() // it has the steps of one that succeeds
	}
	if rows := s.rowsFor(index, o.kind); len(rows) > 0 {
		o.row = rows[t.alternative]
		o.reads, o.writes = o.row.Reads, o.row.Writes
	}
	t.alternative = 0
	if o.reads {
		o.result = s.addNode(node{isRead: true, read: opID(len(s.ops)), tainted: true})
	}
	result, possible := o.result, true
	switch in.Op {
	case ir.Load:
		if o.writes { // its row writes back what it read
			o.data = o.result
		}
		if in.Access.Op.Has(attr.Exclusive) {
			t.reserved = opID(len(s.ops))
		}
	case ir.Update:
		if in.Fn != value.WordSecond {
			o.data = s.apply(in, in.Fn, o.result, o.data)
		}
	case ir.Wait, ir.WaitAsync:
		s.compare(&o, t, v.succeeded())
		o.section = true
	case ir.CompareExchange:
		switch {
		case s.Program.Machine || o.row != nil && o.row.IsCAS():
			result = s.machineCompareExchange(&o, t, v)
		case v != succeeds && v != fails: // these are for another alternative of the row
			return false
		case o.row != nil && o.row.Compares:
			s.compareAndBranch(&o, t, v.succeeded())
		default:
			s.compareExchange(&o, t, v.succeeded())
		}
	case ir.StoreExclusive:
		o.pair, t.reserved = t.reserved, noOp
		if v == fails {
			t.finish(in, s.constant(value.OfWord(1)))
			return true
		}
		result, possible = s.successStatus(), s.pairs(&o)
	}
	o.attrs = s.attributes(&o)
	if o.writes {
		t.effects++
	}
	if !flow.IsWait(in) {
		t.finish(in, result)
	}
	return possible && s.add(t, o)
}

// compare requires an op to read the value that its instruction expects, or any other, and returns the test.
func (s *search) compare(o *op, t *thread, matches bool) nodeID {
	o.expected = t.words[o.instr.B]
	test := s.apply(o.instr, value.Same, o.result, o.expected)
	s.require(test, matches)
	return test
}

// compareAndBranch completes the op for a compareExchange whose row compares by a branch. The steps after the
// branch, and all that follows in the thread, depend on both sides of the comparison.
func (s *search) compareAndBranch(o *op, t *thread, matches bool) {
	o.compared = s.compare(o, t, matches)
	o.data = t.words[o.instr.C]
	s.control(t, o.compared)
}

// compareExchange completes the op for one that compares in a single step, as in the language. Only its own
// write depends on the comparison.
func (s *search) compareExchange(o *op, t *thread, matches bool) {
	test := s.compare(o, t, matches)
	o.data = t.words[o.instr.C]
	switch {
	case matches && o.row != nil:
		o.compared = test
	case matches:
		before := t.ctrl
		s.control(t, test)
		o.ctrl, t.ctrl = t.ctrl, before
	}
	if !matches && s.Model.Family == model.JavaScript && !s.Model.FailedCASReads {
		o.writes, o.data = true, o.result
	}
}

// successStatus returns the result of the store-exclusive that is being issued, which succeeds. On some
// architectures a dependency can start at it.
func (s *search) successStatus() nodeID {
	depends := s.Program.Architecture.Traits().Status == arch.FromStore
	return s.addNode(node{value: value.OfWord(0), known: true, isRead: depends, tainted: depends, read: opID(len(s.ops))})
}

// pairs reports whether a store-exclusive may succeed, and constrains its address so that it does.
func (s *search) pairs(store *op) bool {
	if store.pair == noOp {
		return false
	}
	load := &s.ops[store.pair]
	return load.instr.Access.Size == store.instr.Access.Size &&
		s.require(s.apply(store.instr, value.Same, load.index, store.index), true)
}

// attributes returns an op as an event.
func (s *search) attributes(o *op) event.Op {
	switch a := &o.instr.Access; {
	case s.Program.Machine:
		return a.Op
	case o.kind.Action == access.Fence:
		return o.kind.Op()
	default:
		return access.Op(o.kind.Mode, o.reads, o.writes, a.TearFree())
	}
}

// add appends an op, and places it if its address is known.
func (s *search) add(t *thread, o op) bool {
	t.last = opID(len(s.ops))
	s.ops = append(s.ops, o)
	s.holes++
	return !s.nodes[o.index].known || s.place(t.last)
}

// place gives an op its range. It reports false if a read that turns out to be void must not be.
func (s *search) place(id opID) bool {
	o := s.editOp(id)
	s.holes--
	s.clock++
	s.eventsChanged()
	o.state, o.placedAt, o.seen = settled, s.clock, never
	if !o.instr.Accesses() {
		return true
	}
	var err error
	if o.at, err = s.Program.Locate(&o.instr.Access, s.nodes[o.index].value); err != nil {
		s.raise(exception{thread: o.thread, instr: o.instr, before: id, err: err})
	}
	switch {
	case o.at.Size == 0:
		o.state = void
		return !o.reads || s.learn(o.result, value.Value{}) || err != nil
	case o.reads:
		o.state = open
	}
	return true
}
