package eval

import (
	"errors"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// step runs the next instruction of the present state.
func (m *machine) step() {
	f := m.top()
	in := &f.code.Code[f.pc]
	f.pc++
	m.meets = false
	m.spend(1)
	if in.Mark != 0 {
		m.reach(f.code, in.Mark)
	}
	switch in.Op {
	case bytecode.Constant:
		m.push(known(f.code.Constants[in.A]))
	case bytecode.Pop:
		m.pop()
	case bytecode.Copy:
		m.push(m.peek(int(in.A)))
	case bytecode.Declare, bytecode.Renew, bytecode.Init, bytecode.Get, bytecode.Set, bytecode.Alias:
		m.variable(f, in)
	case bytecode.GetGlobal:
		m.give(m.getGlobal(f.code.Constants[in.A].String(), in.B == 1))
	case bytecode.SetGlobal:
		m.give(m.setGlobal(f.code.Constants[in.A].String(), m.pop()))
	case bytecode.Intrinsic:
		m.push(m.realm.intrinsic(f.code.Constants[in.A].String()))
	case bytecode.GetProperty:
		v := m.take(2)
		if method := m.original(v[0], v[1], in); method.isObject() {
			m.push(method)
		} else {
			m.give(m.get(v[0], v[1], v[0]))
		}
	case bytecode.SetProperty:
		v := m.take(3)
		m.give(m.set(v[0], v[1], v[2], f.code.Strict))
	case bytecode.Define:
		v := m.take(3)
		m.give(m.define(v[0], v[1], v[2], bytecode.Definition(in.A)))
	case bytecode.NewObject:
		m.push(m.newObject(m.realm.object).val())
	case bytecode.NewArray:
		m.push(m.newArray(slices.Clone(m.take(int(in.A)))))
	case bytecode.Hole:
		m.push(absent)
	case bytecode.Closure:
		m.push(m.newClosure(f, f.code.Functions[in.A]))
	case bytecode.Unary:
		m.give(m.operate(value.Operator(in.A), m.pop(), undefined))
	case bytecode.Binary:
		v := m.take(2)
		m.give(m.operate(value.Operator(in.A), v[0], v[1]))
	case bytecode.Jump:
		f.jump(int(in.A))
	case bytecode.Branch:
		m.branch(m.pop(), in)
	case bytecode.Head:
		m.head(in.A)
	case bytecode.Repeat:
		f.pc = f.code.Loops[in.A].Start
		f.turnOf(in.A).count++
	case bytecode.Call:
		args := m.arguments(in.A)
		v := m.take(2)
		m.give(m.call(call{function: v[1], this: v[0], args: args}))
	case bytecode.Construct:
		args := m.arguments(in.A)
		v := m.take(2)
		m.give(m.construct(v[1], args, v[0]))
	case bytecode.Helper:
		m.give(m.helper(f.code.Constants[in.B].String(), m.arguments(in.A)...))
	case bytecode.Return:
		m.returns(m.pop())
	case bytecode.Throw:
		m.throw(m.pop())
	case bytecode.Suspend:
		m.suspend(m.pop(), status(in.A))
	case bytecode.Access:
		v := m.take(4)
		m.push(m.accessLinear(f.code.Accesses[in.A], v[0], v[1], v[2], v[3]))
	case bytecode.Refuse:
		m.refuse(errors.New(f.code.Constants[in.A].String()))
	}
}

// give pushes the result of an operation, unless a new frame is to give it.
func (m *machine) give(result val) {
	if result.form != pendingForm {
		m.push(result)
	}
}

// arguments pops those of a call. The result is good until the next push.
func (m *machine) arguments(count int32) []val {
	if count == bytecode.Spread {
		return m.elements(m.pop())
	}
	return m.take(int(count))
}

// elements returns a copy of those of an array.
func (m *machine) elements(array val) []val {
	list := slices.Clone(m.object(array.ref()).slots)
	m.spend(len(list))
	for i := range list {
		list[i] = list[i].orUndefined()
	}
	return list
}

func (m *machine) branch(cond val, in *bytecode.Instr) {
	when := in.B == 1
	holds, decided := cond.truth()
	if !decided {
		t := m.testOf(cond)
		other := m.fork(cond, when, false)
		m.narrow(t, !when)
		other.narrow(t, when)
		other.top().jump(int(in.A))
		m.parkState(other)
		return
	}
	// The kinds of a value from memory can decide a test, but what follows still depends on the read.
	if cond.form == dynamicForm && in.Offset >= 0 {
		m.emit(ir.Instr{Op: ir.Branch, A: m.register(cond), When: when})
	}
	if holds == when {
		m.top().jump(int(in.A))
	}
}
