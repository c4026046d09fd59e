package prose

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A narrator puts the steps of a run in words, one after another.
type narrator struct {
	program *ir.Program
	run     *story.Run
	memory  map[event.Range]byte // as the steps so far have left it
	groups  []*group             // one for each line
	lineOf  map[int]int          // by step, counted from 1
}

// A Line is the words for a step of a run, or for the steps of a bulk access.
type Line struct {
	Step int // the last of them
	Text string
}

// Narrate returns the lines of a run, and how many of the last repeat for ever.
func Narrate(p *ir.Program, run *story.Run) (lines []Line, cycle int) {
	n := newNarrator(p, run)
	stale := make([]string, len(run.Steps))
	for i := range run.Steps {
		stale[i] = n.perform(&run.Steps[i])
	}
	for _, g := range n.groups {
		last := g.last()
		words := n.deed(&run.Steps[last]) + stale[last]
		if len(g.steps) > 1 {
			words = n.bulkDeed(g, stale)
		}
		lines = append(lines, Line{last, text.OneLine(words + n.rivals(g))})
		if last >= len(run.Steps)-run.Cycle {
			cycle++
		}
	}
	return lines, cycle
}

func newNarrator(p *ir.Program, run *story.Run) *narrator {
	n := &narrator{program: p, run: run, memory: map[event.Range]byte{}}
	n.findGroups()
	for _, w := range p.Setup {
		n.write(w.Range, w.Word)
	}
	return n
}

func (n *narrator) write(r event.Range, word uint64) {
	for i := range r.Size {
		n.memory[r.Slice(i, 1)] = byte(word >> (8 * i))
	}
}

func (n *narrator) latest(r event.Range) (word uint64) {
	for i := range r.Size {
		word |= uint64(n.memory[r.Slice(i, 1)]) << (8 * i)
	}
	return word
}

func (n *narrator) instr(s *story.Step) *ir.Instr { return &n.program.Codes()[s.Thread].Instrs[s.PC] }

func (n *narrator) origin(s *story.Step) ir.Origin { return n.program.Codes()[s.Thread].Origin(s.PC) }

// perform takes the next step, and returns the words to add if it reads a value that is not the latest, or
// writes one.
func (n *narrator) perform(s *story.Step) (stale string) {
	if latest := n.latest(s.At); s.Reads() && latest != s.Read {
		stale = fmt.Sprintf(", although it holds %s by now", n.value(s, latest)) + n.sources(s)
	}
	if len(s.Precedes) > 0 {
		return stale + fmt.Sprintf(", but this write is ordered before that of step %d", n.lineOf[s.Precedes[0]])
	}
	if s.Writes() {
		n.write(s.At, s.Written)
	}
	return stale
}

// sources returns the words for the writes that a read takes, if the run has them.
func (n *narrator) sources(s *story.Step) string {
	var writes []string
	for _, step := range s.Sources {
		words := "the initial contents"
		if step >= len(n.run.Steps) {
			words = "a write that is still to come"
		} else if step != story.Start {
			words = "step " + strconv.Itoa(n.lineOf[step])
		}
		if !slices.Contains(writes, words) {
			writes = append(writes, words)
		}
	}
	if len(writes) == 0 {
		return ""
	}
	return "; it comes from " + listInWords(writes)
}

// rivals returns the words for the earlier lines that a line races with.
func (n *narrator) rivals(g *group) string {
	var rivals []string
	for _, race := range n.run.Races {
		earlier, later := n.lineOf[race[0]], n.lineOf[race[1]]
		if rival := strconv.Itoa(earlier); later == n.lineOf[g.last()] && !slices.Contains(rivals, rival) {
			rivals = append(rivals, rival)
		}
	}
	switch len(rivals) {
	case 0:
		return ""
	case 1:
		return " [races with step " + rivals[0] + "]"
	}
	return " [races with steps " + listInWords(rivals) + "]"
}

