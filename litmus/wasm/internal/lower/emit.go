package lower

import (
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An expr writes code that pushes one value. It may be used more than once.
type expr func(*emitter)

// An emitter writes one function. Its slots are the instance, the locals, and then the operand stack.
type emitter struct {
	fn        *bytecode.Function
	variables []*bytecode.Variable
	constants map[value.Value]int32
	place     []int32 // of the instruction in hand
	joins     bool    // a jump leads to the next instruction
}

// A label lists the jumps to a place that is still to come.
type label []int

func (e *emitter) emit(op bytecode.Op, a int32) *bytecode.Instr {
	in := bytecode.Instr{Op: op, A: a, Join: e.joins, Span: bytecode.Span{Offset: -1}}
	if last := len(e.place) - 1; last >= 0 {
		in.Span = bytecode.Span{Offset: e.place[last], End: e.place[last]}
		if last > 0 {
			e.fn.Inlined[len(e.fn.Code)] = e.place[:last]
		}
	}
	e.fn.Code, e.joins = append(e.fn.Code, in), false
	return &e.fn.Code[len(e.fn.Code)-1]
}

func (e *emitter) push(all ...expr) {
	for _, x := range all {
		x(e)
	}
}

func (e *emitter) variable(slot int) *bytecode.Variable {
	for len(e.variables) <= slot {
		e.variables = append(e.variables, &bytecode.Variable{Owner: e.fn, Slot: len(e.variables)})
	}
	e.fn.Slots = max(e.fn.Slots, len(e.variables))
	return e.variables[slot]
}

func (e *emitter) assign(slot int, x expr) {
	x(e)
	e.emit(bytecode.Init, -1).Var = e.variable(slot)
}

func (e *emitter) discard(x expr) {
	x(e)
	e.emit(bytecode.Pop, 0)
}

func (e *emitter) jump(to *label) {
	*to = append(*to, len(e.fn.Code))
	e.emit(bytecode.Jump, 0)
}

// jumpUnless jumps if a value is 0 or false.
func (e *emitter) jumpUnless(cond expr, to *label) {
	cond(e)
	*to = append(*to, len(e.fn.Code))
	e.emit(bytecode.Branch, 0)
}

func (e *emitter) bind(l label) {
	for _, pc := range l {
		e.fn.Code[pc].A, e.joins = int32(len(e.fn.Code)), true
	}
}

// when writes code that runs unless a value is 0 or false.
func (e *emitter) when(cond expr, write func()) {
	var end label
	e.jumpUnless(cond, &end)
	write()
	e.bind(end)
}

func (e *emitter) index(v value.Value) int32 {
	i, known := e.constants[v]
	if !known {
		i = int32(len(e.fn.Constants))
		e.constants[v], e.fn.Constants = i, append(e.fn.Constants, v)
	}
	return i
}

func constant(v value.Value) expr { return func(e *emitter) { e.emit(bytecode.Constant, e.index(v)) } }

func word(w uint64) expr { return constant(value.OfWord(w)) }

func number[T int | uint32 | uint64 | float64](n T) expr { return constant(value.OfNumber(float64(n))) }

func text(s string) expr { return constant(value.Text(s)) }

var (
	undefined = constant(value.Value{})
	null      = constant(value.Value{Kind: value.Null})
	instance  = slot(0)
)

func slot(n int) expr { return func(e *emitter) { e.emit(bytecode.Get, -1).Var = e.variable(n) } }

func apply(fn value.Operator, a, b expr) expr {
	return func(e *emitter) {
		e.push(a, b)
		e.emit(bytecode.Binary, int32(fn))
	}
}

func member(object, key expr) expr {
	return func(e *emitter) {
		e.push(object, key)
		e.emit(bytecode.GetProperty, 0)
	}
}

// hidden is the key that the prelude writes as .$name.
func hidden(name string) expr { return text(bytecode.Internal + name) }

// part returns an item of one of the instance's lists.
func part(list string, index uint32) expr { return member(member(instance, text(list)), number(index)) }

// helper calls a function of the prelude.
func helper(name string, args ...expr) expr {
	return func(e *emitter) {
		e.push(args...)
		e.emit(bytecode.Helper, int32(len(args))).B = e.index(value.Text(name))
	}
}
