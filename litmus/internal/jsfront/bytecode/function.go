package bytecode

import (
	"slices"
	"strings"

	"github.com/dop251/goja/ast"
)

// closure pushes a function whose code fill compiles.
func (c *compiler) closure(fn *Function, fill func(inner *compiler)) {
	fn.Span = c.at
	fn.Strict = fn.Strict || c.fn.Strict
	inner := newCompiler(c.unit, c, fn)
	fill(inner)
	inner.finish()
	c.emit(Closure, int32(len(c.fn.Functions)))
	c.fn.Functions = append(c.fn.Functions, fn)
}

// function pushes a function or a method. If it knowsItself, its body sees it under its name.
func (c *compiler) function(e *ast.FunctionLiteral, name string, kind Kind, knowsItself bool) {
	defer c.leave(c.enter(e))
	fn := &Function{Name: name, Source: e.Source, Kind: kind, Async: e.Async, Generator: e.Generator, Strict: usesStrict(e.Body.List)}
	c.closure(fn, func(inner *compiler) {
		arguments := inner.reserve(e.ParameterList)
		if knowsItself {
			self := inner.implicit(&fn.Self, name)
			self.Constant = true
			inner.scope.byName = map[string]*Variable{name: self}
			inner.push()
		}
		if kind == BaseConstructor {
			inner.initialiseFields(e)
		}
		inner.parameters(e.ParameterList, arguments)
		aliased := inner.aliasParameters(e)
		if e.Generator { // the call itself runs as far as this
			inner.undefined()
			inner.suspend()
			inner.pop()
		}
		inner.body(e.Body.List, e.DeclarationList)
		for _, v := range aliased {
			v.Captured = v.Captured || fn.Arguments != nil
		}
	})
}

// aliasParameters makes the elements of arguments follow the parameters, as they do outside strict mode if
// every parameter is a plain name. It returns the parameters, which then need cells.
func (c *compiler) aliasParameters(e *ast.FunctionLiteral) (aliased []*Variable) {
	list := e.ParameterList
	isComplex := func(p *ast.Binding) bool { return p.Initializer != nil || nameOf(p.Target) == "" }
	mayUse := strings.Contains(e.Source, "arguments") || strings.Contains(e.Source, `\u`)
	if c.fn.Strict || !mayUse || list.Rest != nil || slices.ContainsFunc(list.List, isComplex) {
		return nil
	}
	for i, p := range slices.Backward(list.List) {
		if v := c.scope.byName[nameOf(p.Target)]; !slices.Contains(aliased, v) { // of two with one name, the last counts
			aliased = append(aliased, v)
			c.add(Instr{Op: Alias, Var: v, A: -1, B: int32(i)})
		}
	}
	return aliased
}

func (c *compiler) arrow(e *ast.ArrowFunctionLiteral, name string) {
	fn := &Function{Name: name, Source: e.Source, Kind: Arrow, Async: e.Async}
	c.closure(fn, func(inner *compiler) {
		inner.parameters(e.ParameterList, inner.reserve(e.ParameterList))
		switch body := e.Body.(type) {
		case *ast.BlockStatement:
			fn.Strict = fn.Strict || usesStrict(body.List)
			inner.body(body.List, e.DeclarationList)
		case *ast.ExpressionBody:
			_, fn.Result, _ = strings.Cut(e.Source, "=>")
			inner.expression(body.Expression)
			inner.returns()
		}
	})
}

// reserve returns the slots in which a function finds its arguments. They must be its first.
func (c *compiler) reserve(list *ast.ParameterList) (arguments []*Variable) {
	c.fn.Parameters, c.fn.HasRest = len(list.List), list.Rest != nil
	for i, p := range list.List {
		arguments = append(arguments, c.temporary())
		if p.Initializer == nil && c.fn.Length == i {
			c.fn.Length++
		}
	}
	if c.fn.HasRest {
		arguments = append(arguments, c.temporary())
	}
	return arguments
}

func (c *compiler) parameters(list *ast.ParameterList, arguments []*Variable) {
	declare := func(id *ast.Identifier) { c.declare(id, true) }
	for _, p := range list.List {
		eachName(p.Target, declare)
	}
	eachName(list.Rest, declare)
	for i, p := range list.List {
		c.access(Get, arguments[i])
		c.orDefault(p.Initializer, nameOf(p.Target))
		c.destructure(p.Target, c.initialise)
	}
	if list.Rest != nil {
		c.access(Get, arguments[len(list.List)])
		c.destructure(list.Rest, c.initialise)
	}
}
