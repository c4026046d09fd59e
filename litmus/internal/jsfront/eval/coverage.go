package eval

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/relation"
)

// marks is what the evaluator keeps in order to fill in the program's Coverage.
type marks struct {
	last    ir.Mark             // the bytecode has numbered the first ones
	listed  relation.Set        // the entries of the functions that the Coverage has
	notes   map[ir.Note]ir.Mark // by the note without its own mark
	changes map[change]ir.Mark
}

func newMarks(last ir.Mark) marks {
	return marks{last: last, notes: map[ir.Note]ir.Mark{}, changes: map[change]ir.Mark{}}
}

func (m *marks) fresh() ir.Mark {
	m.last++
	return m.last
}

// pass says that the executions of the present state pass a mark.
func (m *machine) pass(mark ir.Mark) {
	if m.role == setupRole || m.role == conditionRole {
		m.program.Coverage.Certain.Add(int(mark))
	} else {
		m.graph.Mark(m.block, mark)
	}
}

// reach passes the mark of an instruction.
func (m *machine) reach(code *bytecode.Function, mark int32) {
	m.pass(ir.Mark(mark))
	entry := code.Code[0].Mark
	// No search follows the ways of the condition, so nothing can be said of a function that only it calls.
	if m.role == conditionRole || m.marks.listed.Has(int(entry)) {
		return
	}
	m.marks.listed.Add(int(entry))
	f := ir.Function{Entry: ir.Mark(entry), Statements: make([]ir.Statement, len(code.Statements))}
	for i, s := range code.Statements {
		f.Statements[i] = ir.Statement{Offset: int(s.Offset), Mark: ir.Mark(s.Mark), Start: s.Start, End: s.End}
	}
	m.program.Coverage.Functions = append(m.program.Coverage.Functions, f)
}

// note attaches a note to the present state, at its place in the author's text.
func (m *machine) note(n ir.Note) {
	if m.role == conditionRole {
		return // it is not known which of its paths any outcome takes
	}
	n.Offset = max(int(m.here().Offset), 0)
	mark, known := m.marks.notes[n]
	if !known {
		mark = m.marks.fresh()
		m.marks.notes[n] = mark
		n.Mark = mark
		m.program.Coverage.Notes = append(m.program.Coverage.Notes, n)
	}
	m.pass(mark)
}

// languageErrors are the errors by which the language and its library object to a program.
var languageErrors = [...]string{"TypeError", "RangeError", "ReferenceError", "SyntaxError"}

// noteError notes an object that is thrown for the first time, if the prelude has just made it. An error that
// the prelude only passes on is the program's own.
func (m *machine) noteError(thrown ref) {
	f := m.top()
	madeHere := f.code.Offset < 0 && f.pc >= 2 && f.code.Code[f.pc-2].Op == bytecode.Construct
	if !madeHere {
		return
	}
	name, _ := m.lookUp(thrown, key{name: "name"})
	message, _ := m.lookUp(thrown, key{name: "message"})
	if !name.value.isKnown() || !slices.Contains(languageErrors[:], name.value.String()) {
		return
	}
	text := name.value.String()
	if message.value.isKnown() {
		text += ": " + message.value.String()
	}
	m.note(ir.Note{Kind: ir.CaughtError, Text: text})
}
