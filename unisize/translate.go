package unisize

import (
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
)

// Translate compiles a uni-size JavaScript execution by a scheme, leaving the coherence order open. It
// also returns, for each new event, the event of x that it implements.
func Translate(s compile.Scheme, x *Execution) (*Execution, []event.ID, error) {
	table, err := lower.Scheme(s).Table()
	if err != nil {
		return nil, nil, err
	}
	wide, err := Expand(x)
	if err != nil {
		return nil, nil, err
	}
	var g graph.Graph
	origin, err := table.Translate(wide, &g)
	if err != nil {
		return nil, nil, err
	}
	y, sources := &Execution{Ctrl: g.Pairs(graph.Ctrl), RMW: g.Pairs(graph.RMW)}, g.RBF()
	for id, node := range g.Events {
		e, from := Event{Thread: node.Thread, Op: node.Op, Location: Location(node.Range.Block)}, x.Events[origin[id]]
		if node.Op.Has(event.Read) {
			e.Read, e.Source = from.Read, sources[id][0]
		}
		if node.Op.Has(event.Write) {
			e.Written = from.Written
		}
		y.Events = append(y.Events, e)
	}
	return y, origin, nil
}
