package sketch

// A Replacement says how an execution with a new fragment of code turns into one with the old fragment that
// it replaced. The rest of the execution, the context, keeps its events, and its reads keep their values.
type Replacement struct {
	// Old and New are the events of one path through each fragment. Their Thread, From and On are unused.
	Old, New []Access
	// Sources gives, for each byte of each old read, where it takes that byte from.
	Sources [][]Source
	// StandIns gives, for each byte of each new write, the old write that has the same value there. Whatever
	// has read the new one reads that instead.
	StandIns [][]int
	// Places gives, for each old event, the new event whose place in tot it takes. If there are no new
	// events, all come just after the event before the fragment.
	Places []int
	// Echoes are the old writes that stand in for none, and only put back what was there. A search may have
	// the context read those, in place of the write that they repeat. A proof never does.
	Echoes []Echo
}

// An Echo is an old write of the very bytes that an old read of its range has taken. An RMW may be both.
type Echo struct{ Write, Read int }

// A Source is a rule for finding the write that gives an old read a byte.
type Source struct {
	Rule Rule
	// Event is a new read for Copy, and an old write for Forward.
	Event int
}

// A Rule is a kind of Source.
type Rule uint8

// The rules.
const (
	Copy    Rule = iota // the source of a new read
	Forward             // an earlier write of the old fragment
	Latest              // the latest write before it in tot, for a read whose value is not used
)

// Twins returns, for each old event, a new one that has its range and its role, or -1. No two have the same.
// A proof takes twins for one event, and so has fewer to think about.
func (r *Replacement) Twins() []int {
	twins, taken := make([]int, len(r.Old)), map[int]bool{}
	for i, old := range r.Old {
		twins[i] = -1
		for j, other := range r.New {
			if !taken[j] && old.Range == other.Range && r.sharesRole(i, j) {
				twins[i], taken[j] = j, true
				break
			}
		}
	}
	return twins
}

func (r *Replacement) sharesRole(old, other int) bool {
	switch {
	case r.Old[old].Range.Size == 0:
		return r.Old[old].Kind == r.New[other].Kind
	case r.New[other].Kind.Writes():
		return r.StandIns[other][0] == old
	}
	return r.Old[old].Kind.Reads() && r.Sources[old][0] == Source{Copy, other}
}

// WritePlaces returns, for each old write, a new one whose place in the modification order it takes. That one
// must have all its bytes, so as to be ordered against all that it is. The result is nil if there is none.
func (r *Replacement) WritePlaces() []int {
	places, twins := make([]int, len(r.Old)), r.Twins()
	for i := range r.Old {
		if !r.Old[i].Kind.Writes() {
			continue
		}
		places[i] = -1
		// A write that was removed goes just before the one that hid it.
		for j := len(r.New) - 1; j >= 0 && places[i] < 0; j-- {
			if r.New[j].Kind.Writes() && r.New[j].Range.Contains(r.Old[i].Range) {
				places[i] = j
			}
		}
		if twins[i] >= 0 && r.New[twins[i]].Kind.Writes() {
			places[i] = twins[i]
		}
		if places[i] < 0 {
			return nil
		}
	}
	return places
}