func (n *narrator) deed(s *story.Step) string {
	if s.Mail != nil {
		return n.mailDeed(s)
	}
	switch s.Action {
	case story.Fence:
		return "fence"
	case story.Timer:
		if n.instr(s).Events == ir.Lag {
			return "much time has passed while it waited"
		}
		return "a timer fires"
	case story.GoOn:
		if n.instr(s).Events == ir.Lag {
			return "little time has passed while it waited"
		}
		if n.instr(s).Events&ir.Drained != 0 {
			return "has nothing left that keeps it alive"
		}
		return "an immediate runs"
	case story.Loop:
		return "goes round a loop that touches no shared memory"
	case story.Throw:
		return "throws " + exceptionText(n.run.Err)
	case story.Wake:
		return n.call(s) + ` is woken, and gives "ok"`
	case story.Timeout:
		return n.call(s) + ` gives "timed-out"`
	}
	call, place := n.call(s), n.place(s)
	read, written := n.value(s, s.Read), n.value(s, s.Written)
	switch s.Action {
	case story.Read:
		return fmt.Sprintf("%s of %s gives %s", call, place, read)
	case story.Write:
		return fmt.Sprintf("%s sets %s to %s", call, place, written)
	case story.Update:
		if s.Read == s.Written {
			return fmt.Sprintf("%s leaves %s at %s", call, place, read)
		}
		return fmt.Sprintf("%s changes %s from %s to %s", call, place, read, written)
	case story.FailedUpdate:
		return fmt.Sprintf("%s fails: %s is %s", call, place, read)
	case story.Sleep:
		return fmt.Sprintf("wait goes to sleep: %s is %s", place, read)
	case story.Enqueue:
		return fmt.Sprintf("waitAsync joins the queue: %s is %s", place, read)
	case story.NotEqual:
		return fmt.Sprintf(`%s gives "not-equal": %s is %s`, call, place, read)
	case story.Expired:
		return fmt.Sprintf(`waitAsync gives "timed-out" at once: %s is %s`, place, read)
	}
	return n.notify(s, place)
}

func (n *narrator) notify(s *story.Step, place string) string {
	words := fmt.Sprintf("notify on %s wakes %d", place, len(s.Woken))
	var woken []string
	for _, thread := range s.Woken {
		woken = append(woken, NamingOf(n.program).Thread(thread))
	}
	if len(woken) == 0 {
		return words + ": nobody is waiting"
	}
	return words + ": " + listInWords(woken)
}

// exceptionText returns an exception without its position.
func exceptionText(err error) string {
	if e, ok := errors.AsType[*value.Exception](err); ok {
		return e.Error()
	}
	return err.Error()
}

var updateNames = map[value.Operator]string{
	value.WordAdd: "add", value.WordSubtract: "sub", value.WordAnd: "and", value.WordOr: "or", value.WordXor: "xor", value.WordSecond: "exchange",
}

// call names the instruction of a step, mostly by its function of Atomics.
func (n *narrator) call(s *story.Step) string {
	in := n.instr(s)
	plain := in.Access.Mode() == event.Unordered && !n.program.Machine
	switch in.Op {
	case ir.Load:
		if plain {
			return "plain read"
		}
		return "load"
	case ir.Update:
		return updateNames[in.Fn]
	case ir.CompareExchange:
		return "compareExchange"
	case ir.Wait:
		return "wait"
	case ir.WaitAsync, ir.Await:
		return "waitAsync"
	}
	if plain {
		return "plain write"
	}
	return "store"
}

// namedElement matches a place whose index is a number, or a name in the style of a constant.
var namedElement = regexp.MustCompile(`\[(\d+|(.*\.)?#?[A-Z_][A-Z\d_]*)\]$`)

// place names the bytes of a step as its source does, and says which they are if that does not.
func (n *narrator) place(s *story.Step) string {
	if n.isBulk(s) {
		return n.bytes(s.At)
	}
	words := n.origin(s).Place()
	if words == "" {
		return n.program.Place(s.At)
	}
	if namedElement.MatchString(words) {
		return words
	}
	buffer, a := n.program.Blocks[s.At.Block].Name, &n.instr(s).Access
	if strings.HasPrefix(words, buffer+"[") && a.Window.Index == 0 {
		return fmt.Sprintf("%s (%s[%d])", words, buffer, s.At.Index/a.Size)
	}
	return fmt.Sprintf("%s (byte %d of %s)", words, s.At.Index, buffer)
}

// value returns a word as the program sees it.
func (n *narrator) value(s *story.Step, word uint64) string {
	if n.program.Machine {
		return n.program.Show(value.OfWord(word & (^uint64(0) >> (64 - 8*s.At.Size))))
	}
	return n.instr(s).Access.Element.Decode(value.OfWord(word)).String()
}
