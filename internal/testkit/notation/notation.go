// Package notation is a notation for the executions in the tests of hardware models.
//
// "Wx1 lwsync Wy1 | Ry1 addr Rx0" has two threads. An access gives its location (x, y or z), its value,
// and any further attributes as [event.Op] spells them: Ry1_acq, or RMWx01 for one event that reads 0 and
// writes 1. The writes to a location have different values, which rise along the coherence order. addr,
// data and rmw lead from the latest read to the next access, and ctrl from it to all that follows. Any
// other word is the attributes of a fence.
//
// A classic test goes by its name and what stands in each gap, as in "MP+lwsync+ctrl-isync"; po is
// nothing. Text before a colon is a comment.
package notation

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/unisize"
)

var classics = map[string]string{
	"MP":   "Wx1 ? Wy1 | Ry1 ? Rx0",
	"SB":   "Wx1 ? Ry0 | Wy1 ? Rx0",
	"LB":   "Rx1 ? Wy1 | Ry1 ? Wx1",
	"2W":   "Wx2 ? Wy1 | Wy2 ? Wx1", // 2+2W
	"R":    "Wx1 ? Wy1 | Wy2 ? Rx0",
	"S":    "Wx2 ? Wy1 | Ry1 ? Wx1",
	"WRC":  "Wx1 | Rx1 ? Wy1 | Ry1 ? Rx0",
	"RWC":  "Wx1 | Rx1 ? Ry0 | Wy1 ? Rx0",
	"ISA2": "Wx1 ? Wy1 | Ry1 ? Wz1 | Rz1 ? Rx0",
	"IRIW": "Wx1 | Rx1 ? Ry0 | Wy1 | Ry1 ? Rx0",
}

// Locations names the locations. Location i has the initial write i.
const Locations = "xyz"

// spell returns a pattern without its comment, and with a classic name written out.
func spell(t testing.TB, pattern string) string {
	pattern = strings.TrimSpace(pattern[strings.Index(pattern, ":")+1:])
	parts := strings.Split(strings.Replace(pattern, "2+2W", "2W", 1), "+")
	if len(parts) == 1 {
		return pattern
	}
	if pattern = classics[parts[0]]; strings.Count(pattern, "?") != len(parts)-1 {
		t.Fatalf("no classic test is called %s and has %d gaps", parts[0], len(parts)-1)
	}
	for _, gap := range parts[1:] {
		pattern = strings.Replace(pattern, "?", strings.ReplaceAll(gap, "-", " "), 1)
	}
	return pattern
}

// Parse returns the execution of a pattern.
func Parse(t testing.TB, pattern string) *unisize.Execution {
	t.Helper()
	x := new(unisize.Execution)
	for l := range Locations {
		x.Events = append(x.Events, unisize.Event{Thread: event.NoThread, Op: event.Initial, Location: unisize.Location(l)})
	}
	for thread, words := range strings.Split(spell(t, pattern), "|") {
		addThread(t, x, event.Thread(thread), strings.Fields(words))
	}
	for r := range x.Events {
		for w, write := range x.Events {
			e := &x.Events[r]
			if !write.Op.Has(event.Write) || write.Location != e.Location {
				continue
			}
			if e.Op.Has(event.Read) && e.Read == write.Written {
				e.Source = event.ID(w)
			}
			if e.Op.Has(event.Write) && write.Written < e.Written {
				x.CO = append(x.CO, event.Pair{From: event.ID(w), To: event.ID(r)})
			}
		}
	}
	return x
}

func addThread(t testing.TB, x *unisize.Execution, thread event.Thread, words []string) {
	var read event.ID
	var branches []event.ID
	var waiting []*[]event.Pair
	for _, word := range words {
		edges := map[string]*[]event.Pair{"addr": &x.Addr, "data": &x.Data, "rmw": &x.RMW}[word]
		switch {
		case word == "po":
			continue
		case word == "ctrl":
			branches = append(branches, read)
			continue
		case edges != nil:
			waiting = append(waiting, edges)
			continue
		}
		e, id := parseEvent(t, word), event.ID(len(x.Events))
		e.Thread = thread
		x.Events = append(x.Events, e)
		for _, from := range slices.Compact(slices.Clone(branches)) {
			x.Ctrl = append(x.Ctrl, event.Pair{From: from, To: id})
		}
		for ; len(waiting) > 0 && !e.Op.Has(event.Fence); waiting = waiting[1:] {
			*waiting[0] = append(*waiting[0], event.Pair{From: read, To: id})
		}
		if e.Op.Has(event.Read) {
			read = id
		}
	}
}

var access = regexp.MustCompile(`^(R|W|RMW)([` + Locations + `])(\d\d?)(_.*)?$`)

func parseEvent(t testing.TB, word string) (e unisize.Event) {
	op, m := "F_"+word, access.FindStringSubmatch(word)
	if m != nil {
		op, e.Location = m[1]+m[4], unisize.Location(strings.Index(Locations, m[2]))
		if m[1] != "W" {
			e.Read = uint64(m[3][0] - '0')
		}
		if m[1] != "R" {
			e.Written = uint64(m[3][len(m[3])-1] - '0')
		}
	}
	if err := e.Op.UnmarshalText([]byte(op)); err != nil {
		t.Fatal(err)
	}
	return e
}
