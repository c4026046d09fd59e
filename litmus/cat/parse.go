package cat

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
)

// An expression is a node of the syntax tree. What it is follows from its token: a name, an operator, "["
// for [S], "," for a tuple, "(" for an application, "fun", "let", "try" or "if".
type expression struct {
	token
	file        *text.File
	args        []*expression
	parameters  []token     // of fun
	definitions definitions // of let, whose body is args[0]
}

func (e *expression) errorf(format string, args ...any) error {
	return e.file.Errorf(e.offset, format, args...)
}

// definitions are those of one let.
type definitions struct {
	recursive bool
	names     []token
	values    []*expression
}

// A parser reads the tokens of one file. After its first error it sees only the end of the file.
type parser struct {
	file   *text.File
	tokens []token
	depth  int
	err    error
}

func newParser(f *text.File) (*parser, error) {
	tokens, err := scan(f)
	return &parser{file: f, tokens: tokens}, err
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != endOfFile {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) fail(at token, err error) {
	if p.err == nil {
		p.err, p.tokens = p.file.Wrap(at.offset, err), p.tokens[len(p.tokens)-1:]
	}
}

func (p *parser) expected(what string) {
	if t := p.peek(); t.is(t.text) && refused[t.text] != "" {
		p.fail(t, unsupported(t.text, refused[t.text]))
	}
	p.fail(p.peek(), fmt.Errorf("expected %s, not %v", what, p.peek()))
}

func unsupported(word, cause string) error {
	return fmt.Errorf("%q is a part of cat that is not supported: %s", word, cause)
}

func (p *parser) accept(text string) bool {
	found := p.peek().is(text)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text))
	}
}

// take returns the next token, which must be of one of some kinds.
func (p *parser) take(what string, kinds ...tokenKind) token {
	if !slices.Contains(kinds, p.peek().kind) {
		p.expected(what)
	}
	return p.next()
}

func (p *parser) node(t token, args ...*expression) *expression {
	return &expression{token: t, file: p.file, args: args}
}

// infixes lists the binary operators from the loosest to the tightest, as herd has them.
var infixes = []string{"|", ";", `\`, "&", "*"}

// nest enters a level of nesting, and returns the function that leaves it.
func (p *parser) nest() (leave func()) {
	p.depth++
	if p.depth > limit.Nesting {
		p.fail(p.peek(), limit.Exceeded(limit.Nesting, "levels of nesting"))
	}
	return func() { p.depth-- }
}

func (p *parser) expression() *expression {
	defer p.nest()()
	switch t := p.peek(); {
	case p.accept("let"):
		e := p.node(t)
		e.definitions = p.definitions()
		p.expect("in")
		e.args = []*expression{p.expression()}
		return e
	case p.accept("try"):
		attempt := p.expression()
		p.expect("with")
		return p.node(t, attempt, p.expression())
	case p.accept("if"):
		condition := p.condition()
		p.expect("then")
		yes := p.expression()
		p.expect("else")
		return p.node(t, condition, yes, p.expression())
	case p.accept("fun"):
		parameters := p.parameters()
		p.expect("->")
		return p.function(t, parameters)
	}
	return p.infix(0)
}

func (p *parser) function(at token, parameters []token) *expression {
	e := p.node(token{keyword, "fun", at.offset}, p.expression())
	e.parameters = parameters
	return e
}

func (p *parser) parameters() (names []token) {
	if !p.accept("(") {
		return []token{p.take("a parameter", word)}
	}
	for more := !p.peek().is(")"); more; more = p.accept(",") {
		names = append(names, p.take("a parameter", word))
	}
	p.expect(")")
	return names
}

// definitions reads what follows let.
func (p *parser) definitions() definitions {
	d := definitions{recursive: p.accept("rec")}
	for more := true; more; more = p.accept("and") {
		name := p.take("a name", word)
		d.names = append(d.names, name)
		if p.accept("=") {
			d.values = append(d.values, p.expression())
			continue
		}
		if d.recursive {
			p.fail(name, errors.New("a recursive function is a part of cat that is not supported: "+onMembers))
		}
		parameters := p.parameters()
		p.expect("=")
		d.values = append(d.values, p.function(name, parameters))
	}
	return d
}

func (p *parser) infix(level int) *expression {
	if level == len(infixes) {
		return p.prefix()
	}
	e := p.infix(level + 1)
	for p.peek().is(infixes[level]) {
		e = p.node(p.next(), e, p.infix(level+1))
	}
	return e
}

func (p *parser) prefix() *expression {
	var complements []token
	for p.peek().is("~") {
		complements = append(complements, p.next())
	}
	e := p.postfix()
	for _, t := range complements {
		e = p.node(t, e)
	}
	return e
}

func (p *parser) postfix() *expression {
	e := p.atom()
	for startsAtom(p.peek()) {
		e = p.node(token{symbol, "(", e.offset}, e, p.atom())
	}
	for {
		switch t := p.peek(); {
		case t.is("*") && (startsAtom(p.tokens[1]) || p.tokens[1].is("~")): // a product
			return e
		case t.is("*"), t.is("+"):
			t = p.next()
			t.text = "^" + t.text
			e = p.node(t, e)
		case t.is("?"), t.is("^-1"), t.is("^+"), t.is("^*"):
			e = p.node(p.next(), e)
		default:
			return e
		}
	}
}

func startsAtom(t token) bool {
	return t.kind == word || t.is("(") || t.is("[") || t.is("{") || t.is("0") || t.is("begin")
}

func (p *parser) atom() *expression {
	t := p.peek()
	switch {
	case t.kind == word, t.is("0"):
		return p.node(p.next())
	case p.accept("["):
		e := p.node(t, p.expression())
		p.expect("]")
		return e
	case p.accept("{"):
		if !p.accept("}") {
			p.fail(t, errors.New("a set written by its members is a part of cat that is not supported"))
		}
		return p.node(token{symbol, "0", t.offset})
	case p.accept("begin"):
		e := p.expression()
		p.expect("end")
		return e
	case p.accept("("):
		tuple := p.node(token{symbol, ",", t.offset})
		for more := !p.peek().is(")"); more; more = p.accept(",") {
			tuple.args = append(tuple.args, p.expression())
		}
		p.expect(")")
		if len(tuple.args) == 1 {
			return tuple.args[0]
		}
		return tuple
	}
	p.expected("a set or a relation")
	return p.node(t)
}
