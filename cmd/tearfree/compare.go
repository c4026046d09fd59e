package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem"
)

type comparer struct {
	bound    theorem.Bound
	searcher theorem.Searcher
	count    int
	folder   string
	asJSON   bool
	notes    notes
}

// A differenceJSON is a program with an outcome that one model allows and the other forbids.
type differenceJSON struct {
	Allows  string      `json:"allows"`
	Forbids string      `json:"forbids"`
	Events  int         `json:"events"`
	Program string      `json:"program"`
	Outcome outcomeJSON `json:"outcome"`
	File    string      `json:"file,omitempty"`
}

func compareCommand() *cobra.Command {
	c := comparer{bound: defaultBound}
	var method string
	cmd := &cobra.Command{
		Use:   "compare MODEL MODEL",
		Short: "Find the smallest programs that tell two JavaScript models apart",
		Long: `Find the smallest programs that tell two JavaScript models apart, in both directions.
Each is a litmus file whose condition one model allows and the other forbids. None is a mere variant of another.`,
		Example: "  tearfree compare acqrel ecma262 --count 5 --out tests",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var models [2]jsmm.Model
			for i, name := range args {
				if models[i], err = pick[jsmm.Model]("", name); err != nil {
					return err
				}
			}
			if c.searcher.Method, err = methodCalled(method); err != nil {
				return err
			}
			if c.count < 1 {
				return errors.New("--count must be at least 1")
			}
			c.notes.Changes = changes(models[0], models[1])
			s, err := c.compare(cmd, models[0], models[1])
			if err != nil {
				return err
			}
			other, err := c.compare(cmd, models[1], models[0])
			if err == nil && !c.asJSON {
				_, err = io.WriteString(cmd.OutOrStdout(), commented(c.notes.String()))
			}
			return cmp.Or(err, s.worse(other).orNil())
		},
	}
	addSearchFlags(cmd, &c.bound, &method)
	flags := cmd.Flags()
	flags.IntVarP(&c.count, "count", "n", 1, "how many programs to find in each direction, at most")
	flags.StringVar(&c.folder, "out", "", "write the programs to files in this folder")
	flags.BoolVar(&c.asJSON, "json", false, "print a line of JSON for each program")
	return cmd
}

// compare reports what one model allows and another forbids.
func (c *comparer) compare(cmd *cobra.Command, allows, forbids jsmm.Model) (status, error) {
	n, claim := 0, theorem.Includes(forbids, allows)
	for difference, err := range c.searcher.Counterexamples(cmd.Context(), claim, c.bound) {
		if err != nil {
			return done, err
		}
		n++
		_, program, _ := strings.Cut(difference.Program, "\n")
		d := differenceJSON{Allows: allows.String(), Forbids: forbids.String(), Events: difference.Events, Outcome: outcomeJSON{difference.Outcome}}
		d.Program = strings.Join(strings.Fields(fmt.Sprintf("// %v allows this and %v forbids it.", allows, forbids)), " ") + "\n" + program
		if err := c.report(cmd.OutOrStdout(), d, n); err != nil || n == c.count {
			return found, err
		}
	}
	c.notes.cover(claim.NotCovered(c.bound)) // which is the same in both directions
	s, what := done, "nothing"
	if n > 0 {
		s, what = found, "nothing else"
	}
	if c.asJSON {
		return s, nil
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "// %v allows %s that %v forbids, within --events %d --bytes %d.\n", allows, what, forbids, c.bound.Events, c.bound.Bytes)
	return s, err
}

func (c *comparer) report(w io.Writer, d differenceJSON, n int) error {
	line := d.Program
	if c.folder != "" {
		d.File = filepath.Join(c.folder, fmt.Sprintf("%s-not-%s-%d.js", d.Allows, d.Forbids, n))
		line = d.File
		if err := errors.Join(os.MkdirAll(c.folder, 0o755), os.WriteFile(d.File, []byte(d.Program), 0o644)); err != nil {
			return err
		}
	}
	if c.asJSON {
		return encodeJSON(w, d)
	}
	_, err := fmt.Fprintln(w, line)
	return err
}
