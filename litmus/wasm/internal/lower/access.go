package lower

import (
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

var updates = map[string]value.Operator{
	"add": value.WordAdd, "sub": value.WordSubtract, "and": value.WordAnd, "or": value.WordOr, "xor": value.WordXor, "xchg": value.WordSecond,
}

func makeAccess(in ir.Instr, operands ...expr) expr {
	return func(e *emitter) {
		e.push(operands...)
		e.fn.Accesses = append(e.fn.Accesses, in)
		e.emit(bytecode.Access, int32(len(e.fn.Accesses)-1))
	}
}

func fence(in module.Instr) expr {
	return makeAccess(ir.Instr{Op: ir.Fence, Access: ir.Access{Indexing: ir.Atomic, AcqRel: in.AcqRel}}, undefined, undefined, undefined, undefined)
}

// access returns a load, a store or an update, whose name is such as "load8_s" or "atomic.rmw16.add_u".
func (t numberType) access(in module.Instr, name string, x []expr) expr {
	size := in.Op.Info().Size
	a := ir.Access{Size: size, AcqRel: in.AcqRel, Element: [...]value.Element{1: value.Uint8, 2: value.Uint16, 4: value.Int32, 8: value.BigInt64}[size]}
	switch {
	case in.Op.Atomic():
		a.Indexing = ir.Atomic
	case t.isFloat():
		a.Indexing, a.Element = ir.ByteView, t.element()
	case size == 8:
		a.Indexing = ir.ByteView
	}
	operands := []expr{bytes, x[0], undefined, undefined}
	if in.Bits > 0 {
		operands[1] = apply(value.WordAdd, x[0], word(in.Bits)) // which does not wrap at 32 bits
	}
	for i, operand := range x[1:] {
		if operands[2+i] = operand; 8*size < t.bits() {
			operands[2+i] = low(operand, 8*size)
		}
	}
	made := ir.Instr{Op: ir.Update, Access: a}
	switch operator := strings.TrimSuffix(name[strings.LastIndex(name, ".")+1:], "_u"); {
	case strings.HasPrefix(operator, "load"):
		made.Op = ir.Load
	case strings.HasPrefix(operator, "store"):
		made.Op = ir.Store
	case operator == "cmpxchg":
		made.Op = ir.CompareExchange
	default:
		made.Fn = updates[operator]
	}
	if strings.HasSuffix(name, "_s") {
		return t.wrap(extend(makeAccess(made, operands...), 8*size))
	}
	return makeAccess(made, operands...)
}
