// Package wasm reads WebAssembly, so that package litmus can ask about compiled code.
//
// [ParseFile] reads a .wast script with threads, or a JavaScript litmus file that uses the standard WebAssembly
// API. For a litmus file with imports, give [API] to bundle.Options. [ParseRewriteFiles] compares a module before
// and after an optimiser, for theorem.Rewrite. docs/webassembly.md describes all three.
//
// A module is compiled to the bytecode of the JavaScript front end, and its accesses become those that JavaScript
// could make. So every model, search and trace applies to it. A program that does not import this package links none of it.
package wasm

import (
	"path/filepath"
	"strings"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
	"github.com/tearfree/tearfree/litmus/js"
)

// API returns what lets a JavaScript program compile and instantiate modules.
func API() (api js.Extension) {
	jsfront.SetExtension(&api, extension(nil, false))
	return api
}

// Parse returns the program in source. That is a script if the name ends in .wast or .wat, and otherwise
// JavaScript. Errors are of type [*litmus.Error], and carry the given name.
func Parse(name string, source []byte) (*litmus.Program, error) {
	if ending := strings.ToLower(filepath.Ext(name)); ending == ".wast" || ending == ".wat" {
		return ir.Wrap[litmus.Program](parseScript(name, source))
	}
	return parseJavaScript(name, source)
}

func parseJavaScript(name string, source []byte) (*litmus.Program, error) {
	return ir.Wrap[litmus.Program](jsfront.Parse(name, source, extension(nil, false)))
}

// ParseFile is Parse for the content of a file.
func ParseFile(path string) (*litmus.Program, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, source)
}
