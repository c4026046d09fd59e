package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/theorem"
)

// A claim is a theorem as flags name it.
type claim struct {
	model, target, against string
	// changes says what each file among those did to the model or scheme that it includes.
	changes []string
}

func (c *claim) theorem(name string) (t theorem.Theorem, err error) {
	m, err := pick[jsmm.Model]("model", c.model)
	c.changes = changes(m)
	switch {
	case err != nil:
		return t, err
	case c.target != "" && name != "compile":
		return t, errors.New("--target goes with the theorem compile")
	case (c.against != "") != (name == "includes"):
		return t, errors.New("--against and the theorem includes go together: does --model allow all that --against allows?")
	}
	switch name {
	case "sc-drf":
		return theorem.SCDRF(m), nil
	case "unisize":
		return theorem.UniSize(m), nil
	case "includes":
		other, err := pick[jsmm.Model]("against", c.against)
		c.changes = changes(m, other)
		return theorem.Includes(m, other), err
	case "compile":
		if c.target == "" {
			c.target = "armv8"
		}
		scheme, err := pick[compile.Scheme]("target", c.target)
		c.changes = changes(m, scheme)
		return theorem.Compiles(m, scheme), err
	}
	return t, fmt.Errorf("the theorem %q is unknown: choose from sc-drf, compile, unisize, includes", name)
}

// changes says what the files of some models did to those that they include, each file once.
func changes(models ...cat.Model) (lines []string) {
	for _, m := range models {
		for _, line := range cat.Changes(m) {
			if !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func (c *claim) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&c.model, "model", jsmm.ECMA262.String(), "the model: "+choices[jsmm.Model]())
	flags.StringVar(&c.target, "target", "", "for compile: "+choices[compile.Scheme]()+" (default armv8)")
	flags.StringVar(&c.against, "against", "", "for includes: the other model")
}

var methods = []string{theorem.Auto: "auto", theorem.Embedded: "embedded", theorem.Enumerate: "enumerate"}

func methodCalled(name string) (theorem.Method, error) {
	return theorem.Method(max(slices.Index(methods, name), 0)), oneOf("solver", name, methods...)
}

// defaultBound is that of check and compare.
var defaultBound = theorem.Bound{Events: 4, Bytes: 4}

// addSearchFlags takes the defaults from what bound holds.
func addSearchFlags(cmd *cobra.Command, bound *theorem.Bound, method *string) {
	flags := cmd.Flags()
	flags.IntVar(&bound.Events, "events", bound.Events, "the largest number of accesses, Init excluded")
	flags.IntVar(&bound.Bytes, "bytes", bound.Bytes, "how many bytes they range over, in all buffers together")
	flags.BoolVar(&bound.Wide, "wide", false, "add 8-byte accesses")
	flags.BoolVar(&bound.Unaligned, "unaligned", false, "add unaligned plain accesses")
	flags.BoolVar(&bound.FailedCompareExchange, "failed-cas", false, "add compareExchanges that fail")
	flags.BoolVar(&bound.ASW, "asw", false, "add the asw edges of wait, notify, thread start and join")
	flags.BoolVar(&bound.NoProposals, "no-proposals", false, "leave out the acqrel order and fences, even if a model has them")
	flags.StringVar(method, "solver", "auto", "auto (CaDiCaL or Kissat if on PATH), embedded, or enumerate")
}

func parseShard(text string) (s theorem.Shard, err error) {
	index, count, _ := strings.Cut(text, "/")
	if s.Index, err = strconv.Atoi(index); err == nil {
		s.Count, err = strconv.Atoi(count)
	}
	if err != nil || s.Count < 1 {
		return s, fmt.Errorf("--shard %q is not of the form i/n, as in 2/8", text)
	}
	return s, nil
}

func checkCommand() *cobra.Command {
	var (
		c             claim
		bound         = defaultBound
		searcher      theorem.Searcher
		method, shard string
		asJSON        bool
	)
	cmd := &cobra.Command{
		Use:   "check THEOREM",
		Short: "Find the smallest counterexample to a theorem, or show that a bound has none",
		Long: `Find the smallest counterexample to a theorem, or show that a bound has none.

  sc-drf    a program without a race has only the outcomes of interleavings
  compile   the model allows all that --target does with the compiled program
  unisize   the model agrees with the uni-size one where the reduction applies
  includes  the model allows all that --against allows`,
		Example: "  tearfree check compile --model original",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			t, err := c.theorem(args[0])
			if err != nil {
				return err
			}
			if searcher.Method, err = methodCalled(method); err != nil {
				return err
			}
			if searcher.Jobs < 1 {
				return errors.New("--jobs must be at least 1")
			}
			if shard != "" {
				if searcher.Shard, err = parseShard(shard); err != nil {
					return err
				}
			}
			bar := newProgressBar(cmd.ErrOrStderr())
			searcher.Progress = bar.show
			result, err := searcher.Search(cmd.Context(), t, bound)
			if bar.clear(); result == nil {
				return err
			}
			return reportSearch(cmd, result, c.changes, err, asJSON, shard != "")
		},
	}
	flags := cmd.Flags()
	c.addFlags(cmd)
	addSearchFlags(cmd, &bound, &method)
	flags.IntVar(&searcher.Jobs, "jobs", runtime.GOMAXPROCS(0), "how many parts to search at once")
	flags.StringVar(&searcher.Checkpoint, "checkpoint", "", "record progress in this file, and resume from it")
	flags.StringVar(&shard, "shard", "", "search only share i/n of the parts; combine the checkpoints with merge")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func mergeCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "merge CHECKPOINT...",
		Short: "Combine the shards of a check",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			result, err := theorem.Merge(paths...)
			if err != nil {
				return err
			}
			return reportSearch(cmd, result, nil, nil, asJSON, false)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}
