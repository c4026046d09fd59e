// Package explore lists the outcomes of a program under a model. It serves every language and model: a front
// end gives it register code (package ir), and a model gives it axioms.
//
// Threads run symbolically. A read yields an unknown value, and values are computed once the read's sources, the
// writes that it takes its bytes from, are chosen. The search is depth first, and the model prunes each partial
// execution.
//
// # Words
//
//   - An op is one execution of a memory instruction, and a node is a value that may not be known yet.
//   - A hole is an op whose address is still unknown. It is placed in the graph once its address is known.
//   - A read is resolved when its sources are chosen. It may instead turn down the writes so far, and wait for a
//     later one.
//   - A thread is at a fork when it needs a condition that is still unknown, and asleep when it has stopped before
//     an atomic read. Neither has to do with Atomics.wait, in which a thread is waiting.
//   - A thread is cut when it has reached a bound, such as that on unrolling.
//   - A state is a prefix of each thread, the sources chosen so far, the assumptions made about unknown values,
//     and the writes that each read has turned down. It is quiet when no thread can run any more.
//   - A completion of a state is a valid execution that extends it, and keeps to all that it has chosen and assumed.
//
// # Why it finds every outcome, and no other
//
// The first state has every valid execution as a completion. Each call of step keeps this invariant: every
// completion of a state is a completion of some state that step goes on to, or else adds nothing to the result.
// So no outcome is missed. And nothing is recorded until every assumption has been checked and the model has
// accepted the whole execution, so no outcome is invented.
//
// These are the moves of step, each with the reason that it keeps the invariant.
//
//   - advance runs the threads that can go on. There is no choice to make.
//   - add goes on without an access whose index is unknown, and place puts it in later. With fewer events the model
//     only prunes less. Meanwhile, the reads that the access could reach may wait for it (mayLandOn), their bytes
//     are kept apart wherever it could start or end (maySplit), and no outcome is fixed.
//   - chooseValue tries each word that a read's sources can make, once they have their values. The read gives
//     one of those.
//   - chooseVariant assumes that an instruction succeeds, and that it fails. It does one or the other.
//   - resolveOrDefer, when a value is needed, takes the read's sources among the writes so far, or turns them all
//     down. Each choice of sources has a latest write, which either exists by now or does not.
//   - wakeOrSleepOn does the same for a thread that is asleep, when there is a new write.
//   - speculate, when every needed value waits for a later write, takes both ways of a branch and checks the
//     condition later. The branch goes one way or the other. This move finds cycles through branches.
//   - runAhead lets a sleeping thread go on with an unknown value, if its source may be a hole. That assumes nothing.
//   - enterSections lets each thread at a wait or a notify be next, and each timeout expire. The entries of an
//     execution into critical sections have some order, and every thread that could be first has come as far as its
//     entry. If its operands are still unknown, the result is marked incomplete.
//   - guessAddresses, when only holes remain, tries each read with each value that the known writes can make, and
//     checks the guess later. Unless a value flows round a cycle, some read has only known writes as its sources.
//   - guessThinAir, when a value waits for itself, tries the condition's constants. Such a value could be anything,
//     so the outcomes of these executions are not among Result.Outcomes, and Result.ThinAir says that they exist.
//   - conclude, when nothing else remains, chooses the sources of the other reads, asks the model, and records the
//     execution. The state is then its own only completion.
//
// On hardware, the coherence order is searched last. graph.Graph.ForceCO derives the pairs that the sources force,
// which usually leaves nothing to search.
//
// A turn of a loop is idle if it changes nothing. An execution with an idle turn is a hang if the turn can repeat
// for ever. spinsForEver asks the model whether the turn's reads could keep their sources at the end of time: an
// atomic read after all the threads, and a plain one last in tot.
//
// # Shortcuts
//
// Shortcuts make the cost follow the number of outcomes, and not the number of candidate executions. Each has a
// switch in Task.Without. TestNoShortcutChangesAResult compares the results with and without it on random programs,
// and TestGuards has programs that go wrong without the conditions below.
//
//   - Facts skips the sources and branches that model.Facts rules out. The axioms would reject them. A model has a
//     fact only if it has the axioms that give it.
//   - Lookahead lets a read wait only for the writes that the remaining code could make, since no other can come.
//     Holes, and the code of threads that were cut, count as remaining.
//   - Sleeping stops a thread at an atomic read until its source exists. That source happens before the read, and
//     so does not need the thread to go on. This holds only if every write to come synchronises with the read, and
//     critical sections synchronise too.
//   - Symmetry starts threads with the same code in one order, and then swaps them in each outcome. No axiom can
//     tell them apart. This holds only while neither has made an event, if the code after the threads reads neither's
//     variables, and if the caller wants outcomes and not executions.
//   - IdleTurns ends a path at a turn of a loop that comes back to an earlier state. Whatever follows was possible
//     without that turn. This holds only if the turn wrote, notified and woke nothing, and if under the model an
//     execution stays valid with fewer reads.
//   - Pieces gives a read a set of sources for each run of bytes, and not a source for each byte. The axioms see
//     the bytes of a run alike. This holds only if no access, even one still to come, splits the run.
//   - NeededSources leaves out a source that adds nothing to a read's value. The execution without it is allowed
//     too, and has no fewer races. This holds only if the model is monotone: more edges never mend a broken axiom.
//   - ValuesFirst, once the threads have ended, chooses a read's value now and its sources later. Nothing is lost,
//     since the read is resolved again.
//   - OneWitness stops at the first execution of an outcome, since the others have the same outcome. It goes on if
//     one of them could still throw, show the first race or cycle, or take a new way at a branch.
//   - ExpectedValue gives a compareExchange that succeeds its expected value at once. It can have no other. That may
//     hide a value that flows round a cycle, so the search then looks for one.
//   - EarlyChecks, before it makes a new assumption, resolves the reads that earlier assumptions rest on. It does so
//     only if no write to come can reach them, so they have all their choices by now.
//   - UnusedSetup drops the writes before the threads that no instruction could touch. Nothing reads them or races
//     with them. A machine program keeps them all.
package explore
