package expr

// Partial returns an axiom that can reject an execution which is only partly built. If the partial execution
// breaks it, then every way of finishing that execution, or completion, breaks a.
//
// A completion may add events, and add pairs to the [Chosen] inputs. It may add no pair between two
// present events to any other input. Nor may it add a pair of the input sources that ends at a present
// event outside unsettled.
//
// The result equals a when nothing that a completion adds can repair a violation.
//
// It is for tools.
func (a Axiom) Partial(sources Rel, unsettled Set) Axiom {
	if a.form == FormPredicate {
		return Axiom{name: a.name}
	}
	return a.mapTerms(lowerBounds(sources, unsettled).rewrite)
}

// Partial returns the pairs that r has in every completion of a partial execution; see [Axiom.Partial].
//
// It is for tools.
func (r Rel) Partial(sources Rel, unsettled Set) Rel {
	return Rel{lowerBounds(sources, unsettled).rewrite(r.Term())}
}

// lowerBounds rewrites a term to one whose pairs every completion keeps.
//
// A completion only adds events and pairs to the inputs, and each operator but difference gives more when its
// operands have more. So only differences change: each must subtract all that a completion could subtract.
func lowerBounds(sources Rel, unsettled Set) *rewriter {
	var r *rewriter
	r = newRewriter(func(t *Term) *Term {
		if t.op != OpDifference {
			return nil
		}
		kept, taken := r.rewrite(t.args[0]), t.args[1]
		switch b := taken.bare(); {
		case pointwise(taken):
			// No completion changes which of the present events or pairs are taken.
		case b.op == OpRange && filters(b.args[0], sources.Term()):
			// This takes the reads that have a source of some kind. Only unsettled reads can gain one.
			taken = Set{taken}.Or(unsettled).Term()
		case t.isSet: // here and below, a completion might take anything
			return emptySet
		default:
			return emptyRel
		}
		if kept == t.args[0] && taken == t.args[1] {
			return t
		}
		return t.with([]*Term{kept, taken})
	})
	return r
}

// pointwise reports whether membership in t depends only on fixed facts about the events concerned.
func pointwise(t *Term) bool {
	switch t.op {
	case OpEmpty, OpAll, OpInput:
		return t.traits&Chosen == 0
	case OpCompose:
		if t.args[0].bare().op != OpIdentity && t.args[1].bare().op != OpIdentity {
			return false
		}
	case OpClosure, OpDomain, OpRange, OpAnyByte, OpFix, OpVariable:
		return false
	}
	for _, a := range t.args {
		if !pointwise(a) {
			return false
		}
	}
	return true
}

// filters reports whether t is the input under pointwise conditions.
func filters(t, input *Term) bool {
	switch t = t.bare(); t.op {
	case OpAnyByte:
		return filters(t.args[0], input)
	case OpCompose, OpIntersect:
		for i, condition := range t.args {
			if pointwise(condition) && (t.op == OpIntersect || condition.bare().op == OpIdentity) {
				return filters(t.args[1-i], input)
			}
		}
	}
	return t.equal(input)
}
