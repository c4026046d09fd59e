// Package power holds the model of POWER processors from Herding Cats (Alglave, Maranget and Tautschnig, 2014).
//
// Start with [Scheme] to run a JavaScript program on POWER, by litmus.Explore, or to check its compilation, by
// theorem.Compiles. [Model] judges one execution, and its Definition method prints the axioms.
package power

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
	Load   event.Op = event.Read
	Store  event.Op = event.Write
	Lwarx  event.Op = event.Read | exclusive
	Stwcx  event.Op = event.Write | exclusive
	Sync   event.Op = event.Fence | heavyweight
	Lwsync event.Op = event.Fence | lightweight
	Eieio  event.Op = event.Fence | storeOrdering
	Isync  event.Op = event.Fence | instructionSync
)

// The attributes that the operations are made of.
const (
	exclusive       = attr.Exclusive
	heavyweight     = attr.Sync
	lightweight     = attr.Lwsync
	storeOrdering   = attr.Eieio
	instructionSync = attr.Isync
)

// Model is POWER.
var Model = newModel()

func newModel() u.Model {
	m := u.NewModel("power", cats.Architecture{
		Strong:       u.Across(u.Is(Sync)).Named("sync"),
		Light:        lwsync.Or(eieio),
		ControlFence: u.Is(Isync),
		Commit:       u.POLoc,
	}.Axioms()...)
	return hardware.Publish(m, arch.Power, mnemonics)
}

var mnemonics = map[event.Op]string{
	Load: "load", Store: "store", Lwarx: "lwarx", Stwcx: "stwcx.", Sync: "sync", Lwsync: "lwsync", Eieio: "eieio", Isync: "isync",
}

var (
	lwsync = u.Across(u.Is(Lwsync)).Minus(u.W.Times(u.R)).Named("lwsync")
	eieio  = u.Across(u.Is(Eieio)).From(u.W).To(u.W).Named("eieio")
)

// Scheme is the leading-sync scheme.
var Scheme = compile.Scheme{
	Name:         "power",
	Target:       Model,
	Load:         []event.Op{Load},
	Store:        []event.Op{Store},
	AtomicLoad:   []event.Op{Sync, Load, event.Branch, Isync},
	AtomicStore:  []event.Op{Sync, Store},
	RMW:          []event.Op{Sync, Lwarx, Stwcx, event.Branch, Isync},
	AcquireLoad:  []event.Op{Load, event.Branch, Isync},
	ReleaseStore: []event.Op{Lwsync, Store},
	AcqRelRMW:    []event.Op{Lwsync, Lwarx, Stwcx, event.Branch, Isync},
	Fence:        []event.Op{Sync},
	AcqRelFence:  []event.Op{Lwsync},
}

func init() { lower.Publish(lower.Scheme(Scheme)) }
