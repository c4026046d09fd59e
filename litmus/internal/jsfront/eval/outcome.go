package eval

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
)

// An outcomeVariable is what the evaluator knows of one of the program's Vars.
type outcomeVariable struct {
	cell  ref
	kinds kinds // of all that it may hold
	// readers has the first read by each thread.
	readers []reader
}

type reader struct {
	thread event.Thread
	offset int32
}

// declareOutcome lists the top-level variables that hold primitives when the top level ends.
func (m *machine) declareOutcome() {
	globals := slices.SortedStableFunc(slices.Values(m.script.Globals), func(a, b *bytecode.Variable) int { return int(a.Offset - b.Offset) })
	for _, v := range globals {
		cell := m.globals[v.Slot].ref()
		if !v.Assignable || !m.at(cell).slots[0].isKnown() {
			continue
		}
		name, ok := m.options.IsOutcome(v)
		if !ok {
			continue
		}
		o := m.edit(cell)
		o.class, o.size = outcomeClass, len(m.outcome)
		m.outcome = append(m.outcome, outcomeVariable{cell: cell, kinds: o.slots[0].may()})
		m.program.Vars = append(m.program.Vars, ir.Var{Name: name, Owner: event.NoThread, Initial: o.slots[0].Value})
		m.program.Script.Variables = append(m.program.Script.Variables, v.Name)
	}
}

// importOutcome lets after or the condition see the values that earlier code leaves in the variables.
func (m *machine) importOutcome() (imports []ir.Import) {
	for i, v := range m.program.Vars {
		if m.role != threadRole && v.Owner != event.NoThread {
			final := m.temporary(m.outcome[i].kinds)
			m.edit(m.outcome[i].cell).slots[0] = final
			imports = append(imports, ir.Import{Reg: ir.Reg(final.id), Var: i})
		}
	}
	return imports
}

func (m *machine) readOutcome(i int) {
	v, thread := &m.outcome[i], event.Thread(len(m.program.Threads))
	if m.role == threadRole && (len(v.readers) == 0 || v.readers[len(v.readers)-1].thread != thread) {
		v.readers = append(v.readers, reader{thread, m.where().Offset})
	}
}

func (m *machine) writeOutcome(i int, v val) {
	switch variable := &m.program.Vars[i]; {
	case m.role == conditionRole:
		m.fail("a condition may not assign %s", variable.Name)
	case variable.Owner != event.NoThread:
		m.fail("%s is assigned by thread %d too: each top-level variable belongs to one thread", variable.Name, variable.Owner)
	case !v.isPrimitive():
		m.unsupported("%s is part of the outcome, so giving it an object or a symbol", variable.Name)
	}
	if m.results == nil {
		m.results = map[int]ir.Reg{}
	}
	if m.results[i] == ir.None {
		m.results[i] = m.graph.Register(m.program.Vars[i].Initial)
	}
	m.outcome[i].kinds |= v.may()
	m.emit(ir.Instr{Op: ir.Move, Dst: m.results[i], A: m.register(v)})
}

// checkReaders refuses a thread that reads a variable which another assigns.
func (e *evaluator) checkReaders() {
	for i, v := range e.program.Vars {
		for _, r := range e.outcome[i].readers {
			if v.Owner != event.NoThread && r.thread != v.Owner {
				const message = "%s is assigned by thread %d, and threads share only memory, not variables"
				panic(failure{err: e.program.File.Errorf(int(r.offset), message, v.Name, v.Owner)})
			}
		}
	}
}

// noteChange records that a thread or after has its own version of an object of the top level.
func (m *machine) noteChange(r ref) {
	if m.role == conditionRole || m.hasOwnHeap || m.at(r).class == outcomeClass || r == m.realm.agent || r == m.realm.clock || m.realm.isStack(r) {
		return
	}
	if m.changed == nil {
		m.changed = map[ref]bool{}
	}
	m.changed[r], m.program.Script.Stateful = true, true
}
