package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A compiler compiles one function, which validation has passed.
type compiler struct {
	*lowering
	emitter
	// top is the first free slot.
	top    int
	blocks []*block
	// dead is 0 in code that can be reached. Otherwise it is 1 more than the number of blocks that began since.
	dead int
}

// A block is a block, a loop or an if, or the body of the function.
type block struct {
	module.FuncType
	base int // the first slot of its operands
	// target is where a branch to it goes, and otherwise is the else of an if.
	target, otherwise label
	loop              int32 // 1 more than its index among the function's loops, or 0
}

func (l *lowering) function(f module.Func) *bytecode.Function {
	if f.Body == nil {
		return nil
	}
	fn := &bytecode.Function{Name: fmt.Sprint(len(l.code)), Kind: bytecode.Arrow, Strict: true, Inlined: map[int][]int32{}}
	fn.Parameters = 1 + len(f.Type.Params)
	c := &compiler{lowering: l, emitter: emitter{fn: fn, constants: map[value.Value]int32{}, place: l.places[f.Body[0].At]}, top: fn.Parameters}
	c.variable(fn.Parameters)
	fn.Span = c.emit(bytecode.Head, bytecode.Retry).Span
	for _, t := range f.Locals {
		if t.IsRef() {
			c.produce(null)
		} else {
			c.produce(word(0))
		}
	}
	c.blocks = []*block{{FuncType: module.FuncType{Results: f.Type.Results}, base: c.top}}
	for _, in := range f.Body {
		c.place = l.places[in.At]
		if c.dead == 0 || c.skip(in.Op) {
			c.instruction(in)
		}
	}
	c.leave(len(f.Type.Results))
	return fn
}

// skip follows the nesting of dead code, and reports whether an instruction ends it.
func (c *compiler) skip(op opcode.Op) (ends bool) {
	switch {
	case op == opcode.Block, op == opcode.Loop, op == opcode.If:
		c.dead++
	case op == opcode.End && c.dead > 1:
		c.dead--
	case op == opcode.End, op == opcode.Else:
		return c.dead == 1
	}
	return false
}

func (c *compiler) produce(x expr) {
	c.assign(c.top, x)
	c.top++
}

// take pops some operands. They are good until the next is produced.
func (c *compiler) take(n int) (operands []expr) {
	c.top -= n
	for i := range n {
		operands = append(operands, slot(c.top+i))
	}
	return operands
}

// give produces the results of an expression, which has several in an array.
func (c *compiler) give(results int, x expr) {
	switch results {
	case 0:
		c.discard(x)
	case 1:
		c.produce(x)
	default:
		all := c.top + results
		c.assign(all, x)
		for i := range results {
			c.produce(member(slot(all), number(i)))
		}
	}
}

func (c *compiler) leave(results int) {
	c.push(c.take(results)...)
	switch {
	case results == 0:
		c.push(undefined)
	case results > 1:
		c.emit(bytecode.NewArray, int32(results))
	}
	c.emit(bytecode.Return, 0)
}

// branch goes to the target of a block, with the operands that it takes.
func (c *compiler) branch(depth uint32) {
	b := c.blocks[len(c.blocks)-1-int(depth)]
	count := len(b.Results)
	if b.loop > 0 {
		count = len(b.Params)
	}
	for i := 0; i < count && b.base != c.top-count; i++ {
		c.assign(b.base+i, slot(c.top-count+i))
	}
	c.jump(&b.target)
}

func (c *compiler) open(t module.FuncType) *block {
	b := &block{FuncType: t, base: c.top - len(t.Params)}
	c.blocks = append(c.blocks, b)
	return b
}

func (c *compiler) close() {
	b := c.blocks[len(c.blocks)-1]
	c.blocks, c.top, c.dead = c.blocks[:len(c.blocks)-1], b.base+len(b.Results), 0
	if b.loop == 0 {
		c.bind(slices.Concat(b.target, b.otherwise))
		return
	}
	var end label
	c.jump(&end)
	c.bind(b.target)
	c.emit(bytecode.Repeat, b.loop-1)
	c.fn.Loops[b.loop-1].End = len(c.fn.Code)
	c.bind(end)
}

func (c *compiler) instruction(in module.Instr) {
	switch in.Op {
	case opcode.Nop, opcode.Pause:
	case opcode.Block:
		c.open(in.Type)
	case opcode.Loop:
		c.fn.Loops, c.joins = append(c.fn.Loops, bytecode.Loop{Start: len(c.fn.Code)}), true
		c.open(in.Type).loop = int32(len(c.fn.Loops))
		c.emit(bytecode.Head, int32(len(c.fn.Loops)-1))
	case opcode.If:
		cond := c.take(1)[0]
		c.jumpUnless(cond, &c.open(in.Type).otherwise)
	case opcode.Else:
		b := c.blocks[len(c.blocks)-1]
		c.jump(&b.target)
		c.bind(b.otherwise)
		b.otherwise, c.top, c.dead = nil, b.base+len(b.Params), 0
	case opcode.End:
		c.close()
	case opcode.BrIf:
		c.when(c.take(1)[0], func() { c.branch(in.Index) })
	case opcode.Br, opcode.BrTable:
		c.branchByTable(in)
	case opcode.Return:
		c.leave(len(c.blocks[0].Results))
		c.dead = 1
	case opcode.Unreachable:
		c.push(trap("unreachable"))
		c.emit(bytecode.Return, 0)
		c.dead = 1
	case opcode.Call, opcode.CallIndirect:
		c.give(len(in.Type.Results), c.call(in, bytecode.Inner))
	case opcode.ReturnCall, opcode.ReturnCallIndirect:
		c.push(c.call(in, bytecode.Tail))
		c.emit(bytecode.Return, 0)
		c.dead = 1
	case opcode.Drop:
		c.top--
	case opcode.Select:
		operands := c.take(3)
		c.when(isZero(operands[2]), func() { c.assign(c.top, operands[1]) })
		c.top++
	case opcode.LocalGet:
		c.produce(slot(1 + int(in.Index)))
	case opcode.LocalSet, opcode.LocalTee:
		c.assign(1+int(in.Index), c.take(1)[0])
		c.top += in.Pushes
	default:
		c.give(in.Pushes, c.operation(in, c.take(in.Pops)))
	}
}

