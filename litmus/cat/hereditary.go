package cat

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

// deriveHereditary lets a uni-size model have the fact Hereditary by the form of its axioms. herd's files word
// the built-in models in ways that are not recognised, and without the fact a spin loop has to be unrolled.
func deriveHereditary(d *model.Definition) {
	derive := d.Derive
	d.Derive = func(d *model.Definition) model.Facts {
		facts := derive(d)
		facts.Hereditary = facts.Hereditary || isHereditary(d.Axioms)
		return facts
	}
}

// isHereditary reports whether no term can gain a pair when a read is removed. Only a difference could, and
// then only if what it subtracts loses one between the other events.
func isHereditary(axioms []expr.Axiom) bool {
	for t := range expr.Subterms(axioms...) {
		if t.Op() == expr.OpDifference && !needsNoRead(t.Args()[1]) {
			return false
		}
	}
	return !slices.ContainsFunc(axioms, func(a expr.Axiom) bool { return a.Form() == expr.FormPredicate })
}

// needsNoRead reports whether no pair of a term rests on a third event, unless that is a write.
func needsNoRead(t *expr.Term) bool {
	args := t.Args()
	switch t.Op() {
	case expr.OpCompose:
		if !atWrites(args[0], true) && !atWrites(args[1], false) {
			return false
		}
	case expr.OpInput, expr.OpEmpty, expr.OpAll, expr.OpNamed, expr.OpUnion, expr.OpIntersect, expr.OpDifference,
		expr.OpProduct, expr.OpIdentity, expr.OpInverse:
	default:
		return false
	}
	return !slices.ContainsFunc(args, func(a *expr.Term) bool { return !needsNoRead(a) })
}

// atWrites reports whether each pair of a term plainly ends at a write, or if end is false, starts at one.
func atWrites(t *expr.Term, end bool) bool {
	args := t.Args()
	switch t.Op() {
	case expr.OpInput:
		b, _ := graph.Bind(t) // an unknown input is neither of these
		return b.Op.Has(event.Write) || b.Input == graph.RF && !end
	case expr.OpNamed, expr.OpIdentity:
		return atWrites(args[0], end)
	case expr.OpInverse:
		return atWrites(args[0], !end)
	case expr.OpCompose:
		if end {
			return atWrites(args[1], end)
		}
		return atWrites(args[0], end)
	}
	return false
}
