package litmus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/internal/explore"
	"github.com/tearfree/tearfree/internal/model"
)

// How much of an explanation is put in words.
const (
	reasonsInFull = 2
	reasonsListed = 10
	racesListed   = 5
	proseWidth    = 96
)

// String returns the explanation for a reader who does not know the model.
func (e *Explanation) String() string {
	if !e.isWhole() {
		return ""
	}
	var w prose
	w.line(0, e.file+" under "+e.model)
	w.line(0, e.headline())
	for _, paragraph := range e.summary() {
		w.gap()
		w.paragraph(0, paragraph)
	}
	if e.Example != nil {
		w.valid(e.Example)
	}
	w.reasons(e.Reasons)
	switch {
	case e.Race == nil || e.Example != nil && len(e.Example.Races) > 0:
	case e.Finding == NoQuestion:
		w.valid(e.Race)
	default:
		race := e.Race.Races[0]
		w.gap()
		w.paragraph(0, fmt.Sprintf("Apart from that, the program has a data race: in some valid execution, nothing orders %s and %s.",
			e.Race.phrases[race.From], e.Race.phrases[race.To]))
	}
	if c := e.principal(); c != nil {
		w.gap()
		w.paragraph(0, c.key())
	}
	return w.String()
}

// Figure returns a picture of the most instructive case, with the finding as its title and the argument
// as its caption. If there is no execution to show, it has only those.
func (e *Explanation) Figure() *draw.Figure {
	var f draw.Figure
	if !e.isWhole() {
		return &f
	}
	c := e.principal()
	if c != nil {
		f = *c.Figure
		f.Events, f.Edges, f.Caption = slices.Clone(f.Events), slices.Clone(f.Edges), c.caption()
	}
	if f.Title = "Under " + e.model + ", " + e.headline(); len(e.Reasons) > 1 {
		f.Caption = append(f.Caption, fmt.Sprintf("Other candidate executions fail for %s.", counted(len(e.Reasons)-1, "other reason")))
	}
	if c == nil || e.Incomplete != nil || e.Finding == OnlyThinAir {
		f.Caption = append(f.Caption, e.summary()...)
	}
	if key := legend(f.Edges); key != "" {
		f.Caption = append(f.Caption, key)
	}
	return &f
}

// isWhole reports whether e and its cases come from [Explain], which alone can fill in their words.
func (e *Explanation) isWhole() bool {
	if e == nil || !e.made {
		return false
	}
	lacks := func(c *Case) bool { return c != nil && (c.Figure == nil || len(c.phrases) != len(c.Figure.Events)) }
	return !lacks(e.Example) && !lacks(e.Race) && (e.Race == nil || len(e.Race.Races) > 0) &&
		!slices.ContainsFunc(e.Reasons, func(c *Case) bool { return c == nil || lacks(c) || c.Verdict.Violation == nil })
}

func (e *Explanation) principal() *Case {
	switch {
	case e.Example != nil:
		return e.Example
	case len(e.Reasons) > 0:
		return e.Reasons[0]
	case e.Finding == NoQuestion:
		return e.Race
	}
	return nil
}

func (e *Explanation) headline() string {
	finding := e.Finding.String()
	switch {
	case e.Finding == NoQuestion && e.Race != nil:
		return "the program has a data race"
	case e.Finding == NoQuestion:
		return "the program has no condition to explain"
	case !e.question.forall:
	case e.Finding == Allowed:
		finding = "does not hold"
	case e.Finding == OnlyThinAir:
		finding = "fails only out of thin air"
	case e.Finding == Forbidden:
		finding = "holds"
	}
	return strings.Join(strings.Fields(e.question.text), " ") + ": " + finding
}

