package expr

import (
	"errors"
	"fmt"
	"slices"
)

// A Program is a list of axioms compiled to flat code with shared subterms. It is immutable;
// each goroutine runs it with its own [Evaluator].
//
// It is for tools.
type Program struct {
	slots   []instr // an instruction's index is also that of its value
	inputs  []*Term
	fixed   []slot // the code that depends on the program alone
	tests   []test
	outputs []test
	usesTot bool
}

type slot int32

// Slots that every program starts with.
const (
	slotNone slot = iota // empty, as a set and as a relation
	slotAll
)

// Instructions that no term has.
const (
	opRestrict = OpVariable + 1 + iota // [a] ; b ; [c]
	opSolve                            // iterate body until the variables stop growing
)

// operation identifies an instruction, so that equal subterms share a slot.
type operation struct {
	op      Op
	isSet   bool
	a, b, c slot // of OpInput, a is the index of the input
}

type instr struct {
	operation
	traits            Traits
	body              []slot // of OpAnyByte and opSolve: the code that it repeats
	variables, bodies []slot // of opSolve
}

// A test is the code of one axiom, or of one triple of it.
type test struct {
	axiom    int
	source   Axiom
	once     []slot // what earlier tests have not computed already
	eachByte []slot
	perByte  bool
	args     []slot
}

// Compile compiles the axioms, and any further relations whose values [Evaluator.Output] should give.
//
// It is for tools.
func Compile(axioms []Axiom, outputs ...Rel) (*Program, error) {
	c := &compiler{slotOf: map[*Term]slot{}, shared: map[operation]slot{}, solved: map[*Term]slot{}}
	c.slots = []instr{{}, {operation: operation{op: OpAll, isSet: true}}}
	for i, a := range axioms {
		c.addAxiom(i, a)
		if c.err != nil {
			return nil, fmt.Errorf("axiom %q: %w", a.name, c.err)
		}
	}
	for _, r := range outputs {
		c.outputs = append(c.outputs, c.newTest(0, Axiom{}, []*Term{r.Term()}))
	}
	if c.err != nil {
		return nil, c.err
	}
	c.schedule()
	return &c.Program, nil
}

// Inputs returns the inputs that the program reads. An [Env] knows each by its index here.
func (p *Program) Inputs() []*Term { return slices.Clone(p.inputs) }

type compiler struct {
	Program
	slotOf map[*Term]slot
	shared map[operation]slot
	solved map[*Term]slot // opSolve, by the OpFix that it was compiled for
	err    error
}

func (c *compiler) fail(format string, t *Term) slot {
	if c.err == nil {
		c.err = fmt.Errorf(format, t)
	}
	return slotNone
}

func (c *compiler) addAxiom(index int, a Axiom) {
	c.usesTot = c.usesTot || a.form >= FormOrdered
	switch {
	case a.form == FormNeverBetween:
		for terms := range slices.Chunk(a.terms, 3) {
			c.tests = append(c.tests, c.newTest(index, a, terms))
		}
	case a.form == FormPredicate && *a.predicate == nil:
		c.err = errors.New("the predicate is nil")
	case a.form == FormPredicate || len(a.terms) > 0:
		c.tests = append(c.tests, c.newTest(index, a, a.terms))
	}
}

func (c *compiler) newTest(index int, a Axiom, terms []*Term) test {
	t := test{axiom: index, source: a}
	for _, term := range terms {
		t.args = append(t.args, c.compile(term))
		t.perByte = t.perByte || term.traits&PerByte != 0
	}
	return t
}

func (c *compiler) add(in instr) slot {
	c.slots = append(c.slots, in)
	return slot(len(c.slots) - 1)
}

func (c *compiler) emit(op Op, isSet bool, operands ...slot) slot {
	var args [3]slot
	var traits Traits
	for i, s := range operands {
		args[i], traits = s, traits|c.slots[s].traits
	}
	if op == OpAnyByte {
		traits &^= PerByte
	}
	return c.share(operation{op, isSet, args[0], args[1], args[2]}, traits)
}

func (c *compiler) share(o operation, traits Traits) slot {
	s, ok := c.shared[o]
	if !ok {
		s = c.add(instr{operation: o, traits: traits})
		c.shared[o] = s
	}
	return s
}

