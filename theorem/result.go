package theorem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/execution"
)

// A Result is what a search has shown.
type Result struct {
	Name  Name
	Bound Bound
	// Cleared is the size up to which there is no counterexample. For a rewrite 0 means the fragment alone, and -1 not even that.
	Cleared int
	// Counterexample is nil if none was found. It is a smallest one if it has Cleared+1 accesses, as it
	// does unless the search was sharded or cut short.
	Counterexample *Counterexample

	Scope Scope
	// Vacuous says that no execution within the bound meets the premise, so that the search tested nothing.
	Vacuous bool
	// Trusted says that [Merge] took a checkpoint's word for something that its file cannot show: that a
	// Go predicate is unchanged, or that an older release read a scheme or an asw edge as this one does.
	Trusted bool
	// Unconfirmed, if not nil, is an execution that breaks the theorem although no program made from it
	// does. Another program may, so the search has not cleared that size.
	Unconfirmed *execution.Execution
	// Gaps has a line for each thing that the search left out at every size. [Result.NotCovered] adds the sizes.
	Gaps string
}

// NotCovered lists what a program may have that the search says nothing about.
func (r *Result) NotCovered() []string {
	if r == nil {
		return nil
	}
	sizes := r.Bound.sizeGaps(r.Cleared)
	if r.Name.isRewrite() {
		sizes = []gap{largerContexts(r.Cleared)}
	}
	return slices.Concat(describeGaps(sizes), strings.FieldsFunc(r.Gaps, func(c rune) bool { return c == '\n' }))
}

// Warnings returns the reasons not to take the result at face value, a sentence each.
func (r *Result) Warnings() (warnings []string) {
	if r != nil && r.Vacuous {
		warnings = append(warnings, "no execution meets the premise, so nothing was tested")
	}
	if r != nil && r.Trusted {
		warnings = append(warnings, "a checkpoint was trusted on a Go predicate, or on an older release's reading of a scheme or an asw edge: resume it to be sure")
	}
	return warnings
}

// Holds reports whether the whole bound was searched, and has no counterexample.
func (r *Result) Holds() bool {
	return r != nil && r.Counterexample == nil && (r.Cleared > 0 || r.Name.isRewrite()) && r.Cleared >= r.Bound.Events
}

// String sums the result up in a sentence.
func (r *Result) String() string {
	switch {
	case r == nil:
		return "<nil>"
	case r.Name.isRewrite():
		return r.describeRewrite()
	case r.Holds() && r.Vacuous:
		return fmt.Sprintf("%v holds vacuously up to %s on %s: %s", r.Name, plural(r.Cleared, "access", "es"), plural(r.Bound.Bytes, "byte", "s"), r.Warnings()[0])
	case r.Holds():
		return fmt.Sprintf("%v holds up to %s on %s", r.Name, plural(r.Cleared, "access", "es"), plural(r.Bound.Bytes, "byte", "s"))
	case r.Counterexample == nil && r.Unconfirmed != nil:
		return fmt.Sprintf("%v is undecided beyond %s: %s", r.Name, plural(r.Cleared, "access", "es"), unconfirmed)
	case r.Counterexample == nil:
		return fmt.Sprintf("%v is undecided: the search is complete only up to %s of %d", r.Name, plural(r.Cleared, "access", "es"), r.Bound.Events)
	case r.Counterexample.Events > r.Cleared+1:
		return fmt.Sprintf("%v fails at %s, and perhaps at fewer", r.Name, plural(r.Counterexample.Events, "access", "es"))
	}
	return fmt.Sprintf("%v fails at %s", r.Name, plural(r.Counterexample.Events, "access", "es"))
}

func plural(n int, noun, ending string) string {
	if n == 1 {
		ending = ""
	}
	return fmt.Sprintf("%d %s%s", n, noun, ending)
}
