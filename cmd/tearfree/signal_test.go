//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// The note on the order comes just before the search, which would take minutes.
const slowWithANote = `const x = new Int32Array(new SharedArrayBuffer(4));
let total;
for (let i = 0; i < 30; i++) thread(() => { Atomics.add(x, 0, i, "acqrel"); });
after(() => { total = x[0]; });`

func TestASignalStopsTheCommand(t *testing.T) {
	path := filepath.Join(t.TempDir(), "slow.js")
	if err := os.WriteFile(path, []byte(slowWithANote), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		cmd := exec.CommandContext(t.Context(), "tearfree", "verify", path)
		pipe, err := cmd.StderrPipe()
		if err != nil {
			t.Fatal(err)
		}
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		stderr := bufio.NewReader(pipe)
		if note, err := stderr.ReadString('\n'); !strings.Contains(note, "note:") {
			t.Fatalf("got %q, %v", note, err)
		}
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		rest, _ := io.ReadAll(stderr) // what it has read is checked
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != int(stopped) || !strings.Contains(string(rest), "interrupted") {
			t.Errorf("after %v: %v, and %q", signal, err, rest)
		}
	}
}
