package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/asm"
	"github.com/tearfree/tearfree/litmus/cat"
	"github.com/tearfree/tearfree/litmus/js/bundle"
	"github.com/tearfree/tearfree/litmus/wasm"
)

// builtIn returns the built-in models of a type: jsmm.Model, compile.Scheme, or litmus.Model for both.
func builtIn[T litmus.Model]() (models []T) {
	for _, m := range cat.BuiltIn() {
		if m, ok := m.(T); ok {
			models = append(models, m)
		}
	}
	return models
}

// choices lists, for the help of a flag, the models of a type.
func choices[T litmus.Model]() string { return names(builtIn[T]()) + ", or a file" }

func names[T fmt.Stringer](choices []T) string {
	list := make([]string, len(choices))
	for i, c := range choices {
		list[i] = c.String()
	}
	return strings.Join(list, ", ")
}

// pick returns the model of a name, which must be of a type. The name is the value of a flag, or if flag is "", an argument.
func pick[T litmus.Model](flag, name string) (choice T, err error) {
	m, err := cat.Open(name)
	if _, placed := errors.AsType[*litmus.Error](err); placed {
		return choice, err
	}
	given := "--" + flag
	if flag == "" {
		given = "the model"
	}
	choice, ok := m.(T)
	switch {
	case errors.Is(err, cat.ErrUnknown):
		return choice, fmt.Errorf("%s %q is unknown: choose from %s", given, name, choices[T]())
	case err != nil:
		return choice, fmt.Errorf("%s: %w", given, err)
	case !ok:
		return choice, fmt.Errorf("%s %q is unknown here, being another kind of model: choose from %s", given, name, choices[T]())
	}
	return choice, nil
}

func oneOf(flag, value string, choices ...string) error {
	if !slices.Contains(choices, value) {
		return fmt.Errorf("--%s %q is unknown: choose from %s", flag, value, strings.Join(choices, ", "))
	}
	return nil
}

func isMachineFile(path string) bool { return strings.EqualFold(filepath.Ext(path), ".litmus") }

func isWebAssemblyText(path string) bool {
	return strings.EqualFold(filepath.Ext(path), ".wast") || strings.EqualFold(filepath.Ext(path), ".wat")
}

// defaultModel returns today's standard, or for machine code the model of its architecture. The program is
// nil if the file has not been read.
func defaultModel(path string, p *litmus.Program) litmus.Model {
	if m := asm.ModelOf(p); m != nil {
		return m
	}
	if isMachineFile(path) {
		return compile.ARMv8
	}
	return jsmm.ECMA262
}

const defaultModels = " (default ecma262, or for .litmus that of its architecture)"

// modelFor returns the model that --model names, or the default for the file.
func modelFor(name, path string) (litmus.Model, error) {
	if name == "" {
		return defaultModel(path, nil), nil
	}
	return pick[litmus.Model]("model", name)
}

// readsPrograms gives a command the flags that parseFile needs.
func readsPrograms(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringSlice("conditions", nil, "further conditions to match in a package's exports; browser resolves as for a browser")
	cmd.Flags().Bool("workers", false, "let new Worker start a thread in a file that calls thread, and take any other file for a whole program")
	cmd.Flags().String("host", "", "node or browser: whose rules hold (default that of the program's Worker)")
	return cmd
}

func parseFile(cmd *cobra.Command, path string) (*litmus.Program, error) {
	conditions, conditionsErr := cmd.Flags().GetStringSlice("conditions")
	workers, workersErr := cmd.Flags().GetBool("workers")
	host, hostErr := cmd.Flags().GetString("host")
	if err := errors.Join(conditionsErr, workersErr, hostErr); err != nil {
		return nil, err
	}
	return unlessStopped(cmd.Context(), func() (*litmus.Program, error) {
		if isMachineFile(path) {
			return asm.ParseFile(path)
		}
		if isWebAssemblyText(path) {
			return wasm.ParseFile(path)
		}
		return bundle.Options{Conditions: conditions, Extension: wasm.API(), Workers: workers, Host: host}.ParseFile(path)
	})
}

func addUnrollFlag(cmd *cobra.Command, options *litmus.Options) {
	cmd.Flags().IntVar(&options.Unroll, "unroll", 0, "how often a loop that depends on memory may repeat (default 8, or less if that is slow)")
}

// A duration is a flag that takes "1m30s", or a bare number of seconds.
type duration time.Duration

func (d *duration) Set(s string) error {
	if _, err := strconv.ParseFloat(s, 64); err == nil {
		s += "s"
	}
	parsed, err := time.ParseDuration(s)
	*d = duration(parsed)
	return err
}

func (d *duration) String() string { return time.Duration(*d).String() }

func (d *duration) Type() string { return "duration" }

// printNotices says where a model takes a program otherwise than it is written.
func printNotices(w io.Writer, p *litmus.Program, m litmus.Model) {
	for _, notice := range litmus.Notices(p, m) {
		_, _ = fmt.Fprintf(w, "%s: note: %s\n", p.Name(), notice) // standard error has nowhere to report its own failure
	}
}
