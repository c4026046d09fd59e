package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

//go:embed page
var page embed.FS

const wasmPackage = "github.com/tearfree/tearfree/cmd/playground/internal/wasm"

// A site is the content of each file, by name.
type site map[string][]byte

func build(ctx context.Context) (site, error) {
	s := site{}
	files, _ := page.ReadDir("page") // it is embedded
	for _, f := range files {
		s[f.Name()], _ = page.ReadFile("page/" + f.Name())
	}
	root, err := goCommand(ctx, "list", "-f", "{{.Module.Dir}}", wasmPackage)
	if err != nil {
		return nil, fmt.Errorf("run this in a checkout of tearfree: %w", err)
	}
	goRoot, err := goCommand(ctx, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	var errs [3]error
	s["wasm_exec.js"], errs[0] = os.ReadFile(filepath.Join(goRoot, "lib", "wasm", "wasm_exec.js"))
	s["examples.json"], errs[1] = readExamples(filepath.Join(root, "examples"))
	s["tearfree.wasm.gz"], errs[2] = buildLibrary(ctx)
	return s, errors.Join(errs[:]...)
}

// goCommand runs the go command for WebAssembly.
func goCommand(ctx context.Context, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOOS=js", "GOARCH=wasm"), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w: %s", args[0], err, bytes.TrimSpace(stderr.Bytes()))
	}
	return strings.TrimSpace(string(out)), nil
}

// buildLibrary returns it compressed, since not every host would do that. The page unpacks it.
func buildLibrary(ctx context.Context) ([]byte, error) {
	folder, err := os.MkdirTemp("", "playground")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }() // it is only a temporary folder
	path := filepath.Join(folder, "tearfree.wasm")
	if _, err := goCommand(ctx, "build", "-ldflags=-s -w", "-o", path, wasmPackage); err != nil {
		return nil, err
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err = w.Write(binary)
	err = errors.Join(err, w.Close())
	return packed.Bytes(), err
}

func (s site) write(folder string) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for name, content := range s {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

func (s site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := cmp.Or(strings.TrimPrefix(r.URL.Path, "/"), "index.html")
	content, ok := s[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

// An example is a file of the examples folder, with the models and the view that make its point.
type example struct {
	Group  string   `json:"group"`
	Title  string   `json:"title"`
	File   string   `json:"file"`
	Models []string `json:"models"`
	View   string   `json:"view"`
	Source string   `json:"source"`
}

// lessons lists the examples in teaching order: a group, or a file with its models, its view and its title.
const lessons = `
First steps
	message-passing-plain-flag.js  sc,ecma262,armv8,x86  outcomes  A flag and a message
	message-passing.js  sc,ecma262,armv8,x86  outcomes  The same, with Atomics
	store-buffering-plain.js  sc,ecma262,armv8,x86  outcomes  Both threads miss the other's store
	store-buffering.js  sc,ecma262,armv8,x86  outcomes  The same, with Atomics
	counter-plain.js  sc,ecma262  outcomes  A lost increment
	counter-atomic.js  sc,ecma262  outcomes  An atomic counter
	read-read-coherence.js  sc,ecma262,armv8  outcomes  Reads that go back in time
Tearing
	tearing-float.js  sc,ecma262  outcomes  A number that nobody wrote
	tearing-with-init.js  revised,strong  outcomes  Tearing with the initial zeroes
	mixed-size-flag.js  ecma262,armv8  outcomes  A flag of two sizes
	growable-torn-length.js  sc,ecma262  outcomes  The length of a growable buffer
Waiting
	spin-on-flag.js  ecma262  outcomes  Spinning on a flag
	wait-notify.js  original,ecma262  outcomes  wait and notify
	wait-notify-lost-wakeup.js  ecma262  verify  A lost wake-up
Locks
	locks/spin-lock.js  ecma262  verify  A spin lock
	locks/spin-lock-broken.js  ecma262  verify  A broken spin lock
	locks/futex-mutex.js  ecma262  verify  A mutex that sleeps
	locks/futex-mutex-broken.js  ecma262  verify  A broken mutex
	locks/two-orders.js  ecma262  verify  Two locks in two orders
	locks/queue-broken.js  ecma262  verify  A broken queue
WebAssembly
	wasm/message-passing.wast  sc,ecma262  outcomes  A flag and a message, as a script
Compiler optimisations
	rewrites/merge-loads.js  ecma262  rewrite  One load for two
	rewrites/reload.js  ecma262  rewrite  Two loads for one
	rewrites/swap-stores.js  ecma262  rewrite  Stores that may alias
	rewrites/load-as-float.js  ecma262  rewrite  A load that starts to tear
	rewrites/add-zero.js  ecma262  rewrite  An update that changes nothing
The paper's bugs
	sc-drf-bug.js  sc,original,revised  outcomes  Race-free, yet not an interleaving
	armv8-compilation-bug.js  original,revised,armv8  outcomes  Forbidden, yet ARMv8 does it
	armv8-compilation-bug.litmus  armv8  outcomes  The same, as machine code
	control-cycle.js  sc,ecma262,armv8  outcomes  An execution that justifies itself
`

func readExamples(folder string) ([]byte, error) {
	var examples []example
	var group string
	for line := range strings.Lines(strings.TrimSpace(lessons)) {
		fields := strings.Split(strings.TrimSpace(line), "  ")
		if len(fields) == 1 {
			group = fields[0]
			continue
		}
		source, err := os.ReadFile(filepath.Join(folder, fields[0]))
		if err != nil {
			return nil, err
		}
		examples = append(examples, example{group, fields[3], fields[0], strings.Split(fields[1], ","), fields[2], string(source)})
	}
	return json.Marshal(examples)
}
