package module

import (
	"encoding/binary"

	"github.com/tearfree/tearfree/litmus/internal/opcode"
)

// These bits of an access's alignment say that an order, or the index of a memory, follows.
const (
	OrderFlag  = 1 << 4
	MemoryFlag = 1 << 6
)

// instr reads an instruction, and checks that what its immediates refer to exists.
func (c *checker) instr() Instr {
	c.item = c.at
	c.spend(1)
	in := Instr{At: c.at}
	in.Op = c.op()
	if in.Op == opcode.TypedSelect {
		in.Op, in.Type.Results = opcode.Select, c.valueTypes()
		if len(in.Type.Results) != 1 {
			c.failf("select must have one result")
		}
	}
	switch in.Op.Info().Immediate {
	case opcode.BlockType:
		in.Type = c.blockType()
	case opcode.Labels:
		c.each(func() { in.Labels = append(in.Labels, c.index(len(c.frames), "label")) })
		fallthrough
	case opcode.Label:
		in.Index = c.index(len(c.frames), "label")
	case opcode.Func:
		in.Index = c.index(len(c.Funcs), "function")
	case opcode.Indirect:
		in.Type = c.typeUse()
		in.Index2 = c.index(len(c.Tables), "table")
	case opcode.Local:
		in.Index = c.index(len(c.locals), "local")
	case opcode.Global:
		in.Index = c.index(len(c.Globals), "global")
	case opcode.Table:
		in.Index = c.index(len(c.Tables), "table")
	case opcode.Tables:
		in.Index = c.index(len(c.Tables), "table")
		in.Index2 = c.index(len(c.Tables), "table")
		c.match(c.Tables[in.Index].Type, c.Tables[in.Index2].Type)
	case opcode.Elem:
		in.Index = c.index(len(c.Elems), "element segment")
	case opcode.ElemTable:
		in.Index = c.index(len(c.Elems), "element segment")
		in.Index2 = c.index(len(c.Tables), "table")
		c.match(c.Tables[in.Index2].Type, c.Elems[in.Index].Type)
	case opcode.Memory:
		c.memoryIndex()
	case opcode.Memories:
		c.memoryIndex()
		c.memoryIndex()
	case opcode.Data:
		in.Index = c.dataIndex()
	case opcode.DataMemory:
		in.Index = c.dataIndex()
		c.memoryIndex()
	case opcode.Access:
		c.access(&in)
	case opcode.Order:
		in.AcqRel = c.order(in.Op)
	case opcode.Const:
		in.Bits = c.number(in.Op)
	case opcode.RefType:
		in.Type.Results = []Type{c.refType()}
	}
	return in
}

func (c *checker) op() opcode.Op {
	op := opcode.Op(c.byte())
	switch op {
	case 0xfc, 0xfe:
		second := c.u32()
		if second > 0xff {
			c.failf("unknown opcode %#02x %#x", byte(op), second)
		}
		op = op<<8 | opcode.Op(second)
	case 0xfd:
		c.fail(SIMD.Refusal())
	case 0x14, 0x15, 0xd3, 0xd4, 0xd5, 0xd6, 0xfb:
		c.fail(GC.Refusal())
	case 0x06, 0x07, 0x08, 0x09, 0x0a, 0x18, 0x19, 0x1f:
		c.fail(Exceptions.Refusal())
	}
	if op.Info().Name == "" && op != opcode.TypedSelect {
		c.failf("unknown %s", op)
	}
	return op
}

func (c *checker) blockType() FuncType {
	switch b := c.peek(); {
	case b == 0x40:
		c.at++
		return FuncType{}
	case b&0xc0 == 0x40: // a negative number of one byte
		return FuncType{Results: []Type{c.valueType()}}
	}
	i := c.signed(33)
	if i < 0 {
		c.failf("unknown type %d", i)
	}
	return c.types[c.known(uint32(i), len(c.types), "type")]
}

func (c *checker) memoryIndex() { c.known(uint32(c.byte()), len(c.Memories), "memory") }

func (c *checker) dataIndex() uint32 {
	if c.dataCount < 0 {
		c.failf("code that uses a data segment needs the data count section")
	}
	return c.index(c.dataCount, "data segment")
}

func (c *checker) access(in *Instr) {
	alignment, size := c.u32(), in.Op.Info().Size
	c.known(0, len(c.Memories), "memory")
	if alignment&MemoryFlag != 0 {
		alignment &^= MemoryFlag
		c.index(len(c.Memories), "memory")
	}
	if alignment&OrderFlag != 0 && in.Op.AcqRel() != 0 {
		alignment &^= OrderFlag
		in.AcqRel = c.order(in.Op)
	}
	in.Bits = uint64(c.u32())
	switch {
	case alignment > 3 || 1<<alignment > size:
		c.failf("the alignment of %s must be at most %d", in.Op, size)
	case in.Op.Atomic() && 1<<alignment != size:
		c.failf("the alignment of %s must be %d", in.Op, size)
	}
}

func (c *checker) order(op opcode.Op) (acqRel bool) {
	b := c.byte()
	if b != 0 && b != op.AcqRel() {
		c.failf("unknown order %#02x of %s", b, op)
	}
	return b != 0
}

func (c *checker) number(op opcode.Op) uint64 {
	switch op {
	case opcode.I32Const:
		return uint64(uint32(c.signed(32)))
	case opcode.I64Const:
		return uint64(c.signed(64))
	case opcode.F32Const:
		return uint64(binary.LittleEndian.Uint32(c.bytes(4)))
	}
	return binary.LittleEndian.Uint64(c.bytes(8))
}