func trap(message string) expr { return helper("$trap", text(message)) }

func (c *compiler) branchByTable(in module.Instr) {
	if in.Op == opcode.BrTable {
		index := c.take(1)[0]
		for i, depth := range in.Labels {
			if depth != in.Index {
				c.when(equal(index, word(uint64(i))), func() { c.branch(depth) })
			}
		}
	}
	c.branch(in.Index)
	c.dead = 1
}

// call pops the operands of a call, and returns it.
func (c *compiler) call(in module.Instr, position bytecode.Position) expr {
	code, owner := part("code", in.Index), instance
	callee := part("functions", in.Index)
	indirect := in.Op == opcode.CallIndirect || in.Op == opcode.ReturnCallIndirect
	if indirect {
		index := c.take(1)[0]
		c.assign(c.top, helper("$callee", part("tables", in.Index2), index, text(typeOf(in.Type).Signature)))
		callee = slot(c.top)
	}
	if indirect || c.Funcs[in.Index].Body == nil {
		code, owner = member(callee, hidden("code")), member(callee, hidden("instance"))
	}
	args := c.take(len(in.Type.Params))
	return func(e *emitter) {
		e.push(undefined, code, owner)
		e.push(args...)
		e.emit(bytecode.Call, int32(1+len(args))).B = position
	}
}

var (
	memory = member(instance, text("memory"))
	bytes  = member(memory, hidden("bytes"))
)

// operation returns an instruction that only takes operands and leaves results.
func (c *compiler) operation(in module.Instr, x []expr) expr {
	table := part("tables", in.Index)
	call := func(name string, first ...expr) expr { return helper(name, append(first, x...)...) }
	switch in.Op {
	case opcode.GlobalGet:
		return c.global(in.Index, member(part("globals", in.Index), hidden("value")))
	case opcode.GlobalSet:
		return func(e *emitter) {
			e.push(part("globals", in.Index), hidden("value"), c.global(in.Index, x[0]))
			e.emit(bytecode.SetProperty, 0)
		}
	case opcode.RefNull:
		return null
	case opcode.RefIsNull:
		return fromBoolean(apply(value.StrictEqual, x[0], null))
	case opcode.RefFunc:
		return part("functions", in.Index)
	case opcode.TableGet:
		return call("$tableGet", table)
	case opcode.TableSet:
		return call("$tableSet", table)
	case opcode.TableSize:
		return call("$tableSize", table)
	case opcode.TableGrow:
		return call("$tableGrow", table)
	case opcode.TableFill:
		return call("$tableFill", table)
	case opcode.TableCopy:
		return call("$tableCopy", table, member(part("tables", in.Index2), hidden("elements")))
	case opcode.TableInit:
		return call("$tableCopy", part("tables", in.Index2), part("elements", in.Index))
	case opcode.ElemDrop:
		return call("$dropElements", instance, number(in.Index))
	case opcode.MemorySize:
		return call("$memorySize", memory)
	case opcode.MemoryGrow:
		return call("$memoryGrow", memory)
	case opcode.MemoryFill:
		return call("$memoryFill", memory)
	case opcode.MemoryCopy:
		return call("$memoryCopy", memory, bytes)
	case opcode.MemoryInit:
		return call("$memoryCopy", memory, part("data", in.Index))
	case opcode.DataDrop:
		return call("$dropData", instance, number(in.Index))
	case opcode.MemoryAtomicNotify:
		return call("$memoryNotify", memory, number(in.Bits))
	case opcode.MemoryAtomicWait32, opcode.MemoryAtomicWait64:
		return call("$memoryWait", memory, number(in.Op.Info().Size), number(in.Bits))
	case opcode.AtomicFence:
		return fence(in)
	}
	typeName, name, _ := strings.Cut(in.Op.String(), ".")
	switch t := numberType(typeName); {
	case in.Op.Info().Immediate == opcode.Access:
		return t.access(in, name, x)
	case name == "const":
		return word(in.Bits)
	case t.isFloat():
		return t.float(name, x)
	default:
		return t.integer(name, x)
	}
}

// global shows the evaluator a value of the stack pointer, or of the base of the thread-local variables.
func (c *compiler) global(index uint32, v expr) expr {
	isStackPointer := int(index) == c.stackPointer
	if isStackPointer || c.stackPointer >= 0 && c.Globals[index].Name == "__tls_base" {
		return helper("$noteStack", bytes, v, constant(value.OfBool(isStackPointer)))
	}
	return v
}
