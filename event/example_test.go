package event_test

import (
	"fmt"

	"github.com/tearfree/tearfree/event"
)

func Example() {
	word := event.Range{Index: 4, Size: 4}
	store := event.Event{Mode: event.SeqCst, Range: word, Writes: event.ValueOf(0x0102, 4), TearFree: true}
	fmt.Println(store)

	straddling := word.Slice(3, 2)
	fmt.Println(straddling, word.Overlaps(straddling), straddling.IsAligned())
	// Output:
	// W_SC b[4..7]=0x00000102
	// b[7..8] true false
}
