package wasm

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
	"github.com/tearfree/tearfree/litmus/wasm/internal/wat"
)

// A Change is an exported function that an optimiser has changed.
type Change struct {
	// Export is "" for a change to what the module does when it is instantiated.
	Export string
	// Rewrite calls the function on a shared memory, with any arguments. It is nil if Err says why not.
	Rewrite *litmus.Rewrite
	Err     error
}

// ParseRewriteFiles compares a module before and after an optimiser, each in the text or the binary format.
// The programs of a refutation hold both modules, and [Parse] reads them.
func ParseRewriteFiles(before, after string) ([]Change, error) {
	old, err := readVersion(before)
	if err != nil {
		return nil, err
	}
	fresh, err := readVersion(after)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(old.Memories, fresh.Memories) {
		return nil, fmt.Errorf("%s: a memory of another size than in %s is not supported", after, before)
	}
	var changes []Change
	if !startAlike(old.Module, fresh.Module) {
		changes = append(changes, Change{Err: fmt.Errorf("%s: its data or its start function has changed, and checking that is not supported", after)})
	}
	for _, e := range old.Exports {
		if e.Kind != module.FuncKind {
			continue
		}
		c := Change{Export: e.Name}
		i := slices.IndexFunc(fresh.Exports, func(other module.Export) bool { return other.Name == e.Name && other.Kind == e.Kind })
		switch {
		case i < 0 || !reflect.DeepEqual(old.Funcs[e.Index].Type, fresh.Funcs[fresh.Exports[i].Index].Type):
			c.Err = fmt.Errorf("%s: it exports no function %q of the type that it has in %s", after, e.Name, before)
		case isSame(old.Module, fresh.Module, e.Index, fresh.Exports[i].Index, 0):
			continue
		default:
			c.Rewrite, c.Err = rewriteOf(after+"#"+e.Name, e.Name, old.Funcs[e.Index].Type, old, fresh)
		}
		changes = append(changes, c)
	}
	return changes, nil
}

// A version is a module that imports its memory, which is shared.
type version struct {
	*module.Module
	binary []byte
}

