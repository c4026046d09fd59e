package mutant

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
	"github.com/tearfree/tearfree/unisize"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

// A grammar draws terms from the vocabulary of one family of models.
type grammar struct {
	roll sketch.Dice
	sets []expr.Set
	rels []expr.Rel
	// perByte holds the terms that depend on the byte, which not every place may have.
	perByte []expr.Rel
}

func pick[T any](roll sketch.Dice, choices ...T) T { return choices[roll(len(choices))] }

func (g grammar) set(depth int) expr.Set {
	if depth <= 0 || g.roll(2) == 0 {
		return pick(g.roll, g.sets...)
	}
	switch g.roll(5) {
	case 0:
		return g.set(depth - 1).Or(g.set(depth - 1))
	case 1:
		return g.set(depth - 1).And(g.set(depth - 1))
	case 2:
		return g.set(depth - 1).Minus(g.set(depth - 1))
	case 3:
		return g.rel(depth - 1).Domain()
	}
	return g.rel(depth - 1).Range()
}

func (g grammar) rel(depth int) expr.Rel {
	if depth <= 0 {
		if len(g.perByte) > 0 && g.roll(6) == 0 {
			return pick(g.roll, g.perByte...)
		}
		return pick(g.roll, g.rels...)
	}
	sub := func() expr.Rel { return g.rel(g.roll(depth)) }
	return pick(g.roll,
		func() expr.Rel { return sub().Or(sub()) },
		func() expr.Rel { return sub().Or(sub()) },
		func() expr.Rel { return sub().Then(sub()) },
		func() expr.Rel { return sub().Then(sub()) },
		func() expr.Rel { return sub().And(sub()) },
		func() expr.Rel { return sub().Minus(sub()) },
		func() expr.Rel { return sub().From(g.set(depth - 1)) },
		func() expr.Rel { return sub().To(g.set(depth - 1)) },
		func() expr.Rel { return sub().Inverse() },
		func() expr.Rel { return sub().Plus() },
		func() expr.Rel { return sub().Then(pick(g.roll, expr.Rel.Star, expr.Rel.Optional)(sub())) },
		func() expr.Rel { return sub().AnyByte() },
		func() expr.Rel { return sub().Named(pick(g.roll, "sw", "hb", "id", "any", "mine")) },
		func() expr.Rel { return g.set(depth - 1).Times(g.set(depth - 1)).And(sub()) },
		func() expr.Rel { return g.fix(depth - 1) },
	)()
}

func (g grammar) fix(depth int) expr.Rel {
	g.perByte = nil
	base, step := g.rel(depth), g.rel(0)
	return pick(g.roll, expr.Fix(func(v []expr.Rel) []expr.Rel {
		return []expr.Rel{base.Or(v[0].Then(pick(g.roll, v[0], v[1], step))), v[0].Then(step).And(g.rel(0).Or(v[1]))}
	}, "f", "g")...)
}

func (g grammar) axiom(name string, forms ...expr.Form) expr.Axiom {
	switch pick(g.roll, forms...) {
	case expr.FormEmpty:
		return expr.Empty(name, g.rel(2).And(g.rel(1)).From(g.set(1)))
	case expr.FormIrreflexive:
		return expr.Irreflexive(name, g.rel(2).Then(g.rel(1)))
	case expr.FormAcyclic:
		return expr.Acyclic(name, g.rel(2).Or(g.rel(1)).Minus(expr.Identity()))
	case expr.FormOrdered:
		return expr.Ordered(name, g.rel(2).Minus(expr.Identity()))
	}
	return expr.NeverBetween(name, expr.Triple{WR: g.rel(1), WV: pick(g.roll, expr.Any(), g.rel(1)), VR: g.rel(1)})
}

var plainForms = []expr.Form{expr.FormEmpty, expr.FormIrreflexive, expr.FormAcyclic}

// RandomModel returns a built-in model with random edits, which draw on all that package jsmm exports.
func RandomModel(roll sketch.Dice) jsmm.Model {
	g := grammar{
		roll: roll,
		sets: []expr.Set{jsmm.Reads, jsmm.Writes, jsmm.Unordered, jsmm.SeqCst, jsmm.Init, jsmm.TearFree, jsmm.Size(1), jsmm.Size(2), expr.All()},
		rels: []expr.Rel{jsmm.SB, jsmm.SB, jsmm.RF, jsmm.RF, jsmm.ASW, jsmm.SameRange, jsmm.Overlap, jsmm.SameThread},
	}
	m := pick(roll, jsmm.Models()...)
	switch roll(5) {
	case 0:
		m = pick(roll, m, jsmm.AcqRelDraft)
		g.sets = append(g.sets, jsmm.AcqRel, jsmm.Fences, jsmm.AcqRel, jsmm.Fences)
	case 1:
		g.rels = append(g.rels, jsmm.Addr, jsmm.Data, jsmm.Ctrl)
	}
	if roll(4) == 0 {
		m = m.WithSW(pick(roll, g.rel(1), jsmm.SW.Or(g.rel(1).And(jsmm.RF)), jsmm.SW.And(g.rel(1)), jsmm.OriginalSW))
	}
	g.rels = append(g.rels, jsmm.SW, jsmm.HB, jsmm.HB)
	if roll(6) == 0 {
		m = m.WithRaces(pick(roll, jsmm.StandardRaces, jsmm.PaperRaces.And(g.rel(1)), g.rel(1).Minus(g.rel(1))))
	}
	if roll(3) == 0 {
		m = m.WithConventions(jsmm.Conventions{InitPerByte: roll(2) == 0, FailedCompareExchangeReads: roll(2) == 0, WaitEdges: roll(2) == 0})
	}
	if roll(2) == 0 {
		m = m.Without(pick(roll, m.Axioms()...))
	}
	if roll(4) == 0 {
		g.rels = append(g.rels, jsmm.MO, jsmm.FR, jsmm.MO, jsmm.FR)
	}
	g.perByte = []expr.Rel{jsmm.RBF, jsmm.RBF, jsmm.OnByte.Identity()}
	for i := range pick(roll, 1, 1, 1, 0, 2) {
		m = m.With(g.axiom(fmt.Sprint("random ", i), slices.Concat(plainForms, []expr.Form{expr.FormOrdered, expr.FormNeverBetween})...))
	}
	return m.Named("random")
}

