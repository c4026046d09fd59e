package rbf

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
)

// Line describes an event and its sources: one for the whole read, or else one for each byte.
func Line(id int, thread event.Thread, e fmt.Stringer, sources [][]event.ID) string {
	line := fmt.Sprintf("%d: %v", id, e)
	if thread != event.NoThread {
		line = fmt.Sprintf("%d: thread %d  %v", id, thread, e)
	}
	if id >= len(sources) || len(sources[id]) == 0 {
		return line + "\n"
	}
	if from := sources[id]; slices.Min(from) == slices.Max(from) {
		return fmt.Sprintf("%s  from %d\n", line, from[0])
	}
	return fmt.Sprintf("%s  from %v\n", line, sources[id])
}
