// Package armv7 holds the model of 32-bit Arm processors from Herding Cats (Alglave, Maranget and
// Tautschnig, 2014).
//
// Start with [Scheme] to run a JavaScript program on ARMv7, by litmus.Explore, or to check its compilation, by
// theorem.Compiles. [Model] judges one execution, and its Definition method prints the axioms.
package armv7

import (
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/lower"
	u "github.com/tearfree/tearfree/unisize"
	"github.com/tearfree/tearfree/unisize/internal/cats"
)

// The operations.
const (
	LDR   event.Op = event.Read
	STR   event.Op = event.Write
	LDREX event.Op = event.Read | exclusive
	STREX event.Op = event.Write | exclusive
	DMB   event.Op = event.Fence | memoryBarrier
	DSB   event.Op = event.Fence | synchronizationBarrier
	DMBST event.Op = event.Fence | memoryBarrier | storesOnly
	DSBST event.Op = event.Fence | synchronizationBarrier | storesOnly
	ISB   event.Op = event.Fence | instructionBarrier
)

// The attributes that the operations are made of.
const (
	exclusive              = attr.Exclusive
	memoryBarrier          = attr.DMB
	synchronizationBarrier = attr.DSB
	storesOnly             = attr.StoresOnly
	instructionBarrier     = attr.ISB
)

// Model is ARMv7. Unlike POWER it has no lightweight fence, and accesses to one location may commit out
// of order.
var Model = newModel()

func newModel() u.Model {
	m := u.NewModel("armv7", cats.Architecture{
		Strong:       dmb.Or(dmbST),
		ControlFence: u.Is(ISB),
	}.Axioms()...)
	return hardware.Publish(m, arch.ARMv7, mnemonics)
}

var mnemonics = map[event.Op]string{
	LDR: "LDR", STR: "STR", LDREX: "LDREX", STREX: "STREX", DMB: "DMB", DSB: "DSB", DMBST: "DMB ST", DSBST: "DSB ST", ISB: "ISB",
}

var (
	barrier = u.Is(DMB).Or(u.Is(DSB))

	dmb   = u.Across(barrier.Minus(u.Is(storesOnly))).Named("dmb")
	dmbST = u.Across(barrier.And(u.Is(storesOnly))).From(u.W).To(u.W).Named("dmb.st")
)

// Scheme is the trailing-DMB scheme.
var Scheme = compile.Scheme{
	Name:         "armv7",
	Target:       Model,
	Load:         []event.Op{LDR},
	Store:        []event.Op{STR},
	AtomicLoad:   []event.Op{LDR, DMB},
	AtomicStore:  []event.Op{DMB, STR, DMB},
	RMW:          []event.Op{DMB, LDREX, STREX, DMB},
	ReleaseStore: []event.Op{DMB, STR},
	Fence:        []event.Op{DMB},
}

func init() { lower.Publish(lower.Scheme(Scheme)) }