func (e *Explanation) summary() (paragraphs []string) {
	if e.Incomplete != nil {
		paragraphs = append(paragraphs, e.shortfall())
	}
	such := "such an outcome"
	if e.question.forall {
		such = "an outcome that makes the condition false"
	}
	switch e.Finding {
	case NoQuestion:
		return append(paragraphs, e.sampleSummary()...)
	case Allowed:
		return append(paragraphs, "This execution has "+such+", and breaks no axiom.")
	case OnlyThinAir:
		return append(paragraphs, "This execution has "+such+", and breaks no axiom. But a value in it justifies itself: "+
			"it is written only because it was read, and read only because it was written. No real engine is known to do that.")
	}
	paragraphs = append(paragraphs, e.candidateSummary(such))
	if e.thinAir {
		paragraphs = append(paragraphs, "A value could also flow round a cycle of reads and writes, out of thin air. "+
			"Only the numbers in the question were tried as that value.")
	}
	return paragraphs
}

func (e *Explanation) shortfall() string {
	cause := e.Incomplete.Error()
	switch {
	case errors.Is(e.Incomplete, explore.ErrUnroll):
		cause += fmt.Sprintf(" (%d)", e.Unroll)
	case errors.Is(e.Incomplete, context.DeadlineExceeded):
		cause = "its time ran out"
	case errors.Is(e.Incomplete, context.Canceled):
		cause = "it was interrupted"
	}
	return "The search was cut short, and what it did not reach may be allowed: " + cause + "."
}

func (e *Explanation) sampleSummary() []string {
	switch {
	case e.Race != nil:
		return []string{"This execution breaks no axiom, and has a race."}
	case e.Example == nil && e.Incomplete == nil:
		return []string{"No valid execution has an outcome: some thread always spins for ever, or the filter rejects it."}
	case e.Example == nil:
		return nil
	case e.Example.Execution != nil && e.Incomplete == nil:
		return []string{"No valid execution has a data race. This is one of them."}
	}
	return []string{"This is one of its valid executions."}
}

func (e *Explanation) candidateSummary(such string) string {
	total, noun := 0, "candidate execution"
	for _, c := range e.Reasons {
		total += c.Count
	}
	if e.untorn {
		noun = "untorn " + noun
	}
	definition := " A candidate is a run of each thread, with a choice of " + [...]string{
		model.JavaScript: "the write that each byte is read from.",
		model.MixedSize:  "the write that each byte is read from, and of the order of the writes to it.",
		model.UniSize:    "one write for each read to take its whole value from, and of the order of the writes to each location.",
	}[e.family]
	switch {
	case total == 0 && e.Exhaustive && e.untorn:
		return "No untorn candidate execution has " + such + ", and the model lets no aligned read tear." + definition
	case total == 0 && e.Exhaustive:
		return "No candidate execution has " + such + ", so no axiom is needed to rule it out." + definition
	case total == 0 && e.Incomplete != nil:
		return "No execution that it reached has " + such + "."
	case total == 0:
		return "No valid execution has " + such + ". The candidate executions are too many to list, and none of those tried has one either."
	case !e.Exhaustive:
		return fmt.Sprintf("Found %s with %s, each of which breaks an axiom. There may be more, so the list of reasons is not exhaustive.%s",
			counted(total, noun), such, definition)
	case total == 1:
		return fmt.Sprintf("Only one %s has %s, and it breaks an axiom.%s", noun, such, definition)
	}
	return fmt.Sprintf("%s have %s, and each breaks an axiom.%s", counted(total, noun), such, definition)
}

// blame names the broken axiom and its lines.
func (c *Case) blame() string {
	var lines []string
	for _, line := range c.culprits {
		lines = append(lines, strconv.Itoa(line))
	}
	switch len(lines) {
	case 0:
		return c.Verdict.Violation.Axiom
	case 1:
		return c.Verdict.Violation.Axiom + ", at line " + lines[0]
	}
	return c.Verdict.Violation.Axiom + ", at lines " + listInWords(lines)
}

func (c *Case) ending() string {
	switch {
	case c.Outcome == nil:
		return "No outcome: a thread spins for ever."
	case c.Outcome.String() == "":
		return "The outcome has no variables."
	}
	return "Outcome: " + c.Outcome.String()
}

