// Package jsfront reads JavaScript litmus files: it parses one, compiles it to bytecode, and has package
// eval turn that into register code. docs/front-end.md describes the steps.
package jsfront

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/dop251/goja/ast"
	"github.com/dop251/goja/parser"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/eval"
)

// ErrSyntax is wrapped by the error for text that is no script, as a module or TypeScript is not.
var ErrSyntax = errors.New("syntax error")

// A Script is one piece of JavaScript, and how it stands to the files that the author wrote.
type Script struct {
	// File is the litmus file, with those that it imports.
	File *text.File
	Text string
	// Locate maps a piece of Text to File.
	Locate func(bytecode.Span) bytecode.Span
	// Outcome returns the author's name for a top-level let or var of Text, if it is one of the litmus file.
	Outcome  func(*bytecode.Variable) (name string, ok bool)
	IsModule bool
	// NotOnNode, unless nil, is something that joining the files has hidden, and that Node.js would not run.
	NotOnNode error
}

// An Extension adds to the language what not every importer wants to link. Its zero value adds nothing.
type Extension struct{ webAssembly func() eval.WebAssembly }

// NewExtension returns one that gives each program its own compiler of WebAssembly.
func NewExtension(webAssembly func() eval.WebAssembly) Extension { return Extension{webAssembly} }

// ExtensionOf returns the extension that a public type embeds.
func ExtensionOf(public interface{ get() Extension }) Extension { return public.get() }

// SetExtension replaces the extension that a public type embeds.
func SetExtension(public interface{ set(Extension) }, e Extension) { public.set(e) }

func (e Extension) get() Extension    { return e }
func (e *Extension) set(to Extension) { *e = to }

// Options say how a script is run.
type Options struct {
	Extension Extension
	// Workers lets a litmus file start workers. Host is "node", "browser", or "" to go by the program.
	Workers bool
	Host    string
	// Link joins the file of a worker with its imports, all of which it adds to the program's file.
	// Without it, a worker must be a script that imports nothing.
	Link func(program, worker *text.File) (Script, error)
}

// Parse returns the program in a file that imports no other.
func Parse(name string, data []byte, extension Extension) (*ir.Program, error) {
	file, err := text.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if _, err := Screen(file); err != nil {
		return nil, err
	}
	return Lower(ScriptOf(file), Options{Extension: extension})
}

// ScriptOf returns a file as a script by itself.
func ScriptOf(file *text.File) Script {
	return Script{
		File: file, Text: file.Text,
		Locate:  func(s bytecode.Span) bytecode.Span { return s },
		Outcome: func(v *bytecode.Variable) (string, bool) { return v.Name, true },
	}
}

// Lower returns the program in a script, whose files have passed [Screen].
func Lower(s Script, o Options) (*ir.Program, error) {
	host := eval.Host(o.Host)
	if host != eval.NoHost && host != eval.Node && host != eval.Browser {
		return nil, s.File.Errorf(0, "%q is not a host: write node or browser", o.Host)
	}
	code, err := s.bytecode(0)
	if err != nil {
		return nil, err
	}
	options := eval.Options{IsOutcome: s.Outcome, Workers: o.Workers, Host: host, HasModuleSyntax: hasModuleSyntax}
	notOnNode := s.NotOnNode
	options.IsNodeModule, options.CheckOnNode = IsNodeModule, func() error { return notOnNode }
	if link := o.Link; link != nil {
		o.Link = func(program, worker *text.File) (Script, error) {
			linked, err := link(program, worker)
			notOnNode = cmp.Or(notOnNode, linked.NotOnNode)
			return linked, err
		}
	}
	options.Load = func(source eval.Source, lastMark int32) (eval.WorkerScript, error) {
		return o.loadWorker(s.File, source, lastMark)
	}
	if o.Extension.webAssembly != nil {
		options.WebAssembly = o.Extension.webAssembly()
	}
	program, err := eval.Program(s.File, code, options)
	if err != nil {
		return nil, err
	}
	program.Script.AsyncOutside = program.Script.AsyncOutside || code.Async
	program.Script.Text, program.Script.Strict = s.Text, s.isStrict()
	return program, nil
}

// bytecode compiles the script. If it awaits at its top level, it becomes an async function.
func (s *Script) bytecode(lastMark int32) (*bytecode.Function, error) {
	if strings.HasPrefix(s.Text, "#!") {
		s.Text = "//" + s.Text[2:]
	}
	code, err := s.compile(false, lastMark)
	if errors.Is(err, ErrSyntax) && s.IsModule { // esbuild has accepted it, so this must be such an await
		*s = s.asAsync()
		return s.compile(true, lastMark)
	}
	return code, err
}

// isStrict reports whether the script is a module, by its imports or by its name.
func (s Script) isStrict() bool { return s.IsModule || strings.HasSuffix(s.File.Name, ".mjs") }

// compile returns the bytecode of the script, or of the async function that it is.
func (s Script) compile(async bool, lastMark int32) (*bytecode.Function, error) {
	tree, err := s.syntax()
	if err != nil {
		return nil, err
	}
	code, failure := bytecode.Compile(tree, bytecode.Options{Locate: s.Locate, Strict: s.isStrict(), Async: async, LastMark: lastMark})
	if failure != nil {
		return nil, s.File.Wrap(failure.Offset, failure.Err)
	}
	// As a script, await (x) is a call, and await [x] an element, of a global that nothing declares.
	for _, in := range code.Code {
		if in.Op == bytecode.GetGlobal && code.Constants[in.A].String() == "await" {
			return nil, s.File.Errorf(int(in.Offset), "%w: an await at the top level needs a module, which package litmus/js/bundle reads", ErrSyntax)
		}
	}
	return code, nil
}

// asAsync returns the script as the body of an async function.
func (s Script) asAsync() Script {
	const start = "async function module() {"
	locate := s.Locate
	s.Text = start + s.Text + "\n}"
	s.Locate = func(span bytecode.Span) bytecode.Span {
		return locate(bytecode.Span{Offset: span.Offset - int32(len(start)), End: span.End - int32(len(start))})
	}
	return s
}

func (s *Script) syntax() (tree *ast.Program, err error) {
	defer func() {
		if r := recover(); r != nil { // the parser is not ours, and the input is anyone's
			err = s.File.Errorf(0, "%w: the parser gave up: %v", ErrSyntax, r)
		}
	}()
	// Source maps are off, or a comment could make the parser open another file.
	tree, err = parser.ParseFile(nil, s.File.Name, s.Text, 0, parser.WithDisableSourceMaps)
	if err == nil {
		return tree, nil
	}
	list, ok := errors.AsType[parser.ErrorList](err)
	if !ok || len(list) == 0 {
		return nil, s.File.Errorf(0, "%w: %v", ErrSyntax, err)
	}
	first := list[0]
	offset := int(s.Locate(bytecode.Span{Offset: int32(first.Offset)}).Offset)
	switch rest := s.Text[min(max(first.Offset, 0), len(s.Text)):]; {
	case strings.Contains(first.Message, "nesting depth"):
		return nil, s.File.Wrap(offset, bytecode.ErrDepth)
	case strings.HasPrefix(rest, "import"), strings.HasPrefix(rest, "export"):
		first.Message = "this is a module, which package litmus/js/bundle reads"
	}
	return nil, s.File.Wrap(offset, fmt.Errorf("%w: %s", ErrSyntax, first.Message))
}
