package theorem

import (
	"context"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/unisize"
)

// UniSize is the reduction of §6.3: an execution that [unisize.Reduce] accepts is valid in m exactly when
// its reduction is valid in [unisize.JavaScript].
func UniSize(m jsmm.Model) Theorem {
	mixed := javaScript(model.Of(m), encode.Conventions{})
	reduced := side{
		Semantics: model.Of(unisize.JavaScript),
		admits:    reductionIsValid,
		proving:   prove.Side{Reduced: true},
		view: func(x *encode.Execution) *encode.View {
			x.RequireUniSize()
			return x.UniSize()
		},
	}
	vocabulary := vocabularyOf(model.Of(m))
	vocabulary.AcqRel, vocabulary.Fences = false, false // the uni-size model has neither
	return Theorem{
		sealed:       replay.Seal(replay.Claim{Premise: m, Vocabulary: vocabulary}),
		name:         Name{Theorem: "unisize", Model: m.String()},
		implications: []implication{{mixed, reduced}, {reduced, mixed}},
		applies:      isReducible,
		vocabulary:   vocabulary,
	}
}

func isReducible(x *execution.Execution) bool {
	_, _, err := unisize.Reduce(x)
	return err == nil
}

func reductionIsValid(ctx context.Context, x *execution.Execution, w *witness) (bool, error) {
	u, origin, err := unisize.Reduce(x)
	if err != nil {
		return false, err
	}
	verdict, err := unisize.JavaScript.Check(ctx, u)
	for i := 0; w != nil && i < len(verdict.Witness); i++ {
		w.tot = append(w.tot, origin[verdict.Witness[i]])
	}
	return verdict.Valid, err
}
