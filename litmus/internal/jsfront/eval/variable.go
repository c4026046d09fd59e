package eval

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
)

func (m *machine) variable(f *frame, in *bytecode.Instr) {
	v := in.Var
	switch in.Op {
	case bytecode.Declare:
		m.declare(f, v, absent)
		if f.code == m.script && m.role == setupRole {
			m.globals[v.Slot] = f.values[v.Slot]
		}
	case bytecode.Renew:
		if v.Captured {
			m.declare(f, v, m.read(f, in))
		}
	case bytecode.Init:
		if v == v.Owner.This && m.read(f, in) != absent {
			m.throwError("ReferenceError", "super() is called twice")
		}
		m.write(f, in, m.pop())
	case bytecode.Alias:
		if arguments := f.code.Arguments; arguments != nil {
			m.alias(m.read(f, &bytecode.Instr{Var: arguments, A: -1}).ref(), int(in.B), m.cell(f, in))
		}
	case bytecode.Get:
		m.push(m.initialised(v, m.read(f, in)))
	case bytecode.Set:
		if cell := m.cell(f, in); cell != 0 {
			m.initialised(v, m.at(cell).slots[0])
		} else {
			m.initialised(v, f.values[v.Slot])
		}
		if v.Constant {
			m.throwError("TypeError", "%s is a constant", v.Name)
		}
		m.write(f, in, m.peek(0))
	}
}

func (m *machine) declare(f *frame, v *bytecode.Variable, initial val) {
	if v.Captured {
		initial = m.newCell(initial)
	}
	f.values[v.Slot] = initial
}

func (m *machine) initialised(v *bytecode.Variable, content val) val {
	switch {
	case content.form != absentForm:
	case v.Name == "this":
		m.throwError("ReferenceError", "this is used before super()")
	default:
		m.throwError("ReferenceError", "%s is used before its declaration", v.Name)
	}
	return content
}

// cell returns that of the variable of an instruction, or 0 if the frame holds the value itself.
func (m *machine) cell(f *frame, in *bytecode.Instr) ref {
	switch {
	case in.A >= 0:
		return m.at(f.held[heldFunction].ref()).slots[in.A].ref()
	case in.Var.Captured:
		return f.values[in.Var.Slot].ref()
	}
	return 0
}

func (m *machine) read(f *frame, in *bytecode.Instr) val {
	cell := m.cell(f, in)
	if cell == 0 {
		return f.values[in.Var.Slot]
	}
	o := m.object(cell)
	if o.class == outcomeClass {
		m.readOutcome(o.size)
	}
	return o.slots[0]
}

func (m *machine) write(f *frame, in *bytecode.Instr, v val) {
	if in.Offset >= 0 {
		m.nameBlock(v, in.Var.Name)
	}
	cell := m.cell(f, in)
	if cell == 0 {
		f.values[in.Var.Slot] = v
		return
	}
	if o := m.at(cell); o.class == outcomeClass {
		m.writeOutcome(o.size, v)
	}
	m.edit(cell).slots[0] = v
}

// nameBlock calls a shared buffer after the first variable or property that holds it, or a view of it.
func (m *machine) nameBlock(v val, name string) {
	if m.role != setupRole && len(m.mail.buffers) == 0 || !v.isObject() || name == "" {
		return
	}
	o := m.at(v.ref())
	if o.class == arrayViewClass || o.class == dataViewClass {
		o = m.at(o.slots[viewBuffer].ref())
	}
	blocks := m.program.Blocks
	if o.class != sharedClass || blocks[o.block].Name != "" || m.role != setupRole && int(o.block) < m.mail.firstBlock || strings.HasPrefix(name, bytecode.Internal) {
		return
	}
	unique := name
	for n := 2; slices.ContainsFunc(blocks, func(b ir.Block) bool { return b.Name == unique }); n++ {
		unique = fmt.Sprintf("%s#%d", name, n)
	}
	blocks[o.block].Name = unique
	if o.grows {
		blocks[o.block+1].Name = unique + ".byteLength"
	}
}

func (m *machine) getGlobal(name string, optional bool) val {
	if m.isOnlyInCommonJS(name) {
		if !optional {
			m.unsupported("%s in an ES module, where Node.js does not define it,", name)
		}
		return undefined
	}
	global := m.realm.global
	p, exists := m.lookUp(global, key{name: name})
	if !exists && !optional {
		m.undeclared(name)
	}
	return m.valueOf(p, global.val())
}

func (m *machine) setGlobal(name string, v val) val {
	global := m.realm.global
	_, exists := m.lookUp(global, key{name: name})
	switch {
	case !exists && m.top().code.Strict:
		m.undeclared(name)
	case !exists: // an engine would make a global of it, and so leave it out of the outcome
		m.refuse(fmt.Errorf("%s is not declared", name))
	}
	return m.set(global.val(), str(name), v, m.top().code.Strict)
}

// undeclared throws for a program that can catch it. In any other, the name is a slip, or something of a
// host that is not known here, and neither is a fault in the program's use of memory.
func (m *machine) undeclared(name string) {
	if m.catches() {
		m.throwError("ReferenceError", "%s is not declared", name)
	}
	m.refuse(fmt.Errorf("%s is not declared", name))
}
