package wat

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A body writes the instructions of a function or a constant expression.
type body struct {
	*assembler
	out    *output
	locals *space
	labels []string // of the open blocks; "" if one has none
}

// expression reads the rest of c.
func (a *assembler) expression(o *output, c *cursor, locals *space) {
	b := body{assembler: a, out: o, locals: locals}
	b.rest(c)
	b.emit(opcode.End, c.end)
}

func (b *body) emit(op opcode.Op, at int) {
	b.out.mark(at)
	b.out.op(op)
}

func (b *body) rest(c *cursor) {
	b.sequence(c)
	c.done()
}

// sequence reads instructions up to an else, an end, or the end of the list.
func (b *body) sequence(c *cursor) {
	for c.more() {
		switch n := c.peek(); {
		case n.shape == list:
			b.folded(c)
		case n.shape == word && (n.text == "else" || n.text == "end"):
			return
		default:
			b.flat(c)
		}
	}
}

// op finds the instruction that the next node is, or starts with.
func (c *cursor) op(name string) opcode.Op {
	op, ok := opcode.Named(name)
	if !ok || op == opcode.Else || op == opcode.End {
		c.expected("an instruction")
	}
	return op
}

func (b *body) flat(c *cursor) {
	n := c.peek()
	if n.shape != word {
		c.expected("an instruction")
	}
	op := c.op(n.text)
	c.next()
	label, encoded := b.instruction(op, n.at, c)
	b.out.add(encoded)
	if op.Info().Immediate != opcode.BlockType {
		return
	}
	takes := func(keyword string, op opcode.Op) bool {
		at := c.peek().at
		if !c.word(keyword) {
			return false
		}
		if again := c.id(); again.text != "" && again.text != label {
			failf(again.at, "%s is not the label of this block", again)
		}
		b.emit(op, at)
		return true
	}
	b.open(label, n.at)
	b.sequence(c)
	if op == opcode.If && takes("else", opcode.Else) {
		b.sequence(c)
	}
	if !takes("end", opcode.End) {
		c.expected("the end of the " + n.text)
	}
	b.close()
}

func (b *body) folded(outer *cursor) {
	op := outer.op(outer.peek().head())
	c := outer.list(op.String())
	label, encoded := b.instruction(op, c.at, c)
	if op != opcode.Block && op != opcode.Loop {
		for c.peek().shape == list && c.peek().head() != "then" {
			b.folded(c)
		}
	}
	b.out.add(encoded)
	if op.Info().Immediate != opcode.BlockType {
		c.done()
		return
	}
	b.open(label, c.at)
	if op == opcode.If {
		_, then := c.oneOf("(then", "then")
		b.rest(then)
		if otherwise := c.list("else"); otherwise != nil {
			b.emit(opcode.Else, otherwise.at)
			b.rest(otherwise)
		}
		c.done()
	}
	b.rest(c)
	b.emit(opcode.End, c.end)
	b.close()
}

func (b *body) open(label string, at int) {
	if len(b.labels) == limit.Depth {
		fail(at, limit.Exceeded(limit.Depth, "nested blocks"))
	}
	b.labels = append(b.labels, label)
}

func (b *body) close() { b.labels = b.labels[:len(b.labels)-1] }

func (b *body) label(c *cursor) uint32 {
	n := c.id()
	if n.text == "" {
		return c.u32()
	}
	for i, l := range slices.Backward(b.labels) {
		if l == n.text {
			return uint32(len(b.labels) - 1 - i)
		}
	}
	failf(n.at, "unknown label %s", n)
	return 0
}

