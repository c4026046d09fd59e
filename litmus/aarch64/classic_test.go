package aarch64_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/testkit/notation"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/unisize"
)

// herd7 7.57, given the paper's model, allows just the patterns that are listed as allowed.
var patterns = notation.Table{
	notation.Allowed: {
		"MP+po+po", "SB+po+po", "LB+po+po", "2+2W+po+po", "R+po+po", "S+po+po", "WRC+po+po", "IRIW+po+po",
		"SB+dmb.sy+po", "R+dmb.sy+po", "R+po+dmb.sy", "MP+dmb.st+po", "MP+po+addr", "MP+dmb.st+ctrl",
		"LB+data+po", "WRC+dmb.st+addr", "MP+dmb.st+isb", "MP+dmb.ld+dmb.ld", "MP+dmb.st+dmb.st",
		"SB+dmb.st+dmb.st", "SB+dmb.ld+dmb.ld", "LB+dmb.st+dmb.st",
		"a write after an RMW: Rx0_excl rmw Wx1_excl | Wx2",
		"PPOCA: MP+dmb.st+ctrl-Wz1-Rz1-addr",
		"RSW: MP+dmb.st+addr-Rz0-Rz0-addr",
		"addr-po to a read: MP+dmb.st+addr-Rz0",
		"data-po: LB+data+data-Wz1",
		"fri-rfi-data: LB+data+Wy2-Ry2-data",
		"fri-rfi-ctrl-isb: MP+dmb.st+Wy2-Ry2-ctrl-isb",
		"STLR then LDAPR: Wx1_rel Ry0_acqpc | Wy1_rel Rx0_acqpc",
		"rmw-rfi to a plain read: Wx1 dmb.sy Ry0 | Ry0_excl rmw Wy1_excl Ry1 addr Rx0",
	},
	"forbidden": {
		"MP+dmb.sy+dmb.sy", "SB+dmb.sy+dmb.sy", "LB+dmb.sy+dmb.sy", "2+2W+dmb.sy+dmb.sy", "R+dmb.sy+dmb.sy",
		"S+dmb.sy+dmb.sy", "WRC+dmb.sy+dmb.sy", "IRIW+dmb.sy+dmb.sy", "MP+dmb.st+addr", "LB+addr+data",
		"LB+ctrl+ctrl", "S+dmb.st+data", "S+dmb.st+ctrl", "WRC+data+addr", "IRIW+addr+addr",
		"ISA2+dmb.st+data+addr", "MP+dmb.st+ctrl-isb", "MP+dmb.st+dmb.ld", "LB+dmb.ld+dmb.ld",
		"2+2W+dmb.st+dmb.st", "R+dmb.st+dmb.sy", "WRC+dmb.sy+addr",
		"CoRR: Wx1 | Rx1 Rx0",
		"CoWW: Wx2 Wx1",
		"CoRW: Rx2 Wx1 | Wx2",
		"CoWR: Wx2 Rx1 | Wx1",
		"a write inside an RMW: Rx0_excl rmw Wx2_excl | Wx1",
		"data-rfi: MP+dmb.st+data-Wz1-Rz1-addr",
		"addr-rfi: MP+dmb.st+addr-Wz1-Rz1-addr",
		"rdw: Wx1 dmb.st Wy1 | Ry1 addr Rz0 Rz1 addr Rx0 | Wz1",
		"detour: Wx1 dmb.st Wy1 | Ry1 data Wz1 Rz2 addr Rx0 | Wz2",
		"addr-po to a write: LB+data+addr-Rz0",
		"addr-po-isb: MP+dmb.st+addr-Rz0-isb",
		"release and acquire: Wx1 Wy1_rel | Ry1_acq Rx0",
		"release and LDAPR: Wx1 Wy1_rel | Ry1_acqpc Rx0",
		"STLR then LDAR: Wx1_rel Ry0_acq | Wy1_rel Rx0_acq",
		"STLR then coi: Wx1 Wy1_rel Wy2 | Ry2 addr Rx0",
		"data then coi: Wx2 dmb.st Wy1 | Ry1 data Wz1 Wz2 | Rz2 data Wx1",
		"rmw-rfi to an acquire: Wx1 dmb.sy Ry0 | Ry0_excl rmw Wy1_excl Ry1_acqpc Rx0",
	},
}

func TestClassicPatterns(t *testing.T) {
	for want, list := range patterns {
		for _, s := range list {
			source := assemble(notation.Parse(t, s))
			if _, r := explore(t, source); (r.Verdict != litmus.Never) != (want == notation.Allowed) {
				t.Errorf("%s is %s, but its verdict is %v\n%s", s, want, r.Verdict, source)
			}
		}
	}
}

var mnemonics = map[event.Op]string{
	armv8.LDR: "LDR", armv8.LDAR: "LDAR", armv8.LDAPR: "LDAPR", armv8.LDXR: "LDXR",
	armv8.STR: "STR", armv8.STLR: "STLR", armv8.STXR: "STXR",
	armv8.DMBSY: "DMB SY", armv8.DMBLD: "DMB LD", armv8.DMBST: "DMB ST", armv8.ISB: "ISB",
}

// assemble returns a litmus test whose condition asks for an execution. Event n has register n, and
// register 20+l has the address of location l.
func assemble(x *unisize.Execution) string {
	threads := make([][]string, x.Events[len(x.Events)-1].Thread+1)
	var state, condition []string
	final := map[unisize.Location]uint64{}
	for id, e := range x.Events {
		if e.Thread == event.NoThread {
			continue
		}
		threads[e.Thread] = append(threads[e.Thread], instructions(x, event.ID(id))...)
		state = append(state, fmt.Sprintf("%d:X%d=%c;", e.Thread, 20+e.Location, notation.Locations[e.Location]))
		if e.Op.Has(event.Read) || e.Op == armv8.STXR { // whose status must be 0
			condition = append(condition, fmt.Sprintf("%d:X%d=%d", e.Thread, id, e.Read))
		}
		final[e.Location] = max(final[e.Location], e.Written)
	}
	for l, v := range final {
		condition = append(condition, fmt.Sprintf("%c=%d", notation.Locations[l], v))
	}
	return file(strings.Join(state, " "), "exists "+strings.Join(condition, ` /\ `), threads...)
}

func instructions(x *unisize.Execution, id event.ID) (code []string) {
	e := x.Events[id]
	add := func(format string, args ...any) { code = append(code, fmt.Sprintf(format, args...)) }
	depend := func(edges []event.Pair, register string) {
		if i := slices.IndexFunc(edges, func(p event.Pair) bool { return p.To == id }); i >= 0 {
			add("EOR X27,X%d,X%[1]d", edges[i].From)
			add("ADD %s,%[1]s,X27", register)
		}
	}
	for _, p := range x.Ctrl {
		if p.To == id && !slices.Contains(x.Ctrl, event.Pair{From: p.From, To: id - 1}) {
			add("CBNZ W%d,L%[1]d", p.From)
			add("L%d:", p.From)
		}
	}
	add("MOV X25,X%d", 20+e.Location)
	depend(x.Addr, "X25")
	add("MOV X26,#%d", e.Written)
	switch depend(x.Data, "X26"); {
	case e.Op.Has(event.Fence):
		add("%s", mnemonics[e.Op])
	case e.Op.Has(event.Read):
		add("%s W%d,[X25]", mnemonics[e.Op], id)
	case e.Op == armv8.STXR:
		add("STXR W%d,W26,[X25]", id)
	default:
		add("%s W26,[X25]", mnemonics[e.Op])
	}
	return code
}
