package module

import (
	"cmp"
	"slices"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
)

// anyType is the type of an operand that unreachable code takes from an empty stack.
const anyType Type = 0

// A checker reads one expression and checks its types, by the algorithm in the specification's appendix.
type checker struct {
	*decoder
	locals     []Type
	isConstant bool

	current opcode.Op
	stack   []Type
	frames  []frame
}

// A frame is an open block.
type frame struct {
	FuncType
	op          opcode.Op
	height      int
	unreachable bool
}

func (r *reader) match(want, got Type) {
	if want != got && want != anyType && got != anyType {
		r.failf("type mismatch: expected %s, but found %s", want, got)
	}
}

func (c *checker) expression(results []Type) (list []Instr) {
	c.open(opcode.Block, FuncType{Results: results})
	for len(c.frames) > 0 {
		in := c.instr()
		c.current = in.Op
		if c.isConstant {
			c.checkConstant(in)
		}
		if !c.control(in) {
			c.operate(&in)
		}
		list = append(list, in)
	}
	return list
}

func (c *checker) checkConstant(in Instr) {
	switch in.Op {
	case opcode.I32Const, opcode.I64Const, opcode.F32Const, opcode.F64Const, opcode.RefNull, opcode.End,
		opcode.I32Add, opcode.I32Sub, opcode.I32Mul, opcode.I64Add, opcode.I64Sub, opcode.I64Mul:
	case opcode.RefFunc:
		c.declared[in.Index] = true
	case opcode.GlobalGet:
		if int(in.Index) >= c.importedGlobals || c.Globals[in.Index].Mutable {
			c.failf("a constant expression can read only a global that is imported and immutable")
		}
	default:
		c.failf("%s cannot be in a constant expression", in.Op)
	}
}

func (c *checker) top() *frame { return &c.frames[len(c.frames)-1] }

func (c *checker) push(types ...Type) {
	c.stack = append(c.stack, types...)
	if len(c.stack) > limit.Locals {
		c.fail(limit.Exceeded(limit.Locals, "operands on the stack"))
	}
}

// operand returns the type of an operand, counting from the top.
func (c *checker) operand(depth int) Type {
	if i := len(c.stack) - 1 - depth; i >= c.top().height {
		return c.stack[i]
	}
	if !c.top().unreachable {
		c.failf("type mismatch: %s has too few operands", c.current)
	}
	return anyType
}

// expect checks the types at the top of the stack.
func (c *checker) expect(types []Type) {
	for i, t := range slices.Backward(types) {
		c.match(t, c.operand(len(types)-1-i))
	}
}

func (c *checker) pop(types ...Type) {
	c.expect(types)
	c.stack = c.stack[:max(len(c.stack)-len(types), c.top().height)]
}

func (c *checker) open(op opcode.Op, t FuncType) {
	if len(c.frames) > limit.Depth {
		c.fail(limit.Exceeded(limit.Depth, "nested blocks"))
	}
	c.frames = append(c.frames, frame{FuncType: t, op: op, height: len(c.stack)})
	c.push(t.Params...)
}

func (c *checker) close() frame {
	f := *c.top()
	c.pop(f.Results...)
	if len(c.stack) != f.height {
		c.failf("type mismatch: a value of the block is left over at its end")
	}
	c.frames = c.frames[:len(c.frames)-1]
	return f
}

// leave takes the operands of an instruction that never falls through.
func (c *checker) leave(types ...Type) {
	c.pop(types...)
	c.stack = c.stack[:c.top().height]
	c.top().unreachable = true
}

// label returns what a branch carries.
func (c *checker) label(depth uint32) []Type {
	f := c.frames[len(c.frames)-1-int(depth)]
	if f.op == opcode.Loop {
		return f.Params
	}
	return f.Results
}

