package ir

import (
	"slices"
	"strings"
)

// An Origin is what the author wrote for an instruction. Offsets are those of [Program.File], which
// finds the imported file that one lies in.
type Origin struct {
	// Text is the expression that makes an access, such as "m[RC]" or "Atomics.add(m, RC, 1)".
	Text string
	// Caller is the call that the instruction's function was entered by, or nil in a thread's own body.
	Caller *Call
	// Trails are those of a Branch: where it goes on, and where it jumps.
	Trails [2]*Trail
	// Bulk says that a built-in function such as set or fill makes the access, and so perhaps many.
	Bulk bool
	// Clock says that the result is a reading of the thread's clock, and so a finite number.
	Clock bool
	// Promise says that an Await of the main thread stands for a promise that is still pending.
	Promise bool
}

// A Call is a call site, and through Caller the ones around it.
type Call struct {
	Offset int
	Caller *Call
}

// Origin returns that of the instruction at pc. Machine code has none.
func (c *Code) Origin(pc int) Origin {
	if pc >= len(c.Origins) {
		return Origin{}
	}
	return c.Origins[pc]
}

// Place names the element that an access touches in the author's words: "m[RC]" for both m[RC] and
// Atomics.load(m, RC). Any other access, such as view.getInt8(0), is named by its whole text.
func (o Origin) Place() string {
	text := strings.Join(strings.Fields(o.Text), " ")
	callee, list, _ := strings.Cut(text, "(")
	name := strings.TrimSpace(callee[strings.LastIndexByte(callee, '.')+1:])
	args := splitArguments(list)
	if !slices.Contains(atomicMethods[:], name) || !strings.HasSuffix(text, ")") || len(args) < 2 {
		return text
	}
	return args[0] + "[" + args[1] + "]"
}

// atomicMethods are known by name alone, as libraries often take them out of Atomics.
var atomicMethods = [...]string{"load", "store", "add", "sub", "and", "or", "xor", "exchange", "compareExchange", "wait", "waitAsync", "notify"}

// splitArguments splits the text after the opening bracket of a call.
func splitArguments(list string) (args []string) {
	depth, start := 0, 0
	for i, c := range list {
		if depth == 0 && (c == ',' || c == ')') {
			args = append(args, strings.TrimSpace(list[start:i]))
			start = i + 1
		}
		switch c {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth--
		}
	}
	return args
}

// Same reports whether two pieces of code differ in nothing but where they were written.
func (c *Code) Same(other *Code) bool {
	sameInstr := func(a, b Instr) bool {
		a.Offset = b.Offset
		return a == b
	}
	return slices.Equal(c.Regs, other.Regs) && slices.Equal(c.Loops, other.Loops) && slices.EqualFunc(c.Instrs, other.Instrs, sameInstr)
}
