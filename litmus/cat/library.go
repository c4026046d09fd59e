package cat

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/relation/expr"
)

// library gives the names that herd predefines for every architecture, in terms of the core's.
var library = map[string]string{
	"emptyset": "W & 0", "invrf": "rf^-1", "Exp": "M", "NExp": "emptyset", "AMO": "R & W",
	"sm": "[M]", "si": "[M]", "amo": "rmw & 0", "lxsx": `rmw \ amo`,
	"fencerel":   "fun fence -> po; [fence]; po",
	"toid":       "fun s -> [s]",
	"udr":        "fun r -> domain(r | r^-1)",
	"imply":      "fun (premise, conclusion) -> conclusion | ~premise",
	"nodetour":   `fun (direct, first, second) -> direct \ (first; second)`,
	"singlestep": `fun r -> r \ (r; r)`,
	"ctrlcfence": "fun (dependency, fence) -> dependency; [fence]; po",
	"subseteq":   `procedure (part, whole) = empty part \ whole end`,
	"inclusion":  `procedure (part, whole) = empty part \ whole end`,
	"total":      `procedure (order, s) = empty (s * s) \ order \ order^-1 end`,
}

// herdSets gives those that herd predefines for one architecture, beyond the sets of single instructions.
// A fence is empty here if litmus files may not have it, or if they read it as the full-system form.
var herdSets = map[arch.Architecture]map[string]string{
	arch.X86:   withEmpty("LFENCE SFENCE NT", map[string]string{"X": "locked", "amo": "rmw"}),
	arch.Power: {"X": "excl"},
	arch.ARMv7: withEmpty("DMB.ISH", map[string]string{"X": "excl"}),
	// herd7 drops the annotation of lr.rl and of sc.aq. An AMO is in both R and W.
	arch.RISCV: withEmpty("Sc", map[string]string{"X": "excl | R & W", "Acq": `(acq \ rel) & R`, "Rel": `(rel \ acq) & W`, "AcqRel": "acq & rel"}),
	arch.ARMv8: withEmpty(`DMB.ISH DMB.ISHLD DMB.ISHST DMB.OSH DMB.OSHLD DMB.OSHST DMB.NSH DMB.NSHLD DMB.NSHST DSB.SY DSB.LD DSB.ST
		DSB.ISH DSB.ISHLD DSB.ISHST DSB.OSH DSB.OSHLD DSB.OSHST DSB.NSH DSB.NSHLD DSB.NSHST`,
		map[string]string{"X": "excl", "A": "acq", "Q": "acqpc", "L": "rel", "NoRet": "noret"}),
}

func withEmpty(names string, others map[string]string) map[string]string {
	for name := range strings.FieldsSeq(names) {
		others[name] = "emptyset"
	}
	return others
}

// sharedNames are the core's names that herd has too, apart from fences and those above.
var sharedNames = strings.Fields("_ id po rf co fr rmw addr data ctrl int ext loc po-loc rfi rfe coi coe fri fre R W M F IW domain range")

// herdLacks reports whether herd knows a model's processor, and does not have one of the core's names for it.
func herdLacks(d *model.Definition, name string) bool {
	if d.Family == model.JavaScript || d.Architecture.Traits().Herd == "" || slices.Contains(sharedNames, name) {
		return false
	}
	return !slices.ContainsFunc(d.Ops, func(op event.Op) bool {
		return op.Has(event.Fence) && slices.Contains(herdFences(d, op), name)
	})
}

// isArmBarrier reports whether a name is that of a set by which herd tells the domains of barriers apart.
func isArmBarrier(d *model.Definition, name string) bool {
	kind, _, _ := strings.Cut(name, ".")
	return (d.Architecture == arch.ARMv7 || d.Architecture == arch.ARMv8) && (kind == "DMB" || kind == "DSB")
}

