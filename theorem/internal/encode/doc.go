// Package encode turns the terms of a model into a SAT formula over an unknown execution.
//
// A search has one formula for each way to share its accesses among threads. The formula says that the
// premise of a theorem holds and that its conclusion fails.
//
// # Hints
//
// A conclusion fails only if it fails under every tot, which is not a question that SAT can ask. So the
// formula asks for an execution that is invalid under one order, the hint. The hint is the premise's own tot,
// or on hardware the witness of the paper's proof. A counterexample is invalid under every order, and so
// satisfies the formula whatever the hint is.
//
// The formula may have other solutions too, so the ordinary checker decides each one. If it finds a tot, later
// solutions must be invalid under that tot as well. A modification order, and the choice of which write-back
// of a failed compareExchange a read sees, are hinted in the same way.
//
// # Symmetry
//
// No term can tell two threads of one length apart, or the two halves of an aligned run of bytes. The search
// uses those swaps to move the violation to byte 0 and to the first threads.
//
// # Tests
//
// In package theorem, TestSolverAgreesWithEnumerator lists every counterexample with and without the swaps.
// TestEveryMethodAgreesOnAnExecution compares the checker, the encoding and the explorer on random models.
package encode
