package jsmm

import "github.com/tearfree/tearfree/relation/expr"

// Reads is the set of events that read. A read-modify-write is in both Reads and [Writes].
//
// [expr.All] also holds the markers at which threads start, join, notify and wake. They are in no set of
// this package.
var Reads = readEvents

// Writes is the set of events that write, Init among them.
var Writes = writeEvents

// Unordered is the set of plain accesses.
var Unordered = plainEvents

// SeqCst is the set of sequentially consistent events: those of today's Atomics.
var SeqCst = seqCstEvents

// Init is the set of writes that give a new buffer its zeroes.
var Init = initialWrites

// TearFree is the set of accesses that are atomic, or go through an integer typed array of up to 32 bits.
// Init is in it too.
var TearFree = tearFreeEvents

// OnByte is the set of events that cover byte k. An axiom that mentions k, through OnByte or [RBF], must hold
// for every byte.
var OnByte = eventsOnByteK

// Size returns the set of accesses of the given size, which is 1, 2, 4 or 8 bytes. Init is in none.
func Size(bytes int) expr.Set { return accessesOfSize(bytes) }

// SB (sequenced-before) is the order of one thread's events.
var SB = sequencedBefore

// ASW (additional-synchronizes-with) is order that the host gives, as by starting a worker or waking one.
var ASW = additionalSynchronizesWith

// RBF (reads-byte-from) goes from a write to a read that takes byte k from it. See [OnByte] for k.
var RBF = readsByteFrom

// RF (reads-from) goes from a write to a read that takes at least one byte from it.
var RF = readsFrom

// SameRange relates accesses to exactly the same bytes.
var SameRange = sameBytes

// Overlap relates accesses that share a byte.
var Overlap = someCommonByte

// SW (synchronizes-with) goes from a SeqCst write to a SeqCst read of the same bytes that reads from it. It
// also holds [ASW]. This is the simplified form of §3.2. Inside a model, SW stands for that model's own
// definition; see [Model.WithSW].
var SW = RF.And(SameRange).From(SeqCst).To(SeqCst).Or(ASW).Named(swName)

// HB (happens-before) is a chain of [SB] and [SW]. Init also happens before each access to its bytes.
var HB = SB.Or(SW, initFirst).Plus().Named("hb")

var initFirst = Overlap.From(Init).To(Reads.Or(Writes).Minus(Init)).Named("init")

const swName = "sw"

// The rest are for proposals: the paper and the standard need none of them.

// AcqRel is the set of events with the proposed acquire-release order.
var AcqRel = acqRelEvents

// Fences is the set of fences, which are proposed. Each is also in [SeqCst] or [AcqRel].
var Fences = fenceEvents

// SameThread relates the events of one thread.
var SameThread = inOneThread

// Addr goes from a read to an access whose index depends on it. Like [Data] and [Ctrl] it follows the
// syntax, not the values: x[r ^ r] depends on r.
var Addr = addressDependency

// Data goes from a read to a write whose value depends on it.
var Data = dataDependency

// Ctrl goes from a read to each event that follows a branch on it.
var Ctrl = controlDependency

// MO is a modification order: the order in which writes take effect. It is transitive, orders each two writes
// that overlap, and has Init first. As with tot, an execution is valid if some such order satisfies the
// axioms. The two orders are chosen independently.
var MO = modificationOrder

// FR (from-reads) goes from a read to a write that replaces a byte which the read took: a write of that byte
// that follows the byte's source in [MO]. It relates no read-modify-write to itself.
var FR = RBF.Inverse().Then(MO).To(OnByte).AnyByte().Minus(expr.Identity()).Named("fr")
