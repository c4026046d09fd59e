package sketch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
)

// order prints the branches and the fence that come before an access.
func (p *printer) order(id event.ID) {
	a := p.At(id)
	branches := a.On[Ctrl]
	if !p.startsThread(id) {
		branches &^= p.At(id - 1).On[Ctrl]
	}
	for read := range branches.All() {
		p.flushGuard()
		p.line("if (" + p.variables[read] + ") {}")
	}
	switch a.Fence {
	case event.SeqCst:
		p.statement("Atomics.fence()")
	case event.AcqRel:
		p.statement(`Atomics.fence("acqrel")`)
	}
}

// depending returns a number, or a BigInt, plus a zero that is computed from each of some reads.
func (p *printer) depending(literal string, big bool, on Reads) string {
	for read := range on.All() {
		zero := fmt.Sprintf("(%[1]s ^ %[1]s)", p.variables[read])
		switch readsBig := p.At(read).Range.Size == 8; {
		case big && !readsBig:
			zero = "BigInt" + zero
		case readsBig && !big:
			zero = "Number" + zero
		}
		literal += " + " + zero
	}
	return literal
}

// access returns the expression that makes an access, whose event is e.
func (p *printer) access(a Access, e event.Event) string {
	big := a.Range.Size == 8
	element := fmt.Sprintf("Uint%d", 8*a.Range.Size)
	if big {
		element = "Big" + element
	}
	written := p.depending(literal(e.Writes), big, a.On[Data])
	buffer := inBuffer("buffer", a.Buffer)
	if !a.Range.IsAligned() || a.TearFree != event.TearFree(a.Kind.Mode, a.Range) {
		view, offset := p.declare(inBuffer("view", a.Buffer), "DataView("+buffer+")"), p.depending(fmt.Sprint(e.Range.Index), false, a.On[Addr])
		if a.Kind.Reads() {
			return fmt.Sprintf("%s.get%s(%s, true)", view, element, offset)
		}
		return fmt.Sprintf("%s.set%s(%s, %s, true)", view, element, offset, written)
	}
	array := p.declare(inBuffer(fmt.Sprintf("u%d", 8*a.Range.Size), a.Buffer), element+"Array("+buffer+")")
	index := p.depending(fmt.Sprint(e.Range.Index/a.Range.Size), false, a.On[Addr])
	switch {
	case a.Kind.Mode.IsAtomic():
		return atomicCall(a, e, []string{array, index}, written)
	case a.Kind.Reads():
		return fmt.Sprintf("%s[%s]", array, index)
	}
	return fmt.Sprintf("%s[%s] = %s", array, index, written)
}

func atomicCall(a Access, e event.Event, args []string, written string) string {
	method := "load"
	switch a.Kind.Action {
	case access.Store:
		method, args = "store", append(args, written)
	case access.RMW:
		method, args = "exchange", append(args, written)
	case access.CompareExchange:
		method, args = "compareExchange", append(args, literal(e.Reads), written)
	case access.FailedCompareExchange:
		unwritten := literal(slices.Repeat(event.Value{0xff}, a.Range.Size))
		method, args = "compareExchange", append(args, unwritten, unwritten)
	}
	if a.Kind.Mode == event.AcqRel {
		args = append(args, `"acqrel"`)
	}
	return fmt.Sprintf("Atomics.%s(%s)", method, strings.Join(args, ", "))
}
