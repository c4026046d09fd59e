package eval

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// WebAssembly connects the evaluator to package litmus/wasm, which it does not import.
type WebAssembly struct {
	// Compile returns the module in some bytes, and adds its sources to the file. An error that is a
	// [*value.Exception] is thrown, and any other is a refusal.
	Compile func(file *text.File, binary []byte) (*Module, error)
	// Script, unless nil, has the modules of a .wast script, which may use the global wast of the prelude.
	Script []*Module
	// Open says that the program is only a part, so that other code may access any memory.
	Open bool
}

// A Module is a compiled one.
type Module struct {
	// Description is the JSON from which the prelude makes an instance.
	Description string
	// Code has the module's functions, with nil for one that is imported, and then its constant expressions.
	// Each takes the instance before its parameters. It returns a word or a reference, or an array of several.
	Code []*bytecode.Function
	Data [][]byte
	// Variable names some bytes of its memory, or gives "".
	Variable func(address, size int) string
}

// wasmState is what one evaluation knows of modules and their memories.
type wasmState struct {
	WebAssembly
	*guesses
	guessedWrong bool
	memories     []*sharedMemory
	stacks       map[event.Range]bool
}

func moduleNatives() []entry {
	element := func(typeName val) value.Element {
		return map[string]value.Element{"i32": value.Int32, "i64": value.BigInt64, "f32": value.Float32, "f64": value.Float64, "bits": value.BigUint64}[typeName.String()]
	}
	return []entry{
		{path: "$compile", objects: all, run: (*machine).compileModule},
		{path: "$scriptModule", run: func(m *machine, c call) val { return m.describe(m.wasm.Script[c.arg(0).int()]) }},
		{path: "$readModule", run: (*machine).readModule},
		{path: "$nameMemory", objects: all, run: func(m *machine, c call) val {
			if shared := m.linear(c.arg(0)).shared; shared != nil {
				shared.modules = append(shared.modules, m.modules[c.arg(1).int()])
			}
			return undefined
		}},
		// $toWord(type, v) and $fromWord(type, word) convert as the JavaScript API does. The type "bits" is a BigInt with no sign.
		{path: "$toWord", run: func(m *machine, c call) val { return m.encode(element(c.arg(0)), c.arg(1)) }},
		{path: "$fromWord", run: func(m *machine, c call) val { return m.decode(element(c.arg(0)), c.arg(1)) }},
	}
}

// compileModule is $compile(bytes), for a Uint8Array. It gives a string if they are no valid module.
func (m *machine) compileModule(c call) val {
	if m.wasm.Compile == nil {
		m.unsupported("compiling a WebAssembly module without package litmus/wasm")
	}
	view := m.viewOf(c.arg(0))
	p := m.window(view, byteAccess)
	if p.local == 0 || !p.fixed {
		m.unsupported("a module in shared memory, or of a size that depends on it,")
	}
	binary := make([]byte, p.access.Window.Size)
	m.spend(len(binary) / 8)
	for i := range binary {
		b := m.wordAt(m.object(p.local), p.access.Window.Index+i, 1)
		if !b.isKnown() {
			m.unsupported("a module whose bytes depend on memory")
		}
		binary[i] = byte(b.Bits)
	}
	if compiled := m.compiled[string(binary)]; compiled != nil {
		return m.describe(compiled)
	}
	compiled, err := m.wasm.Compile(m.program.File, binary)
	if e, ok := errors.AsType[*value.Exception](err); ok {
		return str(e.Message)
	}
	m.check(err)
	m.compiled[string(binary)] = compiled
	return m.describe(compiled)
}

// describe returns the description of a module, with its number, its code and its data.
func (m *machine) describe(compiled *Module) val {
	m.spend(len(compiled.Description) / 8)
	code, data := make([]val, len(compiled.Code)), make([]val, len(compiled.Data))
	for i, f := range compiled.Code {
		if f != nil {
			code[i] = m.allocate(&object{traits: traits{class: closureClass, code: f}}).val()
		}
	}
	for i, bytes := range compiled.Data {
		data[i] = m.bufferWith(bytes)
	}
	description := m.fromJSON(compiled.Description)
	put := func(name string, v val) { m.putProperty(description.ref(), property{key: key{name: name}, value: v}) }
	if !slices.Contains(m.modules, compiled) {
		m.modules = append(m.modules, compiled)
	}
	put("number", number(slices.Index(m.modules, compiled)))
	put("code", m.newArray(code))
	put("bytes", m.newArray(data))
	m.program.Script.Compiles = true
	return description
}

// bufferWith returns a new ArrayBuffer.
func (m *machine) bufferWith(bytes []byte) val {
	slots := make([]val, len(bytes))
	for i, b := range bytes {
		slots[i] = word(uint64(b))
	}
	prototype := m.realm.resolve("ArrayBuffer.prototype").ref()
	return m.allocate(&object{traits: traits{class: bufferClass, size: len(bytes), grain: 1}, prototype: prototype, slots: slots}).val()
}

// readModule is $readModule(path). A relative path starts at the folder of the program's file.
func (m *machine) readModule(c call) val {
	path := c.arg(0).String()
	if !c.arg(0).isKnown() || !strings.HasSuffix(path, ".wasm") {
		m.unsupported("reading a file other than a .wasm module")
	}
	if path = nativePath(path); !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(m.program.File.Name), path)
	}
	bytes, err := text.ReadBinary(path)
	m.check(err)
	return m.bufferWith(bytes)
}
