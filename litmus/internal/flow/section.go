package flow

import (
	"math"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/waitq"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// What a wait returns.
var (
	OK       = value.Text("ok")
	NotEqual = value.Text("not-equal")
	TimedOut = value.Text("timed-out")
	// TimerFired and WentOn are the results of an Await that no wait ends.
	TimerFired = value.OfNumber(-1)
	WentOn     = value.OfNumber(-2)
)

// IsWait reports whether an instruction compares memory and may join a queue.
func IsWait(in *ir.Instr) bool { return in.Op == ir.Wait || in.Op == ir.WaitAsync }

// EntersSection reports whether an instruction starts by entering the critical section of a queue.
func EntersSection(in *ir.Instr) bool { return IsWait(in) || in.Op == ir.Notify }

// Amount returns the register that holds the timeout of a wait, or the count of a notify.
func Amount(in *ir.Instr) ir.Reg {
	if IsWait(in) {
		return in.C
	}
	return in.B
}

// A Call is a wait or a notify, with its operands checked.
type Call struct {
	At      event.Range
	Timeout waitq.Timeout
	Count   int
}

// NewCall checks the operands of a wait or a notify.
func NewCall(p *ir.Program, in *ir.Instr, index, amount value.Value) (c Call, err error) {
	c.At, err = p.Locate(&in.Access, index)
	if err != nil {
		return c, err
	}
	n := math.Inf(1)
	switch {
	case IsWait(in):
		n, err = amount.ToNumber()
	case amount.Kind != value.Undefined:
		n, err = amount.ToInteger()
	}
	switch {
	case in.Op == ir.Notify:
		c.Count = int(min(max(n, 0), math.MaxInt32))
	case n <= 0:
		c.Timeout = waitq.Zero
	case n < math.Inf(1): // NaN is no timeout either
		c.Timeout = waitq.Finite
	}
	return c, err
}

// Waiter returns the entry that a wait makes in its queue.
func (c Call) Waiter(thread event.Thread, in *ir.Instr) waitq.Waiter {
	w := waitq.Waiter{Thread: thread, Slot: waitq.Blocking, At: c.At, Timeout: c.Timeout}
	if in.Op == ir.WaitAsync {
		w.Slot = waitq.Slot(in.Target)
	}
	return w
}

// Ends reports whether a thread that is inside a Wait or an Await could go on by the end of w.
func Ends(thread event.Thread, in *ir.Instr, w *waitq.Waiter) bool {
	if w.Slot == waitq.Blocking {
		return w.Thread == thread && in.Op == ir.Wait
	}
	return w.Thread == thread && in.Events&ir.WaitEnds != 0
}

// Ending returns the result of the Wait or the Await that ends w.
func Ending(w *waitq.Waiter) value.Value {
	switch {
	case w.Slot == waitq.Blocking && w.Notified:
		return OK
	case w.Slot == waitq.Blocking:
		return TimedOut
	case w.Notified:
		return value.OfNumber(float64(2 * w.Slot))
	}
	return value.OfNumber(float64(2*w.Slot + 1))
}

// HasTimer reports whether a thread that is inside a Wait or an Await could go on by a timer.
func HasTimer(in *ir.Instr) bool { return in.Events&(ir.TimerFires|ir.Lag) != 0 }

// MayGoOn reports whether a thread that is inside a Wait or an Await could go on with no time passing.
func MayGoOn(in *ir.Instr) bool { return in.Events&(ir.ImmediateRuns|ir.Lag) != 0 }
