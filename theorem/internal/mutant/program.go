package mutant

import (
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Feature is something that a program may have, and that a verdict may name as not covered.
type Feature string

// The features. Each is a phrase that only the line which names it has.
const (
	Unaligned     Feature = "unaligned accesses"
	MixedSize     Feature = "overlap in part"
	Failure       Feature = "compareExchange that fails"
	Waits         Feature = "wait, notify"
	AroundThreads Feature = "before or after the threads"
	AcqRel        Feature = "acqrel order"
	Fence         Feature = "fence"
	UnusedBuffer  Feature = "nothing accesses"
	Computes      Feature = "makes by itself"
	DependentTest Feature = "expected value depends"
)

// A Program is a random litmus file with no condition. It is written statement by statement, and owes nothing
// to the sketches that searches and proofs are about.
type Program struct {
	Source   string
	Features map[Feature]bool
	// Events and Bytes are at least as many as any of its executions has.
	Events, Bytes int
}

// A location is a word that a program accesses, whole or in part.
type location struct {
	buffer string
	offset int
}

type programWriter struct {
	Program
	roll      sketch.Dice
	size      int
	locations []location
	views     strings.Builder
	variables []string
	// known has the variables that the code being written may use.
	known  []string
	stored int
}

// RandomProgram returns a small program that may have anything that the explorer accepts. Without waits it
// has no wait and no notify.
func RandomProgram(roll sketch.Dice, waits bool) Program {
	w := programWriter{Program: Program{Features: map[Feature]bool{}}, roll: roll, size: pick(roll, 1, 2, 2, 4)}
	if waits = waits && roll(4) == 0; waits {
		w.size = 4
	}
	w.declareBuffers()
	var body strings.Builder
	threads := pick(roll, 2, 2, 2, 2, 3)
	if roll(8) == 0 {
		w.Features[AroundThreads], w.Events = true, w.Events+1+threads
		fmt.Fprintf(&body, "%s[0] = %s;\n", w.view(pick(roll, w.locations...), w.size), w.value(w.size))
	}
	for range threads {
		w.known = nil
		fmt.Fprintf(&body, "thread(() => {\n%s});\n", w.statements(waits))
	}
	if roll(8) == 0 {
		w.Features[AroundThreads], w.Events = true, w.Events+1
		w.known = w.variables
		fmt.Fprintf(&body, "after(() => {\n%s});\n", w.statements(false))
	}
	w.variables = append(w.variables, "unused")
	w.Source = fmt.Sprintf("%slet %s;\n%s", w.views.String(), strings.Join(w.variables, ", "), body.String())
	return w.Program
}

// declareBuffers puts each location in a wide buffer, which it may share, or in one that it fills.
func (w *programWriter) declareBuffers() {
	for i := range pick(w.roll, 1, 1, 2) {
		w.Bytes += w.size
		if i > 0 && strings.HasPrefix(w.locations[0].buffer, "wide") && w.roll(2) == 0 {
			w.locations = append(w.locations, location{w.locations[0].buffer, w.size})
			continue
		}
		name, width := fmt.Sprint("wide", i), 16
		if w.roll(2) == 0 {
			name, width = fmt.Sprint("filled", i), w.size
		}
		fmt.Fprintf(&w.views, "const %s = new SharedArrayBuffer(%d);\n", name, width)
		w.locations = append(w.locations, location{name, 0})
	}
	// With two locations, one may go unused.
	w.Features[UnusedBuffer] = len(w.locations) > 1
}

// view returns an array whose first element starts a location.
func (w *programWriter) view(l location, size int) string {
	name := fmt.Sprintf("%s_%d_%d", l.buffer, l.offset, size)
	if !strings.Contains(w.views.String(), name) {
		fmt.Fprintf(&w.views, "const %s = new Int%dArray(%s, %d, 1);\n", name, 8*size, l.buffer, l.offset)
	}
	return name
}

// value returns a new number, with a digit of its own in every byte.
func (w *programWriter) value(size int) string {
	w.stored++
	return "0x" + strings.Repeat(fmt.Sprintf("%02d", w.stored), size)
}

// zero returns a zero, which may depend on a read.
func (w *programWriter) zero() string {
	if len(w.known) == 0 || w.roll(3) > 0 {
		return "0"
	}
	return fmt.Sprintf("(%[1]s ^ %[1]s)", pick(w.roll, w.known...))
}

func (w *programWriter) assign(code string) string {
	name := fmt.Sprint("r", len(w.variables))
	w.variables, w.known = append(w.variables, name), append(w.known, name)
	return name + " = " + code
}

func (w *programWriter) statements(waits bool) (code string) {
	for range pick(w.roll, 1, 1, 2, 2) {
		guard := ""
		if len(w.known) > 0 && w.roll(5) == 0 {
			guard = fmt.Sprintf("if (%s) ", pick(w.roll, w.known...))
		}
		if w.roll(16) == 0 {
			w.Features[Fence] = true
			code += "  Atomics.fence();\n"
		}
		w.Events++
		if waits && w.roll(2) == 0 {
			code += "  " + guard + w.waitOrNotify() + ";\n"
		} else {
			code += "  " + guard + w.access() + ";\n"
		}
	}
	return code
}

func (w *programWriter) waitOrNotify() string {
	w.Features[Waits] = true
	view := w.view(w.locations[0], 4)
	if w.roll(2) == 0 {
		w.Features[UnusedBuffer] = true // a notify accesses nothing
		return w.assign(fmt.Sprintf("Atomics.notify(%s, 0)", view))
	}
	w.Events++ // the end of the wait
	return w.assign(fmt.Sprintf("Atomics.wait(%s, 0, 0, %s).length", view, pick(w.roll, "Infinity", "1")))
}

func (w *programWriter) access() string {
	l, size := pick(w.roll, w.locations...), w.size
	if size > 1 && w.roll(8) == 0 {
		w.Features[MixedSize] = true
		size /= 2
	}
	if size > 1 && strings.HasPrefix(l.buffer, "wide") && w.roll(16) == 0 {
		w.Features[Unaligned], w.Features[MixedSize], w.Bytes = true, true, w.Bytes+size
		return w.assign(fmt.Sprintf("new DataView(%s).getInt%d(%d, true)", l.buffer, 8*size, l.offset+1))
	}
	view, index, value := w.view(l, size), w.zero(), w.value(size)+" + "+w.zero()
	atomic := func(method string, arguments ...string) string {
		if w.roll(12) == 0 {
			w.Features[AcqRel] = true
			arguments = append(arguments, `"acqrel"`)
		}
		return fmt.Sprintf("Atomics.%s(%s)", method, strings.Join(append([]string{view, index}, arguments...), ", "))
	}
	switch w.roll(8) {
	case 0, 1:
		return w.assign(fmt.Sprintf("%s[%s]", view, index))
	case 2:
		return fmt.Sprintf("%s[%s] = %s", view, index, value)
	case 3:
		return w.assign(atomic("load"))
	case 4:
		return atomic("store", value)
	case 5:
		return w.assign(atomic("exchange", value))
	case 6:
		w.Features[Computes] = true
		return w.assign(atomic("add", value))
	}
	expected := pick(w.roll, w.zero(), "0x7f")
	w.Features[Failure], w.Features[Computes] = true, true
	w.Features[DependentTest] = w.Features[DependentTest] || strings.Contains(expected, "^")
	return w.assign(atomic("compareExchange", expected, value))
}