// notes returns the remarks on a valid execution: blocked threads, torn reads and races.
func (c *Case) notes() (notes []string) {
	for i := 0; c.Outcome != nil && i < len(c.Outcome.Blocked); i++ {
		notes = append(notes, fmt.Sprintf("Thread %d waits for ever: no notify wakes it.", c.Outcome.Blocked[i]))
	}
	notes = append(notes, c.remarks...)
	for _, race := range c.Races[:min(len(c.Races), racesListed)] {
		notes = append(notes, fmt.Sprintf("Data race: %s and %s.", c.mention(race.From), c.mention(race.To)))
	}
	if more := len(c.Races) - racesListed; more > 0 {
		notes = append(notes, "... and "+counted(more, "more race")+".")
	}
	if len(c.Races) > 0 {
		notes = append(notes, "Two accesses race if they share a byte, one writes, neither happens before the other, "+
			"and they are not both atomic accesses to the same bytes.")
	}
	return notes
}

func (c *Case) caption() []string {
	v := plainly(c.Verdict.Violation)
	if v == nil {
		return append([]string{c.ending()}, c.notes()...)
	}
	caption := []string{"This candidate execution breaks " + v.Axiom + ". " + c.meaning}
	for i, line := range v.Describe(c.Figure.Name)[1:] {
		if line = strings.TrimSpace(line); len(v.Steps) > 0 {
			line = fmt.Sprintf("%d. %s", i+1, strings.TrimSuffix(line, ":"))
		} else {
			line = "It rules out: " + line
		}
		caption = append(caption, line+".")
	}
	return caption
}

// key explains the notation of events.
func (c *Case) key() string {
	key := "Key: R reads, W writes and RMW does both (=read/written); SC is atomic, Un plain and I initial. "
	if c.Execution == nil {
		key = "Key: R reads, W writes and F is a fence; I is initial, acq acquire, rel release and excl exclusive. "
	}
	key += "Brackets count bytes, not elements. rf comes from the write that is read."
	for _, entry := range [][2]string{
		{"sw", "sw marks a read that also synchronizes with it, so that all before the write happens before all after the read."},
		{"asw", "asw is the order that starting and joining threads, and wait and notify, impose."},
		{"co", "co comes from the write that is overwritten."},
		{"addr", "addr comes from a read that the address depends on."},
		{"data", "data comes from a read that the value depends on."},
		{"ctrl", "ctrl comes from a read that an earlier branch depends on."},
		{"rmw", "rmw joins the halves of an atomic update."},
	} {
		if slices.ContainsFunc(c.Figure.Edges, func(e draw.Edge) bool { return e.Relation == entry[0] }) {
			key += " " + entry[1]
		}
	}
	if strings.Contains(c.listing, "\n* ") {
		key += " A star marks the events at fault."
	}
	return key
}

// prose is text with indented paragraphs.
type prose struct{ strings.Builder }

func (w *prose) gap() { w.WriteByte('\n') }

// line writes text on one line. What comes from the user's file may not command a terminal.
func (w *prose) line(indent int, text string) {
	text = strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
	w.WriteString(strings.Repeat(" ", indent) + text + "\n")
}

func (w *prose) paragraph(indent int, text string) {
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && indent+len(line)+1+len(word) > proseWidth {
			w.line(indent, line)
			line = ""
		}
		line = strings.TrimPrefix(line+" "+word, " ")
	}
	w.line(indent, line)
}

func (w *prose) listing(c *Case) {
	w.gap()
	w.line(2, c.ending())
	for line := range strings.Lines(c.listing) {
		w.line(2, strings.TrimSuffix(line, "\n"))
	}
}

func (w *prose) valid(c *Case) {
	w.listing(c)
	notes := c.notes()
	if c.Execution != nil && len(c.Verdict.Witness) > 1 {
		var names []string
		for _, id := range c.Verdict.Witness {
			names = append(names, c.Figure.Name(id))
		}
		notes = append([]string{"An order of all events (tot) that satisfies the axioms: " + strings.Join(names, " ") + "."}, notes...)
	}
	for i, note := range notes {
		if i == 0 {
			w.gap()
		}
		w.paragraph(2, note)
	}
}

