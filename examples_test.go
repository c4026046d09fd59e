package tearfree_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem"
	"github.com/tearfree/tearfree/unisize"
)

// must stops at an error, to keep the examples short.
func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// Which outcomes may a program have, before the paper's repair and after it?
func Example() {
	program := must(js.Parse("sc-drf-bug.js", []byte(`
		const b = new Int32Array(new SharedArrayBuffer(16));
		let r;
		thread(() => { Atomics.store(b, 0, 1); });
		thread(() => { Atomics.store(b, 0, 2); if (Atomics.load(b, 0) === 1) { r = b[0]; } });
		exists(() => r === 2);`)))

	for _, model := range []jsmm.Model{jsmm.Original, jsmm.Revised} {
		fmt.Println(model, must(litmus.Explore(context.Background(), program, model, litmus.Options{})))
	}
	// Output:
	// original {r=1} {r=2} {r=undefined}
	// revised {r=1} {r=undefined}
}

// An atomic flag publishes a plain write (Fig. 1). A reader that sees the flag synchronises with its
// writer, so it cannot miss the message.
func Example_a_messagePassing() {
	program := must(js.Parse("mp.js", []byte(`
		const x = new Int32Array(new SharedArrayBuffer(8));
		let flag, message;
		thread(() => { x[0] = 3; Atomics.store(x, 1, 5); });
		thread(() => { flag = Atomics.load(x, 1); if (flag === 5) message = x[0]; });
		exists(() => message === 0);`)))

	result := must(litmus.Explore(context.Background(), program, jsmm.ECMA262, litmus.Options{}))
	fmt.Println(result)
	fmt.Println("missed:", result.Verdict, "race:", result.Race)
	// Output:
	// {flag=0 message=undefined} {flag=5 message=3}
	// missed: never race: false
}

// With a plain flag nothing orders the two threads. The execution that misses the message is valid, and
// both pairs of accesses race (Fig. 7). JavaScript gives even a racy program a meaning, only a weak one.
func Example_b_race() {
	b := execution.NewBuilder()
	memory := b.Buffer(8)
	message, flag := memory.Slice(0, 4), memory.Slice(4, 4)
	writer, reader := b.Thread(), b.Thread()
	writer.Store(event.Unordered, message, 3)
	writer.Store(event.Unordered, flag, 5)
	reader.Load(event.Unordered, flag, 5)
	reader.Load(event.Unordered, message, 0)
	x := must(b.Build())

	fmt.Println(must(jsmm.ECMA262.Check(context.Background(), x)))
	for _, race := range must(jsmm.ECMA262.Races(x)) {
		fmt.Println(x.Events[race.From], "races with", x.Events[race.To])
	}
	// Output:
	// valid
	// W_Un b[0..3]=3 races with R_Un b[0..3]=0
	// W_Un b[4..7]=5 races with R_Un b[4..7]=5
}

// A read takes each byte from a write of its own. Tear-Free Reads stops it mixing two writes of its range,
// but Init has another range, so a 16-bit read can still see half of a write (§6.4).
func Example_c_tearing() {
	program := must(js.Parse("tearing-with-init.js", []byte(`
		const b = new Uint16Array(new SharedArrayBuffer(32));
		let r;
		thread(() => { r = b[0]; });
		thread(() => { b[0] = 0x0101; });
		exists(() => r === 0x0001);`)))

	for _, model := range []jsmm.Model{jsmm.Revised, jsmm.Strong} {
		fmt.Println(model, must(litmus.Explore(context.Background(), program, model, litmus.Options{})))
	}
	// Output:
	// revised {r=0} {r=1} {r=256} {r=257}
	// strong {r=0} {r=257}
}

// ARMv8 runs the compiled code of Fig. 6 in a way that the original model forbids, because that model
// gave a racing plain write a place in the order of atomics. The repair leaves plain writes out of it (§3.1).
func Example_d_armv8Bug() {
	ctx := context.Background()
	b := execution.NewBuilder()
	memory := b.Buffer(16)
	x, y := memory.Slice(0, 4), memory.Slice(4, 4)
	t0, t1 := b.Thread(), b.Thread()
	t0.Store(event.SeqCst, x, 1)
	t0.Load(event.SeqCst, y, 1)
	t1.Store(event.SeqCst, y, 1)
	t1.Store(event.SeqCst, y, 2)
	t1.Store(event.Unordered, x, 2)
	t1.Load(event.SeqCst, x, 1)
	figure6 := must(b.Build())

	fmt.Println("armv8:", must(armv8.MixedSize.Check(ctx, must(compile.ARMv8.Translate(figure6)).ARM)))
	fmt.Println("original:", must(jsmm.Original.Check(ctx, figure6)))
	fmt.Println("revised:", must(jsmm.Revised.Check(ctx, figure6)))
	// Output:
	// armv8: valid
	// original: invalid: Sequentially Consistent Atomics (first attempt)
	// revised: valid
}

// A program without races should behave as some interleaving does. Fig. 8 has no race, yet until the final
// rule its plain read could return a value that the atomic read before it had seen overwritten (§3.2).
func Example_e_scDRFBug() {
	program := must(js.Parse("sc-drf-bug.js", []byte(`
		const b = new Int32Array(new SharedArrayBuffer(16));
		let r;
		thread(() => { Atomics.store(b, 0, 1); });
		thread(() => { Atomics.store(b, 0, 2); if (Atomics.load(b, 0) === 1) { r = b[0]; } });
		exists(() => r === 2);`)))

	for _, model := range []jsmm.Model{jsmm.SC, jsmm.Original, jsmm.SecondAttempt, jsmm.Revised} {
		result := must(litmus.Explore(context.Background(), program, model, litmus.Options{}))
		fmt.Printf("%v: r === 2 %v, race %t\n", model, result.Verdict, result.Race)
	}
	// Output:
	// sc: r === 2 never, race false
	// original: r === 2 sometimes, race false
	// second-attempt: r === 2 sometimes, race false
	// revised: r === 2 never, race false
}

