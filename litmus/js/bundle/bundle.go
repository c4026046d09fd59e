// Package bundle reads a JavaScript test that imports other files, or is written in TypeScript, so that
// package litmus can ask about it.
//
// Call [ParseFile] on the test's path, or [Parse] on its text. [Options] finds imports as for a browser.
//
// It joins the files with esbuild, following relative paths and node_modules, and runs none of them. Positions
// in errors and traces are those of the author's own files. If you need none of this, import package js
// instead, which leaves esbuild out of your program.
package bundle

import (
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/evanw/esbuild/pkg/api"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
	"github.com/tearfree/tearfree/litmus/js"
)

// Options say how imports are found. The zero value finds them as Node.js does.
type Options struct {
	// Conditions are matched in a package's exports and imports, as with node --conditions. With "browser",
	// the condition "node" does not match, and a package's browser and module fields count, as for a bundler.
	Conditions []string
	// Extension may be wasm.API(), for a program that compiles WebAssembly.
	Extension js.Extension
	// Workers makes new Worker start a thread in a file that calls thread. Any other file is then a whole
	// program, even if it starts no worker.
	Workers bool
	// Host is "node" or "browser", whose rules then hold even in a litmus file. If it is empty, a whole program
	// has those of the Worker that it uses. A browser implies the condition "browser".
	Host string
}

// Parse returns the program in source, whose imports are found as if it were the file of the given name.
// That name's extension says whether it is TypeScript, and if the file exists, its tsconfig.json applies.
// A file that package js reads gives the same program here. Errors are of type [*litmus.Error].
func Parse(name string, source []byte) (*litmus.Program, error) {
	return ir.Wrap[litmus.Program](Options{}.parse(name, source))
}

// ParseFile is Parse for the content of a file.
func ParseFile(path string) (*litmus.Program, error) { return Options{}.ParseFile(path) }

// ParseFile is the package's [ParseFile], with these options.
func (o Options) ParseFile(path string) (*litmus.Program, error) {
	source, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return ir.Wrap[litmus.Program](o.parse(path, source))
}

func (o Options) parse(name string, source []byte) (*ir.Program, error) {
	file, err := text.Decode(name, source)
	if err != nil {
		return nil, err
	}
	imports, err := jsfront.Screen(file)
	if err != nil {
		return nil, err
	}
	if o.Host == "browser" {
		o.Conditions = append(slices.Clip(o.Conditions), o.Host)
	}
	options := jsfront.Options{Extension: jsfront.ExtensionOf(o.Extension), Workers: o.Workers, Host: o.Host, Link: o.build}
	var scriptErr error
	if loaderFor(name) == api.LoaderJS && !imports {
		program, err := jsfront.Lower(jsfront.ScriptOf(file), options)
		if !errors.Is(err, jsfront.ErrSyntax) { // esbuild knows some newer syntax, such as using
			return program, err
		}
		scriptErr = err
	}
	script, err := o.build(file, file)
	switch {
	case err != nil && scriptErr != nil:
		return nil, scriptErr
	case err != nil:
		return nil, err
	}
	return jsfront.Lower(script, options)
}

func loaderFor(path string) api.Loader {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".ts", ".mts", ".cts":
		return api.LoaderTS
	case ".tsx":
		return api.LoaderTSX
	case ".jsx":
		return api.LoaderJSX
	case ".json":
		return api.LoaderJSON
	}
	return api.LoaderJS
}

// build joins a file and its imports into one script, in which its own variables stay at the top level.
// It adds them all to the program's file.
func (o Options) build(program, file *text.File) (jsfront.Script, error) {
	l, err := newLoader(file)
	if err != nil {
		return jsfront.Script{}, file.Wrap(0, err)
	}
	result := api.Build(o.forEsbuild(l))
	// A CommonJS file may return. It then has no outcome, which only a litmus file needs.
	if len(result.Errors) > 0 && strings.HasPrefix(result.Errors[0].Text, "Top-level return") && !strings.Contains(file.Text, "thread(") {
		l.isCommonJS = true
		result = api.Build(o.forEsbuild(l))
	}
	if len(result.Errors) == 0 && l.planOrder(result.Metafile) {
		result = api.Build(o.forEsbuild(l))
	}
	if len(result.Errors) > 0 {
		return jsfront.Script{}, l.explain(result.Errors[0])
	}
	var script string
	var sourceMap []byte
	for _, out := range result.OutputFiles {
		if strings.HasSuffix(out.Path, ".js") {
			script = string(out.Contents)
		} else if strings.HasSuffix(out.Path, ".js.map") {
			sourceMap = out.Contents
		}
	}
	p, err := l.positions(program, script, sourceMap)
	if err != nil {
		return jsfront.Script{}, file.Wrap(0, err)
	}
	return jsfront.Script{File: program, Text: script, Locate: p.locate, Outcome: p.outcome, IsModule: true, NotOnNode: l.requireInModule()}, nil
}

func (o Options) forEsbuild(l *loader) api.BuildOptions {
	options := api.BuildOptions{
		// An entry that only imports the file leaves the script with no export.
		Stdin:         &api.StdinOptions{Contents: importOf(l.path), ResolveDir: l.folder},
		AbsWorkingDir: l.folder,
		Outfile:       filepath.Join(l.folder, "bundle.js"), // nothing is written
		Plugins:       []api.Plugin{{Name: "tearfree", Setup: l.setUp}},
		Bundle:        true,
		Format:        api.FormatESModule,
		Platform:      api.PlatformNode,
		// Once there is a list, esbuild does not add "module", which only bundlers match.
		Conditions: append([]string{"node-addons", "module-sync"}, o.Conditions...),
		Target:     api.ES2022,
		Supported:  map[string]bool{"import-meta": false, "dynamic-import": false, "hashbang": false},
		Define:     map[string]string{"import.meta": "requireOfHost.meta"},
		// Unused code may still touch memory, and unused variables are still part of the outcome.
		TreeShaking:       api.TreeShakingFalse,
		IgnoreAnnotations: true,
		KeepNames:         true,
		LegalComments:     api.LegalCommentsNone,
		Sourcemap:         api.SourceMapExternal,
		SourcesContent:    api.SourcesContentExclude,
		LogLevel:          api.LogLevelSilent,
		Metafile:          true,
	}
	if slices.Contains(o.Conditions, "browser") {
		options.Platform, options.Conditions = api.PlatformBrowser, append([]string{"module"}, o.Conditions...)
	}
	return options
}

// explain turns a message of esbuild into an error with its position.
func (l *loader) explain(m api.Message) error {
	if err, ok := m.Detail.(*text.Error); ok {
		return err
	}
	err, ok := m.Detail.(error)
	if !ok {
		err = errors.New(configuredTarget().ReplaceAllString(m.Text, "not supported"))
	}
	if m.Location == nil {
		return l.main.Wrap(0, err)
	}
	file := l.files[filepath.Join(l.folder, m.Location.File)]
	if file == nil { // such as a package.json
		return &text.Error{File: l.nameOf(filepath.Join(l.folder, m.Location.File)), Position: text.Position{Line: m.Location.Line, Column: m.Location.Column + 1}, Err: err}
	}
	starts := lineStarts(file.Text)
	return file.Wrap(starts[min(max(m.Location.Line, 1), len(starts))-1]+m.Location.Column, err)
}

// configuredTarget matches how esbuild speaks of options that the author did not set.
func configuredTarget() *regexp.Regexp {
	return regexp.MustCompile(`not (available in|supported yet for) the configured target.*`)
}
