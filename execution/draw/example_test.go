package draw_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/jsmm"
)

// Message passing that misses the message, with the edges that make it invalid. SVG and DOT draw the same.
func Example() {
	b := execution.NewBuilder()
	buffer := b.Buffer(8)
	data, flag := buffer.Slice(0, 4), buffer.Slice(4, 4)
	writer, reader := b.Thread(), b.Thread()
	writer.Store(event.Unordered, data, 3)
	writer.Store(event.SeqCst, flag, 5)
	reader.Load(event.SeqCst, flag, 5)
	reader.Load(event.Unordered, data, 0)
	x, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := jsmm.Revised.Check(context.Background(), x)
	if err != nil {
		log.Fatal(err)
	}

	figure, err := draw.New(x)
	if err != nil {
		log.Fatal(err)
	}
	figure.Title = verdict.String()
	figure.Stress(verdict.Violation)
	fmt.Print(figure.Text())
	// Output:
	// invalid: Happens-Before Consistency (3)
	// * Init: W_I b[0..7]=0
	// Thread 0
	// * a: W_Un b[0..3]=3    *init from Init
	// * b: W_SC b[4..7]=5    *sb from a
	// Thread 1
	// * c: R_SC b[4..7]=5    *rf,sw from b
	// * d: R_Un b[0..3]=0    *rf from Init; *sb from c
}

// An ARMv8 execution. For a uni-size one, add an "rf" edge from the Source of each read.
func ExampleFigure() {
	both := event.Range{Size: 2}
	x := &armv8.Execution{
		Events: []armv8.Event{
			{Thread: event.NoThread, Op: event.Initial, Range: both},
			{Thread: 0, Op: armv8.STLR, Range: both.Slice(1, 1), Value: event.Value{1}},
			{Thread: 1, Op: armv8.LDAR, Range: both, Value: event.Value{0, 1}},
		},
		RBF: [][]event.ID{2: {0, 1}},
	}

	var figure draw.Figure
	for _, e := range x.Events {
		figure.Events = append(figure.Events, draw.Event{Thread: e.Thread, Text: e.String(), Index: e.Range.Index})
	}
	figure.AddProgramOrder("po")
	figure.AddSources(x.RBF)
	figure.Add("co", x.CO...)
	figure.Title = "A mixed-size read"
	fmt.Print(figure.Text())
	// Output:
	// A mixed-size read
	//   Init: W_I b[0..1]=0
	// Thread 0
	//   a: W_rel b[1]=1
	// Thread 1
	//   b: R_acq b[0..1]=0x0100  rf[0] from Init; rf[1] from a
}
