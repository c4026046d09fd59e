package logic

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Query returns a self-contained SMT-LIB script, whose answer is unsat exactly if a goal follows from facts.
func Query(facts []Statement, goal Statement) string {
	p := printer{declared: map[*Predicate]bool{}, sorts: map[*Sort]bool{Event: true, Byte: true}, triggers: map[string][]string{}}
	var assertions strings.Builder
	for _, fact := range facts {
		fmt.Fprintf(&assertions, "%s(assert %s)\n", Comment(fact.Name), p.formula(fact.Formula, scope{}))
	}
	fmt.Fprintf(&assertions, "%s(assert (not %s))\n", Comment("Suppose that this is false: "+goal.Name), p.formula(goal.Formula, scope{}))
	if len(p.constants) > 1 {
		fmt.Fprintf(&p.declarations, "(assert %s)\n", list("distinct", p.constants...))
	}
	return "(set-logic ALL)\n(declare-sort Event 0)\n(declare-sort Byte 0)\n" + p.declarations.String() + p.defineFields() + "\n" + assertions.String() + "(check-sat)\n(reset)\n"
}

// Comment returns text as lines that a solver ignores.
func Comment(text string) (lines string) {
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		lines += "; " + line + "\n"
	}
	return lines
}

// A printer declares each sort and predicate when it first meets it.
type printer struct {
	declarations strings.Builder
	declared     map[*Predicate]bool
	sorts        map[*Sort]bool
	fields       []selector
	constants    []string
	triggers     map[string][]string // the uninterpreted predicates, by signature
}

// A scope has the text of each variable, and the names that are in use.
type scope struct {
	text  map[*Term]string
	taken []string
}

func (s scope) with(v *Term, text string) scope {
	inner := scope{map[*Term]string{}, s.taken}
	maps.Copy(inner.text, s.text)
	inner.text[v] = text
	return inner
}

// declare binds a variable under a name of its own, and returns its declaration.
func (p *printer) declare(v *Term, s scope) (string, scope) {
	name := v.name
	for n := 1; slices.Contains(s.taken, name); n++ {
		name = fmt.Sprint(v.name, n)
	}
	s = s.with(v, name)
	s.taken = append(slices.Clip(s.taken), name)
	return list(name, p.sort(v.sort)), s
}

func list(head string, rest ...string) string {
	if len(rest) == 0 {
		return head
	}
	return "(" + head + " " + strings.Join(rest, " ") + ")"
}

func (p *printer) sort(s *Sort) string {
	if p.sorts[s] {
		return s.Name
	}
	p.sorts[s] = true
	var constructors []string
	for _, c := range s.Constructors {
		text := c.Name
		for _, field := range c.sorts() {
			text += " " + list(c.Name+"."+field.Name, field.Name)
		}
		constructors = append(constructors, "("+text+")")
	}
	fmt.Fprintf(&p.declarations, "(declare-datatype %s (%s))\n", s.Name, strings.Join(constructors, " "))
	for _, field := range []*Sort{Event, Byte} {
		p.declareField(s, field)
	}
	return s.Name
}

// declareField gives the constructors that have a field one function to select it. Where there are several,
// solvers do much better with a function of its own than with a case for each.
func (p *printer) declareField(s, field *Sort) {
	owners := slices.DeleteFunc(slices.Clone(s.Constructors), func(c *Constructor) bool { return !slices.Contains(c.sorts(), field) })
	name := s.Name + "." + field.Name
	switch len(owners) {
	case 0:
	case 1:
		fmt.Fprintf(&p.declarations, "(define-fun %s ((x %s)) %s (%s.%[3]s x))\n", name, s.Name, field.Name, owners[0].Name)
	default:
		fmt.Fprintf(&p.declarations, "(declare-fun %s (%s) %s)\n", name, s.Name, field.Name)
		p.fields = append(p.fields, selector{name, field, owners})
	}
}

type selector struct {
	name   string
	field  *Sort
	owners []*Constructor
}

