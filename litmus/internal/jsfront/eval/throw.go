package eval

import (
	"errors"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// throw takes the state to the nearest handler.
func (m *machine) throw(v val) {
	if v.isObject() && m.at(v.ref()).site == nil {
		at := m.where()
		m.edit(v.ref()).site = &at
		m.noteError(v.ref())
	}
	if !m.catches() {
		m.helper("$uncaught", v)
		return
	}
	for m.top().current().Handler == 0 {
		m.leave()
	}
	f := m.top()
	f.jump(f.code.Handlers[f.current().Handler-1])
	f.values = append(f.values[:f.code.Slots], v)
}

// raise throws one of the standard's errors.
func (m *machine) raise(e exception) {
	if m.catches() {
		m.helper("$throw", m.realm.errorType(e.name), str(e.message))
	} else {
		m.stop(m.here(), str(e.name+": "+e.message))
	}
}

// here is where, for a state that may have no frame.
func (m *machine) here() site {
	if len(m.frames) == 0 {
		return m.launched
	}
	return m.where()
}

// throwIf throws one of the standard's errors in the executions in which cond holds.
func (m *machine) throwIf(cond val, name, message string) {
	holds, decided := cond.truth()
	if decided && holds {
		panic(exception{name, message})
	}
	if decided {
		return
	}
	other, goesOn := m.fork(cond, true, true), m.state
	m.state = other
	if len(m.frames) >= limit.Calls {
		m.abandon(errCalls)
	} else {
		m.raise(exception{name, message})
	}
	if m.state != nil {
		m.park()
	}
	m.state = goesOn
}

// stop ends the present path with an exception that nothing catches.
func (m *machine) stop(at site, text val) {
	if m.role == setupRole {
		panic(failure{err: m.program.File.Wrap(max(int(at.Offset), 0), &value.Exception{Message: text.String()})})
	}
	m.graph.Add(m.block, m.instr(at, ir.Instr{Op: ir.Throw, A: m.register(text)}))
	m.state = nil
}

// abandon ends the present path with a refusal. One that every execution reaches is reported at once.
func (m *machine) abandon(err error) {
	if m.certain {
		panic(failure{err: m.placed(err)})
	}
	in, text := ir.Instr{Op: ir.Refuse}, err.Error()
	if e, ok := errors.AsType[*limit.Error](err); ok {
		in.Target, text = e.Max, e.What
	}
	in.A = m.register(str(text))
	m.graph.Add(m.block, m.instr(m.here(), in))
	m.state = nil
}
