package expr

// A Rel is a term that denotes a relation between events. The zero Rel is the empty relation.
type Rel struct{ t *Term }

// A Set is a term that denotes a set of events. The zero Set is empty.
type Set struct{ t *Term }

var (
	emptyRel = &Term{op: OpEmpty}
	emptySet = &Term{op: OpEmpty, isSet: true}
	allSet   = &Term{op: OpAll, isSet: true}
)

// All returns the set of all events.
func All() Set { return Set{allSet} }

// Identity returns the relation of each event to itself.
func Identity() Rel { return All().Identity().Named("id") }

// Any returns the relation of every event to every event.
func Any() Rel { return All().Times(All()).Named("any") }

// InputRel returns a relation that the execution supplies under the given name.
//
// It is for tools.
func InputRel(name string, traits Traits) Rel {
	return Rel{&Term{op: OpInput, name: name, traits: traits & (Chosen | PerByte)}}
}

// InputSet returns a set that the execution supplies under the given name.
//
// It is for tools.
func InputSet(name string, traits Traits) Set {
	return Set{&Term{op: OpInput, isSet: true, name: name, traits: traits & (Chosen | PerByte)}}
}

// Term returns r for tools to inspect.
func (r Rel) Term() *Term {
	if r.t == nil {
		return emptyRel
	}
	return r.t
}

// Term returns s for tools to inspect.
func (s Set) Term() *Term {
	if s.t == nil {
		return emptySet
	}
	return s.t
}

func fold[T interface{ Term() *Term }](op Op, first T, rest []T) *Term {
	t := first.Term()
	for _, next := range rest {
		t = apply(op, t.isSet, t, next.Term())
	}
	return t
}

func named(name string, t *Term) *Term {
	n := apply(OpNamed, t.isSet, t)
	n.name = name
	return n
}

// Union returns the union of the relations.
func Union(rels ...Rel) Rel {
	if len(rels) == 0 {
		return Rel{}
	}
	return rels[0].Or(rels[1:]...)
}

// Named returns r under a name, which printing and explanations show in place of its definition.
func (r Rel) Named(name string) Rel { return Rel{named(name, r.Term())} }

// Or returns the union of r and the others.
func (r Rel) Or(others ...Rel) Rel { return Rel{fold(OpUnion, r, others)} }

// And returns the intersection of r and the others.
func (r Rel) And(others ...Rel) Rel { return Rel{fold(OpIntersect, r, others)} }

// Minus returns r \ other.
func (r Rel) Minus(other Rel) Rel { return Rel{apply(OpDifference, false, r.Term(), other.Term())} }

// Then returns the composition r ; next ; …: a step of r, and then a step of each next in turn.
func (r Rel) Then(next ...Rel) Rel { return Rel{fold(OpCompose, r, next)} }

// From returns [s] ; r, the pairs of r that start in s.
func (r Rel) From(s Set) Rel { return s.Identity().Then(r) }

// To returns r ; [s], the pairs of r that end in s.
func (r Rel) To(s Set) Rel { return r.Then(s.Identity()) }

// Inverse returns r⁻¹.
func (r Rel) Inverse() Rel { return Rel{apply(OpInverse, false, r.Term())} }

// Plus returns the transitive closure r⁺: one or more steps of r.
func (r Rel) Plus() Rel { return Rel{apply(OpClosure, false, r.Term())} }

// Optional returns the reflexive closure r?: one step of r, or none.
func (r Rel) Optional() Rel { return r.Or(Identity()) }

// Star returns the reflexive and transitive closure r*: any number of steps of r.
func (r Rel) Star() Rel { return r.Plus().Optional() }

// AnyByte returns the union of a [PerByte] relation over every byte.
func (r Rel) AnyByte() Rel {
	if r.Term().traits&PerByte == 0 {
		return r
	}
	return Rel{apply(OpAnyByte, false, r.Term())}
}

// Domain returns the events at which a pair of r starts.
func (r Rel) Domain() Set { return Set{apply(OpDomain, true, r.Term())} }

// Range returns the events at which a pair of r ends.
func (r Rel) Range() Set { return Set{apply(OpRange, true, r.Term())} }

// Equal reports whether r and other are the same term. It compares syntax, not meaning.
func (r Rel) Equal(other Rel) bool { return r.Term().equal(other.Term()) }

// Named returns s under a name, which printing shows in place of its definition.
func (s Set) Named(name string) Set { return Set{named(name, s.Term())} }

// Or returns the union of s and the others.
func (s Set) Or(others ...Set) Set { return Set{fold(OpUnion, s, others)} }

// And returns the intersection of s and the others.
func (s Set) And(others ...Set) Set { return Set{fold(OpIntersect, s, others)} }

// Minus returns s \ other.
func (s Set) Minus(other Set) Set { return Set{apply(OpDifference, true, s.Term(), other.Term())} }

// Identity returns [s], the relation of each event of s to itself.
func (s Set) Identity() Rel { return Rel{apply(OpIdentity, false, s.Term())} }

// Times returns the relation s × other.
func (s Set) Times(other Set) Rel { return Rel{apply(OpProduct, false, s.Term(), other.Term())} }

// Equal reports whether s and other are the same term. It compares syntax, not meaning.
func (s Set) Equal(other Set) bool { return s.Term().equal(other.Term()) }

// Fix returns the least relations that satisfy mutually recursive equations. It calls define with one
// variable for each name, and define returns their definitions in the same order; a missing one is empty.
//
// [Compile] refuses equations that subtract a variable, depend on the byte, or mention a variable of
// another Fix.
func Fix(define func(variables []Rel) []Rel, names ...string) []Rel {
	n := len(names)
	variables, args := make([]Rel, n), make([]*Term, 2*n)
	for i, name := range names {
		args[i] = &Term{op: OpVariable, name: name, index: i, traits: recursive}
		args[n+i], variables[i] = emptyRel, Rel{args[i]}
	}
	if define != nil {
		bodies := define(variables)
		for i, body := range bodies[:min(n, len(bodies))] {
			args[n+i] = body.Term()
		}
	}
	solution := make([]Rel, n)
	for i, name := range names {
		solution[i] = Rel{(&Term{op: OpFix, name: name, index: i}).with(args)}
	}
	return solution
}
