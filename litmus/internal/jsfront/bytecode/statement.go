package bytecode

import (
	"github.com/dop251/goja/ast"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

func (c *compiler) statements(list []ast.Statement) {
	for _, s := range list {
		c.statement(s, nil)
	}
}

// statement compiles a statement, which the given labels name. It leaves the stack empty.
func (c *compiler) statement(s ast.Statement, labels []string) {
	defer c.leave(c.enter(s))
	defer c.noteStatement(s, len(c.fn.Code))
	switch s := s.(type) {
	case *ast.EmptyStatement, *ast.DebuggerStatement, *ast.FunctionDeclaration:
	case *ast.ExpressionStatement:
		c.expression(s.Expression)
		c.pop()
	case *ast.BlockStatement:
		c.block(s)
	case *ast.VariableStatement:
		c.vars(s.List)
	case *ast.LexicalDeclaration:
		c.lexical(s)
	case *ast.ClassDeclaration:
		c.class(s.Class, "")
		c.initialise(s.Class.Name)
	case *ast.IfStatement:
		c.ifStatement(s)
	case *ast.WhileStatement:
		c.loop(labels, loopParts{before: s.Test, body: s.Body})
	case *ast.DoWhileStatement:
		c.loop(labels, loopParts{body: s.Body, after: s.Test})
	case *ast.ForStatement:
		c.forStatement(s, labels)
	case *ast.ForInStatement:
		c.forEach(labels, s.Into, s.Source, s.Body, "$enumerate")
	case *ast.ForOfStatement:
		start := "$iterate"
		if s.Await {
			start = iterateAsync
		}
		c.forEach(labels, s.Into, s.Source, s.Body, start)
	case *ast.SwitchStatement:
		c.switchStatement(s)
	case *ast.LabelledStatement:
		labels = append(labels, s.Label.Name.String())
		e := c.enclose(&enclosure{labels: labels})
		c.statement(s.Statement, labels)
		c.release(e)
	case *ast.BranchStatement:
		c.breakOrContinue(s)
	case *ast.ReturnStatement:
		c.optional(s.Argument)
		if c.fn.Async && c.fn.Generator && s.Argument != nil {
			c.await()
		}
		c.returns()
	case *ast.ThrowStatement:
		c.expression(s.Argument)
		c.emit(Throw, 0)
	case *ast.TryStatement:
		c.try(s)
	case *ast.WithStatement:
		c.refuse("with is not supported")
	default:
		c.refuse("this statement is not supported")
	}
}

func (c *compiler) block(b *ast.BlockStatement) {
	c.checkBlockFunctions(b.List)
	c.push()
	c.hoist(b.List)
	c.statements(b.List)
	c.drop()
}

// checkBlockFunctions refuses a function in a block that hides another name. Outside strict mode it would
// also replace what the name means after the block.
func (c *compiler) checkBlockFunctions(list []ast.Statement) {
	for _, s := range list {
		d, ok := s.(*ast.FunctionDeclaration)
		if !ok || c.fn.Strict || d.Function.Name == nil {
			continue
		}
		name := nameOf(d.Function.Name)
		if !d.Function.Async && !d.Function.Generator {
			c.blockFunctions = append(c.blockFunctions, name)
		}
		if c.find(name) != nil {
			outer := c.enter(d)
			c.refuse("a function in a block that hides another " + name + " is not supported: use const")
			c.leave(outer)
		}
	}
}

// substatement compiles the body of an if or a loop.
func (c *compiler) substatement(s ast.Statement) {
	if _, ok := s.(*ast.FunctionDeclaration); ok {
		c.syntaxError(s, "a declaration needs a block around it")
	}
	c.statement(s, nil)
}

func (c *compiler) vars(bindings []*ast.Binding) {
	for _, b := range bindings {
		if b.Initializer != nil {
			c.named(b.Initializer, nameOf(b.Target))
			c.destructure(b.Target, c.assign)
		}
	}
}

func (c *compiler) lexical(d *ast.LexicalDeclaration) {
	for _, b := range d.List {
		if b.Initializer == nil {
			c.undefined()
		} else {
			c.named(b.Initializer, nameOf(b.Target))
		}
		c.destructure(b.Target, c.initialise)
	}
}

// test compiles a condition, and jumps if it is false.
func (c *compiler) test(e ast.Expression, otherwise *label) {
	if e != nil {
		defer c.leave(c.enter(e))
		c.expression(e)
		c.branch(false, otherwise)
	}
}

func (c *compiler) ifStatement(s *ast.IfStatement) {
	var otherwise, end label
	c.test(s.Test, &otherwise)
	c.substatement(s.Consequent)
	if s.Alternate == nil {
		c.bind(otherwise)
		return
	}
	c.jump(&end)
	c.bind(otherwise)
	c.substatement(s.Alternate)
	c.bind(end)
}

func (c *compiler) switchStatement(s *ast.SwitchStatement) {
	c.expression(s.Discriminant)
	subject := c.save()
	var all []ast.Statement
	for _, clause := range s.Body {
		all = append(all, clause.Consequent...)
	}
	c.checkBlockFunctions(all)
	c.push()
	c.hoist(all)
	e := c.enclose(&enclosure{breakable: true})
	starts, fallback := make([]label, len(s.Body)), &e.end
	for i, clause := range s.Body {
		if clause.Test == nil {
			fallback = &starts[i]
			continue
		}
		c.access(Get, subject)
		c.expression(clause.Test)
		c.operate(Binary, value.StrictEqual)
		c.branch(true, &starts[i])
	}
	c.jump(fallback)
	for i, clause := range s.Body {
		c.bind(starts[i])
		c.statements(clause.Consequent)
		for _, v := range c.scope.variables {
			v.ready = false // a jump to the next case skips its declaration
		}
	}
	c.release(e)
	c.drop()
}
