package eval

import (
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// Each thread has its own copy of the top level's objects, and so has after. An after that reads what a
// thread has changed sees none of the change, and so probably checks less than its author thinks.

// A change is a part of an object of the top level that some thread leaves different.
type change struct {
	object ref
	key    key
}

// wholeObject stands for the elements of an object and the set of its keys. No property has this key.
var wholeObject = key{symbol: -1}

// markChanges passes a mark for each change that a thread ends with.
func (m *machine) markChanges() {
	if m.after == nil || m.hasOwnHeap {
		return
	}
	for _, r := range m.dirty {
		// The realm's objects hold only the prelude's bookkeeping, but for the global one.
		if r < m.realm.size && r != m.realm.global || m.at(r).class == outcomeClass {
			continue
		}
		before, now := m.topLevel.at(r), m.at(r)
		m.spend(len(now.slots) + len(now.properties))
		keysDiffer := r != m.realm.global && len(before.properties) != len(now.properties)
		if keysDiffer || before.status != now.status || !slices.EqualFunc(before.slots, now.slots, isUnchanged) {
			m.markChange(change{r, wholeObject})
			continue
		}
		for i, p := range now.properties {
			if i >= len(before.properties) || before.properties[i].key != p.key || !isUnchanged(before.properties[i].value, p.value) {
				m.markChange(change{r, p.key})
			}
		}
	}
}

func isUnchanged(before, now val) bool { return before == now || before.equals(now) }

func (m *machine) markChange(c change) {
	if m.marks.changes[c] == 0 {
		m.marks.changes[c] = m.marks.fresh()
	}
	m.pass(m.marks.changes[c])
}

// noteRead notes that after reads a part of an object, if a thread may have changed that part.
func (m *machine) noteRead(r ref, k key) {
	if cause := m.marks.changes[change{r, k}]; cause != 0 {
		m.note(ir.Note{Kind: ir.StaleCopy, Cause: cause})
	}
}
