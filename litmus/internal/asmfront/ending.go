package asmfront

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A key is a register or a location whose final value the test looks at.
type key struct {
	ir.Var
	address uint64 // of a location
	offset  int
	index   *int // in the program's Vars, once they are sorted
}

var endingWords = [...]string{"locations", "filter", "exists", "forall", "final", "observed"}

func (p *parser) atEnding() bool {
	if p.atEnd() || p.peek() == '~' || p.peek() == '<' {
		return true
	}
	word := p.peekWord()
	return slices.ContainsFunc(endingWords[:], func(w string) bool { return strings.EqualFold(w, word) }) &&
		!strings.HasPrefix(p.source[p.pos+len(word):], ":")
}

// ending reads the locations, the filter and the condition. A test without a condition claims forall (true).
func (p *parser) ending() {
	c := &ir.Condition{Quantifier: ir.Forall, Text: "true"}
	holds := proposition(func([]value.Value) bool { return true })
	for asked := false; !p.atEnd(); p.accept(";") {
		switch {
		case p.accept("<<"):
			p.skipPast(">>") // settings for drawing
		case asked && p.keyword("with"):
			p.skipExpectations()
		case asked:
			p.expected("the end of the file")
		case p.keyword("locations"):
			for p.expect("["); !p.accept("]"); p.accept(";") {
				p.key(false)
				p.accept("*")
			}
		case p.program.Filter == nil && p.keyword("filter"):
			p.program.Filter = p.disjunction(&expression{hidden: true}).predicate()
		default:
			holds, asked = p.condition(c), true
		}
	}
	c.Holds, p.program.Condition = holds.predicate(), c
	p.observe()
}

// condition reads a quantifier and its proposition.
func (p *parser) condition(c *ir.Condition) (holds proposition) {
	var e expression
	if p.keyword("observed") {
		c.Quantifier = ir.Exists
		holds, c.Text = p.observedStates(&e)
	} else {
		c.Quantifier = p.quantifier()
		start := p.here()
		holds = p.disjunction(&e)
		c.Text = strings.TrimSpace(p.source[start:p.pos])
	}
	c.Constants = e.constants
	return holds
}

// observedStates reads the states that follow "observed", as in "x=1; y=0; and x=0; y=1;". The proposition is
// that the outcome is one of them, and the text says so with the usual operators.
func (p *parser) observedStates(e *expression) (holds proposition, text string) {
	var states []proposition
	var texts []string
	for more := true; more; more = p.keyword("and") {
		var atoms []proposition
		var words []string
		for !p.atEnding() && !strings.EqualFold(p.peekWord(), "and") && !strings.EqualFold(p.peekWord(), "with") {
			start := p.here()
			atoms = append(atoms, p.negation(e))
			words = append(words, strings.TrimSpace(p.source[start:p.pos]))
			p.expect(";")
		}
		states = append(states, joined(false, atoms))
		texts = append(texts, cmp.Or(strings.Join(words, ` /\ `), "true"))
	}
	return joined(true, states), "(" + strings.Join(texts, ` \/ `) + ")"
}

// skipExpectations reads what old tests say of each model after "with", as in "tso: ~exists;".
func (p *parser) skipExpectations() {
	for p.peekWord() != "" {
		p.word()
		p.expect(":")
		p.quantifier()
		p.accept(";")
	}
}

func (p *parser) quantifier() ir.Quantifier {
	switch {
	case p.keyword("forall"):
		return ir.Forall
	case p.keyword("exists"), p.keyword("final"):
		return ir.Exists
	case !p.accept("~") || !p.keyword("exists"):
		p.expected("exists, ~exists or forall")
	}
	return ir.NotExists
}

// key reads a register such as 0:X1, or a location such as x, [x] or x[1].
func (p *parser) key(hidden bool) key {
	k := key{offset: p.here()}
	if t, ok := p.threadPrefix(); ok {
		r := p.register()
		if r.number == zeroRegister {
			p.failAt(k.offset, "the zero register has no final value")
		}
		k.Name = strconv.Itoa(int(t.id)) + ":" + p.show(r)
		k.Owner, k.Reg, k.Bytes, k.Signed = t.id, t.reg(r.number), int(t.registers[r.number].size), !t.registers[r.number].unsigned
		if k.Bytes == 0 {
			k.Bytes = 4
		}
	} else {
		p.location(&k)
	}
	i := slices.IndexFunc(p.keys, func(other key) bool { return other.Name == k.Name })
	if i < 0 {
		if k.index, k.Hidden = new(int), true; len(p.keys) == limit.Events {
			p.check(k.offset, limit.Exceeded(limit.Events, "registers and locations in an outcome"))
		}
		i, p.keys = len(p.keys), append(p.keys, k)
	}
	p.keys[i].Hidden = p.keys[i].Hidden && hidden
	return p.keys[i]
}

