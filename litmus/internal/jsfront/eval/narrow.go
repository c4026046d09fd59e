package eval

import (
	"github.com/tearfree/tearfree/litmus/internal/jsfront/layout"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// The evaluator knows of each value from memory which kinds it may have. After a test such as
// typeof v === "string" it knows more, and so need not make code for every kind on both sides of the branch.
// To rule out a kind that the value could have would lose executions. So each function here says why the kinds
// that it keeps are all that remain.

// A test says what the result of an operator tells of the kinds of its subject.
type test struct {
	// block is where the test was made. It holds nowhere else, as a loop may assign the registers again.
	block           *layout.Block
	result, subject val
	// isTypeOf says that the result is typeof subject. Otherwise the result is true or false, and the
	// subject then has one of the kinds in ifTrue or ifFalse.
	isTypeOf        bool
	ifTrue, ifFalse kinds
}

func (t test) negated() test {
	t.ifTrue, t.ifFalse = t.ifFalse, t.ifTrue
	return t
}

// hasKind returns the test that is true of every value of some kinds, and of no other value.
func hasKind(subject val, wanted kinds) test {
	return test{subject: subject, ifTrue: subject.kinds & wanted, ifFalse: subject.kinds &^ wanted}
}

// typeKinds gives the kinds for each result of typeof. A value from memory is a primitive, so "object" means null.
var typeKinds = map[value.Value]kinds{
	value.Text("undefined"): undefineds, value.Text("object"): nulls, value.Text("boolean"): booleans,
	value.Text("number"): numbers, value.Text("bigint"): bigInts, value.Text("string"): texts,
}

// isLatestResult reports whether a value is the result of the latest test, and that test still holds.
func (m *machine) isLatestResult(v val) bool { return m.test.block == m.block && m.test.result == v }

// testOf returns what a value tells by being truthy or falsy. Unless it is the result of a test, it tells only
// of itself: undefined, null and false are never truthy, and true is never falsy. Other kinds can be either.
func (m *machine) testOf(v val) test {
	if m.isLatestResult(v) && !m.test.isTypeOf {
		return m.test
	}
	return test{subject: v, ifTrue: v.kinds &^ falsy, ifFalse: v.kinds &^ trues}
}

// testOfEquality returns what it tells that a value equals a constant. It reports false if that depends on more
// than the value's kind, as when the constant is a number.
func (m *machine) testOfEquality(v, constant val, strict bool) (test, bool) {
	kind := constant.may()
	switch {
	case m.isLatestResult(v) && m.test.isTypeOf && kind == texts:
		return hasKind(m.test.subject, typeKinds[constant.Value]), true
	case !strict: // null and undefined are loosely equal to each other, and to nothing else
		return hasKind(v, nullish), kind&nullish != 0
	}
	return hasKind(v, kind), kind&(nullish|booleans) != 0 // each of these kinds has one value
}

// testOfOperator returns what the result of an operator tells, if it tells anything.
func (m *machine) testOfOperator(fn value.Operator, a, b val) (test, bool) {
	switch fn {
	case value.Not:
		return m.testOf(a).negated(), true
	case value.IsNullish:
		return hasKind(a, nullish), true
	case value.Equal, value.NotEqual, value.StrictEqual, value.StrictNotEqual:
		if a.isKnown() {
			a, b = b, a
		}
		if !b.isKnown() {
			return test{}, false
		}
		t, tells := m.testOfEquality(a, b, fn == value.StrictEqual || fn == value.StrictNotEqual)
		if fn == value.NotEqual || fn == value.StrictNotEqual {
			t = t.negated()
		}
		return t, tells
	}
	return test{}, false
}

// noteTest remembers what the result of an operator tells. It returns that result, which is decided if the
// subject has no kind left for one of the two answers.
func (m *machine) noteTest(fn value.Operator, a, b, result val) val {
	if fn == value.TypeOf {
		m.test = test{block: m.block, result: result, subject: a, isTypeOf: true}
		return result
	}
	t, tells := m.testOfOperator(fn, a, b)
	switch {
	case !tells:
		return result
	case t.ifTrue == 0:
		result.kinds = falses
	case t.ifFalse == 0:
		result.kinds = trues
	}
	t.block, t.result = m.block, result
	m.test = t
	return result
}

// narrow tells the top frame of a state which way a test has gone. A value that would be left with no kind
// keeps those that it has: no execution takes that branch, and to know less is always safe.
func (s *state) narrow(t test, holds bool) {
	subject, result := t.ifFalse, falses
	if holds {
		subject, result = t.ifTrue, trues
	}
	values := s.top().values
	for i := range values {
		switch v := &values[i]; {
		case v.isSame(t.subject) && v.kinds&subject != 0:
			v.kinds &= subject
		case v.isSame(t.result) && v.kinds&result != 0:
			v.kinds = result
		}
	}
}

// isSame reports whether two values are in one register, whatever is known of their kinds.
func (v val) isSame(w val) bool {
	return v.form == dynamicForm && w.form == dynamicForm && v.id == w.id
}