// defineFields says what each declared selector gives. Its patterns have a solver think of every node of
// each event that it comes across.
func (p *printer) defineFields() (text string) {
	for _, s := range p.fields {
		for _, c := range s.owners {
			var variables, names []string
			for _, field := range c.sorts() {
				name := strings.ToLower(field.Name)
				variables, names = append(variables, list(name, field.Name)), append(names, name)
			}
			node := list(c.Name, names...)
			patterns := ":pattern (" + node + ")"
			for _, predicate := range p.triggers[signature(c.sorts())] {
				patterns += " :pattern (" + list(predicate, names...) + ")"
			}
			text += fmt.Sprintf("(assert (forall (%s) (! (= (%s %s) %s) %s)))\n", strings.Join(variables, " "), s.name, node, strings.ToLower(s.field.Name), patterns)
		}
	}
	return text
}

func signature(sorts []*Sort) string {
	var names []string
	for _, s := range sorts {
		names = append(names, s.Name)
	}
	return strings.Join(names, " ")
}

func (c *Constructor) sorts() (fields []*Sort) {
	if c.HasEvent {
		fields = append(fields, Event)
	}
	if c.HasByte {
		fields = append(fields, Byte)
	}
	return fields
}

func (p *printer) terms(terms []*Term, s scope) (texts []string) {
	for _, t := range terms {
		switch {
		case t == nil:
		case t.constructor != nil:
			p.sort(t.sort)
			texts = append(texts, list(t.constructor.Name, p.terms([]*Term{t.event, t.byte}, s)...))
		case t.whole != nil:
			texts = append(texts, list(p.sort(t.whole.sort)+"."+t.sort.Name, p.terms([]*Term{t.whole}, s)...))
		case t.isConstant:
			if !slices.Contains(p.constants, t.name) {
				p.constants = append(p.constants, t.name)
				fmt.Fprintf(&p.declarations, "(declare-const %s Event)\n", t.name)
			}
			texts = append(texts, t.name)
		default:
			texts = append(texts, s.text[t])
		}
	}
	return texts
}

func (p *printer) formula(f *Formula, s scope) string {
	switch {
	case f == True || f == False:
		return fmt.Sprint(f == True)
	case f.op == opForall || f.op == opExists:
		return p.quantified(f, s)
	case f.op == opEqual:
		return list("=", p.terms(f.terms, s)...)
	case f.op == opIs:
		return list(list("_", "is", f.constructor.Name), p.terms(f.terms, s)...)
	case f.op == opAtom:
		return p.atom(f, s)
	case f.op == opOr && f.parts[0].op == opNot:
		return list("=>", p.formula(f.parts[0].parts[0], s), p.formula(Or(f.parts[1:]...), s))
	}
	var parts []string
	for _, part := range f.parts {
		parts = append(parts, p.formula(part, s))
	}
	return list([...]string{opAnd: "and", opOr: "or", opNot: "not"}[f.op], parts...)
}

func (p *printer) quantified(f *Formula, s scope) string {
	var variables []string
	quantifier := f.op
	for ; f.op == quantifier; f = f.parts[0] {
		var declaration string
		declaration, s = p.declare(f.terms[0], s)
		variables = append(variables, declaration)
	}
	return list(map[op]string{opForall: "forall", opExists: "exists"}[quantifier], "("+strings.Join(variables, " ")+")", p.formula(f, s))
}

func (p *printer) atom(f *Formula, s scope) string {
	predicate, arguments := f.predicate, p.terms(f.terms, s)
	if predicate.Name != "" {
		p.define(predicate)
		return list(predicate.Name, arguments...)
	}
	for i, parameter := range predicate.Parameters {
		s = s.with(parameter, arguments[i])
	}
	return p.formula(predicate.Body, s)
}

func (p *printer) define(predicate *Predicate) {
	if p.declared[predicate] {
		return
	}
	p.declared[predicate] = true
	var s scope
	var parameters []string
	var sorts []*Sort
	for _, v := range predicate.Parameters {
		var declaration string
		declaration, s = p.declare(v, s)
		parameters, sorts = append(parameters, declaration), append(sorts, v.sort)
	}
	line := fmt.Sprintf("(declare-fun %s (%s) Bool)\n", predicate.Name, signature(sorts))
	if predicate.Body == nil {
		p.triggers[signature(sorts)] = append(p.triggers[signature(sorts)], predicate.Name)
	} else {
		line = fmt.Sprintf("(define-fun %s (%s) Bool %s)\n", predicate.Name, strings.Join(parameters, " "), p.formula(predicate.Body, s))
	}
	p.declarations.WriteString(Comment(predicate.Comment) + line)
}
