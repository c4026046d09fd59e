// Package child runs the programs that a long call depends on: SAT solvers and node.
package child

import (
	"context"
	"os/exec"
	"time"
)

// Command returns a command that ends with ctx, or with this process.
func Command(ctx context.Context, path string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.WaitDelay = time.Second
	dieWithParent(cmd)
	return cmd
}

// Blame returns the error for a child that ended without an answer: that of ctx if it ends within a
// moment, and otherwise err. Ctrl-C goes to a whole process group, and the child may be the first to notice.
func Blame(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(500 * time.Millisecond):
		return err
	}
}
