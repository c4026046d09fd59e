package jsfront

import (
	"fmt"
	"math/bits"
	"regexp"
	"strings"

	"github.com/dop251/goja/ast"
	"github.com/dop251/goja/parser"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/symbolic"
)

// maxResults is how many elements a fragment may return.
const maxResults = 8

// A rewriteFile is a file that calls rewrite(before, after) at its top level.
type rewriteFile struct {
	*text.File
	extension Extension
	call      *ast.CallExpression
	// start and end bound the statement of the call.
	start, end int
}

// ParseRewrite returns the rewrite in a file. It has the evaluator call each fragment in a thread, and then
// lists the paths through the code of those threads.
func ParseRewrite(name string, data []byte, extension Extension) (*fragment.Rewrite, error) {
	file, err := text.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if _, err := Screen(file); err != nil {
		return nil, err
	}
	f := rewriteFile{File: file, extension: extension}
	if err := f.findCall(); err != nil {
		return nil, err
	}
	program, err := f.lower(harness())
	if err != nil {
		return nil, err
	}
	if err := f.check(program); err != nil {
		return nil, err
	}
	r := &fragment.Rewrite{Name: name, Buffers: map[event.Block]fragment.Buffer{}}
	r.Setting = strings.TrimSpace(strings.TrimSpace(f.Text[:f.start]) + "\n" + strings.TrimSpace(f.Text[f.end:]))
	for strings.HasPrefix(r.Setting, "//") { // a heading speaks of the rewrite, not of a program made from it
		_, r.Setting, _ = strings.Cut(r.Setting, "\n")
	}
	r.HasState = otherParts.MatchString(sharedParts.ReplaceAllString(r.Setting, ""))
	h := symbolic.Harness{Program: program, Pool: new(fragment.Pool), Arguments: program.Threads[2].Instrs[0].Access.Window.Block}
	for i, side := range []*fragment.Fragment{&r.Before, &r.After} {
		if side.Source, err = f.argument(i); err != nil {
			return nil, err
		}
		if countsArguments.MatchString(side.Source) {
			return nil, f.Errorf(f.start, "a rest parameter, a default and the arguments object are not supported in a fragment")
		}
		if side.Paths, err = h.Paths(event.Thread(i)); err != nil {
			return nil, err
		}
		if err := f.nameBuffers(r, side.Paths, program); err != nil {
			return nil, err
		}
	}
	r.Parameters = bits.Len64(uint64(h.Used / fragment.ParameterAt(0)))
	return r, nil
}

// own starts the name of each variable of the harness.
const own = "$harness$"

// harnessText defines rewrite. Each fragment runs in a thread that keeps what it throws or returns in variables.
// A third thread only shows which buffer holds the arguments. Whatever else a context could see is refused.
const harnessText = `
function rewrite(before, after) {
	const world = globalThis, need = (holds, what) => world.assert(holds, "a fragment " + what);
	const used = { Array, Error, Math, Object, Reflect, String, exists, thread };
	need(world.Object.keys(used).every((name) => used[name] === world[name]), "may not be in a file that hides a global such as String or thread");
	need(typeof before === "function" && typeof after === "function", "must be a function: rewrite takes two functions");
	const count = Math.max(before.length, after.length), numbers = new Float64Array(new SharedArrayBuffer(8 * PARAMETERS));
	need(count <= PARAMETERS, "may have at most PARAMETERS parameters");
	for (const name of Object.getOwnPropertyNames(world.console)) world.console[name] = () => need(false, "may not print");
	world.process.stdout.write = world.console.log;
	const isPrimitive = (v) => !(v instanceof Object);
	const describe = (e) => {
		if (isPrimitive(e)) return [typeof e, e];
		const isStandard = Object.getPrototypeOf(e) === (world[e.name] ?? world.WebAssembly[e.name])?.prototype && e instanceof Error;
		need(isStandard && Reflect.ownKeys(e).every((key) => key === "stack" || key === "message"), "may throw only a primitive, or a plain standard error");
		return [e.name, e.message];
	};
	const run = (fragment) => {
		let result;
		try { result = fragment(...Array.from({ length: count }, (_, i) => numbers[i])); } catch (e) { return [true, -1, ...describe(e)]; }
		const parts = Array.isArray(result) ? result : [result], keys = Reflect.ownKeys(parts);
		need(parts.length <= RESULTS, "may return at most RESULTS values");
		const isPlain = Object.getPrototypeOf(parts) === Array.prototype && Object.isExtensible(parts) && keys.indexOf("length") === parts.length && keys.length === parts.length + 1;
		need(isPlain && parts.every(isPrimitive), "must return a primitive, or an array of them with no hole or property");
		return [undefined, Array.isArray(result) ? parts.length : -1, ...parts];
	};
	thread(() => { [OLD] = run(before); });
	thread(() => { [NEW] = run(after); });
	thread(() => { numbers[0]; });
}
var OLD, NEW;`

func harness() string {
	variables := func(side string) string {
		var names []string
		for i := range 2 + maxResults {
			names = append(names, fmt.Sprint(own, side, i))
		}
		return strings.Join(names, ", ")
	}
	return strings.NewReplacer("OLD", variables("old"), "NEW", variables("new"),
		"PARAMETERS", fmt.Sprint(fragment.MaxParameters), "RESULTS", fmt.Sprint(maxResults)).Replace(harnessText)
}

