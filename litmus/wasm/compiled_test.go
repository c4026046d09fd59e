package wasm_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/wasm"
	"github.com/tearfree/tearfree/theorem"
)

const examples = "../../examples/wasm"

func run(t testing.TB, folder string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = folder
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", command, err, out)
	}
}

func need(t testing.TB, tools ...string) {
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
}

// build compiles an example with the command in mutex.js, and returns the path of its litmus file.
func build(t testing.TB, name, flags string) string {
	need(t, "clang", "wasm-ld")
	folder := t.TempDir()
	script, err := os.ReadFile(filepath.Join(examples, "mutex.js"))
	if err != nil || os.CopyFS(folder, os.DirFS(examples)) != nil {
		t.Fatal("the examples cannot be copied:", err)
	}
	_, command, _ := strings.Cut(string(script), "//   ")
	command, _, _ = strings.Cut(command, "\nconst")
	// With -O, clang would also run any wasm-opt that is installed, and lose the lines. So it links without.
	compile, link, _ := strings.Cut(strings.NewReplacer("mutex", name, "-O2", "", "\\\n//", "").Replace(command), name+".c")
	run(t, folder, strings.Fields(compile+flags+" -c "+name+".c")...)
	run(t, folder, strings.Fields(compile+name+".o"+link)...)
	return filepath.Join(folder, name+".js")
}

func TestCompiledC(t *testing.T) {
	for name, broken := range map[string]struct {
		fault litmus.Fault
		words []string
	}{
		"mutex": {litmus.Deadlock, []string{"mutex.c:12 (from 25, line 14)", "wait goes to sleep: state is 2"}},
		"queue": {litmus.DataRace, []string{"queue.c:31", "queue.c:22", "queue.slots[0].item"}},
	} {
		for _, flags := range []string{"-O0", "-O2", "-O0 -DBROKEN", "-O2 -DBROKEN"} {
			t.Run(name+flags, func(t *testing.T) {
				p, err := wasm.ParseFile(build(t, name, flags))
				if err != nil {
					t.Fatal(err)
				}
				v := verify(t, p, jsmm.ECMA262)
				if !strings.Contains(flags, "BROKEN") {
					if !v.OK() {
						t.Error(v)
					}
					return
				}
				for _, words := range broken.words {
					if v.Fault != broken.fault || !strings.Contains(v.String(), words) || strings.Contains(v.String(), "memory[13") {
						t.Fatalf("want %s, and no access to a stack, in %v", words, v)
					}
				}
			})
		}
	}
}

func BenchmarkCompiledC(b *testing.B) {
	for _, name := range []string{"mutex", "queue"} {
		for _, flags := range []string{"-O0", "-O2"} {
			b.Run(name+flags, func(b *testing.B) {
				path := build(b, name, flags)
				for b.Loop() {
					p, err := wasm.ParseFile(path)
					if err == nil {
						_, err = litmus.Verify(b.Context(), p, jsmm.ECMA262, litmus.VerifyOptions{})
					}
					if err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func refutes(t *testing.T, after string) {
	changes, err := wasm.ParseRewriteFiles(filepath.Join(examples, "before.wat"), after)
	if err != nil || len(changes) != 2 || changes[0].Err != nil {
		t.Fatal(changes, err)
	}
	proof, err := theorem.Prove(t.Context(), theorem.Rewrite(jsmm.ECMA262, changes[0].Rewrite))
	if c := proof.Counterexample(); c == nil || c.Events != 2 {
		t.Fatal(proof, err)
	}
	if r := outcomes(t, proof.Counterexample().Program); r.Verdict != litmus.Sometimes {
		t.Error(r)
	}
}

func TestALoadMayNotBecomeAFloat(t *testing.T) { refutes(t, filepath.Join(examples, "after.wat")) }

func TestBinaryenMakesItOne(t *testing.T) {
	need(t, "wasm-opt")
	// Older versions read only an older text format.
	folder := t.TempDir()
	source, err := os.ReadFile(filepath.Join(examples, "before.wat"))
	if err != nil || os.WriteFile(filepath.Join(folder, "before.wasm"), assemble(t, string(source)), 0o644) != nil {
		t.Fatal("the module cannot be copied:", err)
	}
	run(t, folder, "wasm-opt", "-O1", "--enable-threads", "before.wasm", "-o", "after.wasm")
	refutes(t, filepath.Join(folder, "after.wasm"))
}

func TestRewritesOfModules(t *testing.T) {
	const memory, first, second = "(memory 1 1 shared)", "(i32.store (local.get 0) (i32.const 1))", "(i32.store8 (local.get 1) (i32.const 2))"
	const local = "(global (mut i32) (i32.const 64))"
	for name, c := range map[string]struct{ setting, before, after, want string }{
		"no change":           {memory, first, first, ""},
		"addresses may alias": {memory, first + second, second + first, "differ when run alone"},
		"a trap is dropped":   {memory, "(drop (i32.load (local.get 0)))", "", "differ when run alone"},
		"a dead store":        {memory, second + second, second, "is proved valid in every context\n"},
		"a store to a stack":  {memory + local, "(i32.store (i32.sub (global.get 0) (i32.const 4)) (i32.const 1))", "", "differ when run alone"},
		"a global is written": {memory + local, "(global.set 0 (local.get 0))", "", "may not change an object"},
		"the size is folded":  {"(memory 1 2 shared)", "(drop (memory.size))", "", "the context could grow"},
		"an import is called": {`(import "e" "f" (func))`, "(call 0)", "", "may not call an imported function"},
	} {
		t.Run(name, func(t *testing.T) {
			var paths []string
			for _, body := range []string{c.before, c.after} {
				paths = append(paths, filepath.Join(t.TempDir(), "m.wat"))
				if err := os.WriteFile(paths[len(paths)-1], []byte(c.setting+`(func (export "f") (param i32 i32) `+body+")"), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			changes, err := wasm.ParseRewriteFiles(paths[0], paths[1])
			if err != nil || (len(changes) == 0) != (c.want == "") {
				t.Fatal(changes, err)
			}
			for _, change := range changes {
				got := fmt.Sprint(change.Err)
				if change.Err == nil {
					proof, _ := theorem.Prover{Bound: theorem.Bound{Events: 1}}.Prove(t.Context(), theorem.Rewrite(jsmm.ECMA262, change.Rewrite))
					got = fmt.Sprintln(proof)
				}
				if !strings.Contains(got, c.want) {
					t.Error(got)
				}
			}
		})
	}
}
