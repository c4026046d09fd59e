package ir

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A Port is a queue of messages. At any time at most one thread may send to it, and one, its holder, may receive.
type Port int

// NoPort stands for none.
const NoPort Port = -1

// Mail is what the threads of a program can send each other. A message is a list of values, made by
// [value.Packed]. The first is the code of its [Letter].
//
// To send a message happens before all that its receiver does next. That is the standard's host-synchronizes-with.
type Mail struct {
	Ports   []PortInfo
	Letters []Letter
	// Listeners are the Targets of the Awaits that have MessageArrives.
	Listeners []Listener
	Agents    []Agent // by thread
	// Posted are the messages that the top level has sent.
	Posted []value.Value
	// Offset is a place at which the program uses messages or workers.
	Offset int
}

// PortInfo is what is known of a port before the program runs.
type PortInfo struct {
	// Holder is the first, or event.NoThread. When a thread ends, the ports that it holds are shut.
	Holder event.Thread
	// Farewell, unless undefined, is sent when the port is shut.
	Farewell value.Value
}

// A Purpose is what a letter is for.
type Purpose uint8

// The purposes. The prelude knows these numbers.
const (
	Data    Purpose = iota // of postMessage
	Start                  // the data of a new worker
	Online                 // the worker has started
	Failure                // it has not caught an exception
	Halt                   // terminate
	Ended                  // its exit code
	Closed                 // the other end of a channel has been shut
)

// A Letter is a kind of message: all that is known of one before the program runs.
type Letter struct {
	To      Port
	Purpose Purpose
	// Worker is the one that To belongs with, or event.NoThread for a port of a MessageChannel.
	Worker event.Thread
	// Carries are the ports that its receiver comes to hold.
	Carries []Port
	// Text shows the content, with [Blank] for each value after the code.
	Text string
}

// Blank stands for the value at an index, in the Text of a letter.
func Blank(index int) string { return blankMark + strconv.Itoa(index) + blankMark }

const blankMark = "\x00"

// CodeOf returns the code of a letter. It is unlike any other result of an Await.
func CodeOf(letter int) value.Value { return value.OfNumber(float64(-3 - letter)) }

// LetterOf returns that of a message.
func (m *Mail) LetterOf(message value.Value) *Letter {
	return &m.Letters[-3-int(value.Unpacked(message, 0).Float())]
}

// Show returns the content of a message, in the style of JavaScript.
func (m *Mail) Show(message value.Value) string {
	var b strings.Builder
	for i, part := range strings.Split(m.LetterOf(message).Text, blankMark) {
		if index, err := strconv.Atoi(part); i%2 == 1 && err == nil {
			part = Literal(value.Unpacked(message, index))
		}
		b.WriteString(part)
	}
	return b.String()
}

// Literal writes a primitive as a program would.
func Literal(v value.Value) string {
	switch v.Kind {
	case value.String:
		return `"` + strings.ReplaceAll(v.String(), blankMark, `\0`) + `"`
	case value.BigInt:
		return v.String() + "n"
	}
	return v.String()
}

// A Listener is the ports at which an Await listens.
type Listener struct {
	Ports []Port
	// Closing are further ports, from which it takes only a letter that is Closed.
	Closing []Port
}

// An Agent is how a thread stands to the others.
type Agent struct {
	// Name is that of its file, or "" for a thread of a litmus file.
	Name string
	// Parent is the thread that starts it, or event.NoThread. When that ends, so does this one.
	Parent event.Thread
	// A worker waits at Start until it is started. Once a message is at Halt, it may be stopped at any moment.
	Start, Halt Port
	// Stopped is what is then sent, unless undefined: if it had not started, and if it had.
	Stopped [2]value.Value
	// Stoppable says that some thread may see what it has done after it has been stopped.
	Stoppable bool
}

// IsMail reports whether an instruction deals with messages, and never has to wait.
func (in *Instr) IsMail() bool { return Send <= in.Op && in.Op <= Exit }

// UsesMail reports whether some code has anything to do with messages or workers.
func (c *Code) UsesMail() bool {
	return slices.ContainsFunc(c.Instrs, func(in Instr) bool { return in.IsMail() || in.Events&(MessageArrives|Drained) != 0 })
}
