// Package js reads a small JavaScript program, a litmus file, so that package litmus can ask about it.
//
// Call [Parse] on its text, or [ParseFile] on its path. In the program, thread starts a worker, and exists or
// forall asks about the final values of the variables:
//
//	const x = new Int32Array(new SharedArrayBuffer(4));
//	let r;
//	thread(() => { Atomics.store(x, 0, 1); });
//	thread(() => { r = Atomics.load(x, 0); });
//	exists(() => r === 1);
//
// A file that calls no thread and starts a Worker is a whole program; see docs/workers.md.
//
// No JavaScript engine runs the program. What the package does not support is an error with a position, and
// docs/formats.md lists what it does. For a file that imports others, or is TypeScript, use package bundle,
// and for one that compiles WebAssembly, package wasm.
package js

import (
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
)

// An Extension adds to the language what not every importer wants to link, as wasm.API does. Its zero value adds nothing.
type Extension struct {
	sealed //nolint:unused // jsfront reads and writes it
}

// sealed hides the field from other modules, and from go doc.
type sealed = jsfront.Extension //nolint:unused // likewise

// Parse returns the program in source. Errors are of type [*litmus.Error], and carry the given name.
func Parse(name string, source []byte) (*litmus.Program, error) {
	return ir.Wrap[litmus.Program](jsfront.Parse(name, source, jsfront.Extension{}))
}

// ParseFile is Parse for the content of a file.
func ParseFile(path string) (*litmus.Program, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, source)
}
