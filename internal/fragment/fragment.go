// Package fragment holds a compiler optimisation: two pieces of code, each as the paths that it can take. A
// front end makes one, and package theorem decides it. Nothing here is particular to a language.
package fragment

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// A Rewrite replaces one fragment of code with another.
type Rewrite struct {
	Name          string
	Before, After Fragment
	// Parameters is how many the two take.
	Parameters int
	// Setting is the JavaScript that declares what the fragments use, and Buffers are those there that they access.
	Setting string
	Buffers map[event.Block]Buffer
	// HasState says that the setting may have variables or objects, which the paths take to be constant.
	HasState bool
	// ArgumentsWrap says that every value of a parameter has been covered, since it has only 32 bits.
	ArgumentsWrap bool
	// Gaps are what else a context could see or do, though the paths do not show it.
	Gaps []string
	// Parse, unless nil, reads a program with this setting, in place of package js.
	Parse func(name string, source []byte) (Program, error)
}

// A Program is a *litmus.Program, which this package cannot name.
type Program interface{ Name() string }

// A Buffer is shared memory, with an expression by which a context can reach it.
type Buffer struct {
	Expression string
	Size       int
}

// A Fragment is a function with no loop.
type Fragment struct {
	Source string
	Paths  []Path
}

// A Path is one way through a fragment.
type Path struct {
	// Condition is 1 for the parameters and read values that take the path, and otherwise 0.
	Condition *Term
	Steps     []Step
	// Result is what the fragment returns or throws, part by part.
	Result []Value
	Throws bool
	// ResultOn is what any part of the result depends on, and BranchesOn what the path has branched on by its end.
	ResultOn, BranchesOn Inputs
}

// A Step is an access or a fence.
type Step struct {
	Kind     access.Kind
	TearFree bool
	Buffer   event.Block
	Size     int
	// Offset is that of the first byte, and Written has the bytes to write, lowest first.
	Offset, Written *Term
	// Addr, Data and Ctrl are the dependencies.
	Addr, Data, Ctrl Inputs
}

// A Value is the same as another if they have one Type, and their terms are equal.
type Value struct {
	Type  string
	Terms []*Term
	On    Inputs
}

// Inputs is a set of the steps of a path that read, and of parameters.
type Inputs uint64

// MaxSteps bounds the length of a path, and MaxParameters the number of parameters.
const MaxSteps, MaxParameters = 16, 8

// ReadBy returns the set of one step.
func ReadBy(step int) Inputs { return 1 << step }

// ParameterAt returns the set of one parameter.
func ParameterAt(index int) Inputs { return 1 << (MaxSteps + index) }

// Parameters returns the members that are parameters.
func (in Inputs) Parameters() Inputs { return in &^ (1<<MaxSteps - 1) }

// Sealed is embedded in litmus.Rewrite, so that other packages of this module can reach the fragments.
type Sealed struct{ r *Rewrite }

func (s Sealed) rewrite() *Rewrite { return s.r }

func (s *Sealed) set(r *Rewrite) { s.r = r }

// Wrap returns a rewrite as the public type T.
func Wrap[T any, P interface {
	*T
	set(*Rewrite)
}](r *Rewrite) *T {
	public := new(T)
	P(public).set(r)
	return public
}

// Of returns the fragments of a rewrite, or nil for a zero value.
func Of(public interface{ rewrite() *Rewrite }) *Rewrite { return public.rewrite() }
