package wat

import (
	"errors"
	"slices"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A Kind is the keyword of a command.
type Kind string

// The kinds of command.
const (
	Module           Kind = "module"
	Register         Kind = "register"
	Invoke           Kind = "invoke"
	Get              Kind = "get"
	Thread           Kind = "thread"
	Wait             Kind = "wait"
	AssertReturn     Kind = "assert_return"
	AssertTrap       Kind = "assert_trap"
	AssertExhaustion Kind = "assert_exhaustion"
	AssertMalformed  Kind = "assert_malformed"
	AssertInvalid    Kind = "assert_invalid"
	AssertUnlinkable Kind = "assert_unlinkable"
)

var commandKinds = []Kind{
	Module, Register, Invoke, Get, Thread, Wait, AssertReturn, AssertTrap, AssertExhaustion, AssertMalformed, AssertInvalid, AssertUnlinkable,
}

// A Command is a step of a script.
type Command struct {
	At      int
	Kind    Kind
	ID      string // the $name that it defines or refers to, or ""
	Name    string // the export, or the name to register
	Args    []Value
	Action  *Command  // of AssertReturn, AssertTrap and AssertExhaustion: an Invoke, a Get or a Module
	Results [][]Value // for each result, its alternatives
	Module  *Source   // also of AssertMalformed, AssertInvalid and AssertUnlinkable
	// Err says why a module did not assemble, or that a value is unsupported, here or in the Action.
	Err     error
	Shared  []string  // the modules that a thread is given
	Body    []Command // of a thread
	Message string
}

// A NaN is a set of NaNs that a result may be any of.
type NaN byte

// The sets. The zero NaN is none.
const (
	Canonical NaN = iota + 1
	Arithmetic
)

// A Value is an argument, or a pattern for a result.
type Value struct {
	Type module.Type
	Bits uint64 // zero-extended; the number of an external reference
	Null bool
	NaN  NaN
	Any  bool // any reference that is not null
}

type scriptReader struct{ file *text.File }

// Script reads a .wast file. A module that does not assemble is no error of the script, but of its Command.
func Script(f *text.File) ([]Command, error) {
	var commands []Command
	r := scriptReader{f}
	e := catch(func() {
		c := parse(f.Text)
		if !slices.Contains(fieldKeywords, c.peek().head()) {
			commands = r.commands(c)
			return
		}
		commands = []Command{{Kind: Module}}
		r.module(&commands[0], c)
	})
	if e != nil {
		return nil, f.Wrap(e.at, e.err)
	}
	return commands, nil
}

func (r scriptReader) commands(c *cursor) (list []Command) {
	for c.more() {
		list = append(list, r.command(c, "a command", commandKinds...))
	}
	return list
}

func (r scriptReader) command(outer *cursor, what string, allowed ...Kind) Command {
	kind := Kind(outer.peek().head())
	if !slices.Contains(allowed, kind) {
		outer.expected(what)
	}
	c := outer.list(string(kind))
	cmd := Command{At: c.at, Kind: kind}
	switch kind {
	case Module:
		cmd.ID = c.id().text
		r.module(&cmd, c)
		return cmd
	case Register:
		cmd.Name = c.name()
		cmd.ID = c.id().text
	case Invoke, Get:
		cmd.ID = c.id().text
		cmd.Name = c.name()
		for kind == Invoke && c.more() {
			cmd.Args = append(cmd.Args, r.value(&cmd, c, false))
		}
	case Thread:
		cmd.ID = c.id().text
		cmd.Shared = c.shared()
		cmd.Body = r.commands(c)
	case Wait:
		cmd.ID = c.requiredID()
	case AssertReturn:
		cmd.act(r.command(c, "invoke or get", Invoke, Get))
		for c.more() {
			cmd.Results = append(cmd.Results, r.alternatives(&cmd, c))
		}
	case AssertTrap, AssertExhaustion:
		cmd.act(r.command(c, "invoke, get or a module", Invoke, Get, Module))
		cmd.Message = c.string()
	default:
		m := r.command(c, "a module", Module)
		cmd.Module, cmd.Err = m.Module, m.Err
		cmd.Message = c.string()
	}
	c.done()
	return cmd
}

func (cmd *Command) act(action Command) { cmd.Action, cmd.Err = &action, action.Err }

func (r scriptReader) module(cmd *Command, c *cursor) {
	if e := catch(func() { cmd.Module = moduleBody(r.file, c) }); e != nil {
		cmd.Err = r.file.Wrap(e.at, e.err)
	}
}

func (c *cursor) requiredID() string {
	if c.peek().shape != id {
		c.expected("a $name")
	}
	return c.next().text
}

func (c *cursor) shared() (names []string) {
	for l := c.list("shared"); l != nil; l = c.list("shared") {
		for l.more() {
			_, m := l.oneOf("(module $name)", "module")
			names = append(names, m.requiredID())
			m.done()
		}
	}
	return names
}

func (r scriptReader) alternatives(cmd *Command, c *cursor) []Value {
	either := c.list("either")
	if either == nil {
		return []Value{r.value(cmd, c, true)}
	}
	values := r.alternatives(cmd, either)
	for either.more() {
		values = append(values, r.alternatives(cmd, either)...)
	}
	return values
}

// value reads a value. One that is unsupported becomes the error of cmd.
func (r scriptReader) value(cmd *Command, c *cursor, isResult bool) (v Value) {
	one := *c
	e := catch(func() { v = one.value(isResult) })
	if e != nil && !errors.Is(e.err, module.ErrUnsupported) {
		panic(e)
	}
	if e != nil && cmd.Err == nil {
		cmd.Err = r.file.Wrap(e.at, e.err)
	}
	c.next()
	return v
}

func (c *cursor) value(isResult bool) (v Value) {
	keyword, l := c.oneOf("a value", "i32.const", "i64.const", "f32.const", "f64.const", "ref.null", "ref.extern", "ref.func")
	switch keyword {
	case "ref.null":
		v = Value{Type: l.heapType(), Null: true}
	case "ref.func":
		if !isResult {
			failf(l.at, "a function cannot be an argument")
		}
		v = Value{Type: module.FuncRef, Any: true}
	case "ref.extern":
		v = Value{Type: module.ExternRef, Any: isResult && !l.more()}
		if !v.Any {
			v.Bits = uint64(l.u32())
		}
	default:
		op, _ := opcode.Named(keyword)
		v.Type = module.Type(op.Info().Results[0])
		switch mayBeNaN := isResult && keyword[0] == 'f'; {
		case mayBeNaN && l.word("nan:canonical"):
			v.NaN = Canonical
		case mayBeNaN && l.word("nan:arithmetic"):
			v.NaN = Arithmetic
		default:
			v.Bits = l.constant(v.Type)
		}
	}
	l.done()
	return v
}
