package execution

import (
	"fmt"
	"reflect"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/rbf"
)

// An Array is a range of bytes seen as a JavaScript typed array of T. Make one by conversion:
//
//	ints := execution.Array[int32](b.Buffer(16))
//
// Its methods append events as those of [Thread] do, but take an index and values of type T. Several arrays
// may cover the same bytes. An access to a float is never tear-free.
//
// [Builder.Build] reports an index outside the array, an atomic access to a float, and an access to an array
// that JavaScript could not make: one that is misaligned, ends within an element, or overruns its buffer.
type Array[T event.Number] event.Range

// Load appends to t a read of element i that returns value.
func (a Array[T]) Load(t Thread, mode event.Mode, i int, value T) event.ID {
	return a.add(t, i, event.Event{Mode: mode, Reads: event.Encode(value)})
}

// Store appends to t a write of value to element i.
func (a Array[T]) Store(t Thread, mode event.Mode, i int, value T) event.ID {
	return a.add(t, i, event.Event{Mode: mode, Writes: event.Encode(value)})
}

// RMW appends to t a SeqCst read-modify-write of element i, such as Atomics.add.
func (a Array[T]) RMW(t Thread, i int, read, written T) event.ID {
	return a.add(t, i, event.Event{Mode: event.SeqCst, Reads: event.Encode(read), Writes: event.Encode(written)})
}

// FailedCompareExchange is [Thread.FailedCompareExchange] for element i.
func (a Array[T]) FailedCompareExchange(t Thread, i int, value T, writesBack bool) event.ID {
	return a.add(t, i, failedCompareExchange(event.Encode(value), writesBack))
}

// add appends e to t as an access to element i.
func (a Array[T]) add(t Thread, i int, e event.Event) event.ID {
	if t.b == nil {
		return rbf.None
	}
	element := reflect.TypeFor[T]()
	size := int(element.Size())
	isFloat := element.Kind() == reflect.Float32 || element.Kind() == reflect.Float64

	e.Range = event.Range(a).Slice(i*size, size)
	id := t.add(e)
	switch {
	case a.Size%size != 0:
		t.b.draft.Fail(id, -1, fmt.Sprintf("its array has %d bytes, which is not a whole number of %v elements", a.Size, element))
	case a.Index%size != 0:
		t.b.draft.Fail(id, -1, fmt.Sprintf("its array starts at byte %d, which is not a multiple of %d", a.Index, size))
	case t.b.Init(e.Range) >= 0 && !t.b.draft.Events[t.b.Init(e.Range)].Range.Contains(event.Range(a)):
		t.b.draft.Fail(id, -1, fmt.Sprintf("its array, %v, does not lie within its buffer", event.Range(a)))
	case i < 0 || i >= a.Size/size:
		t.b.draft.Fail(id, -1, fmt.Sprintf("index %d lies outside its array, whose length is %d", i, a.Size/size))
	case isFloat && e.Mode.IsAtomic():
		t.b.draft.Fail(id, -1, fmt.Sprintf("an access to a %v cannot be atomic", element))
	case isFloat:
		t.b.Tearing(id)
	}
	return id
}
