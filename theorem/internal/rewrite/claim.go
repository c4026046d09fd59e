package rewrite

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Claim is that a rewrite adds no outcome to any program.
type Claim struct {
	*fragment.Rewrite
	Model jsmm.Model
	// RaceFree limits the claim to programs that have no race before the rewrite.
	RaceFree bool
	// IsStandard says that each axiom of the model is one of a built-in model.
	IsStandard bool
	// Vocabulary is what the model can tell apart.
	Vocabulary sketch.Vocabulary

	effort int // for each run of the explorer, if not the usual
}

// event returns a step at an offset, as the model sees it.
func (c *Claim) event(step fragment.Step, offset int) sketch.Access {
	kind := step.Kind
	if kind.Mode == event.AcqRel && !c.Vocabulary.AcqRel {
		kind.Mode = event.SeqCst
	}
	switch {
	case kind.Action == access.Fence && !c.Vocabulary.Fences:
		kind = access.StartOrJoin.In(event.Unordered) // a marker with no edge
	case kind.Action == access.FailedCompareExchange && c.Model.Conventions().FailedCompareExchangeReads:
		kind.Action = access.Load
	case kind.Compares():
		kind.Action = access.RMW
	}
	return sketch.Access{Kind: kind, TearFree: step.TearFree, Range: event.Range{Block: step.Buffer, Index: offset, Size: step.Size}}
}

func (c *Claim) paths() []fragment.Path { return slices.Concat(c.Before.Paths, c.After.Paths) }

// onlyCopies reports whether both fragments are straight code that moves values without computing on them.
// A context in which all the values differ then stands for the same context with any values.
func (c *Claim) onlyCopies() bool {
	var copies func(t *fragment.Term) bool
	copies = func(t *fragment.Term) bool {
		if t != nil && (t.Op == fragment.Signed || t.Op == fragment.Unsigned) {
			return t.N%8 == 0 && copies(t.Args[0])
		}
		return t == nil || t.Op == fragment.Constant || t.Op == fragment.Read
	}
	var terms []*fragment.Term
	for _, p := range c.paths() {
		for _, step := range p.Steps {
			terms = append(terms, step.Offset, step.Written)
		}
		for _, part := range p.Result {
			terms = append(terms, part.Terms...)
		}
	}
	return len(c.paths()) == 2 && !slices.ContainsFunc(terms, func(t *fragment.Term) bool { return !copies(t) })
}

// HasEmptyPath reports whether some path makes no event.
func (c *Claim) HasEmptyPath() bool {
	return slices.ContainsFunc(c.paths(), func(p fragment.Path) bool { return len(p.Steps) == 0 })
}
