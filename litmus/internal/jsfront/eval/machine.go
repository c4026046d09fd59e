package eval

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/layout"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A role is which part of a program a machine evaluates.
type role uint8

const (
	setupRole role = iota // the top level, in which every value is known
	threadRole
	afterRole
	conditionRole
)

// A machine evaluates one part of a program, and writes the code for what it cannot know.
type machine struct {
	*evaluator
	*state // the one that runs, or nil
	role   role
	graph  *layout.Graph
	// parked are the states that wait for their turn, the least last.
	parked []*state
	// meets says that the state may just have come to where another is parked.
	meets bool
	// certain says that every execution comes this far.
	certain bool
	effort

	agent       agent
	host        Host
	mayNotBlock bool
	// hasOwnHeap says that the thread starts from the realm, and not from the top level of a litmus file.
	hasOwnHeap bool
	counted    bool // it has counted messages
	listens    int  // see mostListens

	base      ref   // the objects below it were made by the top level
	baseEpoch epoch // the last of the top level

	test             test
	stack            stack
	loops, allocated int
	timerQuestions   int            // see reordersTimers
	deadline         int            // in work
	last             site           // the latest place that is known, for an error while no state runs
	globals          []val          // the cells of the script's variables, by slot
	results          map[int]ir.Reg // for the outcome variables that this part assigns
	verdict          ir.Reg         // of a condition
}

// isPrologue reports whether the main thread has written no code yet. It has then started no worker, and knows all of memory.
func (m *machine) isPrologue() bool {
	return m.role == threadRole && m.isMain() && m.graph.Written == 0
}

// isAhead reports whether what the machine does happens before every thread, so that it can simply run.
func (m *machine) isAhead() bool { return m.role == setupRole || m.isPrologue() }

// What the evaluation panics with. An exception and a refusal end one path, and a failure all of them.
type (
	exception struct{ name, message string }
	refusal   struct{ err error }
	failure   struct {
		err error
		// overflow says that an attempt with a smaller budget might succeed.
		overflow bool
	}
)

func (m *machine) throwError(name, format string, args ...any) {
	panic(exception{name, fmt.Sprintf(format, args...)})
}

// refuse ends the present path with an error, which counts only if an execution takes the path.
func (m *machine) refuse(err error) { panic(refusal{err}) }

func (m *machine) unsupported(format string, args ...any) {
	m.refuse(fmt.Errorf(format+" is not supported", args...))
}

// check turns the error of an operation on known values into an exception or a refusal.
func (m *machine) check(err error) {
	if e, ok := errors.AsType[*value.Exception](err); ok {
		panic(exception{e.Name, e.Message})
	}
	if err != nil {
		m.refuse(err)
	}
}

func (m *machine) placed(err error) error {
	if m.state != nil && len(m.frames) > 0 {
		m.last = m.where()
	}
	return m.program.File.Wrap(max(int(m.last.Offset), 0), err)
}

// fail rejects the whole program, for breaking a rule of litmus files.
func (m *machine) fail(format string, args ...any) {
	panic(failure{err: m.placed(fmt.Errorf(format, args...))})
}

func (m *machine) overflow(err error) { panic(failure{m.placed(err), true}) }

var (
	errWork    = limit.Exceeded(limit.Evaluation, "steps in evaluating the top level or one thread")
	errAllWork = limit.Exceeded(4*limit.Evaluation, "steps in evaluating the whole program")
	errSize    = limit.Exceeded(limit.Instructions, "instructions in one thread, with its functions inlined")
)

// spend counts work, in units of about one instruction of bytecode.
func (m *machine) spend(work int) {
	m.work += work
	if m.work > m.deadline && m.role == setupRole && m.wasm.Script != nil {
		m.overflow(limit.Exceeded(limit.ScriptEvaluation, "steps before the threads of a script"))
	}
	if m.work > m.deadline {
		m.overflow(errWork)
	}
	if m.work > 4*limit.Evaluation {
		m.overflow(errAllWork)
	}
}

// explore runs the present state, and all that come of it, to their ends.
func (m *machine) explore(start func()) {
	for next := start; next != nil; {
		next = m.attempt(next)
	}
}

// attempt calls first and then runs on. If a path is cut short, it returns what must deal with that.
func (m *machine) attempt(first func()) (next func()) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case exception:
			next = func() { m.raise(r) }
		case refusal:
			next = func() { m.abandon(r.err) }
		default:
			panic(r)
		}
	}()
	first()
	for m.state != nil || len(m.parked) > 0 {
		if m.state == nil {
			m.resumeLeast()
		} else {
			m.advance()
		}
	}
	return nil
}

