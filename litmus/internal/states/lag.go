package states

import "github.com/tearfree/tearfree/event"

// A lag says how an atomic access falls behind the latest write.
type lag struct {
	// stale are the bytes that it reads from a write that has been replaced.
	stale byteSet
	// early says that its own write is not the last in the modification order.
	early bool
}

// A supply is something that a fair run can use again and again only if it is also made again and again.
type supply struct {
	kind  supplyKind
	at    event.Range
	value uint64
}

type supplyKind uint8

const (
	// byteValue is a value of one byte. Each write is out of every thread's sight in the end, so to go on
	// reading a stale value takes new writes of it.
	byteValue supplyKind = iota
	// lastWrite is a write to a range that is the last when it is made. Only finitely many writes can go before any one.
	lastWrite
	// keptPromise is the write that ends the promises of one word in one range.
	keptPromise
)

type arcSupply struct {
	arc int
	supply
}

// noteSupplies records what the arc for a move from a state uses and makes.
func (s *search) noteSupplies(t *region, arc int, from *state, m *move) {
	uses := func(x supply) { t.uses = append(t.uses, arcSupply{arc, x}) }
	makes := func(x supply) { t.makes = append(t.makes, arcSupply{arc, x}) }
	for i := range from.views.records {
		if r := &from.views.records[i]; r.kind == promise {
			uses(supply{keptPromise, r.at, r.word})
		}
	}
	for i := range m.by {
		step, behind := &m.steps[i], lag{}
		if i == len(m.by)-1 { // an atomic access ends its stride
			behind = m.lag
		}
		word, writes := step.Leaves(s.Model.FailedCASReads)
		for k := range step.At.Size {
			if behind.stale>>k&1 != 0 {
				uses(supply{byteValue, step.At.Slice(k, 1), step.Read >> (8 * k) & 0xff})
			}
			if writes {
				makes(supply{byteValue, step.At.Slice(k, 1), word >> (8 * k) & 0xff})
			}
		}
		if writes && m.keeps {
			makes(supply{keptPromise, step.At, word})
		}
		if behind.early {
			uses(supply{kind: lastWrite, at: step.At})
		} else if writes {
			makes(supply{kind: lastWrite, at: step.At})
		}
	}
}

// cutUnsupplied takes out the arcs that use what no arc inside makes, and with strict, all that lag. It reports
// whether it took any out, and whether any that lags is left.
func (t *region) cutUnsupplied(strict bool) (cut, lags bool) {
	for again := len(t.uses) > 0; again && !t.interrupted(); {
		made := map[supply]bool{}
		for _, x := range t.makes {
			if t.arcs[x.arc].to >= 0 && (!strict || x.kind == keptPromise) {
				made[x.supply] = true
			}
		}
		again, lags = false, false
		for _, x := range t.uses {
			switch a := &t.arcs[x.arc]; {
			case a.to < 0:
			case made[x.supply]:
				lags = lags || x.kind != keptPromise
			default:
				a.to, again, cut = -1, true, true
			}
		}
	}
	return cut, lags
}
