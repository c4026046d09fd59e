package wasm

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/eval"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/litmus/wasm/internal/debug"
	"github.com/tearfree/tearfree/litmus/wasm/internal/lower"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// extension returns the API, with the modules of a script if there is one. See eval.WebAssembly for open.
func extension(script []*eval.Module, open bool) jsfront.Extension {
	return jsfront.NewExtension(func() eval.WebAssembly {
		known := map[string]*eval.Module{} // since each thread may compile the same bytes
		return eval.WebAssembly{Script: script, Open: open, Compile: func(file *text.File, binary []byte) (*eval.Module, error) {
			if known[string(binary)] == nil {
				m, err := module.Decode(binary)
				if err != nil && !isRefusal(err) {
					err = value.Throw("CompileError", "%v", err)
				}
				if err != nil {
					return nil, err
				}
				known[string(binary)] = compileBinary(file, m)
			}
			return known[string(binary)], nil
		}}
	})
}

// isRefusal reports whether an error is a gap of ours, and not a fault of the module.
func isRefusal(err error) bool {
	return errors.Is(err, module.ErrUnsupported) || errors.Is(err, limit.ErrExceeded)
}

// compileText compiles a module whose instructions have offsets in the program's file.
func compileText(m *module.Module, offset func(at int) int) *eval.Module {
	places := lower.Places{}
	for _, f := range m.Funcs {
		for _, in := range f.Body {
			places[in.At] = []int32{int32(offset(in.At))}
		}
	}
	compiled := lower.Module(m, places)
	compiled.Variable = func(int, int) string { return "" }
	return compiled
}

// compileBinary compiles a module, and adds a file for each of its sources to the program's. It does not open
// them: a source that DWARF names has blank lines. A function without DWARF is a file of its own, with an
// instruction on each line.
func compileBinary(program *text.File, m *module.Module) *eval.Module {
	info, lines, lastLine := debug.Read(m), map[int][]debug.Place{}, map[string]int{}
	places := lower.Places{}
	for index, f := range m.Funcs {
		var last []debug.Place
		for _, in := range f.Body {
			if file, line, ok := info.Line(in.At); ok && 0 < line && line < limit.FileBytes {
				last = append([]debug.Place{{File: file, Line: line}}, info.Inlined(in.At)...)
			}
			lines[in.At] = last
			for _, p := range last {
				lastLine[p.File] = max(lastLine[p.File], min(p.Line, limit.FileBytes))
			}
		}
		// Code before the first line of a function, such as its prologue, belongs to that line.
		first := slices.IndexFunc(f.Body, func(in module.Instr) bool { return lines[in.At] != nil })
		for i := range first {
			lines[f.Body[i].At] = lines[f.Body[first].At]
		}
		if first < 0 && f.Body != nil {
			list(program, nameOf(f, index), f.Body, places)
		}
	}
	starts := map[string]int{}
	for _, f := range m.Funcs {
		for _, in := range f.Body {
			for _, p := range slices.Backward(lines[in.At]) {
				if starts[p.File] == 0 {
					starts[p.File] = program.Import(&text.File{Name: p.File, Text: strings.Repeat("\n", lastLine[p.File])})
				}
				places[in.At] = append(places[in.At], int32(starts[p.File]+min(max(p.Line, 1), lastLine[p.File])-1))
			}
		}
	}
	compiled := lower.Module(m, places)
	compiled.Variable = info.Variable
	return compiled
}

// list adds a function to the program's file, with an instruction on each line.
func list(program *text.File, name string, body []module.Instr, places lower.Places) {
	var listing strings.Builder
	for _, in := range body {
		fmt.Fprintln(&listing, in.Op)
	}
	offset := program.Import(&text.File{Name: name, Text: listing.String()})
	for _, in := range body {
		places[in.At] = []int32{int32(offset)}
		offset += len(in.Op.String()) + 1
	}
}

// nameOf returns a function's name, unless that is only a number.
func nameOf(f module.Func, index int) string {
	if strings.Trim(f.Name, "0123456789") == "" {
		return fmt.Sprint("function ", index)
	}
	return f.Name
}
