package mutant

import (
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
)

// Planted returns the revised model with bugs that only show in one large pattern each.
func Planted() []Broken {
	var (
		elsewhere = jsmm.SB.Minus(jsmm.Overlap)
		sees      = jsmm.RF.From(jsmm.Writes.Minus(jsmm.Init)).Minus(jsmm.SameThread)
		misses    = jsmm.SameRange.From(jsmm.RF.From(jsmm.Init).Range().Minus(jsmm.Writes)).To(jsmm.Writes).Minus(jsmm.SameThread)

		// One thread of each pattern, with the edge that leaves it.
		loadBuffer  = elsewhere.From(jsmm.Unordered).To(jsmm.Unordered).Then(sees)
		storeBuffer = elsewhere.From(jsmm.Writes.Minus(jsmm.Reads)).Then(misses)
		reader      = sees.From(jsmm.Unordered).Then(elsewhere.From(jsmm.Unordered).To(jsmm.Unordered), misses)
		handOver    = elsewhere.Then(jsmm.SW.Minus(jsmm.SameThread))
	)
	plain := func(r expr.Rel) expr.Rel { return r.From(jsmm.Unordered).To(jsmm.Unordered) }
	three := func(r expr.Rel) expr.Rel { return r.Then(r, r).And(expr.Identity()) }
	four := func(r expr.Rel) expr.Rel {
		oneWay := r.Minus(r.Inverse())
		across := oneWay.Then(oneWay)
		return across.And(across.Inverse()).Minus(jsmm.SameThread)
	}

	// These forbid what ARMv8 does.
	forbid := func(name string, pattern expr.Rel, size int) Broken {
		return Broken{jsmm.Revised.With(expr.Empty(name, pattern)).Named(name), true, size}
	}
	// These let some reads off an axiom that SC-DRF needs.
	exempt := func(name string, pattern expr.Rel, size int) Broken {
		triples := jsmm.SCAtomics.Triples()
		for i := range triples {
			triples[i].WR = triples[i].WR.To(expr.All().Minus(elsewhere.From(pattern.Domain()).Range()))
		}
		return Broken{jsmm.Revised.Replace(jsmm.SCAtomics, expr.NeverBetween(name, triples...)).Named(name), false, size}
	}
	relayed := plain(handOver.Then(handOver, elsewhere)).And(jsmm.SameRange).Minus(jsmm.SameThread).Range()
	staleAfterRelay := expr.Irreflexive("stale-after-relay", jsmm.HappensBeforeConsistency3.Rels()[0].To(expr.All().Minus(relayed)))

	return []Broken{
		forbid("no-plain-iriw", reader.Then(reader).And(expr.Identity()), 6),
		forbid("no-load-buffering-3", three(loadBuffer), 6),
		forbid("no-load-buffering-4", four(loadBuffer), 8),
		forbid("no-store-buffering-3", three(plain(storeBuffer)), 6),
		forbid("no-store-buffering-4", four(plain(storeBuffer)), 8),
		exempt("atomic-store-buffering-3", three(storeBuffer), 6),
		exempt("atomic-store-buffering-4", four(storeBuffer), 8),
		{jsmm.Revised.Replace(jsmm.HappensBeforeConsistency3, staleAfterRelay).Named("stale-after-relay"), false, 6},
	}
}
