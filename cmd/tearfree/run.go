package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/herd"
)

type runner struct {
	models  []litmus.Model
	options litmus.Options
	format  string
	expect  litmus.Verdict
}

// A column is the answer of one model for one file. It has an error, a result, or both if it stopped short.
type column struct {
	model  litmus.Model
	result *litmus.Result
	err    error
}

func runCommand() *cobra.Command {
	var (
		r      runner
		models []string
		asJSON bool
		expect string
		jobs   int
	)
	cmd := &cobra.Command{
		Use:     "run PATH...",
		Short:   "List the outcomes that each model allows",
		Long:    "List the outcomes that each model allows. A folder means the litmus files below it.",
		Example: "  tearfree run --model original,revised examples/sc-drf-bug.js",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			for _, name := range models {
				m, err := pick[litmus.Model]("model", name)
				if err != nil {
					return err
				}
				r.models = append(r.models, m)
			}
			if asJSON && r.format != "herd" {
				r.format = "json"
			} else if asJSON {
				return errors.New("--json and --format herd exclude each other")
			}
			if jobs < 1 {
				return errors.New("--jobs must be at least 1")
			}
			if err := errors.Join(oneOf("format", r.format, "table", "json", "herd"), r.expect.UnmarshalText([]byte(expect))); err != nil {
				return err
			}
			return r.run(cmd, paths, jobs)
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&models, "model", nil, "models, a column each: "+choices[litmus.Model]()+defaultModels)
	flags.BoolVar(&asJSON, "json", false, "print a line of JSON for each file and model")
	flags.StringVar(&r.format, "format", "table", "table, json, or herd for a log that mcompare7 reads")
	flags.StringVar(&expect, "expect", "", "exit with status 1 unless every verdict is this: never, sometimes or always")
	flags.IntVar(&jobs, "jobs", runtime.GOMAXPROCS(0), "how many files to work on at once")
	addUnrollFlag(cmd, &r.options)
	return cmd
}

// A report is all that is printed for one file.
type report struct {
	out, errs bytes.Buffer
	status    status
}

func (r *runner) run(cmd *cobra.Command, paths []string, jobs int) error {
	out, overall, printed := bufio.NewWriterSize(cmd.OutOrStdout(), 1<<16), done, false
	var err error
	inOrder(expand(paths), jobs, func(f input) *report { return r.report(cmd, f) }, func(rep *report, more bool) {
		if r.format == "table" && printed && rep.out.Len() > 0 {
			_ = out.WriteByte('\n') // a bufio.Writer keeps its error for Flush
		}
		printed, overall = printed || rep.out.Len() > 0, overall.worse(rep.status)
		_, _ = rep.out.WriteTo(out) // likewise
		if !more || rep.errs.Len() > 0 {
			err = out.Flush()
			cmd.PrintErr(rep.errs.String())
		}
	})
	if err != nil {
		return err
	}
	return overall.orNil()
}

func (r *runner) report(cmd *cobra.Command, f input) *report {
	var program *litmus.Program
	if f.err == nil {
		program, f.err = parseFile(cmd, f.path)
	}
	models := r.models
	if len(models) == 0 {
		models = []litmus.Model{defaultModel(f.path, program)}
	}
	rep, columns := new(report), make([]column, len(models))
	for i, m := range models {
		c := &columns[i]
		c.model, c.err = m, f.err
		if f.err == nil {
			printNotices(&rep.errs, program, m)
			c.result, c.err = litmus.Explore(cmd.Context(), program, m, r.options)
		}
		r.judge(rep, f.path, *c)
		switch {
		case r.format == "json" && c.result == nil:
			forms.WriteLine(&rep.out, forms.NewFailure(f.path, m, c.err))
		case r.format == "json":
			forms.WriteRun(&rep.out, f.path, m, c.result)
		case r.format == "herd" && c.result != nil:
			_ = herd.WriteLog(&rep.out, program, c.result) // a buffer does not fail
		}
	}
	if r.format == "table" {
		writeTable(&rep.out, program, columns)
	}
	return rep
}

// judge adds to a report what is wrong with a column.
func (r *runner) judge(rep *report, path string, c column) {
	complain := func(s status, message string) {
		rep.status = rep.status.worse(s)
		if !bytes.Contains(rep.errs.Bytes(), []byte(message)) {
			rep.errs.WriteString(message + "\n")
		}
	}
	switch {
	case c.err != nil && describe(c.err) != c.err.Error():
		complain(stopped, path+": "+describe(c.err))
	case c.err != nil:
		complain(statusOf(c.err), c.err.Error())
	case !c.result.Complete():
		complain(stopped, fmt.Sprintf("%v (--unroll %d), so the result is incomplete", c.result.Incomplete, c.result.Unroll))
	}
	switch {
	case c.result == nil || r.expect == litmus.NoCondition || c.result.Verdict == r.expect:
	case c.result.Verdict == litmus.NoCondition:
		complain(badInput, path+": --expect needs a condition, and the program has no exists or forall")
	case c.result.Complete() || refutes(c.result, r.expect):
		complain(found, fmt.Sprintf("%s: expected %v under %v, but the verdict is %v", path, r.expect, c.model, c.result.Verdict))
	}
}

// refutes reports whether the outcomes found so far rule a verdict out.
func refutes(r *litmus.Result, v litmus.Verdict) bool {
	return len(r.Outcomes) > 0 && v != litmus.Sometimes
}
