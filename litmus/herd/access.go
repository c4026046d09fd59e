package herd

import (
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An access is a memory instruction being expanded by the scheme.
type access struct {
	*thread
	in      *ir.Instr
	size    int
	ranges  []event.Range // that it might touch
	address *register
	old     operand // what it has read
}

// access translates a memory instruction, and returns the bytes that it reads.
func (t *thread) access(in *ir.Instr) operand {
	a := &access{thread: t, in: in, size: in.Access.Size}
	span := a.locate()
	if span.Size == 0 {
		return constant(value.Value{})
	}
	if t.touch(site{span, a.size, in.Offset}); t.isAfter() && in.Op == ir.Load && t.get(in.A).reg == nil {
		return a.finalValue(span)
	}
	a.computeAddress(t.variableAt(span))
	row := t.row(in)
	if row.Writes {
		t.writes++
	}
	for _, op := range instructions(row) {
		a.step(op)
	}
	return a.old
}

func (t *thread) fence(in *ir.Instr) {
	t.check(t.scheme.CheckFences())
	for _, op := range t.row(in).Written {
		(&access{thread: t, in: in}).step(op)
	}
}

// row returns the scheme's row for an instruction. Those of the proposed kinds are checked only when used.
func (t *thread) row(in *ir.Instr) *lower.Row {
	row := t.scheme.Row(in.Kind())
	if len(t.scheme.Rows(in.Kind())) > 1 {
		t.refuse("the row for %v has alternatives, and a litmus file can hold only one: compile for each scheme by itself", in.Kind())
	}
	if !t.isa.expresses(in.Kind(), row) {
		t.refuse("%s has no instructions that do %v as %s", t.isa.name(), in.Kind(), lower.Describe(t.scheme.Target, row.Written))
	}
	return row
}

// locate finds the ranges, and returns their span. It is empty if the access is ignored.
func (a *access) locate() (span event.Range) {
	index := a.get(a.in.A)
	for i, w := range index.words() {
		r, err := a.program.Locate(&a.in.Access, index.cases[w])
		switch {
		case err != nil:
			a.refuse("this might throw: %w", err)
		case r.Size == 0 && index.reg == nil:
			return r
		case r.Size == 0:
			a.refuse("the index might be %v, which is out of bounds", index.cases[w])
		case !r.IsAligned():
			a.refuse("%s is unaligned, which herd7 does not take", a.program.Place(r))
		case i == 0:
			span = r
		}
		end := max(span.End(), r.End())
		span.Index = min(span.Index, r.Index)
		span.Size, a.ranges = end-span.Index, append(a.ranges, r)
	}
	a.within(len(a.ranges), maxElements, "possible values of an index")
	return span
}

func (a *access) computeAddress(v *variable) {
	index := a.get(a.in.A)
	offset := func(i value.Value) word {
		r, _ := a.program.Locate(&a.in.Access, i) // locate has seen to errors
		return word((r.Index - v.span.Index) * a.isa.width(a.size) / a.size)
	}
	if a.address = a.addressOf(v); index.reg != nil || offset(index.at(0)) != 0 {
		a.address = a.result(a.isa.operators[value.WordAdd], a.address, a.materialise(index, offset, allBits))
	}
}

// finalValue reads a range once the threads have ended.
func (a *access) finalValue(r event.Range) operand {
	element, place := a.variableAt(r).place(r)
	o := operand{place, map[word]value.Value{}}
	for _, w := range a.contents(element) {
		o.cases[w] = value.OfWord(uint64(part(w, element, r)))
	}
	return o
}

func (a *access) step(op event.Op) {
	template := a.isa.instruction(op, a.size)
	switch reads, writes := op.Has(event.Read), op.Has(event.Write); {
	case op == event.Nop:
	case op == event.Branch:
		a.depend(a.old.reg)
	case reads && op.Has(attr.Locked):
		a.locked(writes)
	case reads && writes && a.in.Op == ir.CompareExchange:
		a.compareAndSwap(template)
	case reads && writes:
		a.amo(template)
	case reads:
		a.loaded(a.result(template, a.address))
	case writes && a.in.Op == ir.CompareExchange:
		a.storeIfExpected(template, op)
	case writes:
		a.store(template, a.updated(), op)
	default:
		a.emit(template)
	}
}

// loaded notes the register that has received the read.
func (a *access) loaded(r *register) {
	a.old = operand{r, map[word]value.Value{}}
	for _, at := range a.ranges {
		for _, w := range a.contents(at) {
			a.old.cases[w] = value.OfWord(uint64(w & maskOf(a.size)))
		}
	}
	a.spend(len(a.old.cases))
	a.within(len(a.old.cases), maxValues, "possible values of a read")
	if a.isa.afterLoad != "" && a.old.words()[0] < 0 {
		a.emit(a.isa.afterLoad, r)
	}
}

func (a *access) asStored(bytes value.Value) word { return a.stored(word(bytes.Bits), a.size) }

func (a *access) mayWrite(w word) {
	a.spend(len(a.ranges))
	for _, r := range a.ranges {
		a.written[write{a.id, r, w}] = true
	}
}

// toStore returns a register with bytes that are about to be written.
func (a *access) toStore(o operand) *register {
	for _, w := range o.words() {
		a.mayWrite(a.asStored(o.cases[w]))
	}
	if a.isa.mixedSize {
		return a.materialise(o, a.asStored, maskOf(a.size))
	}
	return a.materialise(o, a.asStored, allBits)
}

// update returns the access as an RMW: a load adds 0, and a store exchanges.
func (a *access) update() (value.Operator, operand) {
	switch a.in.Op {
	case ir.Load:
		return value.WordAdd, constant(value.OfWord(0))
	case ir.Store:
		return value.WordSecond, a.get(a.in.B)
	}
	return a.in.Fn, a.get(a.in.B)
}

// updated returns the bytes that the access writes.
func (a *access) updated() operand {
	fn, by := a.update()
	switch {
	case a.in.Op == ir.Load:
		return a.old
	case fn == value.WordSecond:
		return by
	}
	return a.apply(fn, a.old, by)
}

// store emits a step that only writes.
func (a *access) store(template string, bytes operand, op event.Op) {
	if op.Has(attr.Exclusive) {
		a.emit(template, a.toStore(bytes), a.address, a.failures())
	} else {
		a.emit(template, a.toStore(bytes), a.address)
	}
}

func (t *thread) failures() *register {
	if t.failed == nil {
		t.failed = &register{owner: t.id, preset: "0", kept: true}
	}
	return t.failed
}

func (a *access) storeIfExpected(template string, op event.Op) {
	skip := a.newLabel()
	old, expected := a.materialise(a.old, a.asStored, allBits), a.materialise(a.get(a.in.B), a.asStored, allBits)
	a.emit(a.isa.branchUnlessEqual, old, expected, skip)
	a.store(template, a.get(a.in.C), op)
	a.emit(labelHere, skip)
}

// amo emits an RMW that memory computes. On a uni-size target it works on whole words, so a carry out of a
// narrow element stays in the bits above it, which reads ignore.
func (a *access) amo(template string) {
	fn, by := a.update()
	sign := word(1)
	if fn == value.WordSubtract {
		fn, sign = value.WordAdd, -1
	}
	encode, fit := func(v value.Value) word { return a.held(sign * a.asStored(v)) }, allBits
	if a.isa.mixedSize {
		fit = maskOf(a.size)
	}
	operand := encode
	if a.isa.amos[fn] == "LDCLR" { // it clears the bits that are set
		operand = func(v value.Value) word { return ^encode(v) }
	}
	a.loaded(a.result(a.isa.amos[fn]+template, a.address, a.materialise(by, operand, fit)))
	for _, old := range a.old.words() {
		for _, w := range by.words() {
			a.mayWrite(a.held(onWords(fn, old, encode(by.cases[w]))) & fit)
		}
	}
}

// compareAndSwap emits the CAS of AArch64, which leaves the old value where the expected one was.
func (a *access) compareAndSwap(template string) {
	expected := a.materialise(a.get(a.in.B), a.asStored, maskOf(a.size))
	template = strings.NewReplacer("0}", "2}", "2}", "0}").Replace(template) // its result comes first
	a.loaded(a.result("MOV {0},{3}; CAS"+template, a.address, a.toStore(a.get(a.in.C)), expected))
}

// locked emits a locked instruction of x86 that reads. herd7 has no XADD, so arithmetic is one turn of a
// CMPXCHG loop, and a read that changes nothing is a CMPXCHG that would replace 0 by 0.
func (a *access) locked(writes bool) {
	switch fn, _ := a.update(); {
	case !writes || a.in.Op == ir.Load:
		zero := a.number(0)
		a.loaded(a.result(x86CompareExchange, a.address, zero, zero))
	case a.in.Op == ir.CompareExchange:
		expected := a.materialise(a.get(a.in.B), a.asStored, allBits)
		a.loaded(a.result(x86CompareExchange, a.address, expected, a.toStore(a.get(a.in.C))))
	case fn == value.WordSecond:
		a.loaded(a.result(x86Exchange, a.address, a.toStore(a.get(a.in.B))))
	default:
		a.step(event.Read)
		a.emit(x86Commit, a.old.reg, a.address, a.toStore(a.updated()), a.failures())
	}
}
