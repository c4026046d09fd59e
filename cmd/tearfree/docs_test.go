package main

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/litmus/js"
)

// files returns the content of the module's files that have a suffix.
func files(t *testing.T, suffix string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, suffix) {
			var data []byte
			data, err = os.ReadFile(path)
			found[path] = string(data)
		}
		return err
	})
	if err != nil || len(found) == 0 {
		t.Fatal("no files", suffix, err)
	}
	return found
}

func fenced(language string) *regexp.Regexp {
	return regexp.MustCompile("(?s)```" + language + "\n(.*?)```")
}

// TestDocsShowTrueOutput runs each command in a console block. UPDATE=1 writes the output into the page.
func TestDocsShowTrueOutput(t *testing.T) {
	t.Chdir("../..")
	commands := 0
	for path, page := range files(t, ".md") {
		fresh := fenced("console").ReplaceAllStringFunc(page, func(block string) string {
			var out bytes.Buffer
			for line := range strings.Lines(block) {
				if args, ok := strings.CutPrefix(line, "$ tearfree "); ok {
					out.WriteString(line)
					_ = execute(t.Context(), strings.Fields(args), &out, &out)
					commands++
				}
			}
			return "```console\n" + out.String() + "```"
		})
		if os.Getenv("UPDATE") != "" {
			if err := os.WriteFile(path, []byte(fresh), 0o644); err != nil {
				t.Fatal(err)
			}
		} else if diff := cmp.Diff(page, fresh); diff != "" {
			t.Errorf("%s is out of date:\n%s", path, diff)
		}
	}
	if commands == 0 {
		t.Error("the docs show no command")
	}
}

// TestDocsNameWhatExists checks that Go snippets come from tests, that the tests named exist, that sample
// files open, and that links lead somewhere.
func TestDocsNameWhatExists(t *testing.T) {
	t.Chdir("../..")
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	var tests string
	for _, source := range files(t, "_test.go") {
		tests += squeeze(source) + "\n"
	}
	for path, page := range files(t, ".md") {
		each := func(pattern *regexp.Regexp, ok func(string) bool) {
			for _, match := range pattern.FindAllStringSubmatch(page, -1) {
				if !ok(match[1]) {
					t.Errorf("%s: this does not check out: %s", path, match[1])
				}
			}
		}
		each(fenced("go"), func(code string) bool {
			isWholeProgram := strings.HasPrefix(code, "package main\n") // TestWholeProgramsRunAsPasted runs those
			return isWholeProgram || strings.Contains(tests, squeeze(code))
		})
		each(regexp.MustCompile("`((?:Test|Benchmark|Example)[A-Z_]\\w+)`"), func(name string) bool { return strings.Contains(tests, "func "+name+"(") })
		each(fenced("js"), func(source string) bool {
			_, asProgram := js.Parse(path, []byte(source))
			_, asRewrite := js.ParseRewrite(path, []byte(source))
			return asProgram == nil || asRewrite == nil
		})
		each(fenced("json"), func(document string) bool {
			return !strings.Contains(document, "tearfree-execution") || new(execution.Execution).UnmarshalJSON([]byte(document)) == nil
		})
		each(regexp.MustCompile(`\]\(([\w./-]+)(?:#[\w-]+)?\)`), func(link string) bool {
			_, err := os.Stat(filepath.Join(filepath.Dir(path), link))
			return err == nil
		})
	}
}
