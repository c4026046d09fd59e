// Package countdown stops a search after a fixed amount of work, so that where it stops depends on no clock.
package countdown

import (
	"context"
	"sync/atomic"
)

// A Context times out once its Err method has been called often enough. Its Done channel does not close, so
// it suits only code that polls Err, as the searches do.
type Context struct {
	context.Context
	left atomic.Int64
}

// New returns a context whose Err is nil for the given number of calls.
func New(parent context.Context, calls int) *Context {
	c := &Context{Context: parent}
	c.left.Store(int64(calls))
	return c
}

// Err counts a call, and returns [context.DeadlineExceeded] if none was left.
func (c *Context) Err() error {
	if c.left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return c.Context.Err()
}

// Left returns how many calls remain. Below zero, it counts those that came too late.
func (c *Context) Left() int { return int(c.left.Load()) }
