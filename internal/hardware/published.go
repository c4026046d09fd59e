package hardware

import (
	"maps"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/model"
)

// Publish completes the definition of a built-in architecture with its operations and their mnemonics, and with
// the facts that hold of each: it is coherent, causal and hereditary. A model that is made from it keeps
// those that its axioms still imply. Publish must run while the model's package initialises, before
// anything can share the model.
func Publish[M model.Holder](m M, a arch.Architecture, mnemonics map[event.Op]string) M {
	s := model.Of(m)
	published, derive := s.Axioms, s.Derive
	s.Architecture, s.Mnemonics, s.Ops = a, mnemonics, slices.Sorted(maps.Keys(mnemonics))
	s.Derive = func(d *model.Definition) model.Facts {
		facts := derive(d)
		if r := model.NewRecogniser(); r.Among(d.Axioms, published...) {
			facts.Forward, facts.Overwriting, facts.Coherent, facts.Causal = true, true, true, true
			facts.Hereditary = r.Among(published, d.Axioms...)
		}
		return facts
	}
	s.Facts = s.Derive(&s.Definition)
	return m
}
