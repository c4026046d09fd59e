package module

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
)

// Package wat tests validation, where modules are easier to write.

func section(id Section, contents string) string {
	return string(rune(id)) + string(sized([]byte(contents)))
}

// withCode has a memory, and one function of no parameters or results. A short one has its locals at byte 27.
func withCode(code string) string {
	return Header + section(TypeSection, "\x01\x60\x00\x00") + section(FuncSection, "\x01\x00") + section(MemorySection, "\x01\x00\x01") +
		section(CodeSection, "\x01"+string(sized([]byte(code))))
}

var sample = withCode("\x01\x02\x7e"+"\x41\x7f\x41\x01\xfe\x1e\x12\x11\x08\x1a\x0b") + section(CustomSection, "\x04name\x01\x04\x01\x00\x01f")

func TestDecode(t *testing.T) {
	m, err := Decode([]byte(sample))
	if err != nil {
		t.Fatal(err)
	}
	want := Func{Name: "f", Locals: []Type{I64, I64}, Body: []Instr{
		{Op: opcode.I32Const, At: 30, Bits: 0xffffffff, Pushes: 1},
		{Op: opcode.I32Const, At: 32, Bits: 1, Pushes: 1},
		{Op: opcode.I32AtomicRmwAdd, At: 34, Bits: 8, AcqRel: true, Pops: 2, Pushes: 1},
		{Op: opcode.Drop, At: 39, Pops: 1},
		{Op: opcode.End, At: 40},
	}}
	if diff := cmp.Diff([]Func{want}, m.Funcs); diff != "" || m.CodeOffset != 25 || m.Start != -1 {
		t.Errorf("code at %d, start %d\n%s", m.CodeOffset, m.Start, diff)
	}
}

func TestABadNameSectionIsIgnored(t *testing.T) {
	if _, err := Decode([]byte(withCode("\x00\x0b") + section(CustomSection, "\x04name\x01\x04\x01\x09\x01f"))); err != nil {
		t.Error(err)
	}
}

var rejected = []struct {
	binary, want string
	is           error
}{
	{"(module)", "0x0: not a WebAssembly module", nil},
	{"\x00asm\x0d\x00\x01\x00", "unknown version", nil},
	{Header + "\x01\x05\x00", "0x8: unexpected end", nil},
	{Header + "\x03\x01\x00\x01\x01\x00", "0xb: section 1 is repeated or out of order", nil},
	{Header + "\x01\x02\x00\x00", "0xb: the section goes on", nil},
	{Header + "\x01\x05\x80\x80\x80\x80\x10", "more than 32 bits", nil},
	{Header + "\x00\x02\x01\xff", "not UTF-8", nil},
	{Header + "\x0c\x01\x01", "the data count is 1", nil},
	{withCode("\x00\x0b")[:23], "function 0 has no code", nil},
	{withCode("\x00\x41\xff\xff\xff\xff\x4f\x1a\x0b"), "0x1c: an integer has more than 32 bits", nil},
	{withCode("\x00\x01\x27\x0b"), "0x1d: unknown opcode 0x27", nil},
	{withCode("\x00\x05\x0b"), "else without an if", nil},
	{withCode("\x00\xfc\x09\x00\x0b"), "needs the data count section", nil},
	{withCode("\x00\x00\xfe\x1e\x12\x01\x00\x1a\x0b"), "unknown order 0x01", nil},
	{withCode("\x00\x00\x28\x12\x01\x00\x1a\x0b"), "alignment of i32.load", nil},
	{withCode("\x00\xfd\x0c\x0b"), "0x1c: SIMD", ErrUnsupported},
	{withCode("\x01\x01\x7b\x0b"), "SIMD", ErrUnsupported},
	{withCode("\x00\xfb\x00\x0b"), "GC", ErrUnsupported},
	{withCode("\x00\x06\x40\x0b\x0b"), "exception", ErrUnsupported},
	{Header + section(MemorySection, "\x01\x04\x01"), "memory64", ErrUnsupported},
	{Header + section(MemorySection, "\x02\x00\x01\x00\x01"), "0xd: more than one memory", ErrUnsupported},
	{withCode("\x01\xff\xff\xff\xff\x0f\x7f\x0b"), "locals", limit.ErrExceeded},
	{withCode("\x00" + strings.Repeat("\x02\x40", limit.Depth+1)), "nested blocks", limit.ErrExceeded},
	{withCode("\x00" + strings.Repeat("\x41\x00", limit.Locals+1)), "operands", limit.ErrExceeded},
}

func TestRejected(t *testing.T) {
	for _, c := range rejected {
		_, err := Decode([]byte(c.binary))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		for _, sort := range []error{ErrUnsupported, limit.ErrExceeded} {
			if errors.Is(err, sort) != (c.is == sort) {
				t.Errorf("%v: should wrap %v", err, c.is)
			}
		}
	}
}

func TestImportingMemory(t *testing.T) {
	global := Import{"a", "g", GlobalKind, 0}
	memory := Import{"env", "memory", MemoryKind, 0}
	for _, c := range []struct {
		binary  string
		imports []Import
		limits  []Limits
	}{
		{Header, nil, nil},
		{sample, []Import{memory}, []Limits{{1, MaxPages, true, true}}},
		{Header + section(ImportSection, "\x01\x01a\x01g\x03\x7f\x00") + section(MemorySection, "\x01\x01\x02\x03"),
			[]Import{global, memory}, []Limits{{2, 3, true, true}}},
		{Header + section(ImportSection, "\x01\x01a\x01m\x02\x00\x01"), []Import{{"a", "m", MemoryKind, 0}}, []Limits{{Min: 1}}},
	} {
		binary, err := ImportingMemory([]byte(c.binary), "env", "memory")
		if err != nil {
			t.Fatal(err)
		}
		m, err := Decode(binary)
		if err != nil {
			t.Fatal(err)
		}
		if !cmp.Equal(m.Imports, c.imports) || !cmp.Equal(m.Memories, c.limits) {
			t.Errorf("%q: got %v and %v", c.binary, m.Imports, m.Memories)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(sample))
	for _, c := range rejected {
		f.Add([]byte(c.binary[:min(len(c.binary), 100)]))
	}
	f.Fuzz(func(t *testing.T, binary []byte) {
		changed, err := ImportingMemory(binary, "env", "memory")
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.Offset > len(binary) {
				t.Fatalf("%v has no place", err)
			}
			return
		}
		if _, err := Decode(changed); err != nil {
			t.Fatalf("with its memory imported: %v", err)
		}
	})
}
