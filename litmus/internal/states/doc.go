// Package states searches the interleavings of a program, and visits each state once.
//
// A state is the memory, the wait queues, and each thread's place and registers. The search is breadth first, so
// the first run with a fault is a short one. It stores each state whole, so no hash collision can hide one.
// Loops need no unrolling: a loop that comes back to a state adds nothing new.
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
// # Tests
//
// TestAgreesWithTheExplorer and TestNoReductionChangesAResult compare the search with the explorer, and with
// itself unreduced. TestEachRunShowsItsFault replays its runs on a separate interpreter.
package states
