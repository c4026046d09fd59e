package bytecode

import (
	"fmt"
	"strings"

	"github.com/dop251/goja/ast"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// Options say what kind of text a tree was parsed from.
type Options struct {
	// Locate maps a piece of the parsed text to the author's. If it is nil, the text is the prelude's.
	Locate func(Span) Span
	Strict bool
	// Async says that the tree is one async function, whose body is the script.
	Async bool
	// LastMark is the last that other scripts of the program have taken.
	LastMark int32
}

// An Error is a fault at an offset of the author's text.
type Error struct {
	Offset int
	Err    error
}

// ErrDepth is the error for syntax that nests too deeply.
var ErrDepth = limit.Exceeded(limit.Depth, "levels of nesting in expressions and statements")

var errSize = limit.Exceeded(limit.Expressions, "expressions and statements in a program")

// Compile returns a script as a function. It fails only on what no engine would accept, or at a limit.
func Compile(tree *ast.Program, options Options) (script *Function, failure *Error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			failure = r
		default:
			panic(r)
		}
	}()
	body, vars := tree.Body, tree.DeclarationList
	if options.Async {
		wrapper := body[0].(*ast.FunctionDeclaration).Function
		body, vars = wrapper.Body.List, wrapper.DeclarationList
	}
	script = &Function{Strict: options.Strict || usesStrict(body), Async: options.Async}
	c := newCompiler(&unit{Options: options, source: tree.File.Source(), marks: options.LastMark}, nil, script)
	c.body(body, vars)
	c.finish()
	for _, v := range c.scope.variables {
		v.Captured = true
	}
	script.Globals, script.Marks = c.scope.variables, c.marks
	return script, nil
}

// A unit is what the compilers of one tree share.
type unit struct {
	Options
	source      string // of the tree
	depth, size int
	marks       int32
	at          Span // of the node in hand
}

// A compiler writes one function.
type compiler struct {
	*unit
	outer      *compiler
	fn         *Function
	scope      *scope
	enclosures []*enclosure
	handler    int32
	joins      bool // the next instruction is the target of a jump
	captures   map[*Variable]int32
	// blockFunctions are the names of the functions that blocks declare outside strict mode.
	blockFunctions []string
}

func newCompiler(u *unit, outer *compiler, fn *Function) *compiler {
	c := &compiler{unit: u, outer: outer, fn: fn, scope: new(scope)}
	if outer != nil {
		c.scope.parent = outer.scope
	}
	fn.Code, fn.Constants = make([]Instr, 0, 24), make([]value.Value, 1, 8)
	c.emit(Head, Retry)
	return c
}

func (c *compiler) finish() {
	c.undefined()
	c.returns()
	c.fn.markTailCalls()
	c.markStatements()
	if len(c.blockFunctions) > 0 {
		c.fn.refuseGlobals(c.blockFunctions)
	}
}

func (c *compiler) isPrelude() bool { return c.Locate == nil }

func (c *compiler) span(n ast.Node) Span {
	if c.isPrelude() {
		return Span{Offset: -1}
	}
	s := Span{Offset: int32(n.Idx0()) - 1}
	if call, ok := n.(*ast.CallExpression); ok {
		if list, ok := call.Callee.(*ast.SequenceExpression); ok { // a bundler writes f() as (0, module.f)()
			s.Offset = int32(list.Sequence[len(list.Sequence)-1].Idx0()) - 1
		}
	}
	switch n.(type) {
	case *ast.CallExpression, *ast.NewExpression, *ast.BracketExpression, *ast.DotExpression:
		s.End = int32(n.Idx1()) - 1
	}
	return c.Locate(s)
}

// enter makes a node the one in hand, and returns the one that leave must restore.
func (c *compiler) enter(n ast.Node) (outer Span) {
	outer, c.at = c.at, c.span(n)
	c.depth++
	c.size++
	if c.depth > limit.Depth {
		c.check(ErrDepth)
	}
	if c.size > limit.Expressions {
		c.check(errSize)
	}
	return outer
}

func (c *compiler) leave(outer Span) {
	c.depth--
	c.at = outer
}

func (c *compiler) check(err error) {
	if err != nil {
		panic(&Error{int(c.at.Offset), err})
	}
}

func (c *compiler) syntaxError(at ast.Node, format string, args ...any) {
	c.at = c.span(at)
	c.check(fmt.Errorf("SyntaxError: "+format, args...))
}

func (c *compiler) add(in Instr) {
	in.Span, in.Handler, in.Join = c.at, c.handler, c.joins
	c.fn.Code = append(c.fn.Code, in)
	c.joins = false
}

func (c *compiler) emit(op Op, a int32) { c.add(Instr{Op: op, A: a}) }

func (c *compiler) intern(v value.Value) int32 {
	c.fn.Constants = append(c.fn.Constants, v)
	return int32(len(c.fn.Constants) - 1)
}

func (c *compiler) constant(v value.Value) { c.emit(Constant, c.intern(v)) }

func (c *compiler) undefined() { c.emit(Constant, 0) } // every function's first

func (c *compiler) text(s string) { c.constant(value.Text(s)) }

func (c *compiler) pop() { c.emit(Pop, 0) }

func (c *compiler) duplicate() { c.emit(Copy, 0) }

func (c *compiler) operate(op Op, fn value.Operator) { c.emit(op, int32(fn)) }

// helper calls a function of the prelude on the values at the top of the stack.
func (c *compiler) helper(name string, arguments int32) {
	c.add(Instr{Op: Helper, A: arguments, B: c.intern(value.Text(name))})
}

// refuse stands for a construct that is not supported. It matters only if it is reached.
func (c *compiler) refuse(message string) { c.emit(Refuse, c.intern(value.Text(message))) }

// A label is the jumps that wait for a later instruction.
type label []int

func (c *compiler) jump(to *label) {
	*to = append(*to, len(c.fn.Code))
	c.emit(Jump, 0)
}

func (c *compiler) branch(when bool, to *label) {
	*to = append(*to, len(c.fn.Code))
	c.add(Instr{Op: Branch, B: int32(value.OfBool(when).Bits)})
}

func (c *compiler) bind(l label) {
	for _, pc := range l {
		c.fn.Code[pc].A = int32(len(c.fn.Code))
		c.joins = true
	}
}

func usesStrict(body []ast.Statement) bool {
	for _, s := range body {
		e, ok := s.(*ast.ExpressionStatement)
		if !ok {
			return false
		}
		directive, ok := e.Expression.(*ast.StringLiteral)
		if !ok {
			return false
		}
		if strings.Trim(directive.Literal, `"'`) == "use strict" { // with an escape, it is no directive
			return true
		}
	}
	return false
}
