package wat

import (
	"maps"
	"slices"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A space numbers the things of one sort.
type space struct {
	what    string
	count   uint32
	indices map[string]uint32
}

func newSpace(what string) *space { return &space{what: what, indices: map[string]uint32{}} }

// add numbers a thing, whose name may have no text.
func (s *space) add(name node) {
	if _, ok := s.indices[name.text]; ok {
		failf(name.at, "%s %s is defined twice", s.what, name)
	}
	if name.text != "" {
		s.indices[name.text] = s.count
	}
	s.count++
}

// index reads a $name or a number. Whether a number is in range is a matter for validation.
func (s *space) index(c *cursor) uint32 {
	n := c.id()
	if n.text == "" {
		return c.u32()
	}
	i, ok := s.indices[n.text]
	if !ok {
		failf(n.at, "unknown %s %s", s.what, n)
	}
	return i
}

// optional reads an index that is 0 if it is left out.
func (s *space) optional(c *cursor) uint32 {
	if !c.peek().isIndex() {
		return 0
	}
	return s.index(c)
}

func (s *space) names() *output {
	var o output
	for _, name := range slices.SortedFunc(maps.Keys(s.indices), func(a, b string) int { return int(s.indices[a]) - int(s.indices[b]) }) {
		o.entries++
		o.u32(s.indices[name])
		o.string(name[1:])
	}
	return &o
}

// kinds has the keyword of each module.Kind.
var kinds = []string{"func", "table", "memory", "global"}

var fieldKeywords = slices.Concat(kinds, []string{"type", "import", "export", "start", "elem", "data"})

// An assembler writes one module.
type assembler struct {
	spaces       [4]*space // by module.Kind
	elems, datas *space
	types        typeTable

	sections [module.DataCountSection + 1]output
	written  [4]uint32 // how many of each module.Kind
	usesData bool
}

func assemble(f *text.File, fields *cursor) *Source {
	a := &assembler{elems: newSpace("element segment"), datas: newSpace("data segment"), types: newTypeTable()}
	for k := range a.spaces {
		a.spaces[k] = newSpace(module.Kind(k).String())
	}
	a.declare(*fields)
	a.fields(*fields)
	if a.types.usedEarly {
		// A number may refer to a type that a later signature adds. Now all of those are known.
		a.types.complete = true
		a.sections, a.written = [len(a.sections)]output{}, [4]uint32{}
		a.fields(*fields)
	}
	o := a.link()
	s := &Source{Binary: o.bytes, Offsets: map[int]int{0: fields.at}, file: f}
	for _, m := range o.marks {
		s.Offsets[m.binary] = m.text
	}
	return s
}

// declare numbers everything, since a name may be used before it is defined.
func (a *assembler) declare(fields cursor) {
	defined := false
	for fields.more() {
		keyword, c := fields.oneOf("a field of a module", fieldKeywords...)
		at, imported := c.at, keyword == "import"
		if imported {
			c.name()
			c.name()
			keyword, c = c.oneOf("func, table, memory or global", kinds...)
		}
		name := c.id()
		has := func(head string) bool {
			return slices.ContainsFunc(c.items, func(n node) bool { return n.head() == head })
		}
		switch {
		case keyword == "type":
			a.types.define(name, c)
		case keyword == "elem":
			a.elems.add(name)
		case keyword == "data":
			a.datas.add(name)
		case keyword == "table" && has("elem"):
			a.elems.add(node{})
		case keyword == "memory" && has("data"):
			a.datas.add(node{})
		}
		if k := slices.Index(kinds, keyword); k >= 0 {
			a.spaces[k].add(name)
			imported = imported || has("import")
			if imported && defined {
				failf(at, "imports must come before the module's own functions, tables, memories and globals")
			}
			defined = !imported
		}
	}
}

func (a *assembler) link() *output {
	o := &output{bytes: []byte(module.Header)}
	a.sections[module.TypeSection] = a.types.section
	if a.usesData {
		a.sections[module.DataCountSection].entry(0).u32(a.datas.count)
	}
	for _, id := range module.Sections {
		switch s := &a.sections[id]; {
		case id != module.StartSection && id != module.DataCountSection:
			o.section(byte(id), s)
		case s.entries > 0:
			o.byte(byte(id))
			o.sized(s)
		}
	}
	var names output
	names.string("name")
	empty := len(names.bytes)
	names.section(module.FuncNames, a.spaces[module.FuncKind].names())
	names.section(module.GlobalNames, a.spaces[module.GlobalKind].names())
	if len(names.bytes) > empty {
		o.byte(byte(module.CustomSection))
		o.sized(&names)
	}
	return o
}
