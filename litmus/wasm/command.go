package wasm

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
	"github.com/tearfree/tearfree/litmus/wasm/internal/wat"
)

// command returns JavaScript that does a command of a script, and throws if it does not go as it should.
func (t *translation) command(s *scope, c wat.Command) (string, error) {
	if c.Kind == wat.AssertMalformed || c.Kind == wat.AssertInvalid {
		return t.rejects(c), nil
	}
	if c.Err != nil {
		return "", c.Err
	}
	switch c.Kind {
	case wat.Module:
		code, err := t.instantiate(c.Module)
		s.instances[""], s.instances[c.ID] = len(t.modules)-1, len(t.modules)-1
		code = fmt.Sprintf("var m%d = %s;", len(t.modules)-1, code)
		if err == nil && !s.isTop && standsAlone(t.decoded[len(t.modules)-1]) {
			t.early[len(t.modules)-1] = func() { t.attempt(t.statuses[0], c.At, code) }
			return "", nil
		}
		return code, err
	case wat.Register:
		instance, err := s.instance(c.ID)
		s.registered[c.Name] = s.instances[c.ID]
		return fmt.Sprintf("registry[%s] = %s;", quote(c.Name), instance), err
	case wat.AssertReturn:
		code, err := t.action(s, *c.Action)
		return fmt.Sprintf("const r = %s; %s", code, t.checkResults(s, c)), err
	case wat.AssertTrap:
		code, err := t.action(s, *c.Action)
		return mustThrow(code, "RuntimeError", "it does not trap"), err
	case wat.AssertUnlinkable:
		code, err := t.instantiate(c.Module)
		return mustThrow(code, "LinkError", "the module links"), err
	case wat.AssertExhaustion:
		t.unchecked["No assert_exhaustion is run, since the size of the call stack is an engine's choice."] = true
		return "", nil
	}
	return t.action(s, c)
}

// standsAlone reports whether a module makes a shared memory, and may as well do so at the top level, where
// the evaluator can share it.
func standsAlone(m *module.Module) bool {
	return len(m.Imports) == 0 && m.Start < 0 && len(m.Memories) > 0 && !hasOwnState(m)
}

func (t *translation) rejects(c wat.Command) string {
	err := c.Err
	if err == nil {
		_, err = c.Module.Decode()
	}
	switch {
	case err == nil:
		return `throw "the module is valid";`
	case isRefusal(err):
		t.unchecked["An assertion that a module is malformed or invalid is not checked if the module uses what is not supported."] = true
	}
	return ""
}

func mustThrow(code, errorType, otherwise string) string {
	return fmt.Sprintf("try { %s; throw %q; } catch (e) { if (!(e instanceof WebAssembly.%s)) throw e; }", code, otherwise, errorType)
}

func quote(name string) string {
	quoted, _ := json.Marshal(name)                                                            // a string always encodes
	return strings.ReplaceAll(string(quoted), "\ufffd", `" + String.fromCharCode(0xfffd) + "`) // in a literal it stands for a byte that is not UTF-8
}

func (t *translation) instantiate(source *wat.Source) (string, error) {
	m, err := source.Decode()
	if err != nil {
		return "", err
	}
	t.modules, t.decoded = append(t.modules, compileText(m, source.Offset)), append(t.decoded, m)
	return fmt.Sprintf("wast.instantiate(%d, registry)", len(t.modules)-1), nil
}

func (s *scope) instance(id string) (string, error) {
	number, ok := s.instances[id]
	if !ok {
		return "", fmt.Errorf("there is no module %s", cmp.Or(id, "yet"))
	}
	return fmt.Sprint("m", number), nil
}

// action returns an expression for the results of an invoke, a get or a module.
func (t *translation) action(s *scope, c wat.Command) (string, error) {
	if c.Kind == wat.Module {
		return t.instantiate(c.Module)
	}
	instance, err := s.instance(c.ID)
	if err != nil {
		return "", err
	}
	if err := checkExport(t.decoded[s.instances[c.ID]], c); err != nil {
		return "", err
	}
	args := []string{fmt.Sprintf("%s[%s]", instance, quote(c.Name))}
	for _, v := range c.Args {
		args = append(args, literal(v))
	}
	return fmt.Sprintf("wast.%s(%s)", c.Kind, strings.Join(args, ", ")), nil
}

// checkExport checks that a module has what an invoke or a get names, and that the arguments suit it.
func checkExport(m *module.Module, c wat.Command) error {
	kind := map[wat.Kind]module.Kind{wat.Invoke: module.FuncKind, wat.Get: module.GlobalKind}[c.Kind]
	for _, e := range m.Exports {
		if e.Name != c.Name || e.Kind != kind {
			continue
		}
		var given []module.Type
		for _, v := range c.Args {
			given = append(given, v.Type)
		}
		if kind == module.FuncKind && !slices.Equal(given, m.Funcs[e.Index].Type.Params) {
			return fmt.Errorf("%q takes %v, not %v", c.Name, m.Funcs[e.Index].Type.Params, given)
		}
		return nil
	}
	return fmt.Errorf("the module exports no %v %q", kind, c.Name)
}

// literal returns a value as the prelude's wast takes it. An external reference is a number.
func literal(v wat.Value) string {
	switch {
	case v.Null:
		return "null"
	case v.Type.IsRef():
		return fmt.Sprint(v.Bits)
	}
	return fmt.Sprintf("%dn", v.Bits)
}

// checkResults tests the array r. What a thread's assertion leaves open is part of the outcome.
func (t *translation) checkResults(s *scope, c wat.Command) (code string) {
	tests, types := []string{}, []string{}
	for i, alternatives := range c.Results {
		result := fmt.Sprintf("r[%d]", i)
		var ways []string
		for _, v := range alternatives {
			ways = append(ways, matches(result, v))
		}
		tests, types = append(tests, "("+strings.Join(ways, " || ")+")"), append(types, alternatives[0].Type.String())
		if len(alternatives) > 1 && !s.isTop && !alternatives[0].Type.IsRef() {
			code += fmt.Sprintf("%s = wast.show(r.types[%d], %s); ", t.variable(fmt.Sprint("line", t.file.Position(c.At).Line)), i, result)
		}
	}
	tests = append([]string{fmt.Sprintf("r.types.join() === %q", strings.Join(types, ","))}, tests...)
	return code + fmt.Sprintf(`if (!(%s)) throw "it gives " + wast.showAll(r);`, strings.Join(tests, " && "))
}

func matches(result string, v wat.Value) string {
	quietNaN, allButSign := uint64(0x7fc<<20), uint64(1<<31-1)
	if v.Type == module.F64 {
		quietNaN, allButSign = 0x7ff8<<48, 1<<63-1
	}
	switch {
	case v.Any:
		return result + " !== null"
	case v.NaN == wat.Canonical:
		return fmt.Sprintf("(%s & %dn) === %dn", result, allButSign, quietNaN)
	case v.NaN == wat.Arithmetic:
		return fmt.Sprintf("(%s & %dn) === %[2]dn", result, quietNaN)
	}
	return result + " === " + literal(v)
}
