package prove

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// A machine is the view of a hardware model. It has a node for each event and each slot of its row.
type machine struct {
	*view
	scheme *lower.Table
	slots  map[*logic.Constructor]lower.Slot
	kinds  map[access.Kind]*logic.Predicate
	// picks[i] holds of the events that take alternative i of their row, unless they take an earlier one.
	picks []*logic.Predicate
}

func (x *execution) hardware(scheme *lower.Table, style initStyle) (*machine, error) {
	m := &machine{view: x.newView("hw", style), scheme: scheme, slots: map[*logic.Constructor]lower.Slot{}, kinds: map[access.Kind]*logic.Predicate{}}
	a, _, _, _ := variables()
	for _, kind := range m.kindsInScope() {
		if scheme.Some(kind, func(row *lower.Row) bool { return row.Exceeds(kind) }) {
			return nil, fmt.Errorf("%w: the row %v makes an RMW of its access", ErrUnsupported, kind)
		}
		m.kinds[kind] = x.define(kind.String(), "Compiled to: "+lower.Describe(scheme.Target, scheme.Written(kind)), x.is(a, kind), a)
		for len(m.picks) < len(scheme.Rows(kind))-1 {
			m.picks = append(m.picks, x.declare(fmt.Sprint("alternative", len(m.picks)+1), "Which alternative of its row an event takes.", a))
		}
	}
	for slot := range lower.Slots {
		if m.hasRow(a, func(row *lower.Row) bool { return row.At(slot).Op != 0 }) != logic.False {
			m.addSlot(slot)
		}
	}
	if m.Unaligned {
		m.parts = append(m.parts, m.sort.Add(m.unique("hw.byte"), true, true))
	}
	m.present, m.has, m.earlier, m.links = m.isPresent, m.hasAttribute, m.isEarlier, m.link
	return m, nil
}

func (m *machine) kindsInScope() []access.Kind {
	return slices.DeleteFunc(slices.Clone(access.Kinds[:]), func(k access.Kind) bool { return !m.Has(k) })
}

func (m *machine) addSlot(slot lower.Slot) {
	name := fmt.Sprint("fence", slot)
	switch {
	case slot == lower.ReadSlot:
		name = "read"
	case slot == lower.WriteSlot:
		name = "write"
	case slot > lower.WriteSlot:
		name = fmt.Sprint("after-write", slot-lower.WriteSlot)
	case slot > lower.ReadSlot:
		name = fmt.Sprint("after-read", slot-lower.ReadSlot)
	}
	whole := m.sort.Add(m.unique("hw."+name), true, false)
	m.whole, m.slots[whole] = append(m.whole, whole), slot
}

func isMemorySlot(slot lower.Slot) bool { return slot == lower.ReadSlot || slot == lower.WriteSlot }

// hasRow returns the formula that the row of an event passes a test.
func (m *machine) hasRow(a term, test func(*lower.Row) bool) formula {
	var ways []formula
	for _, kind := range m.kindsInScope() {
		rows := m.scheme.Rows(kind)
		passes := truthValue(test(rows[len(rows)-1]))
		for i := len(rows) - 2; i >= 0; i-- {
			if own := truthValue(test(rows[i])); own != passes {
				passes = or(and(m.picks[i].Of(a), own), and(not(m.picks[i].Of(a)), passes))
			}
		}
		ways = append(ways, and(m.kinds[kind].Of(a), passes))
	}
	return or(ways...)
}

// bySlot returns the formula that a node, which is not Init, passes the test for its constructor.
func (m *machine) bySlot(n term, test func(*logic.Constructor, lower.Slot) formula) formula {
	var ways []formula
	for _, c := range m.whole {
		ways = append(ways, and(c.Made(n), test(c, m.slots[c])))
	}
	for _, c := range m.parts { // an unaligned access is plain, and so either reads or writes
		reads := m.reads.Of(n.Event())
		ways = append(ways, and(c.Made(n), or(and(reads, test(c, lower.ReadSlot)), and(not(reads), test(c, lower.WriteSlot)))))
	}
	return or(ways...)
}

func (m *machine) inSlot(n term, test func(lower.Slot) bool) formula {
	return m.bySlot(n, func(_ *logic.Constructor, slot lower.Slot) formula { return truthValue(test(slot)) })
}

func (m *machine) isPresent(n term) formula {
	a := n.Event()
	return m.bySlot(n, func(c *logic.Constructor, slot lower.Slot) formula {
		inRow := m.hasRow(a, func(row *lower.Row) bool { return row.At(slot).Op != 0 })
		switch {
		case c.HasByte:
			return and(inRow, m.unaligned.Of(a), m.on.Of(a, n.Byte()))
		case isMemorySlot(slot):
			return and(inRow, not(m.unaligned.Of(a)))
		}
		return inRow
	})
}

func (m *machine) hasAttribute(n term, attribute event.Op) formula {
	return m.bySlot(n, func(_ *logic.Constructor, slot lower.Slot) formula {
		return m.hasRow(n.Event(), func(row *lower.Row) bool { return row.At(slot).Op.Has(attribute) })
	})
}

func (m *machine) isEarlier(n, later term) formula {
	return m.bySlot(n, func(_ *logic.Constructor, slot lower.Slot) formula {
		return m.inSlot(later, func(other lower.Slot) bool { return slot < other })
	})
}

func (m *machine) link(in graph.Input, n, later term) formula {
	a, b := n.Event(), later.Event()
	switch in {
	case graph.RMW:
		reads := m.inSlot(n, func(s lower.Slot) bool { return s == lower.ReadSlot })
		writes := m.inSlot(later, func(s lower.Slot) bool { return s == lower.WriteSlot })
		return and(reads, writes, equal(a, b), not(m.hasRow(a, (*lower.Row).IsInterruptible)))
	case graph.Ctrl:
		controlled := m.bySlot(later, func(_ *logic.Constructor, slot lower.Slot) formula {
			return m.hasRow(a, func(row *lower.Row) bool { return row.At(slot).Controlled })
		})
		return or(and(m.sb.Of(a, b), m.hasRow(a, func(row *lower.Row) bool { return row.Branches })), and(controlled, equal(a, b)))
	}
	return logic.False
}

// isKey holds of the one node that stands for a SeqCst event in time: its write if it has one, or else its
// read, or for a fence the first step.
func (m *machine) isKey(n term) formula {
	a := n.Event()
	return and(not(m.isInit(n)), m.exists(n), m.atomic.Of(a), not(m.acqRel.Of(a)), m.bySlot(n, func(_ *logic.Constructor, slot lower.Slot) formula {
		switch slot {
		case lower.WriteSlot:
			return logic.True
		case lower.ReadSlot:
			return not(m.writes.Of(a))
		}
		return and(truthValue(slot == 0), m.fence.Of(a))
	}))
}
