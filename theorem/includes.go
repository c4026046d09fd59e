package theorem

import (
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/replay"
)

// Includes says that m allows every outcome that other allows, of any program.
//
// Each model makes executions by its own conventions. Where they differ on a failed compareExchange or on
// wait edges, a search or a proof covers that difference whatever its [Bound].
func Includes(m, other jsmm.Model) Theorem {
	t := Theorem{
		name:       Name{Theorem: "includes", Model: m.String(), Against: other.String()},
		vocabulary: vocabularyOf(model.Of(m), model.Of(other)),
	}
	// In an interleaving, to write back a value changes nothing.
	differOnFailure := m.Conventions().FailedCompareExchangeReads != other.Conventions().FailedCompareExchangeReads &&
		!isSequential(m) && !isSequential(other)
	differOnWaits := m.Conventions().WaitEdges != other.Conventions().WaitEdges
	t.implied = Bound{FailedCompareExchange: differOnFailure, ASW: differOnWaits}
	t.vocabulary.FailedCompareExchange, t.vocabulary.WritesBack = differOnFailure, differOnFailure

	sideOf := func(m jsmm.Model) side {
		c := m.Conventions()
		s := javaScript(model.Of(m), encode.Conventions{
			WritesBack:  differOnFailure && !c.FailedCompareExchangeReads,
			NoWaitEdges: differOnWaits && !c.WaitEdges,
		})
		if differOnFailure && c.FailedCompareExchangeReads {
			s.admits = withoutWriteBacks(s.admits)
		}
		return s
	}
	t.implications = []implication{{sideOf(other), sideOf(m)}}
	t.sealed = replay.Seal(replay.Claim{Premise: other, Conclusion: m, Vocabulary: t.vocabulary})
	return t
}

// isSequential reports whether a model has the axioms of [jsmm.SC], and no others.
func isSequential(m jsmm.Model) bool {
	r := model.NewRecogniser()
	return r.Among(m.Axioms(), jsmm.SC.Axioms()...) && r.Among(jsmm.SC.Axioms(), m.Axioms()...)
}
