package module

import (
	"slices"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
)

// A decoder validates as it reads, which the order of the sections allows.
type decoder struct {
	reader
	Module

	types           []FuncType
	importedGlobals int
	bodies          int // how many functions are imported, or have had their code read
	dataCount       int // -1 without its section
	exported        map[string]bool
	declared        map[uint32]bool // the functions that code may take references to
	parts           int
	spans           map[Section]span
}

// A span is where a section starts, where its contents do, and where it ends.
type span struct{ start, contents, end int }

// Decode reads and validates a module, which then shares memory with binary. Its error is an *Error.
func Decode(binary []byte) (*Module, error) {
	d, err := decode(binary)
	if err != nil {
		return nil, err
	}
	return &d.Module, nil
}

func decode(binary []byte) (*decoder, error) {
	d := &decoder{
		reader: reader{data: binary, end: len(binary)}, Module: Module{Start: -1}, dataCount: -1,
		exported: map[string]bool{}, declared: map[uint32]bool{}, spans: map[Section]span{},
	}
	return d, catch(d.module)
}

func (d *decoder) module() {
	if d.end > limit.ModuleMiB<<20 {
		d.fail(limit.Exceeded(limit.ModuleMiB, "MiB in a WebAssembly module"))
	}
	if d.end < 4 || string(d.bytes(4)) != Header[:4] {
		d.failf(`not a WebAssembly module, which starts with "\0asm"`)
	}
	if string(d.bytes(4)) != Header[4:] {
		d.failf("unknown version of the binary format")
	}
	for left := Sections; d.at < d.end; {
		d.item = d.at
		d.spend(1)
		start := d.at
		id := Section(d.byte())
		switch place := slices.Index(left, id); {
		case id == CustomSection:
		case id == tagSection:
			d.fail(Exceptions.Refusal())
		case id > tagSection:
			d.failf("unknown section %d", id)
		case place < 0:
			d.failf("section %d is repeated or out of order", id)
		default:
			left = left[place+1:]
		}
		d.sized("section", func() {
			d.spans[id] = span{start, d.at, d.end}
			d.section(id)
		})
	}
	d.item = d.at
	if d.bodies != len(d.Funcs) {
		d.failf("function %d has no code", d.bodies)
	}
	if d.dataCount >= 0 && d.dataCount != len(d.Datas) {
		d.failf("the data count is %d, but there are %d segments", d.dataCount, len(d.Datas))
	}
	d.CodeOffset = d.spans[CodeSection].contents
	for _, c := range d.Customs {
		if c.Name == "name" {
			_ = catch(func() { d.names(c.Bytes) }) // a bad custom section does not make a module bad
		}
	}
}

// spend counts things that take far more memory when decoded than they do in the module.
func (d *decoder) spend(parts int) {
	d.parts += parts
	if d.parts > limit.Expressions {
		d.fail(limit.Exceeded(limit.Expressions, "instructions, locals and other entries in a WebAssembly module"))
	}
}

// each reads a vector.
func (d *decoder) each(read func()) {
	for range d.u32() {
		d.spend(1)
		read()
	}
}

func (d *decoder) section(id Section) {
	switch id {
	case CustomSection:
		name := d.name()
		d.Customs = append(d.Customs, Custom{name, d.bytes(uint32(d.end - d.at))})
	case StartSection:
		d.item = d.at
		d.Start = int(d.index(len(d.Funcs), "function"))
		if t := d.Funcs[d.Start].Type; len(t.Params)+len(t.Results) > 0 {
			d.failf("the start function must take and return nothing")
		}
	case DataCountSection:
		d.dataCount = int(min(d.u32(), 1<<30))
	default:
		entry := map[Section]func(){
			TypeSection: d.funcType, ImportSection: d.importEntry, FuncSection: d.function, TableSection: d.table, MemorySection: d.memory,
			GlobalSection: d.global, ExportSection: d.export, ElemSection: d.elem, CodeSection: d.code, DataSection: d.dataSegment,
		}[id]
		d.each(func() {
			d.item = d.at
			entry()
		})
	}
}

func (d *decoder) funcType() {
	switch form := d.byte(); form {
	case 0x60:
		d.types = append(d.types, FuncType{d.valueTypes(), d.valueTypes()})
	case 0x4e, 0x4f, 0x50, 0x5e, 0x5f:
		d.fail(GC.Refusal())
	default:
		d.failf("unknown form %#02x of type", form)
	}
}

func (d *decoder) valueTypes() (list []Type) {
	d.each(func() { list = append(list, d.valueType()) })
	if len(list) > limit.Params {
		d.fail(limit.Exceeded(limit.Params, "parameters or results"))
	}
	return slices.Clip(list)
}

func (d *decoder) count(k Kind) int {
	return [...]int{len(d.Funcs), len(d.Tables), len(d.Memories), len(d.Globals)}[k]
}

func (d *decoder) importEntry() {
	i := Import{Module: d.name(), Name: d.name(), Kind: d.kind()}
	i.Index = uint32(d.count(i.Kind))
	d.Imports = append(d.Imports, i)
	switch i.Kind {
	case FuncKind:
		d.function()
		d.bodies++
	case TableKind:
		d.table()
	case MemoryKind:
		d.memory()
	case GlobalKind:
		d.Globals = append(d.Globals, d.globalType())
		d.importedGlobals++
	}
}

