package docs_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// A page shows a whole program in a go block, and what it prints in the next text block.
var programAndOutput = regexp.MustCompile("(?s)```go\n(package main\n.*?)```.*?```text\n(.*?)```")

// TestWholeProgramsRunAsPasted runs each in a folder that has no file of the repository.
func TestWholeProgramsRunAsPasted(t *testing.T) {
	programs := 0
	for _, page := range append(must(filepath.Glob("../*.md")), must(filepath.Glob("*.md"))...) {
		for _, match := range programAndOutput.FindAllSubmatch(must(os.ReadFile(page)), -1) {
			programs++
			if diff := cmp.Diff(string(match[2]), outputOf(t, match[1])); diff != "" {
				t.Errorf("%s (-page +program):\n%s", page, diff)
			}
		}
	}
	if programs < 2 {
		t.Errorf("the README and the guide should each have a whole program, but there are %d in all", programs)
	}
}

func outputOf(t *testing.T, program []byte) string {
	folder := t.TempDir()
	source, binary := filepath.Join(folder, "main.go"), filepath.Join(folder, "main.exe")
	if err := os.WriteFile(source, program, 0o644); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, source).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	run := exec.CommandContext(t.Context(), binary)
	run.Dir = folder
	out, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return string(out)
}
