package limit

import (
	"context"
	"errors"
)

// ErrSpent is the error of a Meter that has run out.
var ErrSpent = errors.New("the work that was allowed is spent")

// A Meter is a context that ends once it has been asked for its error so many times. It bounds work that counts
// no steps of its own, alike on every machine. It is for one goroutine, and its Done channel is its parent's.
type Meter struct {
	context.Context
	Left int
}

// Err counts a call.
func (m *Meter) Err() error {
	if m.Left--; m.Left < 0 {
		return ErrSpent
	}
	return m.Context.Err()
}
