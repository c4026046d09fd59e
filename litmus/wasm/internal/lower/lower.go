// Package lower compiles a module to the bytecode of the JavaScript front end. The same evaluator then inlines
// its calls, folds what is known and writes register code, so JavaScript and compiled code mix freely.
//
// A number is a word, with the bits of an i32 or an f32 in its low half. Each function takes its instance first.
// That is an object of the prelude (wasm.js), which also has the longer instructions (wasmcode.js).
package lower

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/eval"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// Places has, for the byte offset of each instruction, the offsets in the program's file of the calls that it
// was inlined through, outermost first, and then its own.
type Places map[int][]int32

// A description is a module as the prelude reads it. An expression is an index into its code.
type description struct {
	Imports []link     `json:"imports"`
	Exports []link     `json:"exports"`
	Types   []funcType `json:"types"`
	// Functions has the type of each, and Referenced lists those that need a JavaScript function.
	Functions  []int     `json:"functions"`
	Referenced []uint32  `json:"referenced"`
	Tables     []limits  `json:"tables"`
	Memories   []limits  `json:"memories"`
	Globals    []global  `json:"globals"`
	Elements   []segment `json:"elements"`
	Data       []segment `json:"data"`
	Start      *int      `json:"start"`
}

type link struct {
	Module string `json:"module"`
	Name   string `json:"name"`
	Kind   string `json:"kind"`
	Index  uint32 `json:"index"`
}

type funcType struct {
	Params    []string `json:"params"`
	Results   []string `json:"results"`
	Signature string   `json:"signature"`
}

type limits struct {
	Type   string  `json:"type"`
	Min    uint32  `json:"min"`
	Max    *uint32 `json:"max"`
	Shared bool    `json:"shared"`
}

type global struct {
	Type    string `json:"type"`
	Mutable bool   `json:"mutable"`
	Init    *int   `json:"init"`
}

type segment struct {
	Offset  *int   `json:"offset"`
	Table   uint32 `json:"table"`
	Passive bool   `json:"passive"`
	Items   []*int `json:"items"`
}

// each is never nil, so that JSON has an array.
func each[T, U any](list []T, f func(T) U) []U {
	mapped := make([]U, len(list))
	for i, v := range list {
		mapped[i] = f(v)
	}
	return mapped
}

func typeOf(t module.FuncType) funcType {
	params, results := each(t.Params, module.Type.String), each(t.Results, module.Type.String)
	return funcType{params, results, strings.Join(params, ",") + ">" + strings.Join(results, ",")}
}

func limitsOf(l module.Limits) limits {
	described := limits{Min: l.Min, Shared: l.Shared}
	if l.HasMax {
		described.Max = &l.Max
	}
	return described
}

// A lowering is a module on its way to bytecode.
type lowering struct {
	*module.Module
	places     Places
	code       []*bytecode.Function
	referenced map[uint32]bool
	// stackPointer is a global, or -1.
	stackPointer int
}

// Module compiles one. The caller sets the result's Variable.
func Module(m *module.Module, places Places) *eval.Module {
	l := &lowering{Module: m, places: places, referenced: map[uint32]bool{}, stackPointer: findStackPointer(m)}
	d := description{Types: []funcType{}, Memories: each(m.Memories, limitsOf)}
	d.Functions = each(m.Funcs, func(f module.Func) int {
		l.code = append(l.code, l.function(f))
		t := typeOf(f.Type)
		i := slices.IndexFunc(d.Types, func(other funcType) bool { return other.Signature == t.Signature })
		if i < 0 {
			i, d.Types = len(d.Types), append(d.Types, t)
		}
		return i
	})
	d.Imports = each(m.Imports, func(i module.Import) link { return link{i.Module, i.Name, i.Kind.String(), i.Index} })
	d.Exports = each(m.Exports, func(e module.Export) link {
		if e.Kind == module.FuncKind {
			l.referenced[e.Index] = true
		}
		return link{"", e.Name, e.Kind.String(), e.Index}
	})
	d.Tables = each(m.Tables, func(t module.Table) limits {
		described := limitsOf(t.Limits)
		described.Type = t.Type.String()
		return described
	})
	d.Globals = each(m.Globals, func(g module.Global) global { return global{g.Type.String(), g.Mutable, l.expression(g.Init)} })
	d.Elements = each(m.Elems, func(e module.Elem) segment {
		return segment{l.expression(e.Offset), e.Table, e.Mode == module.Passive, each(e.Items, l.expression)}
	})
	d.Data = each(m.Datas, func(data module.Data) segment { return segment{Offset: l.expression(data.Offset)} })
	if m.Start >= 0 {
		d.Start, l.referenced[uint32(m.Start)] = &m.Start, true
	}
	d.Referenced = append([]uint32{}, slices.Sorted(maps.Keys(l.referenced))...)
	text, _ := json.Marshal(d) // these types always encode
	return &eval.Module{Description: string(text), Code: l.code, Data: each(m.Datas, func(data module.Data) []byte { return data.Bytes })}
}

// expression adds a constant expression to the code, unless it is empty.
func (l *lowering) expression(body []module.Instr) *int {
	if len(body) == 0 {
		return nil
	}
	if i := slices.IndexFunc(body, func(in module.Instr) bool { return in.Op == opcode.RefFunc }); i >= 0 {
		l.referenced[body[i].Index] = true
	}
	anyResult := module.FuncType{Results: []module.Type{module.I32}}
	l.code = append(l.code, l.function(module.Func{Type: anyResult, Body: body}))
	return new(len(l.code) - 1)
}

// findStackPointer goes by the name that LLVM gives it, or else by its place. A wrong guess costs only time.
func findStackPointer(m *module.Module) int {
	const name = "__stack_pointer"
	index := max(0, slices.IndexFunc(m.Globals, func(g module.Global) bool { return g.Name == name }))
	for _, i := range m.Imports {
		if i.Kind == module.GlobalKind && i.Name == name {
			index = int(i.Index)
		}
	}
	if len(m.Memories) == 0 || len(m.Globals) == 0 || !m.Globals[index].Mutable || m.Globals[index].Type != module.I32 {
		return -1
	}
	return index
}
