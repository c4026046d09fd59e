package wasm_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/countdown"
	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	encoder "github.com/tearfree/tearfree/litmus/engine/internal/wasm"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/litmus/wasm"
)

// encoded returns a litmus file that runs the threads of a program as a module, or "" if it cannot.
func encoded(p *ir.Program) string {
	layout, variables, results := encoder.Layout{}, "", ""
	for _, b := range p.Blocks {
		layout.Blocks, layout.Results = append(layout.Blocks, layout.Results), layout.Results+int64(b.Size+7)&^7
	}
	module, err := encoder.Translate(p, layout)
	if err != nil || p.After != nil {
		return ""
	}
	source := fmt.Sprintf(`const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }), data = new DataView(memory.buffer);
		const env = { memory, remainder: (a, b) => a %% b, power: (a, b) => a ** b, beforeWait: (at, time) => (time < Infinity ? Math.max(time, 0) : -1), afterWait() {}, beforeNotify() {}, afterNotify() {} };
		const threads = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(%s)), { env }).exports;
		const result = (at) => [undefined, null, false, true, data.getFloat64(at + 8, true), data.getBigInt64(at + 16, true), data.getBigUint64(at + 16, true), 0, %s][data.getInt32(at, true)];`,
		strings.ReplaceAll(fmt.Sprintf("%d", module.Binary), " ", ","), `"`+strings.Join(module.Strings, `", "`)+`"`)
	for _, w := range p.Setup {
		if !w.Range.IsAligned() || w.Mode != event.Unordered || w.Range.Size > 4 || !w.TearFree {
			return ""
		}
		source += fmt.Sprintf("new Uint%dArray(memory.buffer, %d)[0] = %d;", 8*w.Range.Size, int(layout.Blocks[w.Range.Block])+w.Range.Index, w.Word)
	}
	for i := range p.Threads {
		source += fmt.Sprintf("thread(() => threads.thread%d(0));", i)
	}
	for i, v := range p.Vars {
		variables += fmt.Sprintf("let v%d = %q;", i, v.Initial.String())
		if v.Owner != event.NoThread {
			results += fmt.Sprintf("v%d = result(%d);", i, int(layout.Results)+encoder.ResultBytes*i)
		}
	}
	return source + variables + "after(() => {" + results + "});"
}

// modelsAgree reports whether no access of up to 4 bytes may tear. The encoder makes each an integer, which does not.
func modelsAgree(p *ir.Program) bool {
	return !slices.ContainsFunc(p.Threads, func(c *ir.Code) bool {
		return slices.ContainsFunc(c.Instrs, func(in ir.Instr) bool {
			return in.Accesses() && in.Access.Size <= 4 && !in.Access.TearFree()
		})
	})
}

// roundTrip returns how the outcomes of a program differ once it has been encoded and read again, or "".
func roundTrip(t *testing.T, source string, tally proptest.Tally) string {
	p, err := js.Parse("p.js", []byte(source))
	if err != nil {
		return err.Error()
	}
	compiled := encoded(ir.Of(p))
	if tally.Count("not encoded", compiled == "") {
		return ""
	}
	q, err := wasm.Parse("q.js", []byte(compiled))
	if err != nil {
		return err.Error()
	}
	var listed [2][]string
	for i, program := range []*litmus.Program{p, q} {
		r, err := litmus.Explore(countdown.New(t.Context(), 50_000*proptest.Factor()), program, jsmm.ECMA262, litmus.Options{})
		if tally.Count("too large", errors.Is(err, context.DeadlineExceeded)) {
			return ""
		}
		if err != nil {
			return err.Error()
		}
		if tally.Count("out of thin air", r.ThinAir) {
			return ""
		}
		for _, o := range r.Outcomes {
			var values []string
			for _, v := range o.Values {
				values = append(values, v.Value)
			}
			if len(o.Blocked) > 0 { // nothing reads the results then
				values = []string{fmt.Sprint("blocked ", o.Blocked)}
			}
			listed[i] = append(listed[i], strings.Join(values, " "))
		}
		listed[i] = slices.Compact(slices.Sorted(slices.Values(listed[i])))
	}
	agree := tally.Count("the models agree", modelsAgree(ir.Of(p)))
	tally.Count("several outcomes", len(listed[0]) > 1)
	if agree && len(listed[0]) != len(listed[1]) || slices.ContainsFunc(listed[1], func(o string) bool { return !slices.Contains(listed[0], o) }) {
		return fmt.Sprintf("JavaScript gives %q, and WebAssembly %q", listed[0], listed[1])
	}
	return ""
}

func TestEncodedProgramsKeepTheirOutcomes(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 80, func(r *rapid.T) {
		source := oracle.Draw(r, oracle.Programs{Accesses: 5, Mixed: true, Copies: true, Arithmetic: true, Branches: true, Indexes: true}.Roll).String()
		if difference := roundTrip(t, source, tally); difference != "" {
			r.Fatalf("%s\n%s", difference, source)
		}
	})
	tally.Require(t, 20, "the models agree", "several outcomes")
}

// TestEncodedFilesKeepTheirOutcomes takes the files in the folder $CORPUS.
func TestEncodedFilesKeepTheirOutcomes(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(os.Getenv("CORPUS"), "*.js"))
	if len(paths) == 0 || os.Getenv("CORPUS") == "" {
		t.Skip("needs a folder of programs")
	}
	tally := proptest.Tally{}
	for _, path := range paths {
		source, _ := os.ReadFile(path)
		if difference := roundTrip(t, string(source), tally); difference != "" {
			t.Errorf("%s: %s", path, difference)
		}
	}
	t.Log(tally)
}
