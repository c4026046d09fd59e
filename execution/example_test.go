package execution_test

import (
	"fmt"
	"log"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

// The message passing of the paper's Fig. 2. The values tell the builder which write each read takes.
func Example() {
	b := execution.NewBuilder()
	memory := b.Buffer(1024)
	data, flag := memory.Slice(0, 4), memory.Slice(4, 4)

	sender, receiver := b.Thread(), b.Thread()
	sender.Store(event.Unordered, data, 3)
	sender.Store(event.SeqCst, flag, 5)
	receiver.Load(event.SeqCst, flag, 5)
	receiver.Load(event.Unordered, data, 3)

	x, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(x)
	// Output:
	// 0: W_I b[0..1023]=0
	// 1: thread 0  W_Un b[0..3]=3
	// 2: thread 0  W_SC b[4..7]=5
	// 3: thread 1  R_SC b[4..7]=5  from 2
	// 4: thread 1  R_Un b[0..3]=3  from 1
}
