package execution_test

import (
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

// One thread stores an int32, and another reads its lowest byte.
func ExampleArray() {
	b := execution.NewBuilder()
	memory := b.Buffer(8)
	store := execution.Array[int32](memory).Store(b.Thread(), event.SeqCst, 1, -2)
	load := execution.Array[uint8](memory).Load(b.Thread(), event.Unordered, 4, 254)
	x, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(event.Decode[int32](x.Events[store].Writes))
	fmt.Println(event.Decode[int8](x.Events[load].Reads))
	fmt.Println(event.Decode[float64](x.Events[store].Writes))
	// Output:
	// -2 <nil>
	// -2 <nil>
	// 0 the value has 4 bytes, but float64 has 8
}

func TestAnArrayMakesTheEventsThatAThreadDoes(t *testing.T) {
	var typed, packed execution.Builder

	memory, thread := typed.Buffer(16), typed.Thread()
	shorts := execution.Array[int16](memory.Slice(4, 4))
	shorts.Store(thread, event.Unordered, 1, -1)
	shorts.RMW(thread, 1, -1, 7)
	shorts.FailedCompareExchange(thread, 1, 7, false)
	shorts.FailedCompareExchange(thread, 0, 0, true)
	execution.Array[float32](memory).Store(thread, event.Unordered, 0, 1.5)
	execution.Array[int64](memory).Load(thread, event.SeqCst, 1, 0)

	memory, thread = packed.Buffer(16), packed.Thread()
	thread.Store(event.Unordered, memory.Slice(6, 2), 0xffff)
	thread.RMW(memory.Slice(6, 2), 0xffff, 7)
	thread.FailedCompareExchange(memory.Slice(6, 2), 7, false)
	thread.FailedCompareExchange(memory.Slice(4, 2), 0, true)
	packed.Tearing(thread.Store(event.Unordered, memory.Slice(0, 4), uint64(math.Float32bits(1.5))))
	thread.Load(event.SeqCst, memory.Slice(8, 8), 0)

	got, err := typed.Build()
	want, wantErr := packed.Build()
	if diff := cmp.Diff(want, got); err != nil || wantErr != nil || diff != "" {
		t.Errorf("%v, %v (-want +got):\n%s", err, wantErr, diff)
	}
}

func TestAMisusedArrayIsAnError(t *testing.T) {
	for _, c := range []struct {
		bytes, index int
		mode         event.Mode
		want         string
	}{
		{12, 0, event.Unordered, "12 bytes, which is not a whole number of float64 elements"},
		{8, 1, event.Unordered, "index 1 lies outside its array, whose length is 1"},
		{8, -1, event.Unordered, "index -1 lies outside"},
		{8, math.MinInt, event.Unordered, "lies outside"},
		{8, 0, event.SeqCst, "an access to a float64 cannot be atomic"},
	} {
		var b execution.Builder
		floats := execution.Array[float64](b.Buffer(32).Slice(8, c.bytes))
		floats.Store(b.Thread(), c.mode, c.index, 1)
		if _, err := b.Build(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
