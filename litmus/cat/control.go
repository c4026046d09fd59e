package cat

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/tearfree/tearfree/internal/limit"
)

// This file has the statements of herd's dialect that choose, repeat or only display others.

// block reads statements up to the end of a parser's tokens.
func (r *reader) block(p *parser) error {
	r.depth++
	defer func() { r.depth-- }()
	for p.peek().kind != endOfFile {
		if err := r.step(p.node(p.peek())); err != nil {
			return err
		}
		if err := r.statement(p); err != nil || p.err != nil {
			if p.err != nil {
				return p.err
			}
			return err
		}
	}
	return nil
}

// body takes the tokens before the else or end that closes the current block, without reading them.
func (p *parser) body() *parser {
	start := p.tokens
	var closers []string // what each construct that is open waits for
	for t := p.peek(); len(closers) > 0 || !t.is("end") && !t.is("else"); t = p.peek() {
		switch {
		case t.kind == endOfFile:
			p.expected(`"end"`)
			return &parser{file: p.file, tokens: p.tokens}
		case t.is("if"), t.is("procedure"), t.is("match"), t.is("begin"), t.is("forall"):
			closers = append(closers, "end")
		case t.is("then") && len(closers) > 0: // this if is an expression, which has no end
			closers[len(closers)-1] = "else"
		case len(closers) > 0 && t.is(closers[len(closers)-1]):
			closers = closers[:len(closers)-1]
		}
		p.next()
	}
	tokens := slices.Clip(start[:len(start)-len(p.tokens)])
	return &parser{file: p.file, tokens: append(tokens, token{endOfFile, "", p.peek().offset})}
}

// condition reads what follows if: names of variants, joined by not, && and ||.
func (p *parser) condition() *expression {
	e := p.conjunction()
	for p.peek().is("||") {
		e = p.node(p.next(), e, p.conjunction())
	}
	return e
}

func (p *parser) conjunction() *expression {
	e := p.variant()
	for p.peek().is("&&") {
		e = p.node(p.next(), e, p.variant())
	}
	return e
}

func (p *parser) variant() *expression {
	defer p.nest()()
	switch t := p.peek(); {
	case t.kind == word && t.text == "not":
		return p.node(p.next(), p.variant())
	case p.accept("("):
		e := p.condition()
		p.expect(")")
		return e
	}
	p.accept("variant")
	return p.node(p.take("a variant in quotes, the only condition that is supported", quoted))
}

// holds evaluates a condition.
func (ev *evaluator) holds(e *expression) bool {
	switch {
	case e.kind == quoted:
		return slices.Contains(ev.variants, e.text)
	case e.is("||"):
		return ev.holds(e.args[0]) || ev.holds(e.args[1])
	case e.is("&&"):
		return ev.holds(e.args[0]) && ev.holds(e.args[1])
	}
	return !ev.holds(e.args[0])
}

func (r *reader) conditional(p *parser) error {
	condition := p.condition()
	holds := p.err == nil && r.holds(condition)
	branches := map[bool]*parser{true: p.body()}
	if p.accept("else") {
		branches[false] = p.body()
	}
	p.expect("end")
	if p.err != nil || branches[holds] == nil {
		return p.err
	}
	return r.block(branches[holds])
}

// A procedure is a list of statements with parameters.
type procedure struct {
	parameters []token
	body       *parser
	scope      *scope
}

// procedure reads what follows the name of one.
func (p *parser) procedure(in *scope) value {
	parameters := p.parameters()
	p.expect("=")
	body := p.body()
	p.expect("end")
	return value{kind: aProcedure, procedure: &procedure{parameters, body, in}}
}

func (r *reader) call(p *parser) error {
	name := p.node(p.take("the name of a procedure", word))
	argument := p.atom()
	label := fmt.Sprintf("%s at %s:%d", name.text, filepath.Base(p.file.Name), p.file.Position(name.offset).Line)
	if p.accept("as") {
		label = p.take("a name", word, quoted).text
	}
	if p.err != nil {
		return p.err
	}
	if r.depth > limit.Nesting {
		return name.errorf("%w", limit.Exceeded(limit.Nesting, "levels of nesting"))
	}
	callee, err := r.evaluate(name, r.scope)
	if err != nil {
		return err
	}
	if callee.kind != aProcedure {
		return name.errorf("%s is %v, not a procedure", name.text, callee.kind)
	}
	v, err := r.evaluate(argument, r.scope)
	if err != nil {
		return err
	}
	inner, err := bind(name, callee.procedure.parameters, v, callee.procedure.scope)
	if err != nil {
		return err
	}
	outer, caller, body := r.scope, r.caller, *callee.procedure.body
	r.scope = inner
	if caller == "" {
		r.caller = label
	}
	err = r.block(&body)
	r.scope, r.caller = outer, caller
	return placedAt(name, err)
}

// show skips a statement that says what herd draws. herd too lets it name what is not defined.
func (p *parser) show() {
	for more := true; more; more = p.accept(",") {
		p.expression()
	}
	if p.accept("as") {
		p.take("a name", word)
	}
}

// flag reads a test that forbids nothing: herd only reports it. So the model notes that it goes unreported,
// unless it plainly cannot be raised.
func (r *reader) flag(p *parser) {
	negated := p.accept("~")
	if !p.accept("empty") && !p.accept("acyclic") && !p.accept("irreflexive") {
		p.expected("empty, acyclic or irreflexive")
	}
	e := p.expression()
	p.expect("as")
	name := p.take("the name of the flag", word)
	if p.err != nil {
		return
	}
	if v, err := r.evaluate(e, r.scope); err != nil || !negated || !v.isEmpty() {
		r.flags = appendNew(r.flags, name.text)
	}
}
