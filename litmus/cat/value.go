package cat

import "github.com/tearfree/tearfree/relation/expr"

// A kind is the type of a value.
type kind uint8

const (
	nothing kind = iota // 0, which is both the empty set and the empty relation
	aSet
	aRelation
	aTuple
	aFunction
	aProcedure
)

func (k kind) String() string {
	return [...]string{"empty", "a set", "a relation", "a tuple", "a function", "a procedure"}[k]
}

// A value is what an expression stands for.
type value struct {
	kind kind
	set  expr.Set
	rel  expr.Rel
	// size counts the operators in the term with each name written out, which some uses of it cost.
	size  int
	tuple []value
	// call applies a function, for the expression at which errors are reported.
	call      func(at *expression, argument value) (value, error)
	procedure *procedure
}

func ofSet(s expr.Set) value { return value{kind: aSet, set: s} }

func ofRel(r expr.Rel) value { return value{kind: aRelation, rel: r} }

func (v value) is(k kind) bool { return v.kind == k || v.kind == nothing && k <= aRelation }

// isEmpty reports whether v is plainly the empty set or relation.
func (v value) isEmpty() bool {
	t := v.term()
	for t.Op() == expr.OpNamed {
		t = t.Args()[0]
	}
	return v.kind <= aRelation && t.Op() == expr.OpEmpty
}

func (v value) named(name string) value {
	switch v.kind {
	case aSet:
		v.set = v.set.Named(name)
	case aRelation:
		v.rel = v.rel.Named(name)
	}
	return v
}

// term returns a set or a relation, and otherwise an empty one.
func (v value) term() *expr.Term {
	if v.kind == aSet {
		return v.set.Term()
	}
	return v.rel.Term()
}

// A scope is a name, and through outer all those in force where it was defined.
type scope struct {
	name  string
	value value
	// model is the built-in model that defined the name, or "".
	model string
	outer *scope
}

func (s *scope) with(name string, v value) *scope { return &scope{name: name, value: v, outer: s} }

func (s *scope) find(name string) *scope {
	for s != nil && s.name != name {
		s = s.outer
	}
	return s
}
