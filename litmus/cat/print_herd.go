package cat

import (
	"fmt"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
)

// PrintHerd returns a uni-size hardware model as a file for herd7, which also reads back here. For a built-in
// model that has both a mixed-size and a uni-size form, as x86 and riscv have, it prints the second.
func PrintHerd(m Model) (string, error) {
	s, err := semanticsOf(m)
	if err != nil {
		return "", err
	}
	if s.Architecture.Traits().Herd == "" {
		return "", fmt.Errorf("model %s is for no processor that herd7 knows", s.Name)
	}
	if usual, ok := builtIn(s.Name); ok && s.Family == model.MixedSize && s.Architecture != arch.ARMv8 {
		if u, _ := semanticsOf(usual); u == s { // it is built in
			s = model.Of(uniSizeOf(s.Architecture).Target)
		}
	}
	if s.Family != model.UniSize || s.Architecture == arch.ARMv8 {
		return "", fmt.Errorf("model %s is for mixed sizes, where herd7 has other events than ours", s.Name)
	}
	p := newPrinter(s)
	p.dialect = herd
	p.reserved = append(p.reserved, "when", "subset", "not", "default")
	for t := range expr.Subterms(s.Axioms...) {
		if t.Op() != expr.OpInput {
			continue
		}
		written := herdInput(&s.Definition, t)
		if written == "" {
			return "", fmt.Errorf("model %s uses %s, which herd7 lacks", s.Name, inputName(t))
		}
		p.texts[t] = phrase{written, atomLevel}
		p.reserved = append(p.reserved, strings.FieldsFunc(written, func(r rune) bool { return !continuesWord(r) })...)
	}
	axioms, err := p.axioms()
	if err != nil {
		return "", err
	}
	title := p.title(s.Architecture.Traits().Herd)
	if s.Architecture == arch.X86 { // herd7 has two names for it, and refuses a model under one for a test under the other
		title = strings.TrimSpace(p.title(""))
	}
	return paragraphs([]string{title}, []string{`include "cos.cat"`}, p.lets, axioms), nil
}

var herdRelations = map[graph.Input]string{
	graph.PO: "po", graph.SB: "po", graph.RF: "rf", graph.CO: "co", graph.RMW: "rmw", graph.SameThread: "int",
	graph.Overlap: "loc", graph.SameRange: "loc", graph.Addr: "addr", graph.Data: "data", graph.Ctrl: "ctrl",
}

// herdAttributes gives herd's set for each attribute of an access. An AMO of RISC-V is in X too.
var herdAttributes = []struct {
	op  event.Op
	set string
}{
	{event.Read, "R"}, {event.Write, "W"}, {attr.Init, "IW"}, {attr.Locked, "X"}, {attr.Exclusive, `(X \ (R & W))`},
	{attr.Acquire, "(Acq | AcqRel)"}, {attr.Release, "(Rel | AcqRel)"},
}

// herdInput returns herd's expression for an input, as an atom, or "".
func herdInput(d *model.Definition, t *expr.Term) string {
	b, _ := graph.Bind(t) // the model has compiled
	if (b.Input == graph.PO || b.Input == graph.SB) && d.Architecture == arch.X86 {
		return "(po | rmw)" // herd7's po leaves the read and the write of one instruction unordered
	}
	if b.Input != graph.HasOp {
		return herdRelations[b.Input]
	}
	var sets []string
	for _, op := range d.Ops {
		if op.Has(event.Fence) && op.Has(b.Op) {
			sets = append(sets, herdFences(d, op)...)
		}
	}
	operator := " | "
	if len(sets) == 0 {
		operator = " & "
		rest := b.Op
		for _, a := range herdAttributes {
			if rest.Has(a.op) {
				sets = append(sets, a.set)
				rest &^= a.op
			}
		}
		if rest != 0 {
			return ""
		}
	}
	if len(sets) <= 1 {
		return strings.Join(sets, "")
	}
	return "(" + strings.Join(sets, operator) + ")"
}

// herdFences returns herd's sets for one fence of ours.
func herdFences(d *model.Definition, op event.Op) []string {
	name := dotted(d.Mnemonics[op])
	switch {
	case strings.HasPrefix(name, "fence."):
		return []string{"F" + name[1:]}
	case name == "DMB":
		return []string{name, "DMB.ISH"}
	}
	return []string{strings.ToUpper(name)}
}
