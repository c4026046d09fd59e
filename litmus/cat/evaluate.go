package cat

import (
	"errors"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

// The bounds on a model, far above those of any published one.
const (
	maxSteps    = 200_000 // of evaluation
	maxDepth    = 2_000
	maxTermSize = 100_000
	maxNames    = 2_000
	maxAxioms   = 200
)

var errTermSize = limit.Exceeded(maxTermSize, "operators in a term, with its names written out")

// An evaluator turns expressions into terms.
type evaluator struct {
	// definition is the model so far. Its family decides which names are predefined.
	definition   model.Definition
	dialect      dialect
	variants     []string // those that are on
	steps, depth int
	// resolved counts the names that were found outside any try, and so says how far a reading got.
	resolved, trying int
	// namesBarriers says that a file in herd's dialect has used the set of some Arm barrier.
	namesBarriers bool
}

// errUndefined is the one error that try catches.
var errUndefined = errors.New("is not defined")

// step counts a step of evaluation against the bounds.
func (ev *evaluator) step(at *expression) error {
	ev.steps++
	switch {
	case ev.steps > maxSteps:
		return at.errorf("%w", limit.Exceeded(maxSteps, "steps to evaluate a model"))
	case ev.depth > maxDepth:
		return at.errorf("%w", limit.Exceeded(maxDepth, "nested operators and calls"))
	}
	return nil
}

func (ev *evaluator) evaluate(e *expression, in *scope) (value, error) {
	ev.depth++
	defer func() { ev.depth-- }()
	if err := ev.step(e); err != nil {
		return value{}, err
	}
	switch {
	case e.is("try"):
		ev.trying++
		v, err := ev.evaluate(e.args[0], in)
		ev.trying--
		if errors.Is(err, errUndefined) {
			return ev.evaluate(e.args[1], in)
		}
		return v, err
	case e.is("if") && ev.holds(e.args[0]):
		return ev.evaluate(e.args[1], in)
	case e.is("if"):
		return ev.evaluate(e.args[2], in)
	case e.kind == word:
		v, err := ev.lookUp(e, in)
		if err == nil && ev.trying == 0 && e.file.Name != libraryFile {
			ev.resolved++
		}
		return v, err
	case e.is("fun"):
		return ev.function(e, in), nil
	case e.is("let"):
		inner, err := ev.define(e.definitions, in)
		if err != nil {
			return value{}, err
		}
		return ev.evaluate(e.args[0], inner)
	}
	operands, size := make([]value, len(e.args)), 1
	for i, arg := range e.args {
		var err error
		if operands[i], err = ev.evaluate(arg, in); err != nil {
			return value{}, err
		}
		size += operands[i].size
	}
	v, err := apply(e, operands)
	if err == nil && ev.dialect == herd {
		v = withoutEmpty(e, operands, v)
	}
	v.size = max(v.size, size)
	if err == nil && v.size > maxTermSize {
		err = e.errorf("%w", errTermSize)
	}
	return v, err
}

// relation evaluates an expression that must be a relation.
func (ev *evaluator) relation(e *expression, in *scope) (value, error) {
	v, err := ev.evaluate(e, in)
	if err == nil && !v.is(aRelation) {
		err = e.errorf("this is %v, where a relation is needed", v.kind)
	}
	return v, err
}

func (ev *evaluator) lookUp(e *expression, in *scope) (value, error) {
	if s := in.find(e.text); s != nil {
		return s.value, nil
	}
	if ev.dialect == herd {
		ev.namesBarriers = ev.namesBarriers || isArmBarrier(&ev.definition, e.text)
		if v, found, err := ev.fromLibrary(e); found {
			return v, err
		}
	}
	// A file asks with try whether herd has a name, so there it must not find one that is only ours.
	isHidden := ev.trying > 0 && e.file.Name != libraryFile && herdLacks(&ev.definition, e.text)
	if v, ok := predefined(&ev.definition, e.text); ok && !isHidden {
		return v, nil
	}
	if ev.trying > 0 || ev.dialect == core { // nobody will see this error, and whereDefined is slow
		return value{}, e.errorf("%s %w", e.text, errUndefined)
	}
	if other := whereDefined(e.text); other != "" {
		return value{}, e.errorf("%s %w for %s; it is in a file that starts with %s", e.text, errUndefined, architectureOf(&ev.definition), other)
	}
	return value{}, e.errorf("%s %w", e.text, errUndefined)
}

func (ev *evaluator) function(e *expression, in *scope) value {
	return value{kind: aFunction, call: func(at *expression, argument value) (value, error) {
		inner, err := bind(at, e.parameters, argument, in)
		if err != nil {
			return value{}, err
		}
		v, err := ev.evaluate(e.args[0], inner)
		return v, placedAt(at, err)
	}}
}

// bind returns a scope in which some parameters have the parts of an argument.
func bind(at *expression, parameters []token, argument value, in *scope) (*scope, error) {
	arguments := []value{argument}
	if len(parameters) != 1 && argument.kind == aTuple {
		arguments = argument.tuple
	}
	if len(arguments) != len(parameters) {
		return nil, at.errorf("this function takes %d arguments, not %d", len(parameters), len(arguments))
	}
	for i, parameter := range parameters {
		in = in.with(parameter.text, arguments[i])
	}
	return in, nil
}

// define returns a scope with the definitions of one let added.
func (ev *evaluator) define(d definitions, in *scope) (*scope, error) {
	if d.recursive {
		return ev.defineRecursive(d, in)
	}
	inner := in
	for i, name := range d.names {
		v, err := ev.evaluate(d.values[i], in)
		if err != nil {
			return nil, err
		}
		v.size++
		inner = inner.with(name.text, v.named(name.text))
	}
	return inner, nil
}

func (ev *evaluator) defineRecursive(d definitions, in *scope) (_ *scope, err error) {
	var names []string
	for _, name := range d.names {
		names = append(names, name.text)
	}
	size := len(names)
	solution := expr.Fix(func(variables []expr.Rel) (bodies []expr.Rel) {
		inner := in
		for i, name := range names {
			inner = inner.with(name, ofRel(variables[i]))
		}
		for i := 0; i < len(names) && err == nil; i++ {
			var v value
			v, err = ev.relation(d.values[i], inner)
			bodies, size = append(bodies, v.rel), size+v.size
		}
		return bodies
	}, names...)
	if err != nil {
		return nil, err
	}
	if size > maxTermSize {
		return nil, d.values[0].errorf("%w", errTermSize)
	}
	if _, err := expr.Compile(nil, solution[0]); err != nil {
		return nil, d.values[0].errorf("%w", err)
	}
	for i, name := range names {
		in = in.with(name, value{kind: aRelation, rel: solution[i], size: size})
	}
	return in, nil
}

// apply applies the operator of an expression to the values of its operands.
func apply(e *expression, operands []value) (value, error) {
	switch e.text {
	case "0":
		return value{}, nil
	case ",":
		return value{kind: aTuple, tuple: operands}, nil
	case "(":
		if operands[0].kind != aFunction {
			return value{}, e.errorf("this is %v, and so takes no argument: is an operator missing after it?", operands[0].kind)
		}
		return operands[0].call(e, operands[1])
	}
	a, b := operands[0], operands[len(operands)-1]
	if a.kind == nothing && b.kind == nothing && strings.Contains(`|&\`, e.text) {
		return value{}, nil
	}
	if op, ok := onRelations[e.text]; ok && a.is(aRelation) && b.is(aRelation) {
		return ofRel(op(a.rel, b.rel)), nil
	}
	if op, ok := onSets[e.text]; ok && a.is(aSet) && b.is(aSet) {
		return op(a.set, b.set), nil
	}
	if len(operands) == 1 {
		return value{}, e.errorf("%s does not apply to %v", e.text, a.kind)
	}
	return value{}, e.errorf("%s does not apply to %v and %v", e.text, a.kind, b.kind)
}

// withoutEmpty simplifies the result of an operator with an empty operand, or a difference of equals. herd's files
// name the fences of every architecture, and the searches would pay for each.
func withoutEmpty(e *expression, operands []value, result value) value {
	if len(operands) == 0 || e.is("(") || e.is(",") {
		return result
	}
	a, b := operands[0], operands[len(operands)-1]
	switch {
	case e.is("|") && e.args[1].is("0"): // as a built-in model may print, which has its facts only if it is recognised
		return result
	case a.isEmpty() && e.is("|") && b.kind == result.kind:
		return b
	case b.isEmpty() && (e.is("|") || e.is(`\`)) && a.kind == result.kind:
		return a
	case e.is(`\`) && a.kind == aSet && b.kind == aSet && model.NewRecogniser().Same(a.term().Rel(), b.term().Rel()):
		return value{kind: result.kind}
	case a.isEmpty() && e.is(`\`), (a.isEmpty() || b.isEmpty()) && slices.Contains([]string{"&", ";", "*", "[", "^+", "^-1"}, e.text):
		return value{kind: result.kind}
	}
	return result
}

// The operators. One with a single operand gets it twice.
var (
	onRelations = map[string]func(a, b expr.Rel) expr.Rel{
		"|":   func(a, b expr.Rel) expr.Rel { return a.Or(b) },
		"&":   func(a, b expr.Rel) expr.Rel { return a.And(b) },
		";":   func(a, b expr.Rel) expr.Rel { return a.Then(b) },
		`\`:   expr.Rel.Minus,
		"~":   func(a, _ expr.Rel) expr.Rel { return expr.Any().Minus(a) },
		"?":   func(a, _ expr.Rel) expr.Rel { return a.Optional() },
		"^+":  func(a, _ expr.Rel) expr.Rel { return a.Plus() },
		"^*":  func(a, _ expr.Rel) expr.Rel { return a.Star() },
		"^-1": func(a, _ expr.Rel) expr.Rel { return a.Inverse() },
	}
	onSets = map[string]func(a, b expr.Set) value{
		"|": func(a, b expr.Set) value { return ofSet(a.Or(b)) },
		"&": func(a, b expr.Set) value { return ofSet(a.And(b)) },
		`\`: func(a, b expr.Set) value { return ofSet(a.Minus(b)) },
		"~": func(a, _ expr.Set) value { return ofSet(expr.All().Minus(a)) },
		"*": func(a, b expr.Set) value { return ofRel(a.Times(b)) },
		"[": func(a, _ expr.Set) value { return ofRel(a.Identity()) },
	}
)
