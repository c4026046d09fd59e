package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/internal/countdown"
)

// The threads can add in so many orders that no search of this ends.
const endless = `const x = new Int32Array(new SharedArrayBuffer(4));
let total;
for (let i = 0; i < 30; i++) thread(() => { Atomics.add(x, 0, i); });
after(() => { total = x[0]; });`

// With --timeout itself, a busy machine could run out of time before the search had begun.
func TestASearchThatTimesOutPrintsAPartialResult(t *testing.T) {
	path := filepath.Join(t.TempDir(), "endless.js")
	if err := os.WriteFile(path, []byte(endless), 0o644); err != nil {
		t.Fatal(err)
	}
	for command, want := range map[string]string{
		"run --json": `"complete":false,"incomplete":"stopped by --timeout"`,
		"verify":     `(?m): undecided$`,
	} {
		var out bytes.Buffer
		got := execute(countdown.New(t.Context(), 50), append(strings.Fields(command), path), &out, io.Discard)
		if got != stopped || !regexp.MustCompile(want).Match(out.Bytes()) {
			t.Errorf("%s: %v, and %q", command, got, &out)
		}
	}
}