// advance runs one instruction, unless a parked state could still come to the same place.
func (m *machine) advance() {
	f := m.top()
	if len(m.parked) > 0 && (m.meets || f.code.Code[f.pc].Join) {
		m.spend(len(m.frames) / 2)
		if order(m.parked[len(m.parked)-1], m.state) <= 0 {
			m.park()
			return
		}
	}
	m.step()
}

func (m *machine) park() {
	m.parkState(m.state)
	m.state = nil
}

func (m *machine) parkState(s *state) {
	m.spend(2*len(s.frames) + len(m.parked)/16)
	i, _ := slices.BinarySearchFunc(m.parked, s, func(other, s *state) int { return order(s, other) })
	m.parked = slices.Insert(m.parked, i, s)
}

// resumeLeast takes the state that has come least far, merged with those of its shape, and runs one step.
func (m *machine) resumeLeast() {
	last := len(m.parked) - 1
	m.state, m.parked = m.parked[last], m.parked[:last]
	for i := last - 1; i >= 0 && order(m.parked[i], m.state) == 0; i-- {
		m.forget()
		m.parked[i].forget()
		if m.merge(m.state, m.parked[i]) {
			m.parked = slices.Delete(m.parked, i, i+1)
		}
	}
	m.step()
}

func (m *machine) temporary(k kinds) val { return dynamic(m.graph.Register(value.Value{}), k) }

// register returns the one that holds a primitive.
func (m *machine) register(v val) ir.Reg {
	if v.isKnown() {
		return m.graph.Constant(v.Value)
	}
	return ir.Reg(v.id)
}

func (m *machine) instr(at site, in ir.Instr) layout.Instr {
	// Code that is dropped again counts too, so this is well above the limit on what remains.
	if m.graph.Written > 8*limit.Instructions {
		m.overflow(errSize)
	}
	if m.state != nil {
		m.written++
	}
	in.Offset = int(at.Offset)
	origin := ir.Origin{Caller: at.calls}
	if in.Accesses() || in.Op == ir.Fence {
		origin.Text, origin.Bulk = m.source(at.Span), m.top().code.Offset < 0
	}
	return layout.Instr{Instr: in, Origin: origin}
}

func (m *machine) emitAt(s *state, in ir.Instr) { m.graph.Add(s.block, m.instr(s.where(), in)) }

func (m *machine) emit(in ir.Instr) { m.emitAt(m.state, in) }

// source returns the author's text of an access or a call.
func (m *machine) source(s bytecode.Span) string {
	file, offset := m.program.File.Resolve(int(s.Offset))
	end := offset + int(s.End-s.Offset)
	if offset < 0 || end < offset || end > len(file.Text) {
		return ""
	}
	return file.Text[offset:end]
}

// divide ends the state's block with a branch, and returns the block for when the truth of cond is as given.
// The state goes on the other way. A guard only stands for a check that JavaScript makes by itself, so it
// gives no control dependency.
func (m *machine) divide(cond val, when, guard bool) (taken *layout.Block) {
	m.certain = false
	taken, m.block = m.graph.Branch(m.block, m.instr(m.where(), ir.Instr{Op: ir.Branch, A: m.register(cond), When: when, Selects: guard}))
	return taken
}

// fork is divide, with a copy of the state for the other way. The caller parks it.
func (m *machine) fork(cond val, when, guard bool) *state {
	taken := m.divide(cond, when, guard)
	m.forks++
	other := m.clone(m.state)
	other.block = taken
	return other
}

// moveIf gives a register a value under a condition, within one state.
func (m *machine) moveIf(cond, to, from val) {
	m.only(cond, false, func() { m.move(to, from) })
}

func (m *machine) move(to, from val) {
	m.emit(ir.Instr{Op: ir.Move, Dst: ir.Reg(to.id), A: m.register(from)})
}

// only writes code that runs under a condition, and changes nothing in the state. See divide for guard.
func (m *machine) only(cond val, guard bool, write func()) {
	holds, decided := cond.truth()
	if decided && !holds {
		return
	}
	var skip *layout.Block
	if !decided {
		skip = m.divide(cond, false, guard)
	}
	write()
	if !decided {
		m.block.Jump(skip)
		m.block = skip
	}
}

// choose returns cond ? a : b, for primitives.
func (m *machine) choose(cond, a, b val) val {
	switch holds, decided := cond.truth(); {
	case decided && holds, a == b:
		return a
	case decided:
		return b
	}
	result := m.temporary(a.may() | b.may())
	m.moveIf(boolean(true), result, b)
	m.moveIf(cond, result, a)
	return result
}
