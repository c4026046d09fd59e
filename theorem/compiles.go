package theorem

import (
	"context"
	"errors"
	"slices"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/replay"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
	"github.com/tearfree/tearfree/unisize"
)

// Compiles is the paper's jsmm_compilation (§6.2), and for a uni-size target its theorem of §6.3: m allows
// every outcome that the compiled program has on the scheme's target. For one execution: if the target
// allows its translation, it is valid in m.
//
// The premise fails for an execution with asw edges, which schemes do not cover, and on a uni-size
// target for one that is not uni-size.
func Compiles(m jsmm.Model, scheme compile.Scheme) Theorem {
	t := Theorem{name: Name{Theorem: "compile", Model: m.String(), Target: scheme.String()}}
	table, err := lower.Scheme(scheme).Table()
	if t.err = err; err != nil {
		return t
	}
	t.scheme, t.vocabulary = table, compiledVocabulary(m, table)
	if t.vocabulary.Fences {
		t.err = table.CheckFences()
	}
	hardware := side{
		Semantics: table.Target,
		admits: func(ctx context.Context, x *execution.Execution, _ *witness) (bool, error) {
			if table.Target.Family == model.UniSize && !isUniSize(x) {
				return false, nil
			}
			rows, err := table.Allowed(ctx, x)
			return rows != nil, err
		},
		view:    func(x *encode.Execution) *encode.View { return x.Hardware(table) },
		proving: prove.Side{Scheme: table},
		detail:  describeRows(table, t.vocabulary),
	}
	t.implications = []implication{{hardware, javaScript(model.Of(m), encode.Conventions{WritesBack: t.vocabulary.WritesBack})}}
	// The paper's theorem leaves out a compareExchange that fails, which breaks any model in which it writes.
	random := t.vocabulary
	random.FailedCompareExchange, random.WritesBack = !random.WritesBack, false
	t.sealed = replay.Seal(replay.Claim{Premise: scheme, Conclusion: m, Vocabulary: random})
	return t
}

func compiledVocabulary(m jsmm.Model, table *lower.Table) sketch.Vocabulary {
	v := vocabularyOf(model.Of(m), table.Target)
	v.ASW = false // no scheme covers it
	// Where it has the row of an RMW, a compareExchange is an RMW with one branch more.
	v.CompareExchange = table.SetsCompareExchangeApart(event.SeqCst) || v.AcqRel && table.SetsCompareExchangeApart(event.AcqRel)
	v.FailedCompareExchange, v.WritesBack = true, !m.Conventions().FailedCompareExchangeReads
	return v
}

// isUniSize reports whether a uni-size machine can run an execution.
func isUniSize(x *execution.Execution) bool {
	_, _, err := unisize.Reduce(x)
	_, irreducible := errors.AsType[*unisize.IrreducibleError](err)
	return !irreducible && !slices.ContainsFunc(x.Events, isUnaligned)
}

func isUnaligned(e event.Event) bool {
	return e.Mode != event.Init && e.Range.Size > 0 && !e.Range.IsAligned()
}

// instructions returns what each event of an execution that meets the premise is compiled to.
func instructions(ctx context.Context, table *lower.Table, x *execution.Execution) ([]string, error) {
	rows, err := table.Allowed(ctx, x)
	described := make([]string, len(rows))
	for id, row := range rows {
		if row != nil {
			described[id] = lower.Describe(table.Target, row.Written)
		}
	}
	return described, err
}
