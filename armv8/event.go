package armv8

import (
	"bytes"
	"fmt"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
)

// The operations, named after their instructions. An access of any size has the same operation.
const (
	LDR   event.Op = event.Read
	LDAR  event.Op = event.Read | acquire
	LDAPR event.Op = event.Read | weakAcquire
	LDXR  event.Op = event.Read | exclusive
	LDAXR event.Op = event.Read | acquire | exclusive
	STR   event.Op = event.Write
	STLR  event.Op = event.Write | release
	STXR  event.Op = event.Write | exclusive
	STLXR event.Op = event.Write | release | exclusive
	DMBSY event.Op = event.Fence | fullBarrier
	DMBLD event.Op = event.Fence | loadBarrier
	DMBST event.Op = event.Fence | storeBarrier
	ISB   event.Op = event.Fence | instructionBarrier
)

// The halves of an atomic instruction of LSE, such as SWPAL, LDADDA or CASL: a read and a write in rmw. A
// CAS that fails is the read alone. One whose result goes to the zero register, as that of STADD does, reads
// with AMOLoadNoReturn, whatever its name says: it does not acquire, and DMB LD does not order it.
const (
	AMOLoad         event.Op = event.Read | atomicInstruction
	AMOLoadAcquire  event.Op = event.Read | atomicInstruction | acquire
	AMOLoadNoReturn event.Op = event.Read | atomicInstruction | noReturn
	AMOStore        event.Op = event.Write | atomicInstruction
	AMOStoreRelease event.Op = event.Write | atomicInstruction | release
)

// The attributes that the operations are made of.
const (
	acquire            = attr.Acquire
	weakAcquire        = attr.WeakAcquire
	exclusive          = attr.Exclusive
	release            = attr.Release
	fullBarrier        = attr.DMBSY
	loadBarrier        = attr.DMBLD
	storeBarrier       = attr.DMBST
	instructionBarrier = attr.ISB
	atomicInstruction  = attr.Amo
	noReturn           = attr.NoReturn
)

var mnemonics = map[event.Op]string{
	LDR: "LDR", LDAR: "LDAR", LDAPR: "LDAPR", LDXR: "LDXR", LDAXR: "LDAXR",
	STR: "STR", STLR: "STLR", STXR: "STXR", STLXR: "STLXR",
	DMBSY: "DMB SY", DMBLD: "DMB LD", DMBST: "DMB ST", ISB: "ISB",
	AMOLoad: "AMO load", AMOLoadAcquire: "AMO acquire", AMOLoadNoReturn: "AMO noreturn", AMOStore: "AMO store", AMOStoreRelease: "AMO release",
}

// An Event is one aligned access, a barrier, or the [event.Initial] write that zeroes a block.
type Event struct {
	Thread event.Thread `json:"thread"`
	Op     event.Op     `json:"op"`
	Range  event.Range  `json:"range,omitzero"`
	// Value is what an access reads or writes. An initial write lists none.
	Value event.Value `json:"value,omitempty"`
	// Joined says that the event comes from the same instruction as the one before it in its thread, and
	// so is not ordered after it. The bytes of an unaligned access are joined.
	Joined bool `json:"joined,omitempty"`
}

// Equal reports whether e and other agree in every field.
func (e Event) Equal(other Event) bool {
	return e.Thread == other.Thread && e.Op == other.Op && e.Range == other.Range &&
		bytes.Equal(e.Value, other.Value) && e.Joined == other.Joined
}

// String returns the paper's notation, such as "W_rel b[0..3]=1".
func (e Event) String() string {
	if e.Op.Has(event.Fence) {
		return e.Op.String()
	}
	return fmt.Sprintf("%v %v=%v", e.Op, e.Range, e.Value)
}

// access returns what package rbf needs to know of e.
func (e Event) access() event.Event {
	a := event.Event{Thread: e.Thread, Range: e.Range}
	if e.Op.Has(event.Read) {
		a.Reads = e.Value
	} else {
		a.Writes = e.Value
	}
	if e.Op == event.Initial {
		a.Mode = event.Init
	}
	return a
}
