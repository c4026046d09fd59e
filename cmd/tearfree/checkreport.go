package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/theorem"
)

type searchJSON struct {
	theorem.Name
	Holds    *bool `json:"holds"` // null while undecided
	Events   int   `json:"events"`
	Bytes    int   `json:"bytes"`
	Complete bool  `json:"complete"`
	counterexampleJSON
	Scope    theorem.Scope `json:"scope"`
	Warnings []string      `json:"warnings,omitempty"`
	notes
}

// notes stand under a verdict on a theorem.
type notes struct {
	// NotCovered is absent unless the theorem holds or is proved, and is empty if that covers every program.
	NotCovered []string `json:"not_covered,omitzero"`
	Changes    []string `json:"changes,omitempty"`
}

// cover notes what a theorem that holds does not cover.
func (n *notes) cover(gaps []string) { n.NotCovered = append([]string{}, gaps...) }

func (n notes) String() (text string) {
	switch {
	case len(n.NotCovered) > 0:
		text = section("Not covered:", n.NotCovered)
	case n.NotCovered != nil:
		text = "It covers every program that run accepts.\n"
	}
	for _, change := range n.Changes {
		text += change + "\n"
	}
	return text
}

// section returns a heading with some lines under it.
func section(heading string, lines []string) string {
	return heading + "\n  " + strings.Join(lines, "\n  ") + "\n"
}

// commented returns text as comments of a litmus file.
func commented(text string) (comments string) {
	for line := range strings.Lines(text) {
		comments += "// " + line
	}
	return comments
}

type counterexampleJSON struct {
	Program      string               `json:"program,omitempty"`
	Outcome      *outcomeJSON         `json:"outcome,omitempty"`
	Execution    *execution.Execution `json:"execution,omitempty"`
	Instructions []string             `json:"instructions,omitempty"`
}

func encodeJSON[T any](w io.Writer, object T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object)
}

// showCounterexample returns one as JSON, and as a litmus file in which a summary, its notes and the instructions are comments.
func showCounterexample(summary string, n notes, c *theorem.Counterexample) (counterexampleJSON, string) {
	_, program, _ := strings.Cut(c.Program, "\n")
	text := "// " + strings.Join(strings.Fields(summary), " ") + "\n" + commented(n.String()) + program
	if len(c.Instructions) > 0 {
		text += "\n// Compiled to:\n"
	}
	for id, e := range c.Execution.Events {
		if id < len(c.Instructions) && e.Mode != event.Init {
			instructions := c.Instructions[id]
			text += fmt.Sprintf("//   thread %d  %-28v %s\n", e.Thread, e, instructions)
		}
	}
	return counterexampleJSON{c.Program, &outcomeJSON{c.Outcome}, c.Execution, c.Instructions}, text
}

type outcomeJSON struct {
	Values map[string]string `json:"values"`
}

// reportSearch prints a result, which failure may have cut short. A shard that has done its share has succeeded.
func reportSearch(cmd *cobra.Command, r *theorem.Result, changes []string, failure error, asJSON, isShard bool) error {
	out := searchJSON{Name: r.Name, Events: r.Cleared, Bytes: r.Bound.Bytes, Complete: r.Holds(), Scope: r.Scope, Warnings: r.Warnings()}
	out.Changes = changes
	text, s := r.String()+"\n"+out.notes.String()+showUnconfirmed(r), statusOf(failure)
	switch c := r.Counterexample; {
	case c != nil:
		out.Holds, out.Events, out.Complete = new(false), c.Events, c.Events == r.Cleared+1
		out.counterexampleJSON, text = showCounterexample(r.String(), out.notes, c)
		s = s.worse(found)
	case r.Holds():
		out.Holds = new(true)
		out.cover(r.NotCovered())
		text = r.String() + "\n" + out.notes.String()
	case isShard && failure == nil && r.Unconfirmed == nil:
		text = fmt.Sprintf("%v: this shard has no counterexample; merge the checkpoints of all shards for a verdict\n", r.Name)
	default:
		s = s.worse(stopped)
	}
	if failure != nil {
		cmd.PrintErrln(describe(failure))
	}
	var err error
	if asJSON {
		err = encodeJSON(cmd.OutOrStdout(), out)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), text)
	}
	if err != nil {
		return err
	}
	for _, warning := range r.Warnings() {
		if !strings.Contains(r.String(), warning) {
			cmd.PrintErrln("warning:", warning)
		}
	}
	return s.orNil()
}

// showUnconfirmed returns the execution that has left a search undecided, if there is one.
func showUnconfirmed(r *theorem.Result) string {
	if r == nil || r.Unconfirmed == nil {
		return ""
	}
	return section("The execution:", strings.Split(strings.TrimSpace(r.Unconfirmed.String()), "\n"))
}

// A progressBar redraws one line of a terminal. Anywhere else it shows nothing.
type progressBar struct{ terminal io.Writer }

func newProgressBar(w io.Writer) progressBar {
	if f, ok := w.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		if info, err := f.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			return progressBar{f}
		}
	}
	return progressBar{io.Discard}
}

func (b progressBar) show(p theorem.Progress) {
	const width = 30
	filled := width * p.Done / max(p.Total, 1)
	b.draw(fmt.Sprintf("[%-*s] %d/%d parts, clear up to size %d", width, strings.Repeat("#", filled), p.Done, p.Total, p.Cleared))
}

func (b progressBar) clear() { b.draw("") }

func (b progressBar) draw(line string) { _, _ = io.WriteString(b.terminal, "\r\x1b[K"+line) } // it is only decoration
