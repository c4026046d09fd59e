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
	if a.Fence != NoFence {
		p.statement(p.views.Access(event.Event{Mode: a.Fence}, "", ""))
	}
}

// zeroes returns a zero for each of some reads, computed from its value, to be added to a number or a BigInt.
func (p *printer) zeroes(on Reads, big bool) (sum string) {
	for read := range on.All() {
		sum += Zero(p.variables[read], p.At(read).Range.Size == 8, big)
	}
	return sum
}

// access returns the expression that makes an access, whose event is e.
func (p *printer) access(a Access, e event.Event) string {
	return p.views.Access(e, p.zeroes(a.On[Addr], false), p.zeroes(a.On[Data], a.Range.Size == 8))
}

// Zero returns code to add to a number, or to a BigInt, so that the sum depends on a variable.
func Zero(variable string, isBig, wantsBig bool) string {
	zero := fmt.Sprintf("(%[1]s ^ %[1]s)", variable)
	switch {
	case wantsBig && !isBig:
		zero = "BigInt" + zero
	case isBig && !wantsBig:
		zero = "Number" + zero
	}
	return " + " + zero
}

// Views writes accesses as JavaScript, and declares the arrays that they need.
type Views struct {
	// Buffer returns an expression for a buffer, and Name the variable for a view of one.
	Buffer       func(event.Block) string
	Name         func(kind string, buffer event.Block) string
	declarations []string
}

// Declarations returns a line for each name that has been used.
func (v *Views) Declarations() string {
	return strings.Join(slices.Sorted(slices.Values(v.declarations)), "")
}

func (v *Views) declare(name, value string) string {
	if line := fmt.Sprintf("const %s = new %s;\n", name, value); !slices.Contains(v.declarations, line) {
		v.declarations = append(v.declarations, line)
	}
	return name
}

// Access returns the expression that makes an event, with some code after its index and after its value.
func (v *Views) Access(e event.Event, afterIndex, afterValue string) string {
	if e.IsFence() {
		return atomicCall(e, nil, "")
	}
	element := fmt.Sprintf("Uint%d", 8*e.Range.Size)
	if e.Range.Size == 8 {
		element = "Big" + element
	}
	buffer, written := v.Buffer(e.Range.Block), literal(e.Writes)+afterValue
	if !e.Range.IsAligned() || e.TearFree != event.TearFree(e.Mode, e.Range) {
		view := v.declare(v.Name("view", e.Range.Block), "DataView("+buffer+")")
		if e.IsRead() {
			return fmt.Sprintf("%s.get%s(%d%s, true)", view, element, e.Range.Index, afterIndex)
		}
		return fmt.Sprintf("%s.set%s(%d%s, %s, true)", view, element, e.Range.Index, afterIndex, written)
	}
	array := v.declare(v.Name(fmt.Sprint("u", 8*e.Range.Size), e.Range.Block), element+"Array("+buffer+")")
	index := fmt.Sprint(e.Range.Index/e.Range.Size, afterIndex)
	switch {
	case e.Mode.IsAtomic():
		return atomicCall(e, []string{array, index}, written)
	case e.IsRead():
		return fmt.Sprintf("%s[%s]", array, index)
	}
	return fmt.Sprintf("%s[%s] = %s", array, index, written)
}

func atomicCall(e event.Event, args []string, written string) string {
	method := "load"
	switch access.Of(&e).Action {
	case access.Fence:
		method = "fence"
	case access.Store:
		method, args = "store", append(args, written)
	case access.RMW:
		method, args = "exchange", append(args, written)
	case access.CompareExchange:
		method, args = "compareExchange", append(args, literal(e.Reads), written)
	case access.FailedCompareExchange:
		unwritten := literal(slices.Repeat(event.Value{0xff}, e.Range.Size))
		method, args = "compareExchange", append(args, unwritten, unwritten)
	}
	if e.Mode == event.AcqRel {
		args = append(args, `"acqrel"`)
	}
	return fmt.Sprintf("Atomics.%s(%s)", method, strings.Join(args, ", "))
}
