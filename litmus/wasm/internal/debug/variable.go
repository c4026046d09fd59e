package debug

import (
	"cmp"
	"debug/dwarf"
	"encoding/binary"
	"fmt"
)

// An entity is a variable, a type or a part of a type. debug/dwarf's own types leave out _Atomic.
type entity struct {
	tag    dwarf.Tag
	name   string
	typ    dwarf.Offset
	origin dwarf.Offset // the declaration, which may have the name and the type
	size   int64        // of a type, or -1
	offset int64        // of a member; -1 for a bit field or a static one
	count  int64        // of a dimension of an array; at most 0 if unknown
	parts  []*entity    // the members or dimensions
}

type variable struct {
	*entity
	address int64
}

const addressSize = 4

func (r *reader) entity(e *dwarf.Entry) *entity {
	x := &entity{tag: e.Tag, size: number(e, dwarf.AttrByteSize), offset: max(number(e, dwarf.AttrDataMemberLoc), 0)}
	x.name, _ = e.Val(dwarf.AttrName).(string)
	x.typ, _ = e.Val(dwarf.AttrType).(dwarf.Offset)
	x.count = max(number(e, dwarf.AttrCount), number(e, dwarf.AttrUpperBound)+1)
	for _, a := range []dwarf.Attr{dwarf.AttrSpecification, dwarf.AttrAbstractOrigin} {
		if origin, ok := e.Val(a).(dwarf.Offset); ok {
			x.origin = origin
		}
	}
	if e.Val(dwarf.AttrBitSize) != nil || e.Val(dwarf.AttrDeclaration) != nil {
		x.offset = -1
	}
	if e.Tag == dwarf.TagPointerType || e.Tag == dwarf.TagReferenceType {
		x.size = addressSize
	}
	r.entities[e.Offset] = x
	if location, ok := e.Val(dwarf.AttrLocation).([]byte); ok && e.Tag == dwarf.TagVariable {
		if address := r.static(location); live(address) {
			r.variables = append(r.variables, variable{x, int64(address)})
		}
	}
	return x
}

// static returns the address that a location is, or 0 if it is anything more than a constant.
func (r *reader) static(location []byte) uint64 {
	const opAddr, opAddrx = 0x03, 0xa1
	switch {
	case len(location) == 1+addressSize && location[0] == opAddr:
		return uint64(binary.LittleEndian.Uint32(location[1:]))
	case len(location) > 1 && location[0] == opAddrx:
		i, n := binary.Uvarint(location[1:])
		table, at := r.sections["addr"], uint64(r.addrBase)+i*addressSize
		if n == len(location)-1 && at < uint64(len(table)) && len(table[at:]) >= addressSize {
			return uint64(binary.LittleEndian.Uint32(table[at:]))
		}
	}
	return 0
}

// Variable names some bytes by the smallest part of a static variable that holds them all, such as
// "queue.items[2]". It returns "" if no variable does.
func (info *Info) Variable(address, size int) string {
	for _, v := range info.variables {
		name, typ := v.name, v.typ
		if declared := info.entities[v.origin]; declared != nil {
			name, typ = cmp.Or(name, declared.name), cmp.Or(typ, declared.typ)
		}
		if name == "" || int64(address) < v.address {
			continue
		}
		s := search{entities: info.entities, size: int64(size), steps: 10_000}
		if path, _, ok := s.within(typ, int64(address)-v.address); ok {
			return name + path
		}
	}
	return ""
}

// A search looks for a number of bytes in a type. It counts its steps, since bad types may form a cycle.
type search struct {
	entities    map[dwarf.Offset]*entity
	size, steps int64
}

// resolve looks through typedefs and qualifiers. It returns the type and its size, or a size of at most 0.
func (s *search) resolve(typ dwarf.Offset) (*entity, int64) {
	t := s.entities[typ]
	s.steps--
	switch {
	case t == nil || s.steps < 0:
		return nil, 0
	case t.size >= 0:
		return t, t.size
	case t.tag != dwarf.TagArrayType:
		return s.resolve(t.typ)
	}
	_, size := s.resolve(t.typ)
	for _, dimension := range t.parts {
		size *= dimension.count
	}
	return t, size
}

// within returns the path to the bytes at an offset in a type, and whether it leads to just those bytes.
func (s *search) within(typ dwarf.Offset, offset int64) (path string, exact, ok bool) {
	t, size := s.resolve(typ)
	if size <= 0 || offset < 0 || offset+s.size > size {
		return "", false, false
	}
	exact = size == s.size
	if t.tag == dwarf.TagArrayType {
		for _, dimension := range t.parts {
			size /= max(dimension.count, 1)
			if size == 0 || offset%size+s.size > size {
				return path, exact, true
			}
			path += fmt.Sprintf("[%d]", offset/size)
			offset, exact = offset%size, size == s.size
		}
		inner, innerExact, _ := s.within(t.typ, offset)
		return path + inner, exact || innerExact, true
	}
	// Of the members of a union, the first that fits exactly is the likeliest.
	for _, m := range t.parts {
		inner, innerExact, found := s.within(m.typ, offset-m.offset)
		if !found || m.offset < 0 {
			continue
		}
		if m.name != "" {
			inner = "." + m.name + inner
		}
		if innerExact {
			return inner, true, true
		}
		if !exact {
			path = cmp.Or(path, inner)
		}
	}
	return path, exact, true
}
