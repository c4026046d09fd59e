// Package module decodes and validates the binary format of WebAssembly: release 2.0 without SIMD, and with
// threads, acquire-release orders, extended constant expressions and tail calls.
package module

import (
	"errors"
	"fmt"

	"github.com/tearfree/tearfree/litmus/internal/opcode"
)

// ErrUnsupported is wrapped by the error for a feature that is left out. The module may well be valid.
var ErrUnsupported = errors.New("not supported")

// A Feature is a part of WebAssembly that is refused.
type Feature string

// The features that are refused.
const (
	SIMD            Feature = "SIMD"
	GC              Feature = "GC, with its typed references,"
	Exceptions      Feature = "exception handling"
	Memory64        Feature = "memory64"
	SeveralMemories Feature = "more than one memory"
)

// Refusal returns the error for a use of f.
func (f Feature) Refusal() error { return fmt.Errorf("%s is %w", f, ErrUnsupported) }

// An Error is a fault at a byte of a module.
type Error struct {
	Offset int
	Err    error
}

func (e *Error) Error() string { return fmt.Sprintf("at byte %#x: %v", e.Offset, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// A Type is the type of a value.
type Type byte

// The types, as the binary format writes them.
const (
	I32       Type = 0x7f
	I64       Type = 0x7e
	F32       Type = 0x7d
	F64       Type = 0x7c
	FuncRef   Type = 0x70
	ExternRef Type = 0x6f
)

var typeNames = map[Type]string{I32: "i32", I64: "i64", F32: "f32", F64: "f64", FuncRef: "funcref", ExternRef: "externref"}

func (t Type) String() string { return typeNames[t] }

// IsRef says whether t is a type of references.
func (t Type) IsRef() bool { return t == FuncRef || t == ExternRef }

// A FuncType is what a function or a block takes and leaves.
type FuncType struct{ Params, Results []Type }

// Limits are the size of a memory, in pages, or of a table.
type Limits struct {
	Min, Max       uint32
	HasMax, Shared bool
}

// MaxPages is the size of the largest memory.
const MaxPages = 1 << 16

// A Kind is what is imported or exported.
type Kind byte

// The kinds, as the binary format writes them.
const (
	FuncKind Kind = iota
	TableKind
	MemoryKind
	GlobalKind
)

func (k Kind) String() string { return [...]string{"function", "table", "memory", "global"}[k] }

// An Import names the source of an entry in the module's list of its Kind.
type Import struct {
	Module, Name string
	Kind         Kind
	Index        uint32
}

// An Export names an entry in the module's list of its Kind.
type Export struct {
	Name  string
	Kind  Kind
	Index uint32
}

// A Func is a function.
type Func struct {
	Type   FuncType
	Name   string  // from the name section
	Locals []Type  // without the parameters
	Body   []Instr // with its final End; nil if imported
}

// A Table holds references.
type Table struct {
	Type Type
	Limits
}

// A Global is a variable of an instance.
type Global struct {
	Type    Type
	Mutable bool
	Name    string  // from the name section
	Init    []Instr // with its End; nil if imported
}

// A Mode says when a segment is used.
type Mode byte

// The modes.
const (
	Active   Mode = iota // at instantiation
	Passive              // by an instruction
	Declared             // never
)

// An Elem is a segment of references. Each item is a constant expression, with its End.
type Elem struct {
	Mode   Mode
	Type   Type
	Table  uint32
	Offset []Instr
	Items  [][]Instr
}

// A Data is a segment of bytes.
type Data struct {
	Mode   Mode
	Offset []Instr
	Bytes  []byte
}

// A Custom is a section that has no effect on execution.
type Custom struct {
	Name  string
	Bytes []byte
}

// A Module is valid. In Funcs, Tables, Memories and Globals, the imported ones come first.
type Module struct {
	Imports    []Import
	Funcs      []Func
	Tables     []Table
	Memories   []Limits
	Globals    []Global
	Exports    []Export
	Start      int // a function, or -1
	Elems      []Elem
	Datas      []Data
	Customs    []Custom
	CodeOffset int // where DWARF's addresses count from
}

// An Instr is an instruction.
type Instr struct {
	Op opcode.Op
	At int // its byte offset in the module
	// Index is the depth of a label, or a local, global, function, segment or table. Index2 is the table of
	// call_indirect and table.init, and the source of table.copy.
	Index, Index2 uint32
	Labels        []uint32 // of br_table, whose default is Index
	Type          FuncType // of a block, loop, if or call; ref.null has its type as a result
	Bits          uint64   // of a constant, zero-extended; the offset of a memory access
	AcqRel        bool
	// Pops and Pushes count the operands that it takes and leaves. Blocks and branches have neither.
	Pops, Pushes int
}

// A Section is the id of a section.
type Section byte

// The sections.
const (
	CustomSection Section = iota
	TypeSection
	ImportSection
	FuncSection
	TableSection
	MemorySection
	GlobalSection
	ExportSection
	StartSection
	ElemSection
	CodeSection
	DataSection
	DataCountSection
	tagSection
)

// Sections lists the sections, other than custom ones, in the order in which they must come.
var Sections = []Section{
	TypeSection, ImportSection, FuncSection, TableSection, MemorySection, GlobalSection,
	ExportSection, StartSection, ElemSection, DataCountSection, CodeSection, DataSection,
}

// Header is how every module starts.
const Header = "\x00asm\x01\x00\x00\x00"
