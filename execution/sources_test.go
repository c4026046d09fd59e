package execution_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
)

func TestAReadSeesItsThreadsNarrowerWriteOfTheSameValue(t *testing.T) {
	b := execution.NewBuilder()
	memory, thread := b.Buffer(16), b.Thread()
	store := execution.Array[uint8](memory).Store(thread, event.Unordered, 0, 0)
	load := execution.Array[int16](memory).Load(thread, event.Unordered, 0, 0)
	x, err := b.Build()
	if err != nil || !slices.Equal(x.RBF[load], []event.ID{store, b.Init(memory)}) {
		t.Error(x, err)
	}
}

func TestNaNHasTheBitsThatEnginesStore(t *testing.T) {
	wide, narrow := event.Encode(math.NaN()).String(), event.Encode(float32(math.NaN())).String()
	if wide != "0x7ff8000000000000" || narrow != "0x7fc00000" {
		t.Error(wide, narrow)
	}
}

func TestAnArrayThatJavaScriptCouldNotMakeIsAnError(t *testing.T) {
	for _, at := range []event.Range{{Index: 1, Size: 8}, {Index: 8, Size: 16}} {
		b := execution.NewBuilder()
		execution.Array[int32](b.Buffer(16).Slice(at.Index, at.Size)).Store(b.Thread(), event.Unordered, 0, 1)
		if x, err := b.Build(); err == nil {
			t.Errorf("an array at %v gives\n%v", at, x)
		}
	}
}