func (c *compiler) compile(t *Term) slot {
	s, ok := c.slotOf[t]
	if !ok {
		s = c.translate(t)
		c.slotOf[t] = s
	}
	return s
}

func (c *compiler) translate(t *Term) slot {
	switch t.op {
	case OpEmpty:
		return slotNone
	case OpAll:
		return slotAll
	case OpNamed:
		return c.compile(t.args[0])
	case OpInput:
		i := slices.IndexFunc(c.inputs, t.equal)
		if i < 0 {
			i, c.inputs = len(c.inputs), append(c.inputs, t)
		}
		return c.share(operation{op: OpInput, isSet: t.isSet, a: slot(i)}, t.traits)
	case OpUnion, OpIntersect:
		return c.commutative(t)
	case OpCompose:
		return c.chain(t)
	case OpVariable:
		return c.fail("variable %v is used outside its own Fix", t)
	case OpFix:
		return c.fix(t)
	case OpDifference:
		if t.args[1].traits&recursive != 0 {
			return c.fail("%v subtracts a variable of a Fix, so there may be no least solution", t)
		}
	}
	operands := make([]slot, len(t.args))
	for i, a := range t.args {
		operands[i] = c.compile(a)
	}
	return c.emit(t.op, t.isSet, operands...)
}

// flatten lists the operands of a run of one associative operator. Named terms stay whole, as other
// axioms are likely to share them.
func flatten(t *Term, op Op) []*Term {
	if t.op != op {
		return []*Term{t}
	}
	return append(flatten(t.args[0], op), flatten(t.args[1], op)...)
}

// commutative combines first the operands that change least often.
func (c *compiler) commutative(t *Term) slot {
	var operands []slot
	for _, a := range flatten(t, t.op) {
		operands = append(operands, c.compile(a))
	}
	slices.SortStableFunc(operands, func(a, b slot) int { return int(c.slots[a].traits) - int(c.slots[b].traits) })
	s := operands[0]
	for _, next := range operands[1:] {
		s = c.emit(t.op, t.isSet, s, next)
	}
	return s
}

// chain compiles a composition, turning each [s] into a restriction of its neighbour.
func (c *compiler) chain(t *Term) slot {
	var factors []slot
	from := slotAll
	for _, f := range flatten(t, OpCompose) {
		s := c.compile(f)
		switch in, last := c.slots[s], len(factors)-1; {
		case in.op != OpIdentity && from != slotAll:
			factors, from = append(factors, c.emit(opRestrict, false, from, s, slotAll)), slotAll
		case in.op != OpIdentity:
			factors = append(factors, s)
		case last < 0:
			from = c.meet(from, in.a)
		case c.slots[factors[last]].op == opRestrict:
			r := c.slots[factors[last]]
			factors[last] = c.emit(opRestrict, false, r.a, r.b, c.meet(r.c, in.a))
		default:
			factors[last] = c.emit(opRestrict, false, slotAll, factors[last], in.a)
		}
	}
	if len(factors) == 0 {
		return c.emit(OpIdentity, false, from)
	}
	s := factors[0]
	for _, next := range factors[1:] {
		s = c.emit(OpCompose, false, s, next)
	}
	return s
}

func (c *compiler) meet(a, b slot) slot {
	if a == slotAll {
		return b
	}
	return c.emit(OpIntersect, true, a, b)
}

func (c *compiler) fix(t *Term) slot {
	variables, bodies, index := t.Recursion()
	if t.traits&PerByte != 0 {
		return c.fail("the Fix of %v depends on the byte", t)
	}
	for sibling, s := range c.solved {
		if slices.Equal(sibling.args, t.args) {
			return c.share(operation{op: OpFix, a: s, b: c.slots[s].variables[index]}, t.traits)
		}
	}
	outer := c.slotOf
	c.slotOf = map[*Term]slot{}
	solve := instr{operation: operation{op: opSolve}, traits: t.traits}
	for _, v := range variables {
		c.slotOf[v] = c.add(instr{operation: operation{op: OpVariable}, traits: recursive})
		solve.variables = append(solve.variables, c.slotOf[v])
	}
	for _, body := range bodies {
		solve.bodies = append(solve.bodies, c.compile(body))
	}
	c.slotOf = outer
	c.solved[t] = c.add(solve)
	return c.fix(t)
}
