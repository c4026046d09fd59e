package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/litmus"
)

type verifier struct {
	model   string
	asJSON  bool
	options litmus.VerifyOptions
}

func verifyCommand() *cobra.Command {
	var v verifier
	var timeouts string
	cmd := &cobra.Command{
		Use:   "verify [flags] PATH...",
		Short: "Look for a race, a deadlock, a livelock, an exception or a failed condition",
		Long: `Say that a program is right, or show one run in which it is not.

A fault is a data race, a deadlock, a livelock, an uncaught exception or failed assert, a forall
that is false, or an exists that is true. A folder means the tests below it.`,
		Example: "  tearfree verify examples/locks/futex-mutex-broken.js",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			_, err := modelFor(v.model, "")
			if err := errors.Join(err, oneOf("timeouts", timeouts, "any", "last")); err != nil {
				return err
			}
			if v.options.MemoryMiB < 1 {
				return errors.New("--memory must be at least 1")
			}
			v.options.TimeoutsLast = timeouts == "last"
			return v.run(cmd, paths)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&v.model, "model", "", "one of "+choices[litmus.Model]()+defaultModels)
	flags.BoolVar(&v.asJSON, "json", false, "print a line of JSON for each file")
	flags.StringVar(&timeouts, "timeouts", "any", "when a timeout may expire: at any moment, or last, when nothing else can move")
	flags.BoolVar(&v.options.AllowRaces, "allow-races", false, "take a data race for no fault, and look for the others in all that races allow")
	flags.IntVar(&v.options.MemoryMiB, "memory", 1024, "MiB of states to hold before giving up")
	addUnrollFlag(cmd, &v.options.Options)
	return cmd
}

// run takes the files one at a time, since each may need all the memory that it is allowed.
func (v *verifier) run(cmd *cobra.Command, paths []string) error {
	overall, printed := done, false
	for _, f := range expand(paths) {
		m, err := modelFor(v.model, f.path)
		if err != nil {
			return err
		}
		result, m, err := v.verify(cmd, f, m)
		var out bytes.Buffer
		switch {
		case v.asJSON && result == nil:
			forms.WriteLine(&out, forms.NewFailure(f.path, m, err))
		case v.asJSON:
			forms.WriteLine(&out, forms.NewVerification(f.path, m, result))
		case result != nil && printed:
			out.WriteString("\n" + result.String())
		case result != nil:
			out.WriteString(result.String())
		}
		printed = printed || result != nil
		if _, err := out.WriteTo(cmd.OutOrStdout()); err != nil {
			return err
		}
		overall = overall.worse(judgeVerification(cmd, f.path, result, err))
	}
	return overall.orNil()
}

// verify returns the answer for a file, and the model that it is under, which may depend on the file.
func (v *verifier) verify(cmd *cobra.Command, f input, m litmus.Model) (*litmus.Verification, litmus.Model, error) {
	if f.err != nil {
		return nil, m, f.err
	}
	program, err := parseFile(cmd, f.path)
	if err != nil {
		return nil, m, err
	}
	if v.model == "" {
		m = defaultModel(f.path, program)
	}
	printNotices(cmd.ErrOrStderr(), program, m)
	options := v.options
	options.Progress = progressTo(cmd.ErrOrStderr(), f.path, time.Now)
	result, err := litmus.Verify(cmd.Context(), program, m, options)
	return result, m, err
}

// judgeVerification returns the status for one file, and says what kept it from an answer.
func judgeVerification(cmd *cobra.Command, path string, result *litmus.Verification, err error) status {
	switch {
	case err != nil && describe(err) != err.Error():
		cmd.PrintErrln(path + ": " + describe(err))
		return stopped
	case err != nil:
		cmd.PrintErrln(err)
		return statusOf(err)
	case result.Incomplete != nil:
		cmd.PrintErrf("%v (--unroll %d), so the answer is undecided\n", result.Incomplete, result.Unroll)
		return stopped
	case result.Fault != litmus.NoFault:
		return found
	}
	return done
}

// progressTo returns a reporter that writes a line every few seconds.
func progressTo(w io.Writer, path string, now func() time.Time) func(litmus.Progress) {
	const interval = 2 * time.Second
	start := now()
	last := start
	return func(p litmus.Progress) {
		if now().Sub(last) < interval {
			return
		}
		last = now()
		work := fmt.Sprintf("%d states, %d MiB", p.States, p.Bytes>>20)
		if p.States == 0 {
			work = fmt.Sprintf("%d steps", p.Steps)
		}
		_, _ = fmt.Fprintf(w, "%s: %s, %v\n", printable(path), work, last.Sub(start).Round(time.Second)) // progress is not worth failing for
	}
}
