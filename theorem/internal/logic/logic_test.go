package logic_test

import (
	"testing"

	"github.com/tearfree/tearfree/theorem/internal/logic"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

func TestOnlyWhatHoldsAtEverySizeFollows(t *testing.T) {
	a, b, c := logic.Var("a", logic.Event), logic.Var("b", logic.Event), logic.Var("c", logic.Event)
	less := &logic.Predicate{Name: "less", Parameters: []*logic.Term{a, b}}
	transitive := logic.Statement{Formula: logic.Forall(logic.Implies(logic.And(less.Of(a, b), less.Of(b, c)), less.Of(a, c)), a, b, c)}
	irreflexive := logic.Statement{Formula: logic.Forall(logic.Not(less.Of(a, a)), a)}
	endless := logic.Statement{Formula: logic.Forall(logic.Exists(less.Of(a, b), b), a)}
	dense := logic.Bound("", less, logic.Exists(logic.Not(logic.Equal(a, c)), c))
	order := []logic.Statement{transitive, irreflexive}
	for name, test := range map[string]struct {
		facts   []logic.Statement
		goal    *logic.Formula
		follows bool
	}{
		"asymmetry":                          {order, logic.Forall(logic.Not(logic.And(less.Of(a, b), less.Of(b, a))), a, b), true},
		"it needs both facts":                {order[:1], logic.Forall(logic.Not(logic.And(less.Of(a, b), less.Of(b, a))), a, b), false},
		"equals are interchangeable":         {order, logic.Forall(logic.Implies(logic.Equal(a, b), logic.Not(less.Of(a, b))), a, b), true},
		"witnesses need not differ":          {nil, logic.Forall(logic.Not(logic.Equal(a, b)), a, b), false},
		"nor be equal":                       {nil, logic.Forall(logic.Equal(a, b), a, b), false},
		"only finite orders have an end":     {[]logic.Statement{transitive, irreflexive, endless}, logic.False, false},
		"a bound gives a witness":            {[]logic.Statement{dense}, logic.Forall(logic.Implies(less.Of(a, b), logic.Exists(logic.Not(logic.Equal(a, c)), c)), a, b), true},
		"but only if it is given":            {nil, logic.Forall(logic.Implies(less.Of(a, b), logic.Exists(logic.Not(logic.Equal(a, c)), c)), a, b), false},
		"conjuncts have their own witnesses": {order, logic.Not(logic.And(logic.Exists(less.Of(a, b), a, b), logic.Exists(logic.Not(less.Of(a, b)), a, b))), false},
	} {
		if follows, err := logic.NewDecider(sat.Embedded, 0).Follows(t.Context(), test.facts, test.goal); err != nil || follows != test.follows {
			t.Errorf("%s: %t, %v", name, follows, err)
		}
	}
}
