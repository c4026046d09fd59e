package litmus

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
)

// A Builder makes a JavaScript program from Go. It writes the program's source, so the result can be
// printed, compiled and exported as a parsed one can, and its errors have positions in that source.
// The zero value is ready to use.
type Builder struct {
	declarations []string
	variables    []string
	setup, after Code
	threads      []*Code
	condition    string
	err          error
}

// An Expr is a JavaScript expression, such as "r0 + 1" or "5n".
type Expr string

// An ElementType is the name of a typed array without "Array".
type ElementType string

// The element types.
const (
	Int8      ElementType = "Int8"
	Uint8     ElementType = "Uint8"
	Int16     ElementType = "Int16"
	Uint16    ElementType = "Uint16"
	Int32     ElementType = "Int32"
	Uint32    ElementType = "Uint32"
	BigInt64  ElementType = "BigInt64"
	BigUint64 ElementType = "BigUint64"
	Float32   ElementType = "Float32"
	Float64   ElementType = "Float64"
)

// A Buffer is a SharedArrayBuffer of a [Builder].
type Buffer struct{ name string }

// An Array is a typed array of a [Builder].
type Array struct{ name string }

// An Element is a place in an array.
type Element struct {
	array string
	index Expr
}

// At returns the element at a constant index.
func (a Array) At(index int) Element { return a.Index(Expr(fmt.Sprint(index))) }

// Index returns the element at a computed index.
func (a Array) Index(index Expr) Element { return Element{a.name, index} }

func isAtomic(mode event.Mode) bool { return mode == event.SeqCst || mode == event.AcqRel }

// order returns the last argument that a method of Atomics needs for a mode, if it needs one.
func order(mode event.Mode) []Expr {
	if mode == event.AcqRel {
		return []Expr{`"acqrel"`}
	}
	return nil
}

// Load returns the expression that reads the element.
func (e Element) Load(mode event.Mode) Expr {
	if isAtomic(mode) {
		return e.Atomics("load", order(mode)...)
	}
	return Expr(fmt.Sprintf("%s[%s]", e.array, e.index))
}

// Atomics returns a call of a method of Atomics on the element, such as Atomics("add", "1").
func (e Element) Atomics(method string, args ...Expr) Expr {
	call := fmt.Sprintf("Atomics.%s(%s, %s", method, e.array, e.index)
	for _, a := range args {
		call += ", " + string(a)
	}
	return Expr(call + ")")
}

// NewBuilder returns an empty builder.
func NewBuilder() *Builder { return new(Builder) }

func (b *Builder) declare(prefix, value string) string {
	name := fmt.Sprintf("%s%d", prefix, len(b.declarations))
	b.declarations = append(b.declarations, fmt.Sprintf("const %s = new %s;\n", name, value))
	return name
}

// Buffer adds a SharedArrayBuffer.
func (b *Builder) Buffer(bytes int) Buffer {
	return Buffer{b.declare("buffer", fmt.Sprintf("SharedArrayBuffer(%d)", bytes))}
}

// Array adds a typed array over the whole of a buffer.
func (b *Builder) Array(t ElementType, over Buffer) Array {
	return Array{b.declare("array", fmt.Sprintf("%sArray(%s)", t, over.name))}
}

// Before returns the code that runs before every thread.
func (b *Builder) Before() *Code {
	b.setup.b = b
	return &b.setup
}

// Thread adds a thread.
func (b *Builder) Thread() *Code {
	b.threads = append(b.threads, &Code{b: b, depth: 1})
	return b.threads[len(b.threads)-1]
}

// After returns the code that runs once all threads have finished.
func (b *Builder) After() *Code {
	b.after.b, b.after.depth = b, max(b.after.depth, 1)
	return &b.after
}

// Exists sets the condition, as one that some outcome should meet.
func (b *Builder) Exists(condition Expr) {
	b.condition = fmt.Sprintf("\nexists(() => %s);\n", condition)
}

// Forall sets the condition, as one that every outcome should meet.
func (b *Builder) Forall(condition Expr) {
	b.condition = fmt.Sprintf("\nforall(() => %s);\n", condition)
}

// Build returns the program, under a name that stands for its file.
func (b *Builder) Build(name string) (*Program, error) {
	if b.err != nil {
		return nil, b.err
	}
	source := strings.Join(b.declarations, "")
	if len(b.variables) > 0 {
		source += "let " + strings.Join(b.variables, ", ") + ";\n"
	}
	source += strings.Join(b.setup.lines, "") + "\n"
	for _, t := range b.threads {
		source += "thread(() => {\n" + strings.Join(t.lines, "") + "});\n"
	}
	if len(b.after.lines) > 0 {
		source += "after(() => {\n" + strings.Join(b.after.lines, "") + "});\n"
	}
	return ir.Wrap[Program](jsfront.Parse(name, []byte(source+b.condition), jsfront.Extension{}))
}

// Code is a thread of a [Builder], or the code before or after the threads. Its methods append statements.
type Code struct {
	b     *Builder
	lines []string
	depth int
}

func (c *Code) line(text string) { c.lines = append(c.lines, strings.Repeat("  ", c.depth)+text+"\n") }

// Do evaluates an expression for its effect.
func (c *Code) Do(e Expr) { c.line(string(e) + ";") }

var identifier = regexp.MustCompile(`^[\pL_$][\pL\pN_$]*$`)

// Set assigns a variable of the outcome, declaring it if it is new.
func (c *Code) Set(variable string, value Expr) {
	if b := c.b; b != nil && !slices.Contains(b.variables, variable) {
		if b.variables = append(b.variables, variable); !identifier.MatchString(variable) {
			b.err = fmt.Errorf("%q is not a variable name", variable)
		}
	}
	c.Do(Expr(variable) + " = " + value)
}

// Store writes an element.
func (c *Code) Store(mode event.Mode, e Element, value Expr) {
	if isAtomic(mode) {
		c.Do(e.Atomics("store", append([]Expr{value}, order(mode)...)...))
	} else {
		c.Do(e.Load(mode) + " = " + value)
	}
}

// Fence appends the proposed Atomics.fence, whose mode is [event.SeqCst] or [event.AcqRel].
func (c *Code) Fence(mode event.Mode) {
	switch {
	case mode == event.SeqCst:
		c.Do("Atomics.fence()")
	case mode == event.AcqRel:
		c.Do("Atomics.fence(" + order(mode)[0] + ")")
	case c.b != nil:
		c.b.err = fmt.Errorf("a fence cannot be %v", mode)
	}
}

// If makes the statements that body appends conditional.
func (c *Code) If(condition Expr, body func()) { c.block("if", condition, body) }

// While repeats the statements that body appends. body may be nil.
func (c *Code) While(condition Expr, body func()) { c.block("while", condition, body) }

func (c *Code) block(keyword string, condition Expr, body func()) {
	c.line(fmt.Sprintf("%s (%s) {", keyword, condition))
	c.depth++
	if body != nil {
		body()
	}
	c.depth--
	c.line("}")
}
