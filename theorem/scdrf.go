package theorem

import (
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/replay"
)

// SCDRF says that a program with no data race in m has only sequentially consistent outcomes. It follows from
// the paper's internal_sc_drf (§6.1), which is what is decided: every execution that is valid in m and has
// no data race is sequentially consistent.
func SCDRF(m jsmm.Model) Theorem {
	s := model.Of(m)
	// In an interleaving a waiter comes after the notify that woke it, whether or not m has an edge for that.
	premise := javaScriptIf(s, encode.Conventions{NoWaitEdges: !s.WaitEdges}, func(c *model.Checker) bool { return !c.HasRace(false) })
	valid := premise.view
	premise.view = func(x *encode.Execution) *encode.View {
		v := valid(x)
		v.RequireRaceFree(s.Race)
		return v
	}
	premise.detail, premise.proving.RaceFree = "race-free", true
	if paper := m.WithRaces(jsmm.PaperRaces).RaceRelation(); !model.NewRecogniser().Same(s.Race, paper) {
		premise.detail += " " + digest(s.Race.Term(), map[*expr.Term]string{})
	}
	sequential := javaScript(model.Of(jsmm.SC), encode.Conventions{})
	sequential.proving.AnyInit = true
	vocabulary := vocabularyOf(s)
	return Theorem{
		sealed:       replay.Seal(replay.Claim{Premise: m, Conclusion: jsmm.SC, RaceFree: true, Vocabulary: vocabulary}),
		name:         Name{Theorem: "sc-drf", Model: m.String()},
		implications: []implication{{premise, sequential}},
		vocabulary:   vocabulary,
	}
}
