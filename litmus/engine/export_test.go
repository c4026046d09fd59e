package engine_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/engine"
)

// This has one outcome, in which thread 0 is blocked.
const exported = memory + `let a, b, text;
// */ /*--- ---*/ </script> <!-- ${process.exit(7)} ` + "` \\" + `
thread(() => { a = x[0]; text = "*/ \u2028 ` + "`${a}` \u2029" + ` \\ \" \0 😀"; Atomics.wait(x, 2, 0); });
thread(() => { b = x[1]; });`

func TestExportedTestsRun(t *testing.T) {
	needNode(t)
	p, allowed := prepare(t, "a */ `${b}`\n---*/\u2028process.exit(7)", exported, jsmm.ECMA262)
	// The same values with no thread blocked must not pass for that outcome.
	allowed.Outcomes = append(allowed.Outcomes, litmus.Outcome{Values: allowed.Outcomes[0].Values})
	for _, c := range []struct {
		name, file string
		write      func(io.Writer, *litmus.Program, *litmus.Result, engine.Options) error
		wasm       bool
		host       []string
		failure    string
	}{
		{"test262", "t.js", engine.WriteTest262, false, []string{"testdata/host262.js"}, "Test262Error: No forbidden outcome of a, b, text"},
		{"wasm", "t.mjs", engine.WriteScript, true, nil, "FORBIDDEN"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var b bytes.Buffer
			if err := c.write(&b, p, allowed, engine.Options{Iterations: 20, Wasm: c.wasm, Patience: time.Hour}); err != nil {
				t.Fatal(err)
			}
			run := func(source string, args ...string) (int, string) {
				path := filepath.Join(t.TempDir(), c.file)
				if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
					t.Fatal(err)
				}
				cmd := exec.CommandContext(t.Context(), "node", append(append(c.host, path), args...)...)
				out, _ := cmd.CombinedOutput() // the exit code says more
				return cmd.ProcessState.ExitCode(), string(out)
			}
			if status, out := run(b.String(), "strict"); status != 0 {
				t.Fatalf("exit status %d:\n%s", status, out)
			}
			struck := regexp.MustCompile(`(?m)^  \{"values":.*"blocked":\[0\]\},\n`).ReplaceAllString(b.String(), "")
			if status, out := run(struck); status != 1 || !strings.Contains(out, c.failure) {
				t.Errorf("with the outcome struck from the list, exit status %d:\n%s", status, out)
			}
		})
	}
}

func TestUserTextStaysText(t *testing.T) {
	p, allowed := prepare(t, "---*/\nflags: [raw]\u2028.js", exported, jsmm.ECMA262)
	var b strings.Builder
	if err := engine.WriteTest262(&b, p, allowed, engine.Options{}); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]int{"/*": 1, "*/": 1, "\nflags": 0, "\u2028": 0, "\u2029": 0, "</script": 0, "<!--": 0, "\nincludes: [atomicsHelper.js]\n": 1} {
		if got := strings.Count(b.String(), text); got != want {
			t.Errorf("%q appears %d times, want %d", text, got, want)
		}
	}
}

func TestExportRefusals(t *testing.T) {
	p, allowed := prepare(t, "t.js", exported, jsmm.ECMA262)
	_, other := prepare(t, "t.js", "let z; thread(() => {});", jsmm.ECMA262)
	for want, r := range map[string]*litmus.Result{
		"needs the outcomes": nil,
		"is incomplete":      {Outcomes: allowed.Outcomes, Incomplete: errors.New("cut")},
		"thin-air":           {Outcomes: allowed.Outcomes, ThinAir: true},
		"no execution ends":  {},
		"another program":    other,
	} {
		var b strings.Builder
		for _, err := range []error{engine.WriteTest262(&b, p, r, engine.Options{}), engine.WriteScript(&b, p, r, engine.Options{})} {
			if err == nil || !strings.Contains(err.Error(), want) || b.Len() > 0 {
				t.Errorf("got %v and %d bytes, want %s", err, b.Len(), want)
			}
		}
	}
	if err := engine.WriteTest262(io.Discard, p, allowed, engine.Options{Wasm: true}); err == nil {
		t.Error("a Test262 test was written with WebAssembly")
	}
}
