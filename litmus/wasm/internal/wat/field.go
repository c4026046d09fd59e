package wat

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

func (a *assembler) fields(fields cursor) {
	for fields.more() {
		keyword, c := fields.oneOf("a field of a module", fieldKeywords...)
		switch keyword {
		case "type":
			continue
		case "import":
			o := a.importNames(c)
			k, description := c.kind()
			description.id()
			a.imported(o, k, description)
			description.done()
		case "export":
			name := c.name()
			k, index := c.kind()
			a.export(c.at, name, k, a.spaces[k].index(index))
			index.done()
		case "start":
			if a.sections[module.StartSection].entries > 0 {
				failf(c.at, "a module has at most one start function")
			}
			a.sections[module.StartSection].entry(c.at).u32(a.spaces[module.FuncKind].index(c))
		case "elem":
			a.elem(c)
		case "data":
			a.data(c)
		default:
			a.definition(module.Kind(slices.Index(kinds, keyword)), c)
		}
		c.done()
	}
}

func (c *cursor) kind() (module.Kind, *cursor) {
	keyword, rest := c.oneOf("func, table, memory or global", kinds...)
	return module.Kind(slices.Index(kinds, keyword)), rest
}

func (a *assembler) importNames(c *cursor) *output {
	o := a.sections[module.ImportSection].entry(c.at)
	o.string(c.name())
	o.string(c.name())
	return o
}

func (a *assembler) imported(o *output, k module.Kind, c *cursor) {
	a.written[k]++
	o.byte(byte(k))
	switch k {
	case module.FuncKind:
		o.u32(a.types.use(c, newSpace("parameter")))
	case module.TableKind:
		c.addressType()
		tableType(o, c)
	case module.MemoryKind:
		c.addressType()
		o.bytes = c.limits().Append(o.bytes)
	case module.GlobalKind:
		globalType(o, c)
	}
}

func (a *assembler) export(at int, name string, k module.Kind, index uint32) {
	o := a.sections[module.ExportSection].entry(at)
	o.string(name)
	o.byte(byte(k))
	o.u32(index)
}

// definition reads a function, table, memory or global, which may itself say that it is exported or imported.
func (a *assembler) definition(k module.Kind, c *cursor) {
	c.id()
	index := a.written[k]
	for e := c.list("export"); e != nil; e = c.list("export") {
		a.export(e.at, e.name(), k, index)
		e.done()
	}
	if names := c.list("import"); names != nil {
		a.imported(a.importNames(names), k, c)
		names.done()
		return
	}
	a.written[k]++
	switch k {
	case module.FuncKind:
		a.function(c)
	case module.TableKind:
		a.table(c, index)
	case module.MemoryKind:
		a.memory(c, index)
	case module.GlobalKind:
		o := a.sections[module.GlobalSection].entry(c.at)
		globalType(o, c)
		a.expression(o, c, newSpace("local"))
	}
}

func (a *assembler) function(c *cursor) {
	locals := newSpace("local")
	a.sections[module.FuncSection].entry(c.at).u32(a.types.use(c, locals))
	var declared, body output
	for _, t := range c.declarations("local", locals) {
		declared.entry(c.at).byte(1, byte(t))
	}
	body.vector(&declared)
	a.expression(&body, c, locals)
	a.sections[module.CodeSection].entry(c.at).sized(&body)
}

func (c *cursor) addressType() {
	if at := c.peek().at; c.word("i64") {
		fail(at, module.Memory64.Refusal())
	}
	c.word("i32")
}

func (c *cursor) limits() module.Limits {
	l := module.Limits{Min: c.u32()}
	if c.peek().isNumber() {
		l.Max, l.HasMax = c.u32(), true
	}
	l.Shared = c.word("shared")
	return l
}

func exactly(size int) module.Limits {
	return module.Limits{Min: uint32(size), Max: uint32(size), HasMax: true}
}

func tableType(o *output, c *cursor) {
	l := c.limits()
	o.byte(byte(c.valueType()))
	o.bytes = l.Append(o.bytes)
}

func globalType(o *output, c *cursor) {
	if mutable := c.list("mut"); mutable != nil {
		o.byte(byte(mutable.valueType()), 1)
		mutable.done()
		return
	}
	o.byte(byte(c.valueType()), 0)
}