// RandomScheme returns a built-in scheme with random rows, and often with a hardware model of its own.
func RandomScheme(roll sketch.Dice) compile.Scheme {
	s := pick(roll, compile.ARMv8, compile.ARMv8, compile.ARMv8Fenced, compile.AArch64, compile.AArch64LSE, x86.Scheme, power.Scheme, armv7.Scheme, riscv.Scheme, imm.Scheme)
	target := model.Of(s.Target)
	ops := slices.DeleteFunc(slices.Clone(target.Ops), func(op event.Op) bool { return !target.Knows(op) })
	fields := (*lower.Scheme)(&s).Fields()
	for range roll(3) {
		f := pick(roll, fields...)
		action := f.Kind.Action
		if f.Kind.Mode.IsAtomic() && action != access.Fence && roll(4) == 0 {
			action = access.RMW // even for a load or a store
		}
		row := randomRow(roll, ops, action)
		if len(*f.Steps) > 0 && roll(3) == 0 {
			row = slices.Concat(*f.Steps, []event.Op{event.Or}, row)
		}
		*f.Steps = row
	}
	if roll(6) == 0 {
		s.RMW = randomRow(roll, ops, access.RMW) // the row in which atomicity matters most
	}
	if roll(2) == 0 {
		// A target that has lost the axiom that speaks of atomic instructions no longer has them.
		if other := randomTarget(roll, target); model.Of(other).Atomics == target.Atomics {
			s.Target = other
		}
	}
	s.Name = "random"
	return s
}

// randomRow returns steps for an action. Of the rows that read and write, about half are atomic.
func randomRow(roll sketch.Dice, ops []event.Op, action access.Action) (row []event.Op) {
	const roles, bonds = event.Read | event.Write | event.Fence, attr.Exclusive | attr.Amo | attr.Locked
	// add appends a step with a role, and if the target has one, with a bond.
	add := func(role, bond event.Op) event.Op {
		choices := slices.DeleteFunc(slices.Clone(ops), func(op event.Op) bool { return op&roles != role })
		if bonded := slices.DeleteFunc(slices.Clone(choices), func(op event.Op) bool { return !op.Has(bond) }); len(bonded) > 0 {
			choices = bonded
		}
		row = append(row, pick(roll, choices...))
		return row[len(row)-1]
	}
	if action == access.Fence || roll(3) == 0 {
		add(event.Fence, 0)
	}
	var bond event.Op
	if action.Reads() {
		if action.Writes() && roll(2) == 0 {
			bond = pick(roll, slices.DeleteFunc(slices.Clone(ops), func(op event.Op) bool { return op&bonds == 0 })...) & bonds
		}
		read := add(event.Read, bond)
		if roll(4) == 0 && !read.Has(attr.NoReturn) {
			row = append(row, event.Branch)
		}
	}
	if action.Writes() {
		add(event.Write, bond)
	}
	if roll(3) == 0 {
		add(event.Fence, 0)
	}
	return row
}

func randomTarget(roll sketch.Dice, like *model.Semantics) compile.Target {
	g := grammar{
		roll: roll,
		sets: []expr.Set{unisize.R, unisize.W, unisize.Is(event.Initial), expr.All(), unisize.Is(pick(roll, like.Ops...))},
		rels: []expr.Rel{
			unisize.PO, unisize.PO, unisize.RF, unisize.CO, unisize.RF.Inverse().Then(unisize.CO), unisize.Loc, unisize.SameThread,
			unisize.RMW, unisize.Addr, unisize.Data, unisize.Ctrl, jsmm.SameRange,
		},
		perByte: []expr.Rel{armv8.RBF, armv8.OnByte.Identity()},
	}
	axioms := slices.Clone(like.Axioms)
	if i := roll(2 * len(axioms)); i < len(axioms) {
		axioms = slices.Delete(axioms, i, i+1)
	}
	axioms = append(axioms, g.axiom("random", plainForms...))
	if like.Family == model.UniSize {
		return unisize.NewModel("random", axioms...)
	}
	d := like.Definition
	d.Name, d.Axioms = "random", axioms
	return model.Wrap[unisize.Model](model.New(d))
}
