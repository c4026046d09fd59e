package eval

import (
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// hostNatives serve the event loop and the modules of Node.js.
func hostNatives() []entry {
	return []entry{
		{path: "$idle", objects: all, run: (*machine).idle},
		{path: "$lags", run: (*machine).lags},
		{path: "$reordersTimers", run: (*machine).reordersTimers},
		{path: "$duration", run: func(m *machine, c call) val { return m.duration(c.arg(0)) }},
		{path: "$advanceClock", run: func(m *machine, c call) val { return m.advanceClock(c.arg(0)) }},
		{path: "$readClock", run: (*machine).readClock},
		{path: "$noteWorker", run: func(m *machine, _ call) val {
			m.note(ir.Note{Kind: ir.IdleWorker})
			return undefined
		}},
		{path: "$withAbsent", objects: all, run: (*machine).withAbsent},
		{path: "$nullInWorker", run: func(*machine, call) val { return workersNull }},
	}
}

// idle is $idle(events, site, forPromise): the Await instruction, as if it stood where a wait began or an immediate was set.
func (m *machine) idle(c call) val {
	events := ir.Events(c.arg(0).int())
	if m.role != threadRole && events == 0 {
		m.unsupported("waiting outside a thread for a promise that nothing settles")
	}
	m.certain = false
	return m.await(m.siteIn(c.arg(1)), ir.Instr{Events: events}, c.arg(2).Truthy())
}

// siteIn returns the site in a result of $here, or else the present one.
func (m *machine) siteIn(v val) site {
	if v.isObject() && m.at(v.ref()).site != nil {
		return *m.at(v.ref()).site
	}
	return m.where()
}

func (m *machine) await(at site, in ir.Instr, forPromise bool) val {
	result := m.temporary(numbers)
	if in.Events&ir.MessageArrives != 0 {
		result.kinds |= texts
	}
	in.Op, in.Dst = ir.Await, ir.Reg(result.id)
	placed := m.instr(at, in)
	placed.Origin.Text, placed.Origin.Promise = m.source(at.Span), forPromise
	m.graph.Add(m.block, placed)
	return result
}

// lags is $lags(): whether a wait took long, which the search chooses. At the top level none does.
func (m *machine) lags(call) val {
	if m.role == setupRole || m.role == conditionRole {
		return boolean(false)
	}
	return m.apply(value.StrictEqual, m.await(m.where(), ir.Instr{Events: ir.Lag}, false), number(-1))
}

// reordersTimers is $lags for the order of timers. Each order is a shape with code of its own, so a thread with
// many timers gets only so many of these questions, and the verdict says if that was too few.
func (m *machine) reordersTimers(c call) val {
	m.timerQuestions++
	if m.timerQuestions <= 2*m.budget {
		return m.lags(c)
	}
	m.assume(call{args: []val{str("A thread has too many timers to try every order that a long wait could give them. Only some orders were tried.")}})
	return boolean(false)
}

// duration returns how many ms a wait takes that times out. The result is finite whatever the timeout.
func (m *machine) duration(timeout val) val {
	const longest = 1 << 52
	return m.apply(value.Max, m.apply(value.Min, m.unary(value.ToInteger, timeout), number(longest)), number(1))
}

// advanceClock adds to the thread's time. If the program never asks for it, all that code is dropped.
func (m *machine) advanceClock(by val) val {
	now := m.apply(value.Add, m.at(m.realm.clock).slots[0], by)
	m.edit(m.realm.clock).slots[0] = now
	return now
}

// readClock is $readClock(ms): it advances the clock, and returns the time in a register of its own.
func (m *machine) readClock(c call) val {
	now := m.advanceClock(c.arg(0))
	if now.isKnown() {
		return now
	}
	reading := m.temporary(numbers)
	in := m.instr(m.where(), ir.Instr{Op: ir.Move, Dst: ir.Reg(reading.id), A: m.register(now)})
	in.Origin.Clock = true
	m.graph.Add(m.block, in)
	return reading
}

// withAbsent is $withAbsent(module, name, members): it gives a module some members whose use is refused.
func (m *machine) withAbsent(c call) val {
	for name := range strings.FieldsSeq(c.arg(2).String()) {
		stub := m.allocate(opaque(c.arg(1).String() + "." + name))
		m.putProperty(c.arg(0).ref(), property{key: key{name: name}, value: stub.val(), flags: ordinary})
	}
	return c.arg(0)
}

// workersNull is parentPort and workerData. It is null, as on the main thread, but can be told from any other.
var workersNull = val{Value: null.Value, id: -1}

// refuseWorkersNull keeps a thread from being blamed for using what a real worker would have.
func (m *machine) refuseWorkersNull(v val) {
	if m.role == threadRole && v.isKnown() && v.id == workersNull.id {
		m.unsupported("using parentPort or workerData in a thread")
	}
}
