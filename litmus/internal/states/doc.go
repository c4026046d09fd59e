// Package states runs the threads of a program step by step, in every order, and visits each state once.
//
// A state is the memory, the wait queues, and each thread's place and registers. The search is breadth first, so
// the first run with a fault is a short one. It stores each state whole, so no hash collision can hide one.
// Loops need no unrolling: a loop that comes back to a state adds nothing new.
//
// Memory is either the latest value of each byte, which gives the interleavings, or with Task.Weak a set of views.
//
// # Why interleavings are enough
//
// The search applies if the model has the fact Interleaved, which is the SC-DRF theorem: the valid executions
// without a data race are exactly the interleavings without one. That leaves three questions.
//
// Is there a race? Take the first race of an interleaving, and keep only the events that happen before one of
// its two accesses. They are an interleaving too, and after it both accesses are ready at once. So findRace
// need only compare the moves of each state. There is one exception. A compareExchange that succeeded may have
// its write hidden by a later store, so that in the shorter interleaving it fails, and only reads. The store
// therefore marks it, and findRace counts it as a write; see overtake.
//
// Is there a livelock? A run that never ends stays, in the end, among states that can all reach each other: a
// region. The run is fair if every choice that a thread has again and again is made again and again. If some
// thread has a choice that it cannot make without leaving the region, no fair run keeps visiting the states that
// offer it. findLivelocks removes those states and splits the rest into regions again. Any region that is left
// is a livelock.
//
// Can an execution justify itself? The standard allows an execution in which a write happens only because a read
// has already seen it. Such an execution has a race although no interleaving need have one, so this search
// cannot see it. Result.Grounded says that the program has none, for one of two reasons:
//
//   - The cycle would have to start with two threads that are ready at once at reads that could race, and no
//     state has that; see twoMayReadAhead. Data under one lock never does.
//   - No read that could race can steer a branch, an index or a call. Then every execution takes the paths of an
//     interleaving; see flow.MayJustifyItself.
//
// So the outcomes of this search are the explorer's only if it ends, finds no race and is grounded. Package
// driver uses them only then. Without the last condition, an answer must say what it has assumed.
//
// # Messages
//
// A state also has the messages that wait at each port. A receive comes after its send in every run, and one thread
// at a time sends to a port. So the events that happen before an access are still an interleaving, and races are
// found as above. A look that finds no message is ordered by the run, as the lock of a host's queue orders it. With
// views, each waiting message is a holder.
//
// A worker is a thread that first waits for the message that starts it. Once another asks that it stop, to be
// stopped is one more of its moves, and fairness makes it take that in the end. Such a thread takes no strides.
// When the main thread ends, the others do, but that is a step of its own and so can come as late as any.
//
// # Reductions
//
// Each reduction has a switch in Task.Without.
//
// Symmetry sorts threads that run the same code by their local states, since they have the same futures. The
// test of fairness follows each thread through the sorting. The code after the threads and the condition can tell
// the threads apart, so they see every arrangement.
//
// DeadVariables forgets the registers that will not be used again. Nothing depends on them.
//
// Strides switches threads only at atomic operations, and wakes a thread within the notify. Without a race, no
// thread can tell when another's plain accesses happen. Races are looked for between all the accesses of two moves.
//
// Independence tries one thread alone if nothing that the others may ever do touches its move. Any run can then
// be reordered to start with that move. The move must lead to a state that the search has not yet expanded, or
// else a cycle of such moves could put the other threads off for ever.
//
// # Why views miss no execution
//
// A model with the fact Viewed is the standard or the acquire-release draft. There a read may take a write that
// is not the latest, so a Weak state keeps a record of each write that can still be read. Atomic accesses of one
// range are peers. A holder is a thread, or something that threads synchronise by: an atomic write, or the
// critical section of a wait queue. Each record has the holders that know of it, those that know it to be
// overwritten, and those that have passed it by seeing a later peer. What a holder knows is its view.
//
// The runs of this system include every valid execution that does not justify itself. Put the events of such an
// execution in an order that extends happens-before. The run that makes them in that order keeps one invariant:
// a set of a record may lack a holder, but never has one that the execution does not put there. A step is refused
// only because some set has the thread, and each refusal is an axiom:
//
//   - A read takes no byte that its thread knows to be overwritten: Happens-Before Consistency (3).
//   - An atomic access neither reads nor directly follows a peer that its thread has passed: Coherence, or in the
//     standard SC Atomics. Nor does another read take such a write if it happens before the read: Visibility.
//   - No write comes between an update and the peer that it read: Atomicity.
//   - A tear-free read takes at most one tear-free write of its own range: Tear-Free Reads.
//   - A range that only SeqCst atomics touch is inOrder: they read and follow the latest peer. In the standard the
//     run can follow tot, which extends happens-before. In the draft, a path of happens-before between two such
//     accesses, or SeqCst fences, leaves and enters by peers or by sequenced-before. So it is in psc, and the run
//     can follow that. A wait can break such a path, so in the draft its range is not inOrder.
//   - The draft's other SeqCst accesses have a place in that order too, though not that of the run. The sequenced
//     sets follow it along the edges of psc: within a thread, from a write to its reader, and from an access to a
//     later write of its range. An access may not close a cycle of those; see sequence.
//
// So no step of the execution is refused, provided that each read comes after its sources. A read that does not
// has a race. By the invariant, the footprints of two accesses that race are not known to each other, so
// leaveFootprint sees the first race. A search that stops there needs no more.
//
// A search that goes on past races makes several passes. Each learns which instructions have a racy read, and which
// writes those could take. In the next pass such a read may take any of these writes before it is made. That
// leaves a promise, which only a write that the read does not happen before can keep, and a run with a promise has
// no fault yet. The pass that learns nothing is the last. A write that it lacks is made only where a read has
// already seen a write that it lacks, so that the execution justifies itself. Result.Grounded rules that out as
// above, though the second reason serves only if no read races.
//
// A fair run does not read one stale write atomically for ever, nor put writes before one write for ever. So a
// cycle that lags in either way must also make the writes that it uses up; see cutUnsupplied. A plain read may
// stay stale.
//
// # Why views report only executions
//
// The system also has runs that the model forbids. It leaves out part of psc, synchronisation through a fence and
// a plain access, and all that the reductions forget. So a fault, and each outcome or hang that is listed, counts
// only once package confirm has had the model accept its run. If it does not, the search starts again without
// the guesses of that run, then without Guessing, then without Merging, and then ends in ErrDeclined. So does a fair cycle that cannot do without lag.
//
// # Reductions of views
//
// Symmetry and DeadVariables apply as they are, and a swap of two threads swaps their views. Independence does not.
// A stride ends at a plain write that a racy read could take. A plain read can be put off, since to wait takes no
// source from it.
//
// Forgetting drops a write that is not the latest once no thread can come to an access that may use it, and a
// footprint once every thread that could race with it knows of it. Views only grow, so neither can matter again.
//
// Merging keeps one record for several writes that differ only in their sets and views, with what those have in
// common. That keeps the invariant, and it is what makes a loop that writes come back to a state.
//
// Guessing lets a racy plain read give the initial bytes or any learnt write, with no promise. That only adds runs,
// and it spares the records of old writes.
//
// Anticipation tells a thread now what its next step will tell it in any case: the view of a critical section, or
// of the latest of a chain of updates. Both only grow, and the thread does nothing before that step.
//
// Dominance drops a move that differs from another only by its promises, since a promise allows nothing.
//
// # Tests
//
// TestAgreesWithTheExplorer and TestNoReductionChangesAResult compare the search with the explorer, and with
// itself unreduced. TestEachRunShowsItsFault replays its runs on a separate interpreter. The tests named
// TestViewsAgreeWithTheExplorer and TestNoReductionOfViewsChangesAResult do the first two for views, and TestWeakGuards
// has a program for the guard of each reduction.
package states
