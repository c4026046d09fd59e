package bytecode

import (
	"strings"

	"github.com/dop251/goja/ast"
	"github.com/dop251/goja/token"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

type scope struct {
	parent    *scope
	variables []*Variable
	byName    map[string]*Variable
}

func (c *compiler) push() { c.scope = &scope{parent: c.scope} }

func (c *compiler) drop() { c.scope = c.scope.parent }

// temporary returns a variable that has no name.
func (c *compiler) temporary() *Variable {
	c.fn.Slots++
	return &Variable{Owner: c.fn, Slot: c.fn.Slots - 1}
}

// save moves the top of the stack to a new temporary.
func (c *compiler) save() *Variable {
	v := c.temporary()
	c.access(Init, v)
	return v
}

// introduce adds a binding to the present scope. Those that the compiler makes up have names like <this>.
func (c *compiler) introduce(name string) *Variable {
	v := c.temporary()
	v.Name = name
	if c.scope.byName == nil {
		c.scope.byName = map[string]*Variable{}
	}
	c.scope.byName[name] = v
	c.scope.variables = append(c.scope.variables, v)
	c.access(Declare, v)
	return v
}

// declare adds the binding of an identifier. A hoisted one may be declared again.
func (c *compiler) declare(id *ast.Identifier, hoisted bool) *Variable {
	name := id.Name.String()
	if v := c.scope.byName[name]; v != nil {
		if !hoisted || !v.hoisted {
			c.syntaxError(id, "%s is declared twice", name)
		}
		return v
	}
	v := c.introduce(name)
	v.Offset, v.hoisted = c.span(id).Offset, hoisted
	return v
}

func (c *compiler) declareLexical(target ast.Expression, constant bool) {
	eachName(target, func(id *ast.Identifier) {
		v := c.declare(id, false)
		v.Constant, v.Assignable, v.Keyword = constant, !constant, v.Offset
	})
}

func (c *compiler) find(name string) *Variable {
	for s := c.scope; s != nil; s = s.parent {
		if v := s.byName[name]; v != nil {
			return v
		}
	}
	return nil
}

// access emits an instruction on a variable.
func (c *compiler) access(op Op, v *Variable) {
	v.ready = v.ready || op == Init
	in := Instr{Op: op, Var: v, A: c.capture(v)}
	if op == Set && !v.ready {
		in.B = 1
	}
	c.add(in)
}

// capture returns the index of an outer function's variable among this one's captures, or else -1.
func (c *compiler) capture(v *Variable) int32 {
	if v.Owner == c.fn {
		return -1
	}
	index, known := c.captures[v]
	if known {
		return index
	}
	if c.captures == nil {
		c.captures = map[*Variable]int32{}
	}
	v.Captured = true
	c.captures[v] = int32(len(c.fn.Captures))
	c.fn.Captures = append(c.fn.Captures, Capture{v, c.outer.capture(v)})
	return c.captures[v]
}

// nearest returns the compiler of the innermost function that is not an arrow.
func (c *compiler) nearest() *compiler {
	for c.fn.Kind == Arrow {
		c = c.outer
	}
	return c
}

// implicit returns a variable that a function gets on entry, making it on first use.
func (c *compiler) implicit(slot **Variable, name string) *Variable {
	if *slot == nil {
		*slot = c.temporary()
		(*slot).Name = name
	}
	return *slot
}

func (c *compiler) this() *Variable {
	owner := c.nearest()
	return owner.implicit(&owner.fn.This, "this")
}

func (c *compiler) newTarget() *Variable {
	owner := c.nearest()
	return owner.implicit(&owner.fn.NewTarget, "new.target")
}

// resolve returns the variable that a name stands for, or nil for a global.
func (c *compiler) resolve(name string) *Variable {
	v, owner := c.find(name), c.nearest()
	if name != "arguments" || owner.outer == nil {
		return v
	}
	for outer := owner.outer; v != nil && outer != nil; outer = outer.outer {
		if v.Owner == outer.fn { // a function's own arguments hide it
			v = nil
		}
	}
	if v == nil {
		return owner.implicit(&owner.fn.Arguments, name)
	}
	return v
}

// read pushes the value of a name. If it is optional, one that is not declared is undefined.
func (c *compiler) read(id *ast.Identifier, optional bool) {
	name := id.Name.String()
	switch v := c.resolve(name); {
	case v != nil:
		c.access(Get, v)
	case name == "undefined":
		c.undefined()
	case c.isPrelude():
		c.emit(Intrinsic, c.intern(value.Text(name)))
	default:
		c.add(Instr{Op: GetGlobal, A: c.intern(value.Text(name)), B: int32(value.OfBool(optional).Bits)})
	}
}

// write assigns the top of the stack to a name, and leaves it there.
func (c *compiler) write(id *ast.Identifier) {
	defer c.leave(c.enter(id))
	switch v := c.resolve(id.Name.String()); {
	case v == nil:
		c.emit(SetGlobal, c.intern(value.Text(id.Name.String())))
	case v != v.Owner.Self || c.fn.Strict: // otherwise, assigning a function's own name does nothing
		c.access(Set, v)
	}
}

// propertyName pushes the key of a.name.
func (c *compiler) propertyName(name string) {
	if rest, ok := strings.CutPrefix(name, "$"); ok && c.isPrelude() {
		name = Internal + rest
	}
	c.text(name)
}

// body compiles the statements of a function or of a script, in the present scope.
func (c *compiler) body(statements []ast.Statement, vars []*ast.VariableDeclaration) {
	for _, d := range vars {
		for _, b := range d.List {
			eachName(b.Target, func(id *ast.Identifier) { c.declareVar(id, d) })
		}
	}
	c.hoist(statements)
	c.statements(statements)
}

func (c *compiler) declareVar(id *ast.Identifier, d *ast.VariableDeclaration) {
	name := id.Name.String()
	switch v := c.scope.byName[name]; {
	case v != nil && v.Captured: // a closure among the parameters keeps the parameter, and the body gets a copy
		c.access(Get, v)
		delete(c.scope.byName, name)
	case v != nil:
		return
	case name == "arguments" && c.fn.Kind != Arrow && c.outer != nil:
		c.read(id, false)
	default:
		c.undefined()
	}
	v := c.declare(id, true)
	v.Assignable, v.Keyword = true, c.span(d).Offset
	c.access(Init, v)
}

// hoist declares what some statements declare, and makes their functions, before any of them runs.
func (c *compiler) hoist(statements []ast.Statement) {
	for _, s := range statements {
		switch s := s.(type) {
		case *ast.LexicalDeclaration:
			for _, b := range s.List {
				c.declareLexical(b.Target, s.Token == token.CONST)
			}
		case *ast.ClassDeclaration:
			c.declare(s.Class.Name, false)
		case *ast.FunctionDeclaration:
			if s.Function.Name == nil {
				c.syntaxError(s, "a function declaration needs a name")
			}
			c.declare(s.Function.Name, true)
		}
	}
	for _, s := range statements {
		if d, ok := s.(*ast.FunctionDeclaration); ok {
			name := d.Function.Name.Name.String()
			c.function(d.Function, name, Ordinary, false)
			c.access(Init, c.scope.byName[name])
		}
	}
}

// eachName visits the identifiers that a binding or a pattern declares.
func eachName(target ast.Expression, visit func(*ast.Identifier)) {
	switch t := target.(type) {
	case *ast.Identifier:
		visit(t)
	case *ast.AssignExpression:
		eachName(t.Left, visit)
	case *ast.PropertyShort:
		visit(&t.Name)
	case *ast.PropertyKeyed:
		eachName(t.Value, visit)
	case *ast.ArrayPattern:
		for _, e := range t.Elements {
			eachName(e, visit)
		}
		eachName(t.Rest, visit)
	case *ast.ObjectPattern:
		for _, p := range t.Properties {
			eachName(p, visit)
		}
		eachName(t.Rest, visit)
	}
}
