package theorem

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// Two models with different conventions make different executions of one run of a program. Each function
// here wraps a judge, so that it is shown the execution that its own model would have made.

// withoutWaitEdges is for a model that has no wait edges.
func withoutWaitEdges(valid judge) judge {
	return func(ctx context.Context, x *execution.Execution, w *witness) (bool, error) {
		fewer := *x
		fewer.ASW = slices.DeleteFunc(slices.Clone(x.ASW), func(edge event.Pair) bool { return sketch.IsWaitEdge(x, edge) })
		return valid(ctx, &fewer, w)
	}
}

// withoutWriteBacks is for a model in which a failed compareExchange only reads.
func withoutWriteBacks(valid judge) judge {
	return func(ctx context.Context, x *execution.Execution, w *witness) (bool, error) {
		if !slices.ContainsFunc(x.Events, hasFailed) {
			return valid(ctx, x, w)
		}
		reading, ok := skipWriteBacks(x)
		if !ok {
			return false, nil
		}
		for id := range reading.Events {
			if e := &reading.Events[id]; e.Failed {
				e.Writes = nil
			}
		}
		reading.Data = slices.DeleteFunc(reading.Data, func(edge event.Pair) bool { return x.Events[edge.To].Failed })
		return valid(ctx, reading, w)
	}
}

// underSomeWriteBack is for a model in which a failed compareExchange writes back what it read. A read of
// that value may take it from either write, and one valid choice is enough.
func underSomeWriteBack(valid judge) judge {
	return func(ctx context.Context, x *execution.Execution, w *witness) (bool, error) {
		if !slices.ContainsFunc(x.Events, hasFailed) {
			return valid(ctx, x, w)
		}
		direct, ok := skipWriteBacks(x)
		if !ok {
			return false, nil
		}
		variant := x.Clone()
		for id := range variant.Events {
			if e := &variant.Events[id]; e.Failed {
				e.Writes = e.Reads
			}
		}
		var choose func(read event.ID, i int) (bool, error)
		choose = func(read event.ID, i int) (bool, error) {
			switch {
			case ctx.Err() != nil:
				return false, ctx.Err()
			case int(read) == len(x.Events):
				if _, ok := skipWriteBacks(variant); !ok {
					return false, nil
				}
				return valid(ctx, variant, w)
			case i == len(x.Events[read].Reads):
				return choose(read+1, 0)
			}
			for _, write := range carriers(direct, read, i) {
				variant.RBF[read][i] = write
				if ok, err := choose(read, i+1); ok || err != nil {
					return ok, err
				}
			}
			return false, nil
		}
		return choose(0, 0)
	}
}

func hasFailed(e event.Event) bool { return e.Failed }

// skipWriteBacks returns a copy of x in which no read takes a byte from a failed compareExchange. It reports
// false if some of those read from each other in a cycle, which makes their value come out of thin air.
func skipWriteBacks(x *execution.Execution) (*execution.Execution, bool) {
	direct := x.Clone()
	for read, sources := range direct.RBF {
		for i := range sources {
			source, ok := lower.RealSource(x, event.ID(read), x.Events[read].Range.Index+i)
			if !ok {
				return nil, false
			}
			sources[i] = source
		}
	}
	return direct, true
}

// carriers returns the source of a read's i'th byte, in an execution that skips write-backs, and the failed
// compareExchanges that write that byte back.
func carriers(direct *execution.Execution, read event.ID, i int) []event.ID {
	source, at := direct.RBF[read][i], direct.Events[read].Range.Slice(i, 1)
	writes := []event.ID{source}
	for id, e := range direct.Events {
		if event.ID(id) != read && e.Failed && e.Range.Contains(at) && direct.RBF[id][at.Index-e.Range.Index] == source {
			writes = append(writes, event.ID(id))
		}
	}
	return writes
}