func (d *decoder) typeUse() FuncType { return d.types[d.index(len(d.types), "type")] }

func (d *decoder) function() { d.Funcs = append(d.Funcs, Func{Type: d.typeUse()}) }

func (d *decoder) table() {
	if d.peek() == 0x40 { // a table with an initial value
		d.fail(GC.Refusal())
	}
	t := Table{d.refType(), d.limits()}
	if t.Shared {
		d.failf("a table cannot be shared")
	}
	d.Tables = append(d.Tables, t)
}

func (d *decoder) memory() {
	l := d.limits()
	switch {
	case max(l.Min, l.Max) > MaxPages:
		d.failf("a memory has at most %d pages", MaxPages)
	case l.Shared && !l.HasMax:
		d.failf("a shared memory must have a maximum size")
	case len(d.Memories) > 0:
		d.fail(SeveralMemories.Refusal())
	}
	d.Memories = append(d.Memories, l)
}

func (d *decoder) globalType() Global {
	t, mutable := d.valueType(), d.byte()
	if mutable > 1 {
		d.failf("unknown mutability %d", mutable)
	}
	return Global{Type: t, Mutable: mutable == 1}
}

func (d *decoder) global() {
	g := d.globalType()
	g.Init = d.constant(g.Type)
	d.Globals = append(d.Globals, g)
}

func (d *decoder) export() {
	e := Export{Name: d.name(), Kind: d.kind()}
	e.Index = d.index(d.count(e.Kind), e.Kind.String())
	if d.exported[e.Name] {
		d.failf("%q is exported twice", e.Name)
	}
	d.exported[e.Name] = true
	if e.Kind == FuncKind {
		d.declared[e.Index] = true
	}
	d.Exports = append(d.Exports, e)
}

func (d *decoder) elem() {
	const inactive, explicit, expressions = 1, 2, 4
	e, flags := Elem{Type: FuncRef}, d.u32()
	if flags > 7 {
		d.failf("unknown flags %d of an element segment", flags)
	}
	e.Mode = [...]Mode{Active, Passive, Active, Declared}[flags&(inactive|explicit)]
	if e.Mode == Active {
		if flags&explicit != 0 {
			e.Table = d.u32()
		}
		d.known(e.Table, len(d.Tables), "table")
		e.Offset = d.constant(I32)
	}
	switch {
	case flags&(inactive|explicit) == 0:
	case flags&expressions != 0:
		e.Type = d.refType()
	case d.byte() != 0:
		d.failf("unknown kind of element")
	}
	if e.Mode == Active {
		d.match(d.Tables[e.Table].Type, e.Type)
	}
	d.each(func() {
		if flags&expressions != 0 {
			e.Items = append(e.Items, d.constant(e.Type))
			return
		}
		at := d.at
		f := d.index(len(d.Funcs), "function")
		d.declared[f] = true
		e.Items = append(e.Items, []Instr{{Op: opcode.RefFunc, At: at, Index: f, Pushes: 1}, {Op: opcode.End, At: at}})
	})
	d.Elems = append(d.Elems, e)
}

func (d *decoder) dataSegment() {
	s, memory := Data{}, uint32(0)
	switch flags := d.u32(); flags {
	case 0:
	case 1:
		s.Mode = Passive
	case 2:
		memory = d.u32()
	default:
		d.failf("unknown flags %d of a data segment", flags)
	}
	if s.Mode == Active {
		d.known(memory, len(d.Memories), "memory")
		s.Offset = d.constant(I32)
	}
	s.Bytes = d.bytes(d.u32())
	d.Datas = append(d.Datas, s)
}

func (d *decoder) code() {
	if d.bodies == len(d.Funcs) {
		d.failf("there is code for more functions than are declared")
	}
	f := &d.Funcs[d.bodies]
	d.bodies++
	d.sized("function", func() {
		d.each(func() {
			n, t := d.u32(), d.valueType()
			if int64(n) > int64(limit.Locals-len(f.Locals)) {
				d.fail(limit.Exceeded(limit.Locals, "locals in a function"))
			}
			d.spend(int(n))
			f.Locals = append(f.Locals, slices.Repeat([]Type{t}, int(n))...)
		})
		c := checker{decoder: d, locals: slices.Concat(f.Type.Params, f.Locals)}
		f.Body = c.expression(f.Type.Results)
	})
}

func (d *decoder) constant(t Type) []Instr {
	item := d.item
	c := checker{decoder: d, isConstant: true}
	list := c.expression([]Type{t})
	d.item = item
	return list
}

// The parts of the name section that are used.
const (
	FuncNames   = 1
	GlobalNames = 7
)

func (d *decoder) names(section []byte) {
	for all := (reader{data: section, end: len(section)}); all.at < all.end; {
		id, part := all.byte(), all.bytes(all.u32())
		if id != FuncNames && id != GlobalNames {
			continue
		}
		r := reader{data: part, end: len(part)}
		for range r.u32() {
			if id == FuncNames {
				d.Funcs[r.index(len(d.Funcs), "function")].Name = r.name()
			} else {
				d.Globals[r.index(len(d.Globals), "global")].Name = r.name()
			}
		}
	}
}
