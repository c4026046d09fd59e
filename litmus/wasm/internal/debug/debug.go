// Package debug reads the DWARF of a WebAssembly module, to give its code a place in the source and its
// memory a name. Nothing here changes a verdict, so bad or absent DWARF only gives fewer answers.
package debug

import (
	"bytes"
	"cmp"
	"debug/dwarf"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A Place is a line of the source. Its File is relative to where the compiler ran, if it lies under there.
type Place struct {
	File string
	Line int
}

// A span is the code from start up to end, as offsets in the module.
type span struct {
	start, end int64
	Place
}

// An Info is what a module's DWARF says.
type Info struct {
	lines     []span // sorted
	calls     []span // inlined code with its call site, outer before inner
	variables []variable
	entities  map[dwarf.Offset]*entity
}

// Line returns the place in the source of the instruction at an offset in the module.
func (info *Info) Line(at int) (file string, line int, ok bool) {
	i, found := slices.BinarySearchFunc(info.lines, int64(at), func(s span, at int64) int { return cmp.Compare(s.start, at) })
	if !found {
		i--
	}
	if i < 0 || int64(at) >= info.lines[i].end {
		return "", 0, false
	}
	return info.lines[i].File, info.lines[i].Line, true
}

// Inlined returns the call sites through which the instruction at an offset was inlined, innermost first.
func (info *Info) Inlined(at int) (sites []Place) {
	for _, s := range slices.Backward(info.calls) {
		if s.start <= int64(at) && int64(at) < s.end {
			sites = append(sites, s.Place)
		}
	}
	return sites
}

// A reader fills an Info.
type reader struct {
	*Info
	data       *dwarf.Data
	sections   map[string][]byte
	codeOffset int64
	work       int // rows, ranges and attributes so far, since entries can share long lists of them

	// Of the current compilation unit:
	directory string
	files     []*dwarf.LineFile
	addrBase  int64
}

// Read returns what can be made of m's DWARF.
func Read(m *module.Module) *Info {
	r := reader{Info: &Info{entities: map[dwarf.Offset]*entity{}}, sections: map[string][]byte{}, codeOffset: int64(m.CodeOffset)}
	for _, c := range m.Customs {
		if name, ok := strings.CutPrefix(c.Name, ".debug_"); ok {
			r.sections[name] = c.Bytes
		}
	}
	r.read()
	slices.SortStableFunc(r.lines, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	return r.Info
}

func (r *reader) read() {
	defer func() { _ = recover() }() // debug/dwarf does not promise to survive bad input
	var err error
	s := r.sections
	if r.data, err = dwarf.New(s["abbrev"], nil, nil, s["info"], s["line"], nil, s["ranges"], s["str"]); err != nil {
		return
	}
	for _, name := range []string{"addr", "line_str", "str_offsets", "rnglists"} {
		_ = r.data.AddSection(".debug_"+name, s[name]) // it never fails
	}
	var parents []*entity
	for entries := r.data.Reader(); r.work < limit.Evaluation; {
		e, err := entries.Next()
		if e == nil || err != nil {
			return
		}
		r.work += 1 + len(e.Field)
		switch e.Tag {
		case 0:
			parents = parents[:max(len(parents)-1, 0)]
			continue
		case dwarf.TagCompileUnit:
			r.unit(e)
		case dwarf.TagInlinedSubroutine:
			r.inlined(e)
		}
		x := r.entity(e)
		if len(parents) > 0 && (e.Tag == dwarf.TagMember || e.Tag == dwarf.TagSubrangeType) {
			parent := parents[len(parents)-1]
			parent.parts = append(parent.parts, x)
		}
		if e.Children {
			parents = append(parents, x)
		}
	}
}

// live says whether an address is of something that the linker kept. It gives the rest 0, -1 or -2.
func live(address uint64) bool { return address != 0 && address < 1<<32-2 }

func (r *reader) span(start, end uint64, file *dwarf.LineFile, line int) span {
	return span{r.codeOffset + int64(start), r.codeOffset + int64(end), Place{strings.TrimPrefix(file.Name, r.directory+"/"), line}}
}

func (r *reader) unit(e *dwarf.Entry) {
	r.files = nil
	r.directory, _ = e.Val(dwarf.AttrCompDir).(string)
	r.directory = cmp.Or(r.directory, ".")
	r.addrBase, _ = e.Val(dwarf.AttrAddrBase).(int64)
	table, at := r.sections["line"], number(e, dwarf.AttrStmtList)
	if at < 0 || at > int64(len(table)) || !countsFit(table[at:]) {
		return
	}
	rows, err := r.data.LineReader(e)
	if rows == nil || err != nil {
		return
	}
	var row dwarf.LineEntry
	kept := false
	for last := (dwarf.LineEntry{EndSequence: true}); r.work < limit.Evaluation && rows.Next(&row) == nil; last = row {
		r.work++
		if last.EndSequence {
			kept = live(row.Address)
		} else if kept && last.Address < row.Address && last.File != nil && last.Line > 0 {
			r.lines = append(r.lines, r.span(last.Address, row.Address, last.File, last.Line))
		}
	}
	r.files = rows.Files()
	r.work += len(r.files)
}

// countsFit says whether a line table has room for the directories and files that it claims. From version 5,
// debug/dwarf allocates them unchecked, and running out of memory cannot be recovered from.
func countsFit(table []byte) bool {
	const opcodeBase, formString, formStrp, formLineStrp = 17, 0x08, 0x0e, 0x1f
	if len(table) <= opcodeBase || binary.LittleEndian.Uint32(table) == 1<<32-1 { // the second is 64-bit DWARF
		return false
	}
	if binary.LittleEndian.Uint16(table[4:]) < 5 {
		return true
	}
	b := bytes.NewBuffer(table)
	b.Next(opcodeBase + max(int(table[opcodeBase]), 1))
	fits := true
	next := func() int {
		n, err := binary.ReadUvarint(b)
		if err != nil || n > uint64(len(table)) {
			fits = false
			return 0
		}
		return int(n)
	}
	// A directory is just a path.
	format := b.Next(3)
	if len(format) < 3 || format[0] != 1 || format[1] != 1 || !slices.Contains([]byte{formString, formStrp, formLineStrp}, format[2]) {
		return false
	}
	for range next() {
		if format[2] == formString {
			b.Next(bytes.IndexByte(b.Bytes(), 0) + 1)
		} else {
			b.Next(4)
		}
	}
	fields, err := b.ReadByte()
	for range 2 * int(fields) {
		_, _ = binary.ReadUvarint(b) // next fails too, if the table ends here
	}
	next()
	return fits && err == nil
}

func (r *reader) inlined(e *dwarf.Entry) {
	file, line := number(e, dwarf.AttrCallFile), number(e, dwarf.AttrCallLine)
	if file < 0 || file >= int64(len(r.files)) || r.files[file] == nil || line <= 0 {
		return
	}
	ranges, _ := r.data.Ranges(e) // bad ranges are none
	r.work += len(ranges)
	for _, code := range ranges {
		if live(code[0]) {
			r.calls = append(r.calls, r.span(code[0], code[1], r.files[file], int(line)))
		}
	}
}

// number returns an attribute, or -1.
func number(e *dwarf.Entry, a dwarf.Attr) int64 {
	if n, ok := e.Val(a).(int64); ok {
		return n
	}
	return -1
}