// A gap is some of herd's names that have no meaning here. A file may mention them, but no axiom may rest on
// one. If they were just undefined, try would take them for names that herd lacks too.
type gap struct {
	architecture    arch.Architecture // None is all
	sets, relations string
	cause           string
}

var gaps = []gap{
	{arch.None, "B BCC PRED PoD BR Rreg Wreg DATA NDATA", "iico_data iico_ctrl iico_order rf-reg same-instr same-instance same-static success depend control tst",
		"executions here have no events for registers, branches or the steps of an instruction"},
	{arch.None, "FW", "co0 pco", "executions here do not mark final writes"},
	{arch.None, "PTE PTEV PTEINV PTEAF0 PTEDB0 TLBI FAULT MMU SPURIOUS SPEC T Instr", "same-low-order-bits inv-domain inv-field",
		"executions here have no page tables, faults, tags or instruction fetches"},
	{arch.ARMv7, "A L AL NoRet", "", "LDA and STL are read as plain accesses"},
	{arch.RISCV, "Fence.i", "", "fence.i makes no event here"},
	{arch.ARMv8, "AMO", "amo", "herd's events for an atomic instruction are not ours"},
}

var mixedGap = gap{relations: "sm si", cause: "an access is one event in a mixed-size model here"}

// gapPrefix starts the name of the input that stands for a name in a gap.
const gapPrefix = "herd's "

// inGap returns the input for a name that is in a gap.
func inGap(d *model.Definition, name string) (value, bool) {
	all := gaps
	if d.Family == model.MixedSize {
		all = append(slices.Clip(all), mixedGap)
	}
	for _, g := range all {
		input := gapPrefix + name + ", but " + g.cause
		switch {
		case g.architecture != arch.None && g.architecture != d.Architecture:
		case slices.Contains(strings.Fields(g.sets), name):
			return ofSet(expr.InputSet(input, 0)), true
		case slices.Contains(strings.Fields(g.relations), name):
			return ofRel(expr.InputRel(input, 0)), true
		}
	}
	return value{}, false
}

// checkGaps refuses an axiom that rests on a name in a gap.
func checkGaps(a expr.Axiom) error {
	for t := range expr.Subterms(a) {
		if t.Op() == expr.OpInput && strings.HasPrefix(t.Name(), gapPrefix) {
			return errors.New("this axiom needs " + t.Name())
		}
	}
	return nil
}

// libraryFile is the name of the text of each definition above.
const libraryFile = "<library>"

// fromLibrary returns what herd means by a name.
func (ev *evaluator) fromLibrary(at *expression) (v value, found bool, err error) {
	// The built-in aarch64 is written with the core's amo, a set. An operator that expects herd's refuses it.
	if at.text == "amo" && ev.definition.Architecture == arch.ARMv8 && ev.definition.Family == model.MixedSize {
		return value{}, false, nil
	}
	isHardware := ev.definition.Family != model.JavaScript
	if v, ok := inGap(&ev.definition, at.text); ok && isHardware {
		return v, true, nil
	}
	all := maps.Clone(library)
	if isHardware { // to herd, the initial writes are of one thread
		all["ext"] = `~int \ id \ (IW * IW)`
	}
	maps.Copy(all, herdSets[ev.definition.Architecture])
	if all[at.text] == "" {
		return value{}, false, nil
	}
	p, err := newParser(&text.File{Name: libraryFile, Text: all[at.text]})
	if err != nil {
		return value{}, true, err
	}
	if p.accept("procedure") {
		return p.procedure(nil), true, nil
	}
	v, err = ev.evaluate(p.expression(), nil)
	return v.named(at.text), true, placedAt(at, err)
}

// placedAt moves an error out of the library, which the user cannot see, to the place that used it.
func placedAt(at *expression, err error) error {
	if placed, ok := errors.AsType[*text.Error](err); ok && placed.File == libraryFile {
		return at.errorf("%w", placed.Err)
	}
	return err
}