var (
	// countsArguments matches a function that can tell how many arguments it was given.
	countsArguments = regexp.MustCompile(`^(function[^(]*)?\([^)]*(\.\.\.|=)|\barguments\b`)
	// A setting makes no object but shared memory and its views if, without sharedParts, it has no otherParts.
	sharedParts = regexp.MustCompile(`//.*|new SharedArrayBuffer\(|new (DataView|\w+\d(Clamped)?Array)\((new SharedArrayBuffer\(|[a-z])`)
	otherParts  = regexp.MustCompile(`\b(new|let|var)\b|[[{(]`)
)

// lower returns the program of the file with more code at its end, whose faults are laid to the call.
func (f *rewriteFile) lower(more string) (*ir.Program, error) {
	s := ScriptOf(f.File)
	s.Text += "\n;" + more
	s.Locate = func(span bytecode.Span) bytecode.Span {
		if int(span.End) > len(f.Text) {
			return bytecode.Span{Offset: int32(f.start), End: int32(f.end)}
		}
		return span
	}
	return Lower(s, Options{Extension: f.extension})
}

func (f *rewriteFile) findCall() error {
	script := ScriptOf(f.File)
	tree, err := script.syntax()
	if err != nil {
		return err
	}
	for _, statement := range tree.Body {
		expression, _ := statement.(*ast.ExpressionStatement)
		if expression == nil {
			continue
		}
		call, _ := expression.Expression.(*ast.CallExpression)
		if call == nil {
			continue
		}
		if callee, _ := call.Callee.(*ast.Identifier); callee == nil || callee.Name != "rewrite" {
			continue
		}
		if f.call != nil || len(call.ArgumentList) != 2 {
			return f.Errorf(int(call.Idx0())-1, "a file must call rewrite once, with two functions")
		}
		f.call, f.start, f.end = call, int(call.Idx0())-1, int(call.RightParenthesis)
	}
	if f.call == nil {
		return f.Errorf(0, "the file does not call rewrite(before, after) at its top level")
	}
	if rest := strings.TrimLeft(f.Text[f.end:], " \t"); strings.HasPrefix(rest, ";") {
		f.end = len(f.Text) - len(rest) + 1
	}
	return nil
}

// argument returns the text of an argument of the call. The parser leaves out any closing parentheses.
func (f *rewriteFile) argument(i int) (string, error) {
	node := f.call.ArgumentList[i]
	start := int(node.Idx0()) - 1
	for end := int(node.Idx1()) - 1; end < f.end; end++ {
		if _, err := parser.ParseFile(nil, "", "("+f.Text[start:end]+")", 0, parser.WithDisableSourceMaps); err == nil {
			return f.Text[start:end], nil
		}
	}
	return "", f.Errorf(start, "an argument of rewrite must be a function, or the name of one")
}

// check refuses what a fragment could do besides accessing shared memory and returning.
func (f *rewriteFile) check(p *ir.Program) error {
	for _, v := range p.Vars {
		if v.Owner != event.NoThread && !strings.HasPrefix(v.Name, own) {
			return f.Errorf(f.start, "a fragment may not assign the top-level variable %s: return its value", v.Name)
		}
	}
	switch {
	case len(p.Threads) != 3 || p.After != nil || p.Condition != nil:
		return f.Errorf(f.start, "a rewrite is checked in every context, so its file may not call thread, after, exists or forall")
	case p.Mail != nil:
		return f.Errorf(p.Mail.Offset, "messages are not supported in a rewrite")
	case p.Script.Grows:
		return f.Errorf(f.start, "a growable buffer is not supported in a rewrite")
	case len(p.Setup) > 0 && f.extension.webAssembly == nil: // a module's data is no choice of its author
		return f.Errorf(p.Setup[0].Offset, "a rewrite is checked in every context, so its file may not write to memory at its top level")
	case p.Script.Stateful:
		return f.Errorf(f.start, "a fragment may not change an object of the top level: declare the object inside it")
	case p.Script.Async || len(p.Assumptions) > 0:
		return f.Errorf(f.start, "promises, clocks and chance are not supported in a rewrite")
	}
	return nil
}

// nameBuffers finds an expression for each buffer that some paths access, by which a context can access it too.
func (f *rewriteFile) nameBuffers(r *fragment.Rewrite, paths []fragment.Path, p *ir.Program) error {
	for _, path := range paths {
		for _, step := range path.Steps {
			if step.Size == 0 || r.Buffers[step.Buffer].Size > 0 {
				continue
			}
			name := p.Blocks[step.Buffer].Name
			for _, expression := range []string{name + ".buffer", name} {
				if r.Buffers[step.Buffer].Size == 0 && f.isBuffer(expression, step.Buffer) {
					r.Buffers[step.Buffer] = fragment.Buffer{Expression: expression, Size: p.Blocks[step.Buffer].Size}
				}
			}
			if r.Buffers[step.Buffer].Size == 0 {
				return f.Errorf(f.start, "each buffer of a rewrite needs a top-level name, its own or that of an array over it")
			}
		}
	}
	return nil
}

// isBuffer tries an expression out. The call makes one buffer, as it does in the harness, so that the numbers agree.
func (f *rewriteFile) isBuffer(expression string, buffer event.Block) bool {
	p, err := f.lower(fmt.Sprintf("function rewrite() { new SharedArrayBuffer(1); } thread(() => { new DataView(%s).getUint8(0); });", expression))
	return err == nil && len(p.Threads[0].Instrs) > 0 && p.Threads[0].Instrs[0].Accesses() && p.Threads[0].Instrs[0].Access.Window.Block == buffer
}
