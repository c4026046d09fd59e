package wasm_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/wasm"
)

func ExampleParseFile() {
	program, err := wasm.ParseFile("../../examples/wasm/message-passing.wast")
	if err != nil {
		log.Fatal(err)
	}
	v, err := litmus.Verify(context.Background(), program, jsmm.ECMA262, litmus.VerifyOptions{})
	fmt.Println(v.OK(), err)
	// Output: true <nil>
}

func parse(t *testing.T, name, source string) *litmus.Program {
	t.Helper()
	p, err := wasm.Parse(name, []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func verify(t *testing.T, p *litmus.Program, m jsmm.Model) *litmus.Verification {
	t.Helper()
	v, err := litmus.Verify(t.Context(), p, m, litmus.VerifyOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// script has a thread for each body, and then returns the i32 of a last one.
func script(last, wanted string, bodies ...string) string {
	const memory = `(memory (import "m" "memory") 1 3 shared)`
	text := `(module $M (memory (export "memory") 1 3 shared)) (register "m")`
	for i, body := range bodies {
		text += fmt.Sprintf(`(thread $T%d (shared (module $M)) (module %s (func (export "f") %s)) (invoke "f"))`+"\n", i, memory, body)
	}
	for i := range bodies {
		text += fmt.Sprintf("(wait $T%d)", i)
	}
	return text + fmt.Sprintf(`(module %s (func (export "f") (result i32) %s)) (assert_return (invoke "f") (either %s))`, memory, last, wanted)
}

func TestTheRulesOfMemory(t *testing.T) {
	const (
		result = "(i32.load (i32.const 32))"
		// An address that comes from memory, and is the offset.
		unknown = "(i32.load (i32.const 64))"
	)
	// twoWrites fails if a load can take one byte from each of two stores.
	twoWrites := func(store, load string) string {
		return script(result, "(i32.const 1)", fmt.Sprintf(store, "0x01010101"), fmt.Sprintf(store, "0x02020202"),
			"(local $v i32) (local.set $v "+load+") (i32.store (i32.const 32) (i32.ne (i32.and (local.get $v) (i32.const 0xffff)) (i32.const 0x0102)))")
	}
	flag := func(store, load string) string {
		return script(result, "(i32.const 0) (i32.const 2)", "(i32.store (i32.const 0) (i32.const 1)) ("+store+" (i32.const 4) (i32.const 1))",
			"(if ("+load+" (i32.const 4)) (then (i32.store (i32.const 32) (i32.add (i32.const 1) (i32.load (i32.const 0))))))")
	}
	const grow, far = "(drop (memory.grow (i32.const 1)))", "(i32.store (i32.const 65536) (i32.const 1))"
	for name, c := range map[string]struct {
		script string
		ok     bool
	}{
		"an aligned i32":                  {twoWrites("(i32.store (i32.const 0) (i32.const %s))", "(i32.load align=1 (i32.const 0))"), true},
		"an unaligned i32":                {twoWrites("(i32.store (i32.const 1) (i32.const %s))", "(i32.load (i32.const 1))"), false},
		"an aligned address from memory":  {twoWrites("(i32.store offset=4 "+unknown+" (i32.const %s))", "(i32.load offset=4 "+unknown+")"), true},
		"an unaligned address from there": {twoWrites("(i32.store offset=2 "+unknown+" (i32.const %s))", "(i32.load offset=2 "+unknown+")"), false},
		"a float":                         {twoWrites("(i32.store (i32.const 0) (i32.const %s))", "(i32.reinterpret_f32 (f32.load (i32.const 0)))"), false},
		"an i64":                          {twoWrites("(i64.store (i32.const 0) (i64.const %s))", "(i32.wrap_i64 (i64.load (i32.const 0)))"), false},
		"half an i64":                     {twoWrites("(i64.store32 (i32.const 0) (i64.const %s))", "(i32.wrap_i64 (i64.load32_u (i32.const 0)))"), true},
		"an atomic flag":                  {flag("i32.atomic.store", "i32.atomic.load"), true},
		"an acqrel flag":                  {flag("i32.atomic.store acqrel", "i32.atomic.load acqrel"), true},
		"a plain flag":                    {flag("i32.store", "i32.load"), false},
		"an unaligned atomic":             {script(result, "(i32.const 0)", "(drop (i32.atomic.load offset=2 "+unknown+"))"), false},
		"an offset that would wrap":       {script(result, "(i32.const 0)", "(drop (i32.load offset=0xfffffffc (i32.const 8)))"), false},
		"two grows":                       {script("(memory.size)", "(i32.const 3)", grow, grow), true},
		"one grow too many":               {script("(memory.size)", "(i32.const 3)", grow, grow, grow), true},
		"an access after memory.size":     {script(result, "(i32.const 0)", grow, "(if (i32.eq (memory.size) (i32.const 2)) (then "+far+"))"), true},
		"an access after a plain flag":    {script(result, "(i32.const 0)", grow+"(i32.store (i32.const 0) (i32.const 1))", "(if (i32.load (i32.const 0)) (then "+far+"))"), false},
		"a copy of an unknown length":     {script(result, "(i32.const 0x0707)", "(memory.fill (i32.const 8) (i32.const 7) (i32.const 4)) (memory.copy (i32.const 32) (i32.const 8) (i32.add (i32.const 2) "+unknown+"))"), true},
	} {
		t.Run(name, func(t *testing.T) {
			for _, m := range []jsmm.Model{jsmm.ECMA262, jsmm.AcqRelDraft} {
				if v := verify(t, parse(t, "t.wast", c.script), m); v.OK() != c.ok || !c.ok && v.Fault != litmus.FailedCondition {
					t.Error(v)
				}
			}
		})
	}
}

// tour uses each kind of command, and control flow that carries values.
const tour = `
(module $A
  (type $unary (func (param i32) (result i32)))
  (import "spectest" "print_i32" (func $print (param i32)))
  (table (export "table") 4 funcref) (elem (i32.const 0) $double $swap)
  (memory 1 2) (data (i32.const 8) "\ff\01")
  (global (export "g") (mut i64) (i64.const -2))
  (func $double (export "double") (type $unary) (call $print (local.get 0)) (i32.shl (local.get 0) (i32.const 1)))
  (func $swap (export "swap") (param i32 f32) (result f32 i32) (local.get 1) (local.get 0))
  (func (export "indirect") (param i32) (result i32) (call_indirect (type $unary) (i32.const 21) (local.get 0)))
  (func $sum (export "sum") (param i64 i64) (result i64)
    (if (i64.eqz (local.get 0)) (then (return (local.get 1))))
    (return_call $sum (i64.sub (local.get 0) (i64.const 1)) (i64.add (local.get 0) (local.get 1))))
  (func (export "switch") (param i32) (result i32)
    (block (result i32) (i32.add (i32.const 10) (block (result i32) (i32.const 7) (i32.const 1) (br_table 0 1 (local.get 0)) (block (unreachable))))))
  (func (export "signed") (result i64) (i64.load8_s (i32.const 8)))
  (func (export "grow") (result i32 i32) (memory.grow (i32.const 1)) (memory.grow (i32.const 1)))
  (func (export "nan") (result f64) (f64.div (f64.const 0) (f64.const 0))))
(register "a")
(assert_return (invoke "swap" (i32.const 1) (f32.const nan:0x1234)) (f32.const nan:0x1234) (i32.const 1))
(assert_return (invoke "indirect" (i32.const 0)) (i32.const 42))
(assert_trap (invoke "indirect" (i32.const 1)) "indirect call type mismatch")
(assert_trap (invoke "indirect" (i32.const 2)) "uninitialized element")
(assert_return (invoke "sum" (i64.const 5000) (i64.const 0)) (i64.const 12502500))
(assert_return (invoke "switch" (i32.const 0)) (i32.const 11))
(assert_return (invoke "switch" (i32.const 9)) (i32.const 1))
(assert_return (invoke "signed") (i64.const -1))
(assert_return (invoke "grow") (i32.const 1) (i32.const -1))
(assert_return (invoke "nan") (f64.const nan:canonical))
(assert_return (get "g") (i64.const -2))
(assert_unlinkable (module (import "a" "double" (func))) "incompatible import type")
(assert_trap (module (memory 0) (data (i32.const 1) "x")) "out of bounds")
(assert_invalid (module (func (result i32))) "type mismatch")
(assert_malformed (module quote "(func (i32.const))") "unexpected token")`

func TestEachAssertionCanFail(t *testing.T) {
	if v := verify(t, parse(t, "t.wast", tour), jsmm.ECMA262); !v.OK() {
		t.Fatal(v)
	}
	for right, wrong := range map[string]string{
		"nan:0x1234) (i32.const 1))": "nan:0x1235) (i32.const 1))", "(i32.const 42)": "(i64.const 42)", "(i32.const 1) (i32.const -1)": "(i32.const 1)",
		`(i32.const 2)) "un`: `(i32.const 0)) "un`, "f64.div": "f64.add", `"double" (func)`: `"double" (func (param i32) (result i32))`,
		"(memory 0)": "(memory 1)", "(func (result i32))": "(func)", "(func (i32.const))": "(func)",
	} {
		if v := verify(t, parse(t, "t.wast", strings.Replace(tour, right, wrong, 1)), jsmm.ECMA262); v.Fault != litmus.FailedCondition {
			t.Errorf("with %s: %v", wrong, v)
		}
	}
}

func TestThreadsThatStartThreads(t *testing.T) {
	const source = `
(module $M (memory 1 1 shared)
  (func (export "set") (param i32) (i32.store (i32.const 0) (local.get 0)))
  (func (export "get") (result i32) (i32.load (i32.const 0))))
(thread $A (shared (module $M))
  (invoke $M "set" (i32.const 1))
  (thread $B (shared (module $M)) (assert_return (invoke $M "get") (i32.const 1)) (invoke $M "set" (i32.const 2)))
  (wait $B)
  (assert_return (invoke $M "get") (i32.const 2)))
(assert_return (invoke "get") (either (i32.const 0) (i32.const 1) (i32.const 2)))`
	r, err := litmus.Explore(t.Context(), parse(t, "t.wast", source), jsmm.ECMA262, litmus.Options{})
	if err != nil || !r.Complete() || r.Verdict != litmus.Always || len(r.Outcomes) != 3 || r.Outcomes[0].Get("memory[0..3]") != "2" {
		t.Error(r, err)
	}
	if v := verify(t, parse(t, "t.wast", strings.Replace(source, "(wait $B)", "", 1)), jsmm.ECMA262); v.OK() {
		t.Error("without the wait:", v)
	}
	unawaited := source[:strings.Index(source, "(wait $B)")] + `) (wait $A) (assert_return (invoke "get") (i32.const 2))`
	if v := verify(t, parse(t, "t.wast", unawaited), jsmm.ECMA262); v.OK() {
		t.Error("with a thread that nobody waits for:", v)
	}
}

func TestErrorsInScripts(t *testing.T) {
	for want, source := range map[string]string{
		"1:15: SIMD is not supported":            `(module (func v128.const i32x4 0 0 0 0 drop))`,
		"the script has no command":              ``,
		"1:1: there is no module yet":            `(invoke "f")`,
		`1:10: the module exports no function`:   `(module) (invoke "f")`,
		`"f" takes [i32], not []`:                `(module (func (export "f") (param i32))) (invoke "f")`,
		"1:1: there is no thread $T":             `(wait $T)`,
		"sharing a module with a mutable global": `(module $M (global (mut i32) (i32.const 0))) (thread $T (shared (module $M)))`,
	} {
		_, err := wasm.Parse("t.wast", []byte(source))
		if _, placed := errors.AsType[*litmus.Error](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", source, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(tour)
	f.Add(script("(memory.size)", "(i32.const 1)", "(pause) (atomic.fence) (drop (memory.atomic.notify (i32.const 0) (i32.const 1)))"))
	f.Fuzz(func(t *testing.T, source string) {
		_, err := wasm.Parse("t.wast", []byte(source))
		if _, placed := errors.AsType[*litmus.Error](err); err != nil && (!placed || strings.Contains(err.Error(), "internal error")) {
			t.Error(err)
		}
	})
}
