// Package litmus answers questions about small programs that share memory between threads: is this code right,
// what can it do, and why?
//
// Read a [Program] from JavaScript with package [js], or from machine code with package [asm], or make one with
// a [Builder]. Choose a [Model], such as jsmm.ECMA262, which is today's standard. Then ask one of three questions:
//
//   - [Verify] asks "is my code right?". It looks for a data race, a deadlock, a livelock, an uncaught exception
//     or a failed condition, and gives a [Trace] of one run that has the fault.
//   - [Explore] asks "what can it do?". It lists each allowed [Outcome], which is the final values of the
//     program's variables. [Result.Finding] says whether any one outcome is allowed or forbidden.
//   - [Explain] asks "why?". It shows an execution that has an outcome, or the axiom and the lines that forbid it.
//
// Each takes a context, and soon stops when that ends. A search that stops early still returns what it has found,
// marked as incomplete. It never calls an outcome forbidden, or a program right, on the strength of that.
//
// [js]: https://pkg.go.dev/github.com/tearfree/tearfree/litmus/js
// [asm]: https://pkg.go.dev/github.com/tearfree/tearfree/litmus/asm
package litmus

import (
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

type sealed = ir.Sealed //nolint:unused // package ir reaches it through an interface

// A Program is a litmus test: threads over shared memory, the variables that make up its outcome, and
// perhaps a condition. It is immutable, and safe to share between goroutines.
type Program struct {
	sealed //nolint:unused // likewise
}

// A Model is something to run a program under: a [jsmm.Model], an [armv8.Model], or a [compile.Scheme],
// which stands for its target running the compiled program.
//
// [jsmm.Model]: https://pkg.go.dev/github.com/tearfree/tearfree/jsmm#Model
// [armv8.Model]: https://pkg.go.dev/github.com/tearfree/tearfree/armv8#Model
// [compile.Scheme]: https://pkg.go.dev/github.com/tearfree/tearfree/compile#Scheme
type Model interface{ String() string }

// An Error is a fault at a place in a program's source: bad syntax, something unsupported, or an
// exception that an allowed execution would throw. It has the fields File, Line, Column and Err.
type Error = sourceError

type sourceError = text.Error

// ErrLimit is wrapped by each error that reports a limit; docs/limits.md lists them.
var ErrLimit = errLimit

var errLimit = limit.ErrExceeded

func (p *Program) code() *ir.Program {
	if p == nil {
		return nil
	}
	return ir.Of(p)
}

// orEmpty lets the accessors work on a zero Program.
func (p *Program) orEmpty() *ir.Program {
	if code := p.code(); code != nil {
		return code
	}
	return &ir.Program{File: new(text.File)}
}

// Name returns the file name that the program was parsed or built under.
func (p *Program) Name() string { return p.orEmpty().File.Name }

// Source returns the program's text, as UTF-8 with LF line ends.
func (p *Program) Source() string { return p.orEmpty().File.Text }

// Equal reports whether p and other have the same name and source, and import the same code.
func (p *Program) Equal(other *Program) bool {
	return p.Name() == other.Name() && p.Source() == other.Source() && p.orEmpty().Script.Text == other.orEmpty().Script.Text
}

// Threads returns the number of threads.
func (p *Program) Threads() int { return len(p.orEmpty().Threads) }

// Variables returns the names in an outcome, in order.
func (p *Program) Variables() []string {
	var names []string
	for _, v := range p.orEmpty().Vars {
		if !v.Hidden {
			names = append(names, v.Name)
		}
	}
	return names
}

// Condition returns the program's condition with its quantifier, such as "exists r0 === 1", or "".
func (p *Program) Condition() string {
	c := p.orEmpty().Condition
	if c == nil {
		return ""
	}
	return c.Quantifier.String() + " " + c.Text
}
