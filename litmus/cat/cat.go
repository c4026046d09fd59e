// Package cat reads and prints models and compilation schemes as text, so that one can be changed without
// writing Go.
//
// Start with [Open], which takes what the command line does: the name of a built-in model or scheme, or the
// path of a file. [BuiltIn] lists the names. [Print] and [PrintScheme] write a file to edit, and [Changes] says
// what an edited file did to the model that it includes.
//
// A model is written in the relational core of herd's cat language, with a little added for bytes, tot,
// races and conventions. herd's own files load too, and [PrintHerd] writes one for herd7.
// A scheme is a row of instructions for each kind of access. docs/model-files.md describes both.
package cat

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/text"
)

// A Model is a [jsmm.Model], or a [compile.Scheme] that stands for its target, as in package litmus.
//
// [jsmm.Model]: https://pkg.go.dev/github.com/tearfree/tearfree/jsmm#Model
type Model = interface{ String() string }

// Parse reads a model, which is named after the file. It may include only built-in models. A hardware
// model comes as the Target of its architecture's usual scheme. A fault in the text is a *litmus.Error.
func Parse(name string, source []byte) (Model, error) { return parseModel(name, source, noFiles) }

// ParseFile is [Parse] for a file, which may also include other files.
func ParseFile(path string) (Model, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parseModel(path, source, text.ReadFile)
}

// ParseScheme reads a scheme, which is named after the file. It may refer only to built-in models and schemes.
func ParseScheme(name string, source []byte) (compile.Scheme, error) {
	return parseScheme(name, source, noFiles)
}

// ParseSchemeFile is [ParseScheme] for a file, whose target may be a model in another.
func ParseSchemeFile(path string) (compile.Scheme, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return compile.Scheme{}, err
	}
	return parseScheme(path, source, text.ReadFile)
}

// An opener reads the files that a file refers to.
type opener func(path string) ([]byte, error)

func noFiles(string) ([]byte, error) { return nil, errors.New("only a file can refer to other files") }

// beside returns the path of a file that another refers to.
func beside(from, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(from), path)
}

// nameOf returns the name of the model or scheme in a file. It is never that of a built-in one.
func nameOf(path string) string {
	base := filepath.Base(path)
	name := strings.TrimSuffix(base, filepath.Ext(base))
	if _, taken := builtIn(name); taken || name == "" {
		return base
	}
	return name
}
