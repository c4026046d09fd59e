package module

import (
	"encoding/binary"
	"slices"
)

// Append appends the encoding of l to b.
func (l Limits) Append(b []byte) []byte {
	var flags byte
	if l.HasMax {
		flags |= 1
	}
	if l.Shared {
		flags |= 2
	}
	b = binary.AppendUvarint(append(b, flags), uint64(l.Min))
	if l.HasMax {
		b = binary.AppendUvarint(b, uint64(l.Max))
	}
	return b
}

func sized(b []byte) []byte { return append(binary.AppendUvarint(nil, uint64(len(b))), b...) }

// ImportingMemory returns a module that imports a shared memory where the given one defines its own, and is
// otherwise the same. A memory without a maximum gets the largest. Code moves as far as CodeOffset does.
func ImportingMemory(original []byte, module, name string) ([]byte, error) {
	d, err := decode(original)
	if err != nil {
		return nil, err
	}
	if len(d.Memories) == 0 || slices.ContainsFunc(d.Imports, func(i Import) bool { return i.Kind == MemoryKind }) {
		return original, nil
	}
	l := d.Memories[0]
	if !l.HasMax {
		l.Max = MaxPages
	}
	l.HasMax, l.Shared = true, true

	imports := binary.AppendUvarint(nil, uint64(len(d.Imports)+1))
	old, ok := d.spans[ImportSection]
	if ok {
		_, n := binary.Uvarint(original[old.contents:])
		imports = append(imports, original[old.contents+n:old.end]...)
	} else {
		at := max(len(Header), d.spans[TypeSection].end)
		old = span{at, at, at}
	}
	imports = slices.Concat(imports, sized([]byte(module)), sized([]byte(name)), l.Append([]byte{byte(MemoryKind)}))
	own := d.spans[MemorySection]
	return slices.Concat(original[:old.start], []byte{byte(ImportSection)}, sized(imports), original[old.end:own.start], original[own.end:]), nil
}
