// Package bytecode compiles JavaScript's syntax to code for a small stack machine.
//
// The machine knows variables, properties, calls and jumps. Classes, patterns, iteration and the like
// become those, and calls of helpers in the evaluator's prelude.
package bytecode

import (
	"sync"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
	"github.com/tearfree/tearfree/relation"
)

// An Op is the kind of an instruction.
type Op uint8

// The instructions, with what each takes from the stack → what it leaves there.
const (
	Constant Op = iota // → Constants[A]
	Pop                // v →
	Copy               // → the value that has A others above it

	// These take Var, which is the closure's capture A if it belongs to an outer function.
	Declare // starts a new binding, not yet initialised
	Renew   // starts a new binding with the value of the last, as each turn of a for loop does
	Init    // v →
	Get     // → v
	Set     // v → v; B is 1 if it may come before the Init
	Alias   // makes arguments[B] another name for a parameter, if the function uses its arguments

	GetGlobal // → the global named Constants[A]; if B is 1, undefined for one that does not exist
	SetGlobal // v → v
	Intrinsic // → the prelude's own value for the name Constants[A]

	GetProperty // object key → v; A is 1 for a.name in the prelude
	SetProperty // object key v → v
	Define      // object key v → object, as the Definition A
	NewObject   // → object
	NewArray    // A values → array
	Hole        // → the missing element of [1, , 2]
	Closure     // → Functions[A]

	Unary  // a → the value.Operator A of it
	Binary // a b → likewise

	Jump   // to A
	Branch // v →, and jumps to A if the truth of v is B
	Head   // starts a turn of Loops[A]
	Repeat // jumps back to the head of Loops[A]

	Call      // this function A-arguments → result, in the Position B
	Construct // new.target function A-arguments → result
	Helper    // A-arguments → the result of the prelude's function Constants[B]
	Return    // v →
	Throw     // v →
	Suspend   // v → sent returning; A is Yields or Awaits; if B is 1, → sent and "next", "throw" or "return"
	Refuse    // stops here, with the message Constants[A]

	Access // memory address b c → the result of Accesses[A], at a byte address of a WebAssembly.Memory
)

// Spread, as the number of arguments, says that they are in one array.
const Spread = -1

// Retry, as the loop of a Head, is the whole function: a tail call of it starts another turn.
const Retry = -1

// Why a coroutine suspends.
const (
	Yields = 1
	Awaits = 2
)

// A Position says what a function does after a call.
type Position = int32

// The positions.
const (
	Inner      Position = iota
	Tail                // it returns the result
	TailUnused          // it returns undefined
)

// A Definition is how Define makes a property.
type Definition int32

// The definitions. Hidden and Names may be added to any.
const (
	Data Definition = iota
	Getter
	Setter

	Hidden Definition = 4 // not enumerable
	Names  Definition = 8 // the value is a function that takes its name from the key
)

// Kind returns Data, Getter or Setter.
func (d Definition) Kind() Definition { return d &^ (Hidden | Names) }

// Prefix returns what comes before the key in the name of a function that is defined so.
func (d Definition) Prefix() string { return [...]string{Getter: "get ", Setter: "set "}[d.Kind()] }

// Internal starts the name of each property that the prelude writes as .$name. Programs cannot see these.
const Internal = "\x00$"

// A Span is a piece of the author's text. Its Offset is -1 in code that the author did not write.
type Span struct{ Offset, End int32 }

// An Instr is an instruction.
type Instr struct {
	Op Op
	// Join says that a jump leads here.
	Join bool
	A, B int32
	// Handler is 1 more than the index in Handlers of the code that catches an exception here, or 0.
	Handler int32
	// Mark, unless 0, numbers an instruction at which a statement or a function of the author's starts.
	Mark int32
	Span
	Var *Variable
}

// A Variable is a slot in the frames of its owner. The slot of a captured one holds a cell.
type Variable struct {
	Name  string
	Owner *Function
	Slot  int
	// Offset is that of its name, and Keyword that of its let or var.
	Offset, Keyword int32
	Captured        bool
	Constant        bool
	// Assignable says that it was declared by let or var.
	Assignable bool
	hoisted    bool // it may be declared again
	ready      bool // no code that is still to be compiled can run before its Init
}

// A Capture says where a closure gets a cell: from the frame that makes it, or from that frame's closure.
type Capture struct {
	Var   *Variable
	Outer int32 // -1 if the frame owns the variable
}

// A Loop is the instructions from Start up to End.
type Loop struct{ Start, End int }

// A Kind says how a function may be called.
type Kind uint8

// The kinds.
const (
	Ordinary Kind = iota
	Arrow
	Method
	BaseConstructor
	DerivedConstructor
)

// A Function is compiled code. Its first slots take its arguments, and then the array of the rest.
type Function struct {
	Name   string
	Source string
	// Result is the source of an arrow function's body, if that is an expression.
	Result string
	Span
	Kind                     Kind
	Async, Generator, Strict bool
	Parameters, Length       int
	HasRest                  bool
	// These are set on entry. Each is nil unless the code uses it.
	This, NewTarget, Arguments, Self *Variable

	Code      []Instr
	Slots     int
	Constants []value.Value
	Functions []*Function
	Captures  []Capture
	Loops     []Loop
	Handlers  []int
	// Accesses lack their registers and their Window. A plain one has Property indexing if it is tear-free when
	// it is aligned, and otherwise ByteView.
	Accesses []ir.Instr
	// Inlined has, for an instruction, the offsets of the calls that a compiler has inlined it through, outermost first.
	Inlined map[int][]int32
	// Statements are in order of their code, the outer first.
	Statements []Statement
	// Globals are the variables at the top level of a script.
	Globals []*Variable
	// Marks is the last of a script, with all its functions.
	Marks int32

	analysis sync.Once
	live     []relation.Set
}
