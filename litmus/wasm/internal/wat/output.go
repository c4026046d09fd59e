package wat

import (
	"encoding/binary"

	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// An output is a piece of the binary format, with the places in the text that its bytes came from.
type output struct {
	bytes   []byte
	marks   []mark
	entries int // if it is the contents of a vector
}

type mark struct{ binary, text int }

func (o *output) mark(at int)     { o.marks = append(o.marks, mark{len(o.bytes), at}) }
func (o *output) byte(b ...byte)  { o.bytes = append(o.bytes, b...) }
func (o *output) u32(n uint32)    { o.bytes = binary.AppendUvarint(o.bytes, uint64(n)) }
func (o *output) signed(n int64)  { o.bytes = opcode.AppendSigned(o.bytes, n) }
func (o *output) op(op opcode.Op) { o.bytes = op.Append(o.bytes) }

func (o *output) string(s string) {
	o.u32(uint32(len(s)))
	o.bytes = append(o.bytes, s...)
}

// entry starts an entry of a vector.
func (o *output) entry(at int) *output {
	o.entries++
	o.mark(at)
	return o
}

func (o *output) add(other *output) {
	for _, m := range other.marks {
		o.marks = append(o.marks, mark{len(o.bytes) + m.binary, m.text})
	}
	o.byte(other.bytes...)
}

func (o *output) sized(other *output) {
	o.u32(uint32(len(other.bytes)))
	o.add(other)
}

func (o *output) vector(other *output) {
	o.u32(uint32(other.entries))
	o.add(other)
}

func (o *output) types(types []module.Type) {
	o.u32(uint32(len(types)))
	for _, t := range types {
		o.byte(byte(t))
	}
}

// section writes a section, or a part of the name section, that is a vector. It leaves out an empty one.
func (o *output) section(id byte, entries *output) {
	if entries.entries == 0 {
		return
	}
	var contents output
	contents.vector(entries)
	o.byte(id)
	o.sized(&contents)
}
