package armv8_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/relation/expr"
)

// A line is an instruction on a one-byte location. Its dependencies are on earlier lines, counted from 1.
type line struct {
	op               event.Op
	at               int
	addr, data, ctrl int
}

const locX, locY, locZ = 0, 1, 2

// cycle returns an execution in which a fenced thread observes the last line, which must access y, before
// the first, which must be the only access to x. It is valid unless the model orders those two lines.
func cycle(t rapid.TB, lines []line) *armv8.Execution {
	t.Helper()
	b := armv8.NewBuilder()
	memory, subject, observer := b.Buffer(3), b.Thread(), b.Thread()
	values, ids := [3]uint64{locX: 100}, []event.ID{0}
	for i, l := range lines {
		if l.op.Has(event.Write) {
			values[l.at] = uint64(1 + i)
		}
		if l.op.Has(event.Fence) {
			ids = append(ids, subject.Barrier(l.op))
		} else {
			ids = append(ids, subject.Access(l.op, memory.Slice(l.at, 1), values[l.at]))
		}
		if l.op.Has(armv8.STXR) {
			b.Pair(ids[i], ids[i+1])
		}
		for from, add := range map[*int]func(_, _ event.ID){&l.addr: b.Addr, &l.data: b.Data, &l.ctrl: func(r, e event.ID) { b.Ctrl(r, e) }} {
			if *from > 0 {
				add(ids[*from], ids[i+1])
			}
		}
	}
	if lines[len(lines)-1].op.Has(event.Write) {
		observer.Access(armv8.LDR, memory.Slice(locY, 1), values[locY])
	} else if store := observer.Access(armv8.STR, memory.Slice(locY, 1), 100); values[locY] > 0 {
		b.Coherence(ids[values[locY]], store)
	}
	if observer.Barrier(armv8.DMBSY); lines[0].op.Has(event.Write) {
		observer.Access(armv8.LDR, memory.Slice(locX, 1), 0)
	} else {
		observer.Access(armv8.STR, memory.Slice(locX, 1), 100)
	}
	built, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return built
}

// alternatives lists the operands of a union, looking through the names of unions.
func alternatives(t *expr.Term) []expr.Rel {
	if t.Op() == expr.OpNamed && t.Args()[0].Op() == expr.OpUnion {
		t = t.Args()[0]
	}
	if t.Op() != expr.OpUnion {
		return []expr.Rel{t.Rel()}
	}
	return append(alternatives(t.Args()[0]), alternatives(t.Args()[1])...)
}

func TestEachClauseOfExternalForbidsAShape(t *testing.T) {
	rx, wx, ry, wy := line{op: armv8.LDR}, line{op: armv8.STR}, line{op: armv8.LDR, at: locY}, line{op: armv8.STR, at: locY}
	patterns := map[string][]line{
		"addr":                            {rx, {op: armv8.LDR, at: locY, addr: 1}},
		"data":                            {rx, {op: armv8.STR, at: locY, data: 1}},
		"ctrl;[W]":                        {rx, {op: armv8.STR, at: locY, ctrl: 1}},
		"(ctrl ∪ addr;po);[F_isb];po;[R]": {rx, {op: armv8.ISB, ctrl: 1}, ry},
		"addr;po;[W]":                     {rx, {op: armv8.LDR, at: locZ, addr: 1}, wy},
		"(ctrl ∪ data);coi":               {rx, {op: armv8.STR, at: locY, data: 1}, wy},
		"(addr ∪ data);rfi":               {rx, {op: armv8.STR, at: locZ, data: 1}, {op: armv8.LDR, at: locZ}, {op: armv8.LDR, at: locY, addr: 3}},
		"[range(rmw)];rfi;[acq ∪ acqpc]":  {wx, {op: armv8.LDXR, at: locZ}, {op: armv8.STLXR, at: locZ}, {op: armv8.LDAPR, at: locZ}, ry},
		"[rel];po;[acq]":                  {{op: armv8.STLR}, {op: armv8.LDAR, at: locY}},
		"[R];po;[F_dmb.ld];po":            {rx, {op: armv8.DMBLD}, ry},
		"[acq ∪ acqpc];po":                {{op: armv8.LDAPR}, ry},
		"[W];po;[F_dmb.st];po;[W]":        {wx, {op: armv8.DMBST}, wy},
		"po;[F_dmb.sy];po":                {wx, {op: armv8.DMBSY}, ry},
		"po;[rel]":                        {wx, {op: armv8.STLR, at: locY}},
		"po;[rel];coi":                    {wx, {op: armv8.STLR, at: locY}, wy},
	}
	clauses := alternatives(armv8.External.Rels()[0].Term())
	for name, lines := range patterns {
		others := slices.DeleteFunc(slices.Clone(clauses), func(r expr.Rel) bool { return r.String() == name })
		weaker := armv8.NewModel("weaker", armv8.Internal, expr.Acyclic("External", expr.Union(others...)))
		if exec := cycle(t, lines); compareWithTranscription(t, exec) != "External" || !check(t, weaker, exec).Valid {
			t.Errorf("it is not %s alone that forbids\n%v", name, exec)
		}
	}
}

func rollLines(d oracle.Dice) (lines []line) {
	accesses := []event.Op{armv8.LDR, armv8.LDR, armv8.LDR, armv8.STR, armv8.STR, armv8.LDAR, armv8.LDAPR, armv8.STLR}
	lines = append(lines, line{op: oracle.Pick(d, accesses...)})
	for range d(4) {
		switch at := oracle.Pick(d, locZ, locY); d(5) {
		case 4:
			lines = append(lines, line{op: oracle.Pick(d, armv8.LDXR, armv8.LDAXR), at: at}, line{op: oracle.Pick(d, armv8.STXR, armv8.STLXR), at: at})
		case 3:
			lines = append(lines, line{op: oracle.Pick(d, armv8.ISB, armv8.ISB, armv8.DMBLD, armv8.DMBST, armv8.DMBSY)})
		default:
			lines = append(lines, line{op: oracle.Pick(d, accesses...), at: at})
		}
	}
	lines = append(lines, line{op: oracle.Pick(d, accesses...), at: locY})
	for i := 1; i < len(lines); i++ {
		switch l, from, kind := &lines[i], d(i), d(4); {
		case !lines[from].op.Has(event.Read):
		case kind == 1 && !l.op.Has(event.Fence):
			l.addr = from + 1
		case kind == 2 && l.op.Has(event.Write):
			l.data = from + 1
		case kind == 3:
			l.ctrl = from + 1
		}
	}
	return lines
}

func TestOrderWithinAThreadMatchesTheTranscription(t *testing.T) {
	tally := proptest.Tally{}
	proptest.Check(t, 500, func(t *rapid.T) {
		axiom := compareWithTranscription(t, cycle(t, oracle.Draw(t, rollLines)))
		tally.Count("ordered", axiom == "External")
		tally.Count("unordered", axiom == "")
	})
	tally.Require(t, 80, "ordered", "unordered")
}
