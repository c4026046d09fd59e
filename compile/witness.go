package compile

import (
	"errors"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/relation"
)

// WitnessOrder returns the partial order from which the paper's proof takes its tot (§5.3): sb, and obs
// between the events of atomic accesses, after Init. It relates JavaScript events. If the ARMv8 execution
// is valid under the coherence order co, every linear extension is a tot that makes the JavaScript
// execution valid in the revised model.
//
// co lists the ARMv8 writes in coherence order, as the Witness of a verdict does.
func (t *Translation) WitnessOrder(co []event.ID) (*relation.Relation, error) {
	if err := t.check(co); err != nil {
		return nil, err
	}
	js, arm := t.JS.Events, t.ARM.Events
	order := relation.New(len(js))
	for a := range js {
		for b := range js {
			if js[b].Mode != event.Init && (js[a].Mode == event.Init || js[a].Thread == js[b].Thread && a < b) {
				order.Add(a, b)
			}
		}
	}
	observe := func(from, to event.ID) {
		a, b := t.Origin[from], t.Origin[to]
		if js[a].Mode == event.SeqCst && js[b].Mode == event.SeqCst && js[a].Thread != js[b].Thread {
			order.Add(int(a), int(b))
		}
	}
	coherence := relation.New(len(arm))
	for i, a := range co {
		for _, b := range co[i+1:] {
			if arm[a].Range.Overlaps(arm[b].Range) {
				coherence.Add(int(a), int(b))
			}
		}
	}
	for read, from := range t.ARM.RBF {
		for i, w := range from {
			observe(w, event.ID(read))
			for later := range coherence.Row(int(w)).All() {
				if arm[later].Range.Contains(arm[read].Range.Slice(i, 1)) {
					observe(event.ID(read), event.ID(later))
				}
			}
		}
	}
	for a, b := range coherence.Closure(coherence).All() {
		observe(event.ID(a), event.ID(b))
	}
	return order, nil
}

// WitnessTot returns one linear extension of [Translation.WitnessOrder].
func (t *Translation) WitnessTot(co []event.ID) ([]event.ID, error) {
	order, err := t.WitnessOrder(co)
	if err != nil {
		return nil, err
	}
	for extension := range order.LinearExtensions() {
		tot := make([]event.ID, len(extension))
		for i, e := range extension {
			tot[i] = event.ID(e)
		}
		return tot, nil
	}
	return nil, errors.New("there is no witness tot: sb and obs form a cycle")
}

func (t *Translation) check(co []event.ID) error {
	if t == nil {
		return errors.New("the translation is nil")
	}
	if err := errors.Join(t.JS.WellFormed(), t.ARM.WellFormed()); err != nil {
		return err
	}
	if len(t.Origin) != len(t.ARM.Events) ||
		slices.ContainsFunc(t.Origin, func(id event.ID) bool { return id < 0 || int(id) >= len(t.JS.Events) }) {
		return errors.New("the translation does not give each ARMv8 event an origin")
	}
	var writes []event.ID
	for id, e := range t.ARM.Events {
		if e.Op.Has(event.Write) {
			writes = append(writes, event.ID(id))
		}
	}
	if !slices.Equal(writes, slices.Sorted(slices.Values(co))) {
		return errors.New("the coherence order must list each ARMv8 write once")
	}
	return nil
}
