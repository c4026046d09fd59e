package wat

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A typeTable has the types that a module defines, and then those that its signatures add.
type typeTable struct {
	*space
	list    []module.FuncType
	first   map[string]uint32 // by encoding
	section output
	// usedEarly says that a number was beyond the list, and complete that the list will not grow.
	usedEarly, complete bool
}

func newTypeTable() typeTable { return typeTable{space: newSpace("type"), first: map[string]uint32{}} }

func encodeType(t module.FuncType) string {
	o := output{bytes: []byte{0x60}}
	o.types(t.Params)
	o.types(t.Results)
	return string(o.bytes)
}

func (tt *typeTable) append(t module.FuncType, at int) {
	encoding := encodeType(t)
	if _, ok := tt.first[encoding]; !ok {
		tt.first[encoding] = uint32(len(tt.list))
	}
	tt.list = append(tt.list, t)
	tt.section.entry(at).byte([]byte(encoding)...)
}

func (tt *typeTable) define(name node, c *cursor) {
	_, f := c.oneOf("a function type", "func")
	tt.add(name)
	tt.append(f.signature(newSpace("parameter")), c.at)
	f.done()
	c.done()
}

// declarations reads lists such as (param i32 i32) and (local $x i32). Without a space, they can have no names.
func (c *cursor) declarations(keyword string, names *space) (types []module.Type) {
	for l := c.list(keyword); l != nil; l = c.list(keyword) {
		if names != nil && l.peek().shape == id {
			names.add(l.id())
			types = append(types, l.valueType())
			l.done()
		}
		for l.more() {
			types = append(types, l.valueType())
			if names != nil {
				names.add(node{})
			}
		}
	}
	return types
}

func (c *cursor) signature(params *space) module.FuncType {
	return module.FuncType{Params: c.declarations("param", params), Results: c.declarations("result", nil)}
}

// use reads a reference to a type, a signature or both, and numbers the parameters if it is given a space.
func (tt *typeTable) use(c *cursor, params *space) uint32 {
	at, reference := c.peek().at, c.list("type")
	t := c.signature(params)
	if reference == nil {
		return tt.intern(t, at)
	}
	i := tt.index(reference)
	reference.done()
	stated := len(t.Params)+len(t.Results) > 0
	switch {
	case i >= uint32(len(tt.list)):
		tt.usedEarly = true
		if stated && tt.complete {
			failf(at, "unknown type %d", i)
		}
	case stated:
		if !slices.Equal(t.Params, tt.list[i].Params) || !slices.Equal(t.Results, tt.list[i].Results) {
			failf(at, "the signature differs from that of this type")
		}
	case params != nil:
		params.count = uint32(len(tt.list[i].Params))
	}
	return i
}

func (tt *typeTable) intern(t module.FuncType, at int) uint32 {
	if i, ok := tt.first[encodeType(t)]; ok {
		return i
	}
	tt.append(t, at)
	return uint32(len(tt.list) - 1)
}

func (tt *typeTable) blockType(o *output, c *cursor) {
	if c.peek().head() == "type" {
		o.signed(int64(tt.use(c, nil)))
		return
	}
	switch at, t := c.peek().at, c.signature(nil); {
	case len(t.Params) > 0 || len(t.Results) > 1:
		o.signed(int64(tt.intern(t, at)))
	case len(t.Results) == 1:
		o.byte(byte(t.Results[0]))
	default:
		o.byte(0x40)
	}
}
