// Package opcode lists the instructions of WebAssembly, for its encoder, its decoder and its assembler.
package opcode

import "fmt"

// An Op is an instruction of the binary format. One above 0xff is a prefix byte and a second byte.
type Op uint16

// TypedSelect is the encoding of a Select that states its type. It is no instruction of its own.
const TypedSelect Op = 0x1c

// An Immediate is what follows an opcode.
type Immediate byte

// The immediates. Most are the index of what they are named after, or two such indices.
const (
	None Immediate = iota
	BlockType
	Label
	Labels
	Func
	Indirect // a type and a table
	Local
	Global
	Table
	Tables
	Elem
	ElemTable
	Memory
	Memories
	Data
	DataMemory
	Access // an alignment, perhaps an order, and an offset
	Order
	Const
	RefType
)

// An Info describes an instruction.
type Info struct {
	Name      string
	Immediate Immediate
	// Typed says that the instruction always has the same Params and Results, which are value types as the
	// binary format writes them.
	Typed           bool
	Params, Results string
	Size            int // of an Access, in bytes
}

var infos, ops = expand()

// Info describes o. Its Name is empty if o is no instruction.
func (o Op) Info() Info { return infos[o] }

// String returns o's name in the text format.
func (o Op) String() string {
	if info, ok := infos[o]; ok {
		return info.Name
	}
	return fmt.Sprintf("opcode %#02x", uint16(o))
}

// Named returns the instruction that has a name in the text format.
func Named(name string) (Op, bool) {
	o, ok := ops[name]
	return o, ok
}

// Atomic says whether o has the prefix of the threads proposal.
func (o Op) Atomic() bool { return o>>8 == 0xfe }

// AcqRel returns the byte that makes o acquire and release, or 0 if o takes no order.
func (o Op) AcqRel() byte {
	switch {
	case o >= I32AtomicRmwAdd:
		return 0x11 // one order for the read, and one for the write
	case o >= I32AtomicLoad, o == AtomicFence:
		return 0x01
	}
	return 0
}

// Append appends o's encoding to b.
func (o Op) Append(b []byte) []byte {
	if o > 0xff {
		b = append(b, byte(o>>8))
	}
	return append(b, byte(o))
}

// AppendSigned appends n to b in signed LEB128.
func AppendSigned(b []byte, n int64) []byte {
	for ; n < -64 || n > 63; n >>= 7 {
		b = append(b, byte(n)|0x80)
	}
	return append(b, byte(n)&0x7f)
}
