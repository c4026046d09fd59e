package bytecode

import (
	"github.com/dop251/goja/ast"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// loopParts are the pieces of a while, do or for loop. Only the body is always there.
type loopParts struct {
	before, update, after ast.Expression
	body                  ast.Statement
	renewed               []*Variable
}

func (c *compiler) startLoop() (index int32) {
	index = int32(len(c.fn.Loops))
	c.fn.Loops = append(c.fn.Loops, Loop{Start: len(c.fn.Code)})
	c.joins = true
	c.emit(Head, index)
	return index
}

func (c *compiler) endLoop(index int32) {
	c.emit(Repeat, index)
	c.fn.Loops[index].End = len(c.fn.Code)
}

func (c *compiler) loop(labels []string, parts loopParts) {
	e := c.enclose(&enclosure{labels: labels, breakable: true, isLoop: true})
	index := c.startLoop()
	c.test(parts.before, &e.end)
	c.substatement(parts.body)
	c.bind(e.next)
	for _, v := range parts.renewed {
		c.access(Renew, v)
	}
	if parts.update != nil {
		c.expression(parts.update)
		c.pop()
	}
	c.test(parts.after, &e.end)
	c.endLoop(index)
	c.release(e)
}

func (c *compiler) forStatement(s *ast.ForStatement, labels []string) {
	c.push()
	switch init := s.Initializer.(type) {
	case *ast.ForLoopInitializerExpression:
		c.expression(init.Expression)
		c.pop()
	case *ast.ForLoopInitializerVarDeclList:
		c.vars(init.List)
	case *ast.ForLoopInitializerLexicalDecl:
		c.hoist([]ast.Statement{&init.LexicalDeclaration})
		c.lexical(&init.LexicalDeclaration)
	}
	for _, v := range c.scope.variables {
		c.access(Renew, v)
	}
	c.loop(labels, loopParts{before: s.Test, update: s.Update, body: s.Body, renewed: c.scope.variables})
	c.drop()
}

const iterateAsync = "$iterateAsync"

// An iteration is a record that the prelude's helpers step through.
type iteration struct {
	*Variable
	async bool
}

// iterate starts on the value at the top of the stack, with the named helper.
func (c *compiler) iterate(start string) iteration {
	if start == "$iterate" && c.isPrelude() {
		start = "$iterateOwn"
	}
	c.helper(start, 1)
	return iteration{c.save(), start == iterateAsync}
}

// step pushes the next value of an iteration, or jumps with nothing pushed. The helpers give the record
// itself at the end.
func (c *compiler) step(it iteration, done *label) {
	c.access(Get, it.Variable)
	if it.async {
		c.duplicate()
		c.helper("$request", 1)
		c.await()
		c.helper("$receive", 2)
	} else {
		c.helper("$step", 1)
	}
	c.unlessRecord(it, done)
}

// unlessRecord goes on unless the top of the stack is the record of an iteration. Then it pops that, and jumps.
func (c *compiler) unlessRecord(it iteration, otherwise *label) {
	result := c.save()
	c.access(Get, result)
	c.access(Get, it.Variable)
	c.operate(Binary, value.StrictEqual)
	c.branch(true, otherwise)
	c.access(Get, result)
}

// close tells an iterator that it is left early.
func (c *compiler) close(it iteration) {
	c.access(Get, it.Variable)
	if !it.async {
		c.helper("$close", 1)
		c.pop()
		return
	}
	var end label
	c.helper("$callReturn", 1)
	c.unlessRecord(it, &end)
	c.await()
	c.helper("$requireObject", 1)
	c.pop()
	c.bind(end)
}

// closeAndRethrow compiles a handler that closes an iterator. The first exception counts, and not one from that.
func (c *compiler) closeAndRethrow(it iteration, handler int32) {
	c.catch(handler)
	thrown := c.save()
	second := c.protect(func() { c.close(it) })
	c.undefined()
	c.catch(second)
	c.access(Get, thrown)
	c.emit(Throw, 0)
}

func (c *compiler) forEach(labels []string, into ast.ForInto, source ast.Expression, body ast.Statement, start string) {
	c.push()
	if d, ok := into.(*ast.ForDeclaration); ok { // the source may not use these names
		c.declareLexical(d.Target, d.IsConst)
	}
	c.expression(source)
	c.drop()
	it := c.iterate(start)
	// A break goes to the end of the outer enclosure, and so runs the cleanup of the inner one.
	whole := c.enclose(&enclosure{labels: labels, breakable: true})
	open := c.enclose(&enclosure{cleanup: func() { c.close(it) }})
	turn := c.enclose(&enclosure{labels: labels, isLoop: true})
	index := c.startLoop()
	c.step(it, &whole.end)
	handler := c.protect(func() {
		c.push()
		c.bindTurn(into)
		c.substatement(body)
		c.drop()
	})
	c.bind(turn.next)
	c.endLoop(index)
	c.release(turn)
	c.release(open)
	c.closeAndRethrow(it, handler)
	c.release(whole)
}

// bindTurn gives the top of the stack to the head of a for…in or for…of.
func (c *compiler) bindTurn(into ast.ForInto) {
	switch into := into.(type) {
	case *ast.ForIntoVar:
		c.destructure(into.Binding.Target, c.assign)
	case *ast.ForIntoExpression:
		c.destructure(into.Expression, c.assign)
	case *ast.ForDeclaration:
		c.declareLexical(into.Target, into.IsConst)
		c.destructure(into.Target, c.initialise)
	}
}