func (p *parser) location(k *key) {
	bracketed := p.accept("[")
	k.Name = p.name("a register such as 0:X1, or a variable")
	i := p.symbol(k.Name)
	k.Owner, k.Bytes, k.address = event.Thread(len(p.program.Threads)), p.variables[i].element, p.address(i)
	k.Signed = !p.variables[i].unsigned
	length := uint64(p.program.Symbols[i].Range.Size / k.Bytes)
	if p.accept("[") {
		n := p.number()
		if p.expect("]"); n >= length {
			p.failAt(k.offset, "%s has no element %d", k.Name, n)
		}
		k.Name, k.address = k.Name+"["+strconv.FormatUint(n, 10)+"]", k.address+n*uint64(k.Bytes)
	} else if length > 1 {
		p.failAt(k.offset, "the value of a whole array is not supported: name an element, as in %s[0]", k.Name)
	}
	if bracketed {
		p.expect("]")
	}
}

// observe makes the keys the program's variables, in herd's order, and has after read the locations.
func (p *parser) observe() {
	slices.SortFunc(p.keys, func(a, b key) int { return strings.Compare(a.Name, b.Name) })
	p.program.Vars = make([]ir.Var, len(p.keys))
	for i, k := range p.keys {
		if k.address != 0 {
			if p.program.After == nil {
				p.program.After = &ir.Code{Regs: []value.Value{{}}}
			}
			after := p.program.After
			k.Reg, after.Regs = ir.Reg(len(after.Regs)), append(after.Regs, value.Value{}, value.OfWord(k.address))
			after.Instrs = append(after.Instrs, ir.Instr{Op: ir.Load, Dst: k.Reg, A: k.Reg + 1, Offset: k.offset, Access: access(event.Read, k.Bytes)})
		}
		*k.index, p.program.Vars[i] = i, k.Var
	}
}

type proposition func([]value.Value) bool

func (holds proposition) predicate() ir.Predicate {
	return func(values []value.Value) (bool, error) { return holds(values), nil }
}

// An expression is a filter or a condition being read.
type expression struct {
	hidden    bool
	depth     int
	constants []value.Value
}

func (p *parser) disjunction(e *expression) proposition {
	return p.chain(`\/`, true, func() proposition {
		return p.chain(`/\`, false, func() proposition { return p.implication(e) })
	})
}

// implication reads =>, which in herd7 binds tighter than the other two operators.
func (p *parser) implication(e *expression) proposition {
	if e.depth++; e.depth > limit.Nesting {
		p.check(p.pos, limit.Exceeded(limit.Nesting, "levels of nesting"))
	}
	defer func() { e.depth-- }()
	premise := p.negation(e)
	if !p.accept("=>") {
		return premise
	}
	consequence := p.implication(e)
	return func(values []value.Value) bool { return !premise(values) || consequence(values) }
}

// chain reads operands with an operator between them. The first to be decisive gives the result.
func (p *parser) chain(operator string, decisive bool, operand func() proposition) proposition {
	first := operand()
	if !p.accept(operator) {
		return first
	}
	parts := []proposition{first}
	for more := true; more; more = p.accept(operator) {
		parts = append(parts, operand())
	}
	return joined(decisive, parts)
}

// joined returns the disjunction of some parts if true is decisive, and otherwise their conjunction.
func joined(decisive bool, parts []proposition) proposition {
	return func(values []value.Value) bool {
		for _, part := range parts {
			if part(values) == decisive {
				return decisive
			}
		}
		return !decisive
	}
}

func (p *parser) negation(e *expression) proposition {
	negated := false
	for p.accept("~") || p.keyword("not") {
		negated = !negated
	}
	switch {
	case p.keyword("true"):
		return func([]value.Value) bool { return !negated }
	case p.keyword("false"):
		return func([]value.Value) bool { return negated }
	case p.accept("("):
		inner := p.disjunction(e)
		if p.expect(")"); !negated {
			return inner
		}
		return func(values []value.Value) bool { return !inner(values) }
	}
	k := p.key(e.hidden)
	if p.accept("!=") || p.accept("<>") {
		negated = !negated
	} else if !p.accept("==") {
		p.expect("=")
	}
	word, _ := p.constant()
	if k.address != 0 {
		p.noteValue(int((k.address-p.program.Base)/ir.SymbolSpace), word)
	}
	want, index := p.program.Narrow(&k.Var, value.OfWord(word)), k.index
	if len(e.constants) < limit.Events && !slices.Contains(e.constants, want) {
		e.constants = append(e.constants, want)
	}
	return func(values []value.Value) bool { return values[*index] == want != negated }
}
