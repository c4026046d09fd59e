// Package ir is the form in which every front end hands a program to the explorer and to the code
// generators: for each thread, register code with jumps, in which functions are inlined and the typed
// array of each access is known.
package ir

import (
	"errors"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A Reg is a register of one [Code]. A constant is a register that nothing assigns.
type Reg int32

// None is register 0, which stays undefined. It fills unused operands, and as a Dst discards the result.
const None Reg = 0

// An Opcode is the kind of an instruction.
type Opcode uint8

// The opcodes. Memory holds words: Encode and Decode stand around accesses. A is the index of an access.
const (
	Move   Opcode = iota // Dst = A; in machine code, B may be the condition that picked A
	Apply                // Dst = Fn(A, B)
	Jump                 // go to Target
	Branch               // go to Target if the truth of A is When
	Enter                // start Loop; its head is the next instruction
	Repeat               // go back to the head of Loop
	Fence                // Access.Op
	Throw                // end the program with an uncaught exception; see Instr.Fault
	Refuse               // end the search: what follows is not supported, or past a limit; see Instr.Fault
	Await                // idle until one of the Events; Dst says which

	Send // the message A, whose letter is Target; see [Mail]
	Poll // Dst = the oldest message at the port Target, or undefined; with When, no more can come
	Shut // the port Target drops its messages, and takes no more
	Exit // the thread's workers, waits and ports end, and it sends the message A unless that is undefined

	Load            // Dst = memory[A]
	Store           // memory[A] = B
	Update          // Dst = memory[A]; memory[A] = Fn(Dst, B)
	CompareExchange // Dst = memory[A]; memory[A] = C if Dst is B
	StoreExclusive  // memory[A] = B and Dst = 0, or Dst = 1
	Wait            // Dst = wait until notified if memory[A] is B, with timeout C
	Notify          // Dst = number woken at A, of at most B
	// WaitAsync is Wait without the sleep. Dst = "not-equal", or "timed-out" if the timeout is not above 0,
	// or else "ok": the thread has joined the queue, and the wait is pending in the free slot Target.
	WaitAsync
)

// Events is a set of what may end an Await.
type Events uint8

// The events, with what each gives. The prelude knows these numbers.
const (
	// WaitEnds ends one of the thread's pending WaitAsync: 2×slot if it was notified, 2×slot+1 if it timed out.
	WaitEnds Events = 1 << iota
	// TimerFires gives -1. Like a timeout, it needs time to pass.
	TimerFires
	// ImmediateRuns gives -2, and can always happen.
	ImmediateRuns
	// Lag asks whether the thread's latest waits took long: it gives -1 as a timer does, or else -2.
	Lag
	// MessageArrives gives the oldest message at some port of the [Listener] Target.
	MessageArrives
	// AtRest is no event. It says that the thread only listens, and so has finished if nothing more comes.
	AtRest
	// Drained gives -2, unless a pending WaitAsync has been notified. The thread is about to end.
	Drained
)

// An Instr is an instruction.
type Instr struct {
	Op     Opcode
	Fn     value.Operator
	When   bool
	Events Events
	// Selects marks a Branch that only picks a value, as CSEL does, and gives no control dependency.
	Selects      bool
	Dst, A, B, C Reg
	Target       int // of Enter and Repeat, the index of the Loop
	Offset       int // in the source text
	Access       Access
}

// Accesses reports whether the instruction has an address.
func (in *Instr) Accesses() bool { return in.Op >= Load }

// Reads reports whether the instruction reads memory.
func (in *Instr) Reads() bool {
	return in.Op == Load || in.Op == Update || in.Op == CompareExchange || in.Op == Wait || in.Op == WaitAsync
}

// MayWrite reports whether the instruction can write memory.
func (in *Instr) MayWrite() bool { return in.Op >= Store && in.Op <= StoreExclusive }

// Fault returns the error of a Throw or a Refuse, given the value of A, which is its text. That of a Throw is
// a [*value.Exception]. A Refuse with a Target has passed that limit.
func (in *Instr) Fault(text value.Value) error {
	switch {
	case in.Op == Throw:
		return &value.Exception{Message: text.String()}
	case in.Target > 0:
		return limit.Exceeded(in.Target, text.String())
	}
	return errors.New(text.String())
}

// A Loop is the instructions from Head up to End. A branch on a value from memory at an instruction from
// SteerFrom up to SteerTo makes the turn depend on memory, and so count towards the unrolling bound.
type Loop struct{ Head, End, SteerFrom, SteerTo int }

// An Import gives a register the final value of an outcome variable.
type Import struct {
	Reg Reg
	Var int
}

// Code is the body of a thread, of after, or of a condition.
type Code struct {
	Instrs  []Instr
	Regs    []value.Value // initial values
	Loops   []Loop
	Imports []Import
	Origins []Origin // by instruction
	Entry   *Trail
}

// A Block is a SharedArrayBuffer, or all the memory of a machine test.
type Block struct {
	Name string
	Size int
}

// A Symbol is a variable of a machine test.
type Symbol struct {
	Name  string
	Range event.Range
}

// A Write is a store made before the threads start.
type Write struct {
	Range    event.Range
	Word     uint64
	Mode     event.Mode
	TearFree bool
	Offset   int
}

// A Var is a part of the outcome.
type Var struct {
	Name string
	// Owner is the thread whose register Reg holds the variable. After is the thread past the last.
	// With event.NoThread, the variable keeps the value Initial.
	Owner   event.Thread
	Reg     Reg
	Initial value.Value
	// Bytes, if not zero, is the width at which a machine word is shown.
	Bytes  int
	Signed bool
	// Hidden variables serve only the filter.
	Hidden bool
}

// A Quantifier says what a condition claims.
type Quantifier uint8

// The quantifiers.
const (
	Exists Quantifier = iota
	Forall
	NotExists
)

// A Predicate is a test on the values of a program's Vars.
type Predicate func([]value.Value) (bool, error)

// A Condition is a program's question.
type Condition struct {
	Quantifier Quantifier
	Text       string
	Holds      Predicate
	// Constants are the condition's literals, which are tried as out-of-thin-air values.
	Constants []value.Value
}

// A Script is what an engine needs to run a JavaScript program.
type Script struct {
	// Text is the program with its imports, as one script.
	Text   string
	Strict bool
	// Variables are the names that the Vars have in Text.
	Variables []string
	// Stateful says that a thread changes objects or variables of the top level other than the Vars.
	Stateful bool
	// MayNotBlock says that some thread may not.
	MayNotBlock bool
	// Grows says that some SharedArrayBuffer is growable.
	Grows bool
	// Compiles says that the program has a module of WebAssembly.
	Compiles bool
	// Async says that a thread has jobs to run when its function returns, and AsyncOutside that the top
	// level or after has.
	Async, AsyncOutside bool
}

// A Program is a whole litmus test.
type Program struct {
	File *text.File
	// Name is that of a machine test, from its first line.
	Name string
	// Machine says that accesses are instructions of a processor, not JavaScript. Architecture names it as
	// its models do, and Base, unless 0, takes the place of AddressBase.
	Machine      bool
	Architecture arch.Architecture
	Base         uint64
	Blocks       []Block
	Symbols      []Symbol
	Setup        []Write
	Threads      []*Code
	After        *Code // or nil
	Mail         *Mail // or nil, if there are no messages and no workers
	Vars         []Var

	Condition *Condition // or nil
	Filter    Predicate  // or nil

	// Assumptions are the choices that the front end made for the program, a sentence each, such as how time passes.
	Assumptions []string
	Script      Script
	Coverage    Coverage

	// Racy says that races are part of the program's design, and no fault.
	Racy bool
	// Variable, unless nil, names some bytes as the source of compiled code does, or gives "".
	Variable func(event.Range) string
	// Stacks has the words that a thread keeps in registers, as no other was seen to reach them.
	Stacks map[event.Range]bool
}

// Codes returns the threads, and then After if there is one.
func (p *Program) Codes() []*Code {
	if p.After == nil {
		return p.Threads
	}
	return append(p.Threads[:len(p.Threads):len(p.Threads)], p.After)
}

// Sealed is embedded in litmus.Program, to let the packages around it reach the code.
type Sealed struct{ p *Program }

// A Holder is a type that embeds [Sealed].
type Holder interface{ program() *Program }

func (s Sealed) program() *Program { return s.p }

// Wrap turns the results of a front end into those of a public parser, whose program type is T.
func Wrap[T any, P interface {
	*T
	set(*Program)
}](p *Program, err error) (*T, error) {
	if err != nil {
		return nil, err
	}
	public := new(T)
	P(public).set(p)
	return public, nil
}

func (s *Sealed) set(p *Program) { s.p = p }

// Of returns the code of a program, or nil for a zero value.
func Of(h Holder) *Program { return h.program() }

func (q Quantifier) String() string { return [...]string{"exists", "forall", "~exists"}[q] }