// atZero is the offset of a segment that is written within its table or memory.
var atZero = &output{bytes: []byte{byte(opcode.I32Const), 0, byte(opcode.End)}}

func (a *assembler) table(c *cursor, index uint32) {
	o := a.sections[module.TableSection].entry(c.at)
	c.addressType()
	if c.peek().isNumber() {
		tableType(o, c)
		if n := c.peek(); n.shape == list { // an initial value
			fail(n.at, module.GC.Refusal())
		}
		return
	}
	t := c.valueType()
	_, elem := c.oneOf("the elements of the table", "elem")
	items := a.items(elem, elem.peek().shape == list)
	o.byte(byte(t))
	o.bytes = exactly(items.entries).Append(o.bytes)
	a.writeElem(elem.at, module.Active, index, atZero, t, items)
}

func (a *assembler) memory(c *cursor, index uint32) {
	const page = 1 << 16
	o := a.sections[module.MemorySection].entry(c.at)
	c.addressType()
	data := c.list("data")
	if data == nil {
		o.bytes = c.limits().Append(o.bytes)
		return
	}
	bytes := data.strings()
	o.bytes = exactly((len(bytes) + page - 1) / page).Append(o.bytes)
	a.writeData(data.at, index, atZero, bytes)
}

// target reads the table or memory of a segment, and its offset, which is nil unless the segment is active.
func (a *assembler) target(c *cursor, k module.Kind) (index uint32, offset *output) {
	switch named := c.list(kinds[k]); {
	case named != nil:
		index = a.spaces[k].index(named)
		named.done()
	case c.peek().isNumber(): // as release 1.0 wrote it
		index = c.u32()
	case c.peek().shape != list, c.peek().head() == "ref":
		return 0, nil
	}
	offset = &output{}
	a.wrapped(offset, c, "offset")
	return index, offset
}

// wrapped reads a constant expression that is a list with a keyword, or one folded instruction.
func (a *assembler) wrapped(o *output, c *cursor, keyword string) {
	inner := c.list(keyword)
	if inner == nil {
		if c.peek().shape != list {
			c.expected("an " + keyword + " in brackets")
		}
		n := c.next()
		inner = &cursor{[]node{n}, n.at, n.end}
	}
	a.expression(o, inner, newSpace("local"))
}

func (a *assembler) elem(c *cursor) {
	c.id()
	mode := module.Active
	table, offset := a.target(c, module.TableKind)
	if offset == nil {
		mode = module.Passive
		if c.word("declare") {
			mode = module.Declared
		}
	}
	if c.word("func") || mode == module.Active && (!c.more() || c.peek().isIndex()) {
		a.writeElem(c.at, mode, table, offset, module.FuncRef, a.items(c, false))
		return
	}
	t := c.valueType()
	a.writeElem(c.at, mode, table, offset, t, a.items(c, true))
}

// items reads expressions or functions, and writes expressions.
func (a *assembler) items(c *cursor, expressions bool) *output {
	o := &output{}
	for c.more() {
		o.entry(c.peek().at)
		if expressions {
			a.wrapped(o, c, "item")
			continue
		}
		o.op(opcode.RefFunc)
		o.u32(a.spaces[module.FuncKind].index(c))
		o.op(opcode.End)
	}
	return o
}

func (a *assembler) writeElem(at int, mode module.Mode, table uint32, offset *output, t module.Type, items *output) {
	o := a.sections[module.ElemSection].entry(at)
	o.byte([...]byte{module.Passive: 5, module.Active: 6, module.Declared: 7}[mode])
	if mode == module.Active {
		o.u32(table)
		o.add(offset)
	}
	o.byte(byte(t))
	o.vector(items)
}

func (a *assembler) data(c *cursor) {
	c.id()
	memory, offset := a.target(c, module.MemoryKind)
	a.writeData(c.at, memory, offset, c.strings())
}

func (a *assembler) writeData(at int, memory uint32, offset *output, bytes []byte) {
	o := a.sections[module.DataSection].entry(at)
	if offset == nil {
		o.byte(1)
	} else {
		o.byte(2)
		o.u32(memory)
		o.add(offset)
	}
	o.string(string(bytes))
}
