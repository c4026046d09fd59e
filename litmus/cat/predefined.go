package cat

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/hardware"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/unisize"
)

// javaScript is the architecture of a file that names none.
const javaScript = "JavaScript"

// uniSizeARMv8 is the architecture that such a file has for an AArch64 test.
const uniSizeARMv8 = "armv8-unisize"

// architectureOf returns the word with which a file selects a model's family and operations.
func architectureOf(d *model.Definition) string {
	switch traits := d.Architecture.Traits(); {
	case d.Family == model.JavaScript:
		return javaScript
	case d.Family == model.UniSize && d.Architecture == arch.ARMv8:
		return uniSizeARMv8
	case d.Family == model.MixedSize && traits.HerdUniSize != "": // its own name selects the uni-size model
		return traits.CatMixedSize
	}
	return string(d.Architecture)
}

// predefined returns the meaning of a name that a file has not defined, if the model's executions have one.
func predefined(d *model.Definition, name string) (value, bool) {
	v, ok := primitive(d, name)
	if !ok {
		v, ok = derived(d, name)
	}
	if !ok {
		return v, false
	}
	for t := range expr.Subterms(expr.Empty("", v.term().Rel())) {
		if d.CheckInput(t) != nil {
			return v, false
		}
	}
	return v, true
}

// inputName returns what a file calls an input of a term.
func inputName(t *expr.Term) string {
	switch b, _ := graph.Bind(t); b.Input { // the model has compiled, so its inputs are known
	case graph.HasOp:
		return b.Op.String()
	case graph.HasSize:
		return fmt.Sprint("size", b.Size)
	}
	return strings.TrimSuffix(t.Name(), "(k)")
}

// primitive returns an input, or a function that is built into the language.
func primitive(d *model.Definition, name string) (value, bool) {
	for _, in := range graph.Relations() {
		if inputName(in.Rel().Term()) == name {
			return ofRel(in.Rel()), true
		}
	}
	switch name {
	case "_":
		return ofSet(expr.All()), true
	case "id":
		return ofRel(expr.Identity()), true
	case "any":
		return ofRel(expr.Any()), true
	case "on":
		return ofSet(graph.AtByte.Set()), true
	case "domain":
		return function(aRelation, func(v value) value { return ofSet(v.rel.Domain()) }), true
	case "range":
		return function(aRelation, func(v value) value { return ofSet(v.rel.Range()) }), true
	case "anybyte":
		return function(aRelation, func(v value) value { return ofRel(v.rel.AnyByte()) }), true
	case "fencerel":
		return function(aSet, func(v value) value { return ofRel(unisize.PO.To(v.set).Then(unisize.PO)) }), true
	}
	if size, ok := strings.CutPrefix(name, "size"); ok && len(size) == 1 {
		return ofSet(graph.Size(int(size[0] - '0'))), true
	}
	var op event.Op
	if op.UnmarshalText([]byte(name)) == nil && (d.Family == model.JavaScript || len(d.Ops) > 0) {
		return ofSet(graph.Is(op)), true
	}
	return value{}, false
}

func function(takes kind, f func(value) value) value {
	return value{kind: aFunction, call: func(at *expression, argument value) (value, error) {
		if !argument.is(takes) {
			return value{}, at.errorf("this function takes %v, not %v", takes, argument.kind)
		}
		return f(argument), nil
	}}
}

// derived returns one of the shorthands that herd predefines, or the set of one instruction.
func derived(d *model.Definition, name string) (value, bool) {
	fr := map[model.Family]expr.Rel{model.JavaScript: jsmm.FR, model.MixedSize: armv8.FR, model.UniSize: unisize.FR}[d.Family]
	if d.Family == model.MixedSize && slices.Contains(d.Ops, event.Read|event.Write) {
		fr = hardware.FusedFR
	}
	communication := map[string]expr.Rel{"rf": unisize.RF, "co": unisize.CO, "mo": jsmm.MO, "fr": fr}
	if r, ok := communication[strings.TrimSuffix(name, "i")]; ok && name != "fr" {
		return ofRel(r.And(unisize.SameThread).Named(name)), true
	}
	if r, ok := communication[strings.TrimSuffix(name, "e")]; ok && name != "fr" {
		return ofRel(r.Minus(unisize.SameThread).Named(name)), true
	}
	v, ok := map[string]value{
		"fr": ofRel(fr), "loc": ofRel(unisize.Loc), "po-loc": ofRel(unisize.POLoc),
		"ext": ofRel(expr.Any().Minus(unisize.SameThread).Minus(expr.Identity()).Named("ext")),
		"M":   ofSet(unisize.M), "IW": ofSet(graph.Is(event.Initial)),
	}[name]
	if ok {
		return v, true
	}
	for op, mnemonic := range d.Mnemonics {
		if strings.EqualFold(dotted(mnemonic), name) && unicode.IsUpper(rune(name[0])) {
			return ofSet(exactly(d, op).Named(name)), true
		}
	}
	return value{}, false
}

// dotted returns a mnemonic as one word.
func dotted(mnemonic string) string { return strings.NewReplacer(" ", ".", ",", ".").Replace(mnemonic) }

// exactly returns the set of events with an operation and no further attribute.
func exactly(d *model.Definition, op event.Op) expr.Set {
	set := graph.Is(op)
	for _, other := range append(slices.Clip(d.Ops), event.Initial) {
		if other != op && other.Has(op) {
			set = set.Minus(graph.Is(other))
		}
	}
	return set
}

// whereDefined returns an architecture that predefines a name, or "".
func whereDefined(name string) string {
	for _, m := range BuiltIn() {
		s, _ := semanticsOf(m) // it is built in
		if _, ok := predefined(&s.Definition, name); ok {
			return architectureOf(&s.Definition)
		}
	}
	return ""
}
