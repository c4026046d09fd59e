package jsmm

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
)

// The sets of events that axioms are written with. An RMW is in both Reads and Writes.
var (
	Reads     = graph.Is(event.Read)
	Writes    = graph.Is(event.Write)
	Unordered = graph.Is(attr.Unordered)
	SeqCst    = graph.Is(attr.SeqCst)
	Init      = graph.Is(attr.Init)
	TearFree  = graph.Is(attr.TearFree)
	// OnByte holds the events whose range has byte k. An axiom that mentions k must hold for every byte.
	OnByte = graph.AtByte.Set()
)

// The relations of a candidate execution (Fig. 3).
var (
	SB  = graph.SB.Rel()  // sequenced-before
	ASW = graph.ASW.Rel() // additional-synchronizes-with
	RBF = graph.RBF.Rel() // reads-byte-from, at byte k
	RF  = graph.RF.Rel()  // reads-from: RBF at any byte

	SameRange = graph.SameRange.Rel() // accesses to exactly the same bytes
	Overlap   = graph.Overlap.Rel()   // accesses that share a byte
)

// The derived relations. Inside a model, SW stands for that model's own definition; see [Model.WithSW].
var (
	// SW is synchronizes-with, in the simplified form of §3.2.
	SW = RF.And(SameRange).From(SeqCst).To(SeqCst).Or(ASW).Named(swName)
	// HB is happens-before.
	HB = SB.Or(SW, initFirst).Plus().Named("hb")

	initFirst = Overlap.From(Init).To(Reads.Or(Writes).Minus(Init)).Named("init")
)

const swName = "sw"
