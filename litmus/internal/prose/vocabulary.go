package prose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/unisize/armv7"
	"github.com/tearfree/tearfree/unisize/imm"
	"github.com/tearfree/tearfree/unisize/power"
	"github.com/tearfree/tearfree/unisize/riscv"
	"github.com/tearfree/tearfree/unisize/x86"
)

const (
	happensBefore = " One event happens before another if a chain of program order and synchronization leads from it to the other."
	oneLocation   = "Taken alone, each location behaves as if the threads took turns: its accesses fit one order that respects each thread's."
	unbroken      = "No write of another thread comes between the read and the write of an atomic update."
	oneMemory     = "All threads see writes in one order, and the accesses that a thread may not reorder keep their places in it. So these orderings form no cycle."
)

// meanings says what each built-in axiom asks.
var meanings = map[string]string{
	"Happens-Before Consistency (1)": "Happens-before must fit into one order of all events, so nothing happens before itself." + happensBefore,
	"Happens-Before Consistency (2)": "A read cannot take its value from a write that it happens before." + happensBefore,
	"Happens-Before Consistency (3)": "A read cannot take a stale byte: one that is overwritten by a write that happens after its source and before the read." + happensBefore,
	"Tear-Free Reads":                "A tear-free read (of an integer typed array up to 32 bits, or atomic) cannot mix two tear-free writes to exactly its bytes.",
	"Tear-Free Reads (strong)":       "A tear-free read (of an integer typed array up to 32 bits, or atomic) cannot mix two tear-free writes to exactly its bytes, nor one with the initial zeroes.",
	"Sequentially Consistent Atomics (first attempt)": "All events fit one order, tot. When an atomic read synchronizes with a write, " +
		"no other write to the same bytes, not even a plain one, comes between the two in tot.",
	"Sequentially Consistent Atomics (second attempt)": "All events fit one order, tot. When an atomic read synchronizes with a write, " +
		"no other atomic write to the same bytes comes between the two in tot.",
	"Sequentially Consistent Atomics (final)": "All events fit one order, tot. When a read takes its value from a write that happens before it, " +
		"no atomic write v comes between them in tot, provided that both are atomic accesses to v's bytes, or that one is and happens-before already orders v with the other.",
	"Interleaving": "The threads take turns: all events fit one order, tot, that keeps each thread's order and puts each write before the reads of it.",
	"Latest Write": "The threads take turns, in one order, tot, and each read sees the latest write: no other write to the byte comes between a read and its source.",

	"Coherence of atomics":   "The atomic writes to each range fit one order, mo, and no chain of that order and of what reads see runs against happens-before." + happensBefore,
	"Host Synchronization":   "No atomic write to the bytes of a read comes between it and a source that an asw edge joins to it.",
	"Visibility":             "Of two atomic writes to one range that happen before a read, it cannot see the one that comes first in their order, mo.",
	"Atomicity of updates":   "In the order of the atomic writes to its range, mo, an update comes straight after the write that it reads.",
	"Sequential Consistency": "All SeqCst accesses and fences fit one order, which agrees with each thread's and with what the reads see.",

	"Internal":              oneLocation,
	"SC per location":       oneLocation,
	"Single-copy atomicity": "An aligned read sees all of a write or none of it: it cannot take one byte from a write, and another from something that the write overwrote.",
	"External":              oneMemory,
	"Ordered-before":        oneMemory,
	"Global happens-before": oneMemory,
	"Global memory order":   oneMemory,
	"Exclusives":            unbroken,
	"Atomicity":             unbroken,
	"Coherence":             "Reads and the order of writes to a location agree with happens-before." + happensBefore,
	"No thin air":           "Dependencies, fences and reads from other threads form no cycle: nothing causes itself.",
	"Observation":           "Once a fence has passed a write on to another thread, that thread cannot read anything older.",
	"Propagation":           "The order in which fences make writes spread to other threads has no cycle, and agrees with the order of writes to each location.",
	"SC of exclusives":      "The atomic updates of a thread take effect in program order.",
	"SC":                    "All sequentially consistent accesses and fences fit one order, which agrees with each thread's and with what the reads see.",
}

// meaningOf returns a plain sentence for a built-in axiom. For any other, even under the name of a
// built-in one, it returns the definition.
func (d Describer) meaningOf(name string) string {
	var own []expr.Axiom
	for _, a := range d.Checker.Axioms {
		if a.Name() == name {
			own = append(own, a)
		}
	}
	if len(own) == 1 && isBuiltIn(own[0], &d.Checker.Definition) && meanings[name] != "" {
		return meanings[name]
	}
	var definitions []string
	for _, a := range own {
		definitions = append(definitions, strings.TrimPrefix(a.String(), name+": "))
	}
	return "The axiom says: " + strings.Join(strings.Fields(strings.Join(definitions, "; ")), " ") + "."
}

