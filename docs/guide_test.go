// Package docs_test holds the code of go-guide.md. TestDocsNameWhatExists, in cmd/tearfree, checks that each
// snippet on a page stands in some test.
package docs_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/theorem/theoremtest"
)

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example_explore() {
	program := must(js.Parse("load-buffering.js", []byte(`
const x = new Int32Array(new SharedArrayBuffer(8));
let a, b;
thread(() => { a = Atomics.load(x, 0); x[1] = 1; });
thread(() => { b = Atomics.load(x, 1); x[0] = 1; });
exists(() => a === 1 && b === 1);`)))

	result := must(litmus.Explore(ctx, program, jsmm.ECMA262, litmus.Options{}))
	fmt.Println(result)
	fmt.Println(result.Verdict, "complete:", result.Complete())
	// Output:
	// {a=0 b=0} {a=0 b=1} {a=1 b=0} {a=1 b=1}
	// sometimes complete: true
}

func Example_verify() {
	lock := must(js.Parse("lock.js", []byte(`
const m = new Int32Array(new SharedArrayBuffer(8));
function work() {
  while (Atomics.load(m, 0) === 1);
  Atomics.store(m, 0, 1);
  m[1] = 42;
  Atomics.store(m, 0, 0);
}
thread(work);
thread(work);`)))

	fmt.Print(must(litmus.Verify(ctx, lock, jsmm.ECMA262, litmus.VerifyOptions{})))
	// Output:
	// lock.js under ecma262: race
	// Thread 0 at line 6 and thread 1 at line 6 race on m[1]: nothing orders steps 5 and 6.
	//
	//   1. thread 0  line 4  load of m[0] gives 0
	//   2. thread 1  line 4  load of m[0] gives 0
	//   3. thread 1  line 5  store sets m[0] to 1
	//   4. thread 0  line 5  store sets m[0] to 1
	//   5. thread 0  line 6  plain write sets m[1] to 42
	//   6. thread 1  line 6  plain write sets m[1] to 42 [races with step 5]
}

var firstTry = jsmm.ECMA262.With(
	expr.Irreflexive("No Load Buffering", jsmm.SB.Then(jsmm.RF, jsmm.SB, jsmm.RF)),
).Named("first-try")

// A recorder keeps what a failing test would print.
type recorder struct {
	*testing.T
	failure strings.Builder
}

func (r *recorder) Errorf(format string, args ...any) { fmt.Fprintf(&r.failure, format, args...) }
func (r *recorder) Failed() bool                      { return r.failure.Len() > 0 }
func (r *recorder) FailNow()                          {}
func (r *recorder) Logf(string, ...any)               {}
func (r *recorder) Fatalf(string, ...any)             {}

func TestTheFirstTryFailsOnlyToCompile(test *testing.T) {
	proptest.Set(test, "rapid.checks", "10")
	proptest.Set(test, "rapid.seed", "1")
	proptest.Set(test, "rapid.nofailfile", "true")
	proptest.Set(test, "rapid.shrinktime", "0s")
	t := &recorder{T: test}

	theoremtest.Check(t, theorem.SCDRF(firstTry))
	theoremtest.Check(t, theorem.Compiles(firstTry, compile.ARMv8))

	if got := t.failure.String(); strings.Contains(got, "sc-drf") || !strings.Contains(got, "compile(first-try, armv8)") {
		test.Errorf("the failure is %q", got)
	}
}

func Example_failure() {
	claim := theorem.Compiles(firstTry, compile.ARMv8)
	found := must(theorem.Search(ctx, claim, theorem.Bound{Events: 4, Bytes: 2}))
	fmt.Println(found)

	x := found.Counterexample.Execution
	fmt.Print(x)
	fmt.Println(must(firstTry.Check(ctx, x)).Violation)
	// Output:
	// compile(first-try, armv8) fails at 4 accesses
	// 0: W_I b[0..15]=0
	// 1: thread 0  R_Un b[0]=2  from 4
	// 2: thread 0  W_Un b[1]=1
	// 3: thread 1  R_Un b[1]=1  from 2
	// 4: thread 1  W_Un b[0]=2
	// No Load Buffering
	//   1 sb 2 rf 3 sb 4 rf 1
}

func Example_proof() {
	atomicRF := jsmm.RF.To(jsmm.SeqCst)
	secondTry := jsmm.ECMA262.With(
		expr.Irreflexive("No Load Buffering", jsmm.SB.Then(atomicRF, jsmm.SB, atomicRF)),
	).Named("second-try")

	proof := must(theorem.Prove(ctx, theorem.Compiles(secondTry, compile.ARMv8)))
	fmt.Println("proved:", proof.Proved())
	for _, gap := range proof.NotCovered() {
		fmt.Println("not covered:", gap)
	}
	// Output:
	// proved: true
	// not covered: unaligned accesses (--unaligned)
	// not covered: growable buffers, and accesses before or after the threads
	// not covered: accesses with the proposed acqrel order
	// not covered: the proposed fences
}
