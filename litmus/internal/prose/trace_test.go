package prose

import (
	"slices"
	"testing"
)

func TestALongSpinTakesThreeLines(t *testing.T) {
	trace := Trace{Steps: slices.Repeat([]Step{{"thread 0", "line 1", "spins"}}, 21), Cycle: 1}
	const want = " 1. thread 0  line 1  spins\nSteps 2 to 19 are the same.\n20. thread 0  line 1  spins\nOver and over:\n21. thread 0  line 1  spins\n"
	if got := trace.String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
