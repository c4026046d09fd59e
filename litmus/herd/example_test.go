package herd_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/herd"
	"github.com/tearfree/tearfree/litmus/js"
)

const messagePassing = `
	const b = new Int32Array(new SharedArrayBuffer(8));
	let flag, data;
	thread(() => { b[0] = 3; Atomics.store(b, 1, 1); });
	thread(() => { flag = Atomics.load(b, 1); data = b[0]; });
	exists(() => flag === 1 && data === 0);`

// The file follows the scheme, so a proposed one can be tried in herd7, or on hardware with litmus7.
func ExampleCompile() {
	program, err := js.Parse("mp.js", []byte(messagePassing))
	if err != nil {
		log.Fatal(err)
	}
	scheme := compile.ARMv8
	scheme.Name, scheme.AtomicLoad = "ldapr", []event.Op{armv8.LDAPR}
	file, err := herd.Compile(program, scheme)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(file))
	// Output:
	// AArch64 mp
	// (*
	//   Compiled from JavaScript by tearfree, with the scheme ldapr.
	//   [x] holds the bytes b[0..3]
	//   [y] holds the bytes b[4..7]
	//   flag is 1:X2
	//   data is 1:X3
	//   The condition is exists flag === 1 && data === 0
	// *)
	// {
	// uint32_t x=0;
	// uint32_t y=0;
	// 0:X0=x; 0:X1=y;
	// 1:X0=y; 1:X1=x; int64_t 1:X2; int64_t 1:X3;
	// }
	//  P0           | P1            ;
	//  MOV X2,#3    | LDAPR W2,[X0] ;
	//  STR W2,[X0]  | LDR W3,[X1]   ;
	//  MOV X2,#1    |               ;
	//  STLR W2,[X1] |               ;
	// locations [1:X2; 1:X3;]
	// exists (1:X2=1 /\ 1:X3=0)
}

func ExampleWriteLog() {
	program, err := js.Parse("mp.js", []byte(messagePassing))
	if err != nil {
		log.Fatal(err)
	}
	result, err := litmus.Explore(context.Background(), program, jsmm.ECMA262, litmus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := herd.WriteLog(os.Stdout, program, result); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Test mp Allowed
	// States 3
	// [flag]=0; [data]=0;
	// [flag]=0; [data]=3;
	// [flag]=1; [data]=3;
	// No
	// Witnesses
	// Positive: 0 Negative: 3
	// Observation mp Never 0 3
}
