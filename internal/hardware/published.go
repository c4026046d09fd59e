package hardware

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/model"
)

// Publish completes the definition of a built-in architecture with the operations that it has, and with
// the facts that hold of each: it is coherent, causal and hereditary. It must run while the
// model's package initialises, before anything can share the model.
func Publish[M model.Holder](m M, ops ...event.Op) M {
	s := model.Of(m)
	s.Ops, s.Derive = ops, nil
	s.Facts = model.Facts{Forward: true, Overwriting: true, Coherent: true, Causal: true, Hereditary: true}
	return m
}