func isBuiltIn(a expr.Axiom, of *model.Definition) bool {
	holders := []model.Holder{armv8.MixedSize, armv8.AArch64, x86.MixedSize, x86.Model, power.Model, armv7.Model, riscv.MixedSize, riscv.Model, imm.Model}
	for _, m := range append(jsmm.Models(), jsmm.AcqRelDraft) {
		holders = append(holders, m.WithSW(of.SW))
	}
	return slices.ContainsFunc(holders, func(h model.Holder) bool {
		return slices.ContainsFunc(model.DefinitionOf(h).Axioms, func(b expr.Axiom) bool {
			return b.Name() == a.Name() && model.NewRecogniser().Among([]expr.Axiom{b}, a)
		})
	})
}

// edgeWords says what an edge means, given its two events.
var edgeWords = map[string]string{
	"sb":         "%s comes before %s in its thread",
	"po":         "%s comes before %s in its thread",
	"rf":         "%[2]s reads from %[1]s",
	"sw":         "%[2]s synchronizes with %[1]s",
	"asw":        "%s is ordered before %s",
	"init":       "%s comes before %s",
	"init-first": "%s comes before %s",
	"co":         "%[2]s overwrites %[1]s",
	"mo":         "%[2]s overwrites %[1]s",
	"fr":         "%s sees a value older than %s",
	"eco":        "%s precedes %s in the history of their location",
	"addr":       "the address of %[2]s depends on %[1]s",
	"data":       "the value of %[2]s depends on %[1]s",
	"ctrl":       "%[2]s follows a branch on %[1]s",
	"rmw":        "%s and %s are one atomic update",
	"dob":        "a dependency keeps %s before %s",
	"pob":        "a dependency through a choice keeps %s before %s",
	"lwfs":       "%[2]s overwrites what %[1]s accesses",
	"aob":        "an atomic update keeps %s before %s",
	"after-rmw":  "an atomic update keeps %s before %s",
	"bob":        "a barrier, acquire or release keeps %s before %s",
	"ppo":        "the processor keeps %s before %s",
	"implied":    "a locked instruction keeps %s before %s",
	"mfence":     fenced, "fence": fenced, "sync": fenced, "lwsync": fenced, "eieio": fenced, "dmb": fenced,
}

const fenced = "a fence keeps %s before %s"

func (c *Case) inWords(e execution.Edge) string {
	words, ok := edgeWords[e.Relation]
	if !ok {
		return fmt.Sprintf("%s has %s to %s", c.phrases[e.From], e.Relation, c.phrases[e.To])
	}
	return fmt.Sprintf(words, c.phrases[e.From], c.phrases[e.To])
}

// longNames spells out the relations in a picture.
var longNames = map[string]string{
	"sb": "program order", "po": "program order", "rf": "reads-from", "sw": "synchronizes-with", "tot": "the total order",
	"asw": "thread start and join, wait and notify", "init": "Init comes first", "co": "overwritten by", "mo": "overwritten by", "fr": "sees a value older than",
	"addr": "address dependency", "data": "data dependency", "ctrl": "control dependency", "rmw": "one atomic update",
	"dob": "ordered by a dependency", "bob": "ordered by a barrier", "ppo": "preserved program order",
}

func legend(edges []draw.Edge) string {
	var entries []string
	for _, e := range edges {
		name, _, _ := strings.Cut(e.Relation, "[")
		if entry := name + ": " + longNames[name] + "."; longNames[name] != "" && !slices.Contains(entries, entry) {
			entries = append(entries, entry)
		}
	}
	return strings.Join(entries, " ")
}

// widerRelations maps a relation to one that contains it. Which byte an edge concerns, and whether it
// joins two threads, can be seen from its events.
var widerRelations = map[string]string{
	"rbf": "rf", "rfe": "rf", "rfi": "rf", "cob": "co", "coe": "co", "coi": "co", "frb": "fr", "fre": "fr", "po-loc": "po",
	"moa": "mo", "rfa": "rf", "fra": "fr", "visible": "rf", "apart": "sb",
}

// plainly returns a violation in terms of fewer relations.
func plainly(v *execution.Violation) *execution.Violation {
	if v == nil {
		return nil
	}
	widen := func(edges []execution.Edge) (wide []execution.Edge) {
		for _, e := range edges {
			if name, _, _ := strings.Cut(e.Relation, "("); widerRelations[name] != "" && !strings.ContainsAny(e.Relation, " ;") {
				e.Relation = widerRelations[name]
			}
			if !slices.Contains(wide, e) {
				wide = append(wide, e)
			}
		}
		return wide
	}
	plain := &execution.Violation{Axiom: v.Axiom, Events: v.Events, Edges: widen(v.Edges)}
	for _, s := range v.Steps {
		applies := widen(s.Applies)
		// That Init comes first, and that sw is rf, go without saying.
		s.Because, s.Applies = widen(s.Because), slices.DeleteFunc(slices.Clone(applies), func(e execution.Edge) bool {
			return e.Relation == "init" && len(applies) > 1 || e.Relation == "rf" && slices.Contains(applies, execution.Edge{From: e.From, To: e.To, Relation: "sw"})
		})
		plain.Steps = append(plain.Steps, s)
	}
	return plain
}

func nounFor(e *event.Event) string {
	switch {
	case e.Label == "wake":
		return "wake-up"
	case e.Label != "":
		return e.Label
	case e.IsRead() && e.IsWrite():
		return "update"
	case e.IsRead():
		return "read"
	case e.IsWrite():
		return "write"
	}
	return "fence"
}
