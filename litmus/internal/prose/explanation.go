package prose

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution/draw"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/model"
)

// How much of an explanation is put in words.
const (
	reasonsInFull = 2
	reasonsListed = 10
	racesListed   = 5
)

const raceDefinition = "Two accesses race if they share a byte, one writes, neither happens before the other, " +
	"and they are not both atomic accesses to the same bytes."

// A Finding is a litmus.Finding.
type Finding uint8

// The findings.
const (
	NoQuestion Finding = iota
	Allowed
	OnlyThinAir
	Forbidden
	Undecided
	OnlyHanging
)

func (f Finding) String() string {
	if f > OnlyHanging {
		return fmt.Sprintf("Finding(%d)", uint8(f))
	}
	return [...]string{"no question", "allowed", "allowed only out of thin air", "forbidden", "undecided", "reached in a run that never ends"}[f]
}

// A Subject is what an explanation is about, and what its search noticed on the way.
type Subject struct {
	File, Model string
	Family      model.Family
	Question    string
	Forall      bool // the outcomes in question are those that falsify the Question
	ThinAir     bool // the search met cycles, in which it tried only the question's own values
	Untorn      bool // the reasons leave out every candidate execution that tears a read
}

// An Explanation is a litmus.Explanation, ready to be told.
type Explanation struct {
	Subject
	Finding       Finding
	Example, Race *Case
	Hang          *Trace
	Reasons       []*Case
	Exhaustive    bool
	Incomplete    error
	Unroll        int
}

// String returns the explanation for a reader who does not know the model.
func (e *Explanation) String() string {
	var w page
	w.line(0, e.File+" under "+e.Model)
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
	if c := e.principal(); c != nil && c.Trace == nil {
		w.gap()
		w.paragraph(0, c.key())
	}
	w.hang(e)
	return w.String()
}

// Figure returns a picture of the most instructive case, with the finding as its title and the argument
// as its caption. If there is no execution to show, it has only those.
func (e *Explanation) Figure() *draw.Figure {
	var f draw.Figure
	c := e.principal()
	if c != nil {
		f = *c.Figure
		f.Events, f.Edges, f.Caption = slices.Clone(f.Events), slices.Clone(f.Edges), c.caption()
	}
	f.Title = "Under " + e.Model + ", " + e.headline()
	if len(e.Reasons) > 1 {
		f.Caption = append(f.Caption, fmt.Sprintf("Other candidate executions fail for %s.", counted(len(e.Reasons)-1, "other reason")))
	}
	if c == nil || e.Incomplete != nil || e.Finding == OnlyThinAir {
		f.Caption = append(f.Caption, e.summary()...)
	}
	if e.Hang != nil && e.Example == nil {
		for _, h := range e.Hang.Hangs {
			f.Caption = append(f.Caption, "In some run, "+h+".")
		}
	}
	if key := legend(f.Edges); key != "" {
		f.Caption = append(f.Caption, key)
	}
	return &f
}

// hang tells of a run that never ends, unless the example is one.
func (w *page) hang(e *Explanation) {
	exampleHangs := e.Example != nil && e.Example.Trace != nil && len(e.Example.Trace.Hangs) > 0
	if e.Hang == nil || exampleHangs {
		return
	}
	if e.Finding != OnlyHanging {
		w.gap()
		w.paragraph(0, "Apart from that, the program can hang:")
	}
	w.gap()
	w.trace(e.Hang)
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
	case e.Finding == Undecided && e.Incomplete == nil && e.Forall:
		finding = "undecided (it holds, unless a value comes out of thin air)"
	case e.Finding == Undecided && e.Incomplete == nil:
		finding = "undecided (forbidden, unless a value comes out of thin air)"
	case !e.Forall:
	case e.Finding == Allowed:
		finding = "does not hold"
	case e.Finding == OnlyThinAir:
		finding = "fails only out of thin air"
	case e.Finding == OnlyHanging:
		finding = "fails in a run that never ends"
	case e.Finding == Forbidden:
		finding = "holds"
	}
	if e.Finding == Forbidden && e.Hang != nil {
		finding += ", but the program can hang"
	}
	return strings.Join(strings.Fields(e.Question), " ") + ": " + finding
}

func (e *Explanation) summary() (paragraphs []string) {
	if e.Incomplete != nil {
		paragraphs = append(paragraphs, e.shortfall())
	}
	such := "such an outcome"
	if e.Forall {
		such = "an outcome that makes the condition false"
	}
	switch e.Finding {
	case NoQuestion:
		return append(paragraphs, e.sampleSummary()...)
	case Allowed:
		return append(paragraphs, "This execution has "+such+", and breaks no axiom.")
	case OnlyHanging:
		return append(paragraphs, "No run that ends was found with "+such+". But this one, which breaks no axiom, has those values while it spins.")
	case OnlyThinAir:
		return append(paragraphs, "This execution has "+such+", and breaks no axiom. But a value in it justifies itself: "+
			"it is written only because it was read, and read only because it was written. No real engine is known to do that.")
	}
	paragraphs = append(paragraphs, e.candidateSummary(such))
	if e.ThinAir {
		paragraphs = append(paragraphs, "The model also lets a value come out of thin air: it is written only because it was read, "+
			"and read only because it was written. Such a value could be anything, and only the numbers in the question were tried.")
	}
	return paragraphs
}

func (e *Explanation) shortfall() string {
	return "The search was cut short, and what it did not reach may be allowed: " + causeInWords(e.Incomplete, e.Unroll) + "."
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
	if e.Untorn {
		noun = "untorn " + noun
	}
	definition := " A candidate is a run of each thread, with a choice of " + [...]string{
		model.JavaScript: "the write that each byte is read from.",
		model.MixedSize:  "the write that each byte is read from, and of the order of the writes to it.",
		model.UniSize:    "one write for each read to take its whole value from, and of the order of the writes to each location.",
	}[e.Family]
	switch {
	case total == 0 && e.Exhaustive && e.Untorn:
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
	for _, line := range c.Culprits {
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
	case !c.Ends:
		return "No outcome: a thread spins for ever."
	case c.Outcome == "":
		return "The outcome has no variables."
	}
	return "Outcome: " + c.Outcome
}

// notes returns the remarks on a valid execution: blocked threads, torn reads and races.
func (c *Case) notes() (notes []string) {
	for _, thread := range c.Blocked {
		notes = append(notes, fmt.Sprintf("Thread %d waits for ever: no notify wakes it.", thread))
	}
	notes = append(notes, c.remarks...)
	for _, race := range c.Races[:min(len(c.Races), racesListed)] {
		notes = append(notes, fmt.Sprintf("Data race: %s and %s.", c.mention(race.From), c.mention(race.To)))
	}
	if more := len(c.Races) - racesListed; more > 0 {
		notes = append(notes, "... and "+counted(more, "more race")+".")
	}
	if len(c.Races) > 0 {
		notes = append(notes, raceDefinition)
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
	if c.Execution != nil && slices.ContainsFunc(c.Execution.Events, func(e event.Event) bool { return access.Of(&e).IsProposed() }) {
		key += "AR is acqrel, and F a fence. "
	}
	key += "Brackets count bytes, not elements. rf comes from the write that is read."
	for _, entry := range [][2]string{
		{"sw", "sw marks a read that also synchronizes with it, so that all before the write happens before all after the read."},
		{"asw", "asw is the order that starting and joining threads, and wait and notify, impose."},
		{"co", "co comes from the write that is overwritten."},
		{"mo", "mo comes from the write that is overwritten."},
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