// instruction reads the immediates of op, and encodes it with them. A block has a label as well.
func (b *body) instruction(op opcode.Op, at int, c *cursor) (label string, o *output) {
	o = &output{}
	o.mark(at)
	if op == opcode.Select && c.peek().head() == "result" {
		o.op(opcode.TypedSelect)
		o.types(c.declarations("result", nil))
		return "", o
	}
	o.op(op)
	tables, memories := b.spaces[module.TableKind], b.spaces[module.MemoryKind]
	switch op.Info().Immediate {
	case opcode.BlockType:
		label = c.id().text
		b.types.blockType(o, c)
	case opcode.Label:
		o.u32(b.label(c))
	case opcode.Labels:
		var labels output
		for labels.u32(b.label(c)); c.peek().isIndex(); labels.entries++ { // the default is not counted
			labels.u32(b.label(c))
		}
		o.vector(&labels)
	case opcode.Func:
		o.u32(b.spaces[module.FuncKind].index(c))
	case opcode.Indirect:
		table := tables.optional(c)
		o.u32(b.types.use(c, nil))
		o.u32(table)
	case opcode.Local:
		o.u32(b.locals.index(c))
	case opcode.Global:
		o.u32(b.spaces[module.GlobalKind].index(c))
	case opcode.Table:
		o.u32(tables.optional(c))
	case opcode.Tables:
		pair(o, c, tables)
	case opcode.Elem:
		o.u32(b.elems.index(c))
	case opcode.ElemTable:
		segment(o, c, b.elems, tables)
	case opcode.Memory:
		o.u32(memories.optional(c))
	case opcode.Memories:
		pair(o, c, memories)
	case opcode.Data:
		b.usesData = true
		o.u32(b.datas.index(c))
	case opcode.DataMemory:
		b.usesData = true
		segment(o, c, b.datas, memories)
	case opcode.Access:
		access(o, c, op, memories.optional(c))
	case opcode.Order:
		o.byte(c.order(op))
	case opcode.Const:
		constant(o, c, module.Type(op.Info().Results[0]))
	case opcode.RefType:
		o.byte(byte(c.heapType()))
	}
	return label, o
}

// pair reads the destination and source of a copy, which are both given or both 0.
func pair(o *output, c *cursor, s *space) {
	if !c.peek().isIndex() {
		o.byte(0, 0)
		return
	}
	o.u32(s.index(c))
	o.u32(s.index(c))
}

// segment reads an optional table or memory and then a segment, and writes them the other way round.
func segment(o *output, c *cursor, segments, targets *space) {
	var target uint32
	if len(c.items) > 1 && c.items[1].isIndex() {
		target = targets.index(c)
	}
	o.u32(segments.index(c))
	o.u32(target)
}

func (c *cursor) order(op opcode.Op) byte {
	if op.AcqRel() == 0 || c.word("seqcst") || !c.word("acqrel") {
		return 0
	}
	return op.AcqRel()
}

// setting reads a word such as offset=4.
func (c *cursor) setting(key string, otherwise uint32) uint32 {
	digits, ok := strings.CutPrefix(c.peek().text, key+"=")
	if !ok || c.peek().shape != word {
		return otherwise
	}
	n, ok := natural(digits, 32)
	if !ok || key == "align" && bits.OnesCount64(n) != 1 {
		c.expected(map[string]string{"offset": "an offset of 32 bits", "align": "an alignment that is a power of two"}[key])
	}
	c.next()
	return uint32(n)
}

func access(o *output, c *cursor, op opcode.Op, memory uint32) {
	order := c.order(op)
	offset := c.setting("offset", 0)
	// Any alignment above 8 is invalid, and a huge one must not be taken for a flag.
	flags := byte(min(bits.TrailingZeros32(c.setting("align", uint32(op.Info().Size))), module.OrderFlag-1))
	if order == 0 {
		order = c.order(op)
	}
	if memory != 0 {
		flags |= module.MemoryFlag
	}
	if order != 0 {
		flags |= module.OrderFlag
	}
	o.byte(flags)
	if memory != 0 {
		o.u32(memory)
	}
	if order != 0 {
		o.byte(order)
	}
	o.u32(offset)
}

func constant(o *output, c *cursor, t module.Type) {
	switch n := c.constant(t); t {
	case module.I32:
		o.signed(int64(int32(n)))
	case module.I64:
		o.signed(int64(n))
	case module.F32:
		o.bytes = binary.LittleEndian.AppendUint32(o.bytes, uint32(n))
	default:
		o.bytes = binary.LittleEndian.AppendUint64(o.bytes, n)
	}
}
