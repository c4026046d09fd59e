// Package armv8 says which executions an ARMv8 processor allows, where accesses may have different sizes and
// overlap in part.
//
// Start with [MixedSize], the model of the paper's §4, or [AArch64], Arm's own model of today. Put an
// [Execution] together with a [Builder], and give it to [Model.Check]. [NewModel] makes another model from
// relations such as [PO] and [RF]. The operations, such as [LDAR], are also the steps of a compile.Scheme.
//
// docs/hardware.md defines the relations, and lists how the two models differ.
package armv8

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

type sealed = model.Sealed

// A Model is a list of axioms over ARMv8 executions. It is immutable, and safe to share between goroutines.
type Model struct{ sealed }

// NewModel returns the model with the given axioms. It has the atomic instructions of LSE only if they
// mention those, as [OrderedBefore] does.
func NewModel(name string, axioms ...expr.Axiom) Model {
	arm := hardware.Architecture{Name: arch.ARMv8, Mnemonics: mnemonics, Causal: []expr.Axiom{External, OrderedBefore}}
	return Model{arm.Model(name, axioms...)}
}

// String returns the model's name.
func (m Model) String() string { return model.Of(m).Name }

// Axioms returns the model's axioms.
func (m Model) Axioms() []expr.Axiom { return slices.Clone(model.Of(m).Axioms) }

// WithLemma returns m with a hint for the prover of package theorem: that r lies within bound. The prover
// proves it before it uses it. A lemma changes nothing that m allows.
func (m Model) WithLemma(name string, r, bound expr.Rel) Model {
	return Model{model.Declare(model.DefinitionOf(m).WithLemma(model.Lemma{Name: name, Left: r, Right: bound}))}
}

// Definition prints the model's relations and axioms.
func (m Model) Definition() string { return model.Of(m).Print() }

// Equal reports whether m and other have the same name and axioms.
func (m Model) Equal(other Model) bool {
	return m.String() == other.String() && slices.EqualFunc(m.Axioms(), other.Axioms(), expr.Axiom.Equal)
}

// Check decides whether some coherence order that contains x.CO makes x valid. If x.CO orders every two
// writes to a byte, that is validity under x.CO.
func (m Model) Check(ctx context.Context, x *Execution) (execution.Verdict, error) {
	g, err := x.graph()
	if err != nil {
		return execution.Verdict{}, err
	}
	return hardware.Check(ctx, model.Of(m), g, x.CO)
}
