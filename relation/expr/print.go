package expr

import (
	"slices"
	"strings"
)

// Binding strength in print: a term is parenthesised when it is looser than its context needs.
const (
	levelUnion = iota
	levelIntersect
	levelCompose
	levelAtom
)

// String returns t in the paper's notation, with named subterms shown by name.
func (t *Term) String() string { return t.format(levelUnion) }

// String returns r in the paper's notation, with named subterms shown by name.
func (r Rel) String() string { return r.Term().String() }

// String returns s in the paper's notation, with named subterms shown by name.
func (s Set) String() string { return s.Term().String() }

func (t *Term) format(context int) string {
	infix := func(symbol string, level, left, right int) string {
		s := t.args[0].format(left) + symbol + t.args[1].format(right)
		if level < context {
			return "(" + s + ")"
		}
		return s
	}
	switch t.op {
	case OpEmpty:
		return "∅"
	case OpAll:
		return "all"
	case OpUnion:
		if t.args[1].equal(Identity().t) {
			if t.args[0].op == OpClosure {
				return t.args[0].args[0].format(levelAtom) + "*"
			}
			return t.args[0].format(levelAtom) + "?"
		}
		return infix(" ∪ ", levelUnion, t.args[0].inUnion(), t.args[1].inUnion())
	case OpIntersect:
		if t.args[0].op == OpIntersect {
			return infix(" ∩ ", levelIntersect, levelIntersect, levelAtom)
		}
		return infix(" ∩ ", levelIntersect, levelAtom, levelAtom)
	case OpDifference:
		return infix(` \ `, levelIntersect, levelAtom, levelAtom)
	case OpProduct:
		return infix(" × ", levelIntersect, levelAtom, levelAtom)
	case OpCompose:
		return infix(";", levelCompose, levelCompose, levelCompose)
	case OpInverse:
		return t.args[0].format(levelAtom) + "⁻¹"
	case OpClosure:
		return t.args[0].format(levelAtom) + "⁺"
	case OpIdentity:
		return "[" + t.args[0].String() + "]"
	case OpDomain:
		return "dom(" + t.args[0].String() + ")"
	case OpRange:
		return "range(" + t.args[0].String() + ")"
	case OpAnyByte:
		return "⋃k " + t.args[0].format(levelAtom)
	}
	return t.name
}

// inUnion returns the context of t as an operand of ∪: only unions and compositions go bare.
func (t *Term) inUnion() int {
	if t.op == OpUnion {
		return levelUnion
	}
	return levelCompose
}

// String returns the axiom's name and what it says.
func (a Axiom) String() string {
	var parts []string
	var traits Traits
	for _, t := range a.terms {
		parts, traits = append(parts, t.String()), traits|t.traits
	}
	head := a.name + ": "
	if traits&PerByte != 0 {
		head += "for each byte k, "
	}
	subject := strings.Join(parts, ", ")
	switch a.form {
	case FormIrreflexive:
		return head + subject + " is irreflexive"
	case FormAcyclic:
		return head + subject + " is acyclic"
	case FormOrdered:
		return head + subject + " ⊆ tot"
	case FormPredicate:
		return head + "a Go predicate holds of (" + subject + ")"
	case FormNeverBetween:
		var cases []string
		for _, t := range a.Triples() {
			cases = append(cases, t.String())
		}
		return head + "never w tot v tot r, where\n    " + strings.Join(cases, ", or\n    ")
	}
	if subject == "" {
		subject = "∅"
	}
	return head + subject + " is empty"
}

// String returns the conditions on w, v and r.
func (t Triple) String() string {
	var sides []string
	for i, side := range []Rel{t.WR, t.WV, t.VR} {
		if !side.Equal(Any()) {
			sides = append(sides, [...]string{"(w,r)", "(w,v)", "(v,r)"}[i]+" ∈ "+side.String())
		}
	}
	return strings.Join(sides, " and ")
}

// Definitions returns "name = definition" for each named relation that the axioms use, a name's
// ingredients before it.
//
// It is for tools.
func Definitions(axioms ...Axiom) []string {
	var lines []string
	for t := range Subterms(axioms...) {
		names, bodies, _ := t.Recursion()
		if t.op == OpNamed && !t.isSet && !t.equal(Identity().t) && !t.equal(Any().t) {
			names, bodies = []*Term{t}, t.args
		}
		for i, n := range names {
			if line := n.name + " = " + bodies[i].String(); !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}
