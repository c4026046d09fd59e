// Package unisize is for models in which memory is a set of locations, and every access takes one whole
// location. Such a model is called uni-size. Most published models of processors are.
//
// Start with a package below this one: x86, power, armv7, riscv or imm. Each has a Model, and a Scheme that
// compiles JavaScript for it. Here, [Execution] is what those models judge, with [Model.Check], and [NewModel]
// makes another model from relations such as [PO] and [RF].
//
// [JavaScript] is the paper's uni-size model of the language. [Reduce] turns a JavaScript execution into a
// uni-size one (§6.3), and [Translate] compiles that by a scheme.
package unisize

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

type sealed = model.Sealed

// A Model is a list of axioms over uni-size executions. It is immutable, and safe to share between goroutines.
type Model struct{ sealed }

// NewModel returns a hardware model with the given axioms. It takes events of any operation.
func NewModel(name string, axioms ...expr.Axiom) Model {
	return Model{model.Seal(model.New(model.Definition{
		Name: name, Family: model.UniSize, Axioms: slices.Clone(axioms),
		Derive: func(d *model.Definition) model.Facts {
			coherent := model.NewRecogniser().Among(d.Axioms, Coherence)
			return model.Facts{Forward: coherent, Overwriting: coherent, Coherent: coherent}
		},
	}))}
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

// Check decides whether x is valid: for [JavaScript] under x.Tot or some tot, and for a hardware model
// under some coherence order that contains x.CO.
func (m Model) Check(ctx context.Context, x *Execution) (execution.Verdict, error) {
	g, err := x.graph()
	if err != nil {
		return execution.Verdict{}, err
	}
	return hardware.Check(ctx, model.Of(m), g, x.CO)
}
