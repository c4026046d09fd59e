// Command tearfree answers questions about the JavaScript memory model. See docs/commands.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/litmus"
)

// A status is an exit status. A command returns one as its error when it has said all there is to say.
type status int

const (
	done     status = iota
	found           // a fault, a counterexample, a forbidden outcome, or an unmet --expect
	badInput        // or bad usage
	stopped         // by a limit, a timeout or an interrupt
)

func (s status) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// orNil returns s as the result of a command.
func (s status) orNil() error {
	if s == done {
		return nil
	}
	return s
}

// worse returns the status that matters more: bad input, then a finding, then a stop.
func (s status) worse(other status) status {
	rank := [...]int{done: 0, stopped: 1, found: 2, badInput: 3}
	if rank[other] > rank[s] {
		return other
	}
	return s
}

func statusOf(err error) status {
	if s, ok := errors.AsType[status](err); ok || err == nil {
		return s
	}
	if errors.Is(err, litmus.ErrLimit) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return stopped
	}
	return badInput
}

// describe words an error for a person.
func describe(err error) string { return forms.Describe(err) }

// unlessStopped returns what work does, or gives up on it when ctx ends. It is for work that takes no context
// because limits alone bound it, such as reading a file. The command exits soon after, which ends the work.
func unlessStopped[T any](ctx context.Context, work func() (T, error)) (none T, _ error) {
	type result struct {
		value T
		err   error
	}
	if err := ctx.Err(); err != nil {
		return none, err
	}
	finished := make(chan result, 1)
	go func() {
		value, err := work()
		finished <- result{value, err}
	}()
	select {
	case r := <-finished:
		return r.value, r.err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func main() {
	// The live heap is a few megabytes, so by default the collector would run all the time.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A later signal kills. One that follows at once does not, since timeout(1) sends its signal twice.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(int(execute(ctx, os.Args[1:], os.Stdout, os.Stderr)))
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) status {
	var timeout time.Duration
	release := func() {}
	defer func() { release() }()
	root := &cobra.Command{
		Use:           "tearfree",
		Short:         "Reason about the JavaScript relaxed memory model",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if timeout < 0 {
				return errors.New("--timeout may not be negative")
			}
			if timeout > 0 {
				ctx, release = context.WithTimeout(ctx, timeout)
				cmd.SetContext(ctx)
			}
			return nil
		},
	}
	root.PersistentFlags().Var((*duration)(&timeout), "timeout", "stop after this long, such as 30s or 5m")
	for _, cmd := range []*cobra.Command{runCommand(), verifyCommand(), explainCommand(), compileCommand(), reduceCommand(), observeCommand(), exportCommand()} {
		root.AddCommand(readsPrograms(cmd))
	}
	root.AddCommand(checkCommand(), mergeCommand(), proveCommand(), rewriteCommand(), compareCommand(), modelsCommand())
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if _, said := errors.AsType[status](err); err != nil && !said {
		root.PrintErrln(describe(err))
	}
	return statusOf(err)
}
