package waitnotify_test

import (
	"fmt"
	"log"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/waitnotify"
)

// The schedules of one wait and one notify. The last is the lost wake-up, which its edge rules out if the
// notifier has changed the value first.
func Example() {
	x := event.Range{Size: 4}
	schedules, err := waitnotify.Schedules([][]waitnotify.Op{
		{waitnotify.Wait(x)},
		{waitnotify.Notify(x, waitnotify.All)},
	}, waitnotify.Repaired)
	if err != nil {
		log.Fatal(err)
	}
	for s := range schedules {
		fmt.Printf("thread %d first: %v, %d woken, %d asw\n", s.Entries[0].Thread, s.Results[0][0].Status, s.Results[1][0].Woken, len(s.Edges))
	}
	// Output:
	// thread 0 first: not-equal, 0 woken, 1 asw
	// thread 0 first: ok, 1 woken, 2 asw
	// thread 1 first: not-equal, 0 woken, 1 asw
	// thread 1 first: blocked, 0 woken, 1 asw
}