func readVersion(path string) (v version, err error) {
	if v.binary, err = text.ReadBinary(path); err != nil {
		return v, err
	}
	if !strings.HasPrefix(string(v.binary), "\x00asm") {
		if v.binary, err = assemble(path, v.binary); err != nil {
			return v, err
		}
	}
	if v.binary, err = module.ImportingMemory(v.binary, "env", "memory"); err == nil {
		v.Module, err = module.Decode(v.binary)
	}
	if err == nil && len(v.Memories) > 0 && !v.Memories[0].Shared {
		err = errors.New("it imports a memory that is not shared")
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return v, err
}

func assemble(path string, data []byte) ([]byte, error) {
	file, err := text.Decode(path, data)
	if err != nil {
		return nil, err
	}
	source, err := wat.Assemble(file)
	if err != nil {
		return nil, err
	}
	_, err = source.Decode()
	return source.Binary, err
}

// isSame reports whether two functions have the same code, as do those that they call. It errs towards no.
func isSame(a, b *module.Module, i, j uint32, depth int) bool {
	const deepest = 4
	f, g := a.Funcs[i], b.Funcs[j]
	return depth <= deepest && f.Body != nil && reflect.DeepEqual(f.Type, g.Type) && slices.Equal(f.Locals, g.Locals) && slices.EqualFunc(f.Body, g.Body, func(x, y module.Instr) bool {
		x.At = y.At
		switch x.Op.Info().Immediate {
		case opcode.Func:
			return x.Op == y.Op && isSame(a, b, x.Index, y.Index, depth+1)
		case opcode.Global, opcode.Indirect, opcode.Table, opcode.Tables, opcode.ElemTable, opcode.DataMemory:
			return false
		}
		return reflect.DeepEqual(x, y)
	})
}

// startAlike reports whether two modules are sure to leave the same in memory when they are instantiated.
func startAlike(a, b *module.Module) bool {
	sameData := slices.EqualFunc(a.Datas, b.Datas, func(x, y module.Data) bool {
		return bytes.Equal(x.Bytes, y.Bytes) && slices.EqualFunc(x.Offset, y.Offset, func(i, j module.Instr) bool { return i.Op == j.Op && i.Bits == j.Bits && i.Op != opcode.GlobalGet })
	})
	return sameData && (a.Start < 0) == (b.Start < 0) && (a.Start < 0 || isSame(a, b, uint32(a.Start), uint32(b.Start), 0))
}

// instance returns JavaScript for the exports of a version. A call of an imported function is refused.
func (v version) instance() (string, error) {
	imports := map[string][]string{}
	var order []string
	for _, i := range v.Imports {
		given := map[module.Kind]string{module.MemoryKind: "memory", module.FuncKind: `() => assert(false, "a fragment may not call an imported function")`}[i.Kind]
		if given == "" {
			return "", fmt.Errorf("an imported %v is not supported in a rewrite", i.Kind)
		}
		if imports[i.Module] == nil {
			order = append(order, i.Module)
		}
		imports[i.Module] = append(imports[i.Module], quote(i.Name)+": "+given)
	}
	for i, name := range order {
		order[i] = fmt.Sprintf("%s: { %s }", quote(name), strings.Join(imports[name], ", "))
	}
	list := strings.ReplaceAll(fmt.Sprintf("%d", v.binary), " ", ",")
	return fmt.Sprintf("new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(%s)), { %s }).exports", list, strings.Join(order, ", ")), nil
}

func (v version) hasState() bool {
	return len(v.Tables) > 0 || slices.ContainsFunc(v.Globals, func(g module.Global) bool { return g.Mutable }) ||
		slices.ContainsFunc(v.Datas, func(d module.Data) bool { return d.Mode == module.Passive })
}

// rewriteOf writes a rewrite of one export in JavaScript, and reads that.
func rewriteOf(name, export string, t module.FuncType, old, fresh version) (*litmus.Rewrite, error) {
	var source strings.Builder
	for _, m := range old.Memories {
		fmt.Fprintf(&source, "const memory = new WebAssembly.Memory({ initial: %d, maximum: %d, shared: true });\n", m.Min, m.Max)
	}
	for i, v := range []version{old, fresh} {
		instance, err := v.instance()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		fmt.Fprintf(&source, "const %s = %s;\n", [...]string{"original", "optimised"}[i], instance)
	}
	var parameters, arguments []string
	for i, p := range t.Params {
		parameters = append(parameters, fmt.Sprint("p", i))
		arguments = append(arguments, fmt.Sprintf(map[bool]string{true: "BigInt(p%d)", false: "p%d"}[p == module.I64], i))
	}
	if slices.ContainsFunc(slices.Concat(t.Params, t.Results), module.Type.IsRef) {
		return nil, fmt.Errorf("%s: a function that takes or gives a reference is not supported in a rewrite", name)
	}
	head, call := "("+strings.Join(parameters, ", ")+") => ", fmt.Sprintf("[%s](%s)", quote(export), strings.Join(arguments, ", "))
	fmt.Fprintf(&source, "rewrite(%soriginal%s, %[1]soptimised%[2]s);\n", head, call)
	r, err := jsfront.ParseRewrite(name, []byte(source.String()), extension(nil, true))
	if placed, ok := errors.AsType[*text.Error](err); ok { // the place is in code that the author never saw
		err = fmt.Errorf("%s: %w", name, placed.Err)
	}
	if err != nil {
		return nil, err
	}
	r.HasState = old.hasState() || fresh.hasState()
	r.ArgumentsWrap = !slices.ContainsFunc(t.Params, func(p module.Type) bool { return p != module.I32 })
	if slices.Contains(t.Results, module.F32) || slices.Contains(t.Results, module.F64) {
		r.Gaps = append(r.Gaps, "the sign and the payload of a NaN in the result")
	}
	if len(old.Memories) > 0 && old.Memories[0].Max > old.Memories[0].Min {
		r.Gaps = append(r.Gaps, "a context that grows the memory")
	}
	r.Parse = func(name string, source []byte) (fragment.Program, error) { return parseJavaScript(name, source) }
	return fragment.Wrap[litmus.Rewrite](r), nil
}