// reasons gives the first reason in full, and the next if it is as instructive. Others get a line each.
func (w *prose) reasons(all []*Case) {
	inFull, told := true, map[string]bool{}
	for i, c := range all[:min(len(all), reasonsListed)] {
		if inFull {
			w.gap()
		}
		inFull = inFull && i < reasonsInFull && c.oddness == all[0].oddness
		w.line(0, fmt.Sprintf("Reason %d (%s): %s", i+1, counted(c.Count, "candidate"), c.blame()))
		if !told[c.meaning] {
			meaning, defines := strings.CutSuffix(c.meaning, happensBefore)
			if defines && !told[happensBefore] {
				meaning, told[happensBefore] = c.meaning, true
			}
			told[c.meaning] = true
			w.paragraph(2, meaning)
		}
		if inFull {
			w.invalid(c)
		}
	}
	if more := len(all) - reasonsListed; more > 0 {
		w.line(0, "... and "+counted(more, "more reason")+".")
	}
}

func (w *prose) invalid(c *Case) {
	w.listing(c)
	w.gap()
	switch v := plainly(c.Verdict.Violation); {
	case len(v.Steps) > 0:
		w.line(2, "No order tot will do:")
		w.steps(c, v)
	case len(v.Edges) == 0:
		w.line(2, "The predicate is false of this execution, and cannot say which events are at fault.")
	case isCycle(v.Edges):
		w.line(2, "The axiom rules out this cycle:")
		w.edges(4, c, v.Edges, nil)
	default:
		w.line(2, "The axiom rules out these facts together:")
		w.edges(4, c, v.Edges, nil)
	}
}

func isCycle(edges []execution.Edge) bool {
	for i, e := range edges {
		if e.To != edges[(i+1)%len(edges)].From {
			return false
		}
	}
	return true
}

func (w *prose) steps(c *Case, v *execution.Violation) {
	name, shown := c.Figure.Name, map[event.Pair]int{}
	for i, s := range v.Steps {
		number := fmt.Sprintf("%d. ", i+1)
		outer := 2 + 3*s.Depth
		inner := outer + len(number)
		order := name(s.Order.From) + " comes before " + name(s.Order.To)
		if s.Kind == execution.Supposed {
			shown[s.Order] = i + 1
			w.line(outer, number+"Suppose that "+order+".")
			continue
		}
		under := ""
		if s.Axiom != v.Axiom {
			under = " (" + s.Axiom + ")"
		}
		w.line(outer, fmt.Sprintf("%s%s may not come between %s and %s%s, since", number, c.mention(s.V), name(s.W), name(s.R), under))
		w.edges(inner+2, c, s.Applies, shown)
		switch {
		case s.Kind == execution.Contradiction:
			w.line(inner, "Yet it does, which is a contradiction:")
		case s.Order.To == s.V:
			w.line(inner, fmt.Sprintf("It comes after %s:", name(s.W)))
		default:
			w.line(inner, fmt.Sprintf("It comes before %s:", name(s.R)))
		}
		if w.edges(inner+2, c, s.Because, shown); s.Kind == execution.Forced {
			shown[s.Order] = i + 1
			w.line(inner, "So "+order+".")
		}
	}
}

// edges writes each edge in symbols and in words. shown gives the step that put a pair in tot.
func (w *prose) edges(indent int, c *Case, edges []execution.Edge, shown map[event.Pair]int) {
	symbols, widest := make([]string, len(edges)), len("Init rf a")
	for i, e := range edges {
		symbols[i] = c.Figure.Name(e.From) + " " + e.Relation + " " + c.Figure.Name(e.To)
		widest = max(widest, len(symbols[i]))
	}
	for i, e := range edges {
		words := c.inWords(e)
		if step := shown[event.Pair{From: e.From, To: e.To}]; e.Relation == "tot" && step > 0 {
			words = fmt.Sprint("by step ", step)
		}
		w.line(indent, fmt.Sprintf("%-*s  %s", widest, symbols[i], words))
	}
}