// An execution is valid if some total order, tot, satisfies the axioms. Fig. 11 is invalid under one order
// and valid under another, so it is allowed, and a search that reports it is wrong.
// The paper avoids that by an approximation; Check decides it exactly.
func Example_f_spuriousCounterexample() {
	ctx := context.Background()
	b := execution.NewBuilder()
	x := b.Buffer(16).Slice(0, 4)
	t0, t1 := b.Thread(), b.Thread()
	atomic := t0.Store(event.SeqCst, x, 1)
	plain := t1.Store(event.Unordered, x, 2)
	read := t1.Load(event.SeqCst, x, 1)
	b.Tot(atomic, plain, read)
	figure11 := must(b.Build())

	fmt.Println(figure11.Tot, must(jsmm.Original.Check(ctx, figure11)))
	figure11.Tot = nil
	verdict := must(jsmm.Original.Check(ctx, figure11))
	fmt.Println(verdict.Witness, verdict)
	// Output:
	// [0 1 2 3] invalid: Sequentially Consistent Atomics (first attempt)
	// [0 2 1 3] valid
}

// When no two accesses overlap in part and no read tears, ranges are just locations, and the simpler
// uni-size model gives the same verdict (§6.3). The models of POWER and ARMv7 are uni-size.
func Example_g_uniSizeReduction() {
	b := execution.NewBuilder()
	x := b.Buffer(16).Slice(0, 2)
	b.Thread().Store(event.Unordered, x, 0x0101)
	b.Thread().Load(event.Unordered, x, 0x0101)

	reduced, _, err := unisize.Reduce(must(b.Build()))
	fmt.Print(must(reduced, err))
	fmt.Println(must(unisize.JavaScript.Check(context.Background(), reduced)))

	b.Thread().Load(event.Unordered, x, 0x0001)
	_, _, err = unisize.Reduce(must(b.Build()))
	fmt.Println(err)
	// Output:
	// 0: W_I x0=0
	// 1: thread 0  W_Un x0=257
	// 2: thread 1  R_Un x0=257  from 1
	// valid
	// the execution is not uni-size: event 3 (R_Un b[0..1]=1) is torn between events 1 and 0
}

// Unless its critical sections synchronise, a wait can miss a store and sleep for ever, or wake and still
// read the old value (§7).
func Example_h_waitNotify() {
	program := must(js.Parse("wait-notify.js", []byte(`
		const x = new Int32Array(new SharedArrayBuffer(4));
		let r0, r1;
		thread(() => { Atomics.wait(x, 0, 0); r0 = Atomics.load(x, 0); });
		thread(() => { Atomics.store(x, 0, 42); r1 = Atomics.notify(x, 0); });
		forall(() => r0 === 42);`)))

	for _, model := range []jsmm.Model{jsmm.Original, jsmm.Revised} {
		fmt.Println(model)
		for _, outcome := range must(litmus.Explore(context.Background(), program, model, litmus.Options{})).Outcomes {
			fmt.Println(" ", outcome)
		}
	}
	// Output:
	// original
	//   r0=0 r1=1
	//   r0=42 r1=0
	//   r0=42 r1=1
	//   r0=undefined r1=0 blocked=0
	// revised
	//   r0=42 r1=0
	//   r0=42 r1=1
}

// A model is a value, so a fix can be tested before it is proposed. This one is strong Tear-Free Reads;
// docs/proposing-a-fix.md follows it step by step.
func Example_i_testingYourOwnFix() {
	ctx := context.Background()

	counted := jsmm.RF.And(jsmm.SameRange).Or(jsmm.RF.From(jsmm.Init)).From(jsmm.TearFree).To(jsmm.TearFree)
	rule := expr.Empty("Tear-Free Reads (mine)", counted.Then(counted.Inverse()).Minus(expr.Identity()))
	mine := jsmm.Revised.Replace(jsmm.TearFreeReads, rule).Named("mine")

	program := must(js.Parse("tearing-with-init.js", []byte(`
		const b = new Uint16Array(new SharedArrayBuffer(32));
		let r;
		thread(() => { r = b[0]; });
		thread(() => { b[0] = 0x0101; });
		exists(() => r === 0x0001);`)))

	fmt.Println(must(litmus.Explore(ctx, program, mine, litmus.Options{})))

	bound := theorem.Bound{Events: 4, Bytes: 2}
	for _, claim := range []theorem.Theorem{
		theorem.SCDRF(mine),
		theorem.Compiles(mine, compile.ARMv8),
		theorem.Includes(jsmm.Revised, mine),
		theorem.Includes(mine, jsmm.Revised),
	} {
		fmt.Println(must(theorem.Search(ctx, claim, bound)))
	}

	today := jsmm.ECMA262.Replace(jsmm.TearFreeReads, rule).Named("today")
	result := must(theorem.Search(ctx, theorem.Compiles(today, compile.ARMv8), bound))
	fmt.Println(result)
	fmt.Print(result.Counterexample.Execution)
	// Output:
	// {r=0} {r=257}
	// sc-drf(mine) holds up to 4 accesses on 2 bytes
	// compile(mine, armv8) holds up to 4 accesses on 2 bytes
	// includes(revised, mine) holds up to 4 accesses on 2 bytes
	// includes(mine, revised) fails at 2 accesses
	// compile(today, armv8) fails at 1 access
	// 0: W_I b[0..15]=0
	// 1: thread 0  R_Un b[0..1]=0  from 0
}