// control checks in if it is a block or a branch, and says whether it was.
func (c *checker) control(in Instr) bool {
	switch in.Op {
	case opcode.Unreachable:
		c.leave()
	case opcode.If:
		c.pop(I32)
		fallthrough
	case opcode.Block, opcode.Loop:
		c.pop(in.Type.Params...)
		c.open(in.Op, in.Type)
	case opcode.Else:
		if c.top().op != opcode.If {
			c.failf("else without an if")
		}
		c.open(opcode.Else, c.close().FuncType)
	case opcode.End:
		f := c.close()
		if f.op == opcode.If && !slices.Equal(f.Params, f.Results) {
			c.failf("type mismatch: an if without an else must leave what it takes")
		}
		c.push(f.Results...)
	case opcode.Br:
		c.leave(c.label(in.Index)...)
	case opcode.BrIf:
		c.pop(I32)
		c.pop(c.label(in.Index)...)
		c.push(c.label(in.Index)...)
	case opcode.BrTable:
		c.pop(I32)
		for _, l := range in.Labels {
			if len(c.label(l)) != len(c.label(in.Index)) {
				c.failf("type mismatch: the labels of br_table carry different numbers of values")
			}
			c.expect(c.label(l))
		}
		c.leave(c.label(in.Index)...)
	case opcode.Return:
		c.leave(c.frames[0].Results...)
	default:
		return false
	}
	return true
}

func (c *checker) operate(in *Instr) {
	params, results := c.signature(in)
	in.Pops, in.Pushes = len(params), len(results)
	if in.Op == opcode.ReturnCall || in.Op == opcode.ReturnCallIndirect {
		if !slices.Equal(results, c.frames[0].Results) {
			c.failf("type mismatch: a tail call must return what its caller does")
		}
		c.leave(params...)
		return
	}
	c.pop(params...)
	c.push(results...)
}

func (c *checker) signature(in *Instr) (params, results []Type) {
	switch in.Op {
	case opcode.Call, opcode.ReturnCall:
		in.Type = c.Funcs[in.Index].Type
		return in.Type.Params, in.Type.Results
	case opcode.CallIndirect, opcode.ReturnCallIndirect:
		c.match(FuncRef, c.Tables[in.Index2].Type)
		return slices.Concat(in.Type.Params, []Type{I32}), in.Type.Results
	case opcode.Drop:
		return []Type{anyType}, nil
	case opcode.Select:
		t := cmp.Or(c.operand(1), c.operand(2))
		if in.Type.Results != nil {
			t = in.Type.Results[0]
		} else if t.IsRef() {
			c.failf("type mismatch: a select of references must state its type")
		}
		return []Type{t, t, I32}, []Type{t}
	case opcode.LocalGet:
		return nil, []Type{c.locals[in.Index]}
	case opcode.LocalSet:
		return []Type{c.locals[in.Index]}, nil
	case opcode.LocalTee:
		return []Type{c.locals[in.Index]}, []Type{c.locals[in.Index]}
	case opcode.GlobalGet:
		return nil, []Type{c.Globals[in.Index].Type}
	case opcode.GlobalSet:
		if !c.Globals[in.Index].Mutable {
			c.failf("global %d is immutable", in.Index)
		}
		return []Type{c.Globals[in.Index].Type}, nil
	case opcode.TableGet:
		return []Type{I32}, []Type{c.Tables[in.Index].Type}
	case opcode.TableSet:
		return []Type{I32, c.Tables[in.Index].Type}, nil
	case opcode.TableGrow:
		return []Type{c.Tables[in.Index].Type, I32}, []Type{I32}
	case opcode.TableSize:
		return nil, []Type{I32}
	case opcode.TableFill:
		return []Type{I32, c.Tables[in.Index].Type, I32}, nil
	case opcode.RefNull:
		return nil, in.Type.Results
	case opcode.RefIsNull:
		if t := c.operand(0); t != anyType && !t.IsRef() {
			c.failf("type mismatch: expected a reference, but found %s", t)
		}
		return []Type{anyType}, []Type{I32}
	case opcode.RefFunc:
		if !c.declared[in.Index] {
			c.failf("ref.func needs function %d to be exported, or in a global or an element segment", in.Index)
		}
		return nil, []Type{FuncRef}
	}
	info := in.Op.Info()
	return []Type(info.Params), []Type(info.Results)
}
