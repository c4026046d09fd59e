package confirm

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/waitq"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

const none = -1

// An execution is the events of a run, in a checker's graph.
type execution struct {
	*ir.Program
	*model.Checker
	run *story.Run
	// first is the first step that is made by its own thread. Of those before it, only the writes are left.
	first int

	words []uint64 // by event, what it writes
	steps []int    // by event, its step or story.Start
	reads []read
	// The events of the cycle's first round lie between these. Without a cycle, both are the end.
	cycleStart, firstRoundEnd int

	setup    int                  // the last event before the threads, or none
	last     map[event.Thread]int // the latest event of each thread
	sections []passage
	// senders has the event that sent each message which waits at a port, or none if it comes before the threads.
	senders map[ir.Port][]int
}

// A read is an event that needs sources.
type read struct {
	event int
	word  uint64
	// repeats is the index of the same read in the cycle's first round, or none.
	repeats int
	// late marks a copy that comes after every thread.
	late bool
}

// A passage is an event in the critical section of a queue.
type passage struct {
	event int
	at    event.Range
}

// build makes the graph, and reports false if it is too large.
//
// A cycle is repeated until all that one of its threads can come to know of the steps before it has reached that
// thread, which takes a round for each. Then each atomic read has a copy after all the threads: it sees the latest
// write in the end.
func (x *execution) build() bool {
	x.addSetup()
	x.addEarlyMail()
	start := len(x.run.Steps) - x.run.Cycle
	for i := x.first; i < start && len(x.words) <= mostEvents; i++ {
		x.addStep(i)
	}
	x.cycleStart = len(x.words)
	firstRead, movers := len(x.reads), map[event.Thread]bool{}
	for i := start; i < len(x.run.Steps); i++ {
		x.addStep(i)
		movers[x.run.Steps[i].Thread] = true
	}
	x.firstRoundEnd = len(x.words)
	perRound := len(x.reads) - firstRead
	for round := 0; round <= len(movers) && len(x.words) <= mostEvents; round++ {
		for i := start; i < len(x.run.Steps); i++ {
			x.addStep(i)
		}
	}
	for i := firstRead + perRound; i < len(x.reads); i++ {
		x.reads[i].repeats = firstRead + (i-firstRead)%perRound
	}
	for i := firstRead; i < firstRead+perRound; i++ {
		x.addLateCopy(i)
	}
	if len(x.words) > mostEvents {
		return false
	}
	x.Build()
	return true
}

func (x *execution) main() event.Thread { return event.Thread(len(x.Threads)) }

func (x *execution) add(e graph.Event, word uint64, step int) int {
	e.Seq = len(x.words)
	x.Graph.Events, x.words, x.steps = append(x.Graph.Events, e), append(x.words, word), append(x.steps, step)
	return e.Seq
}

func (x *execution) link(from, to int) {
	x.Graph.Links = append(x.Graph.Links, graph.Link{Kind: graph.ASW, From: from, To: to})
}

// addSetup adds the Init events, and the writes before the threads that a step touches.
func (x *execution) addSetup() {
	x.setup, x.last = none, map[event.Thread]int{}
	for b, block := range x.Blocks {
		all := event.Range{Block: event.Block(b), Size: block.Size}
		x.add(graph.Event{Op: access.Op(event.Init, false, true, true), Range: all, Thread: event.NoThread}, 0, story.Start)
	}
	for _, w := range x.Setup {
		if x.touches(w.Range) {
			x.setup = x.add(graph.Event{Op: access.Op(w.Mode, false, true, w.TearFree), Range: w.Range, Thread: x.main()}, w.Word, story.Start)
		}
	}
	for _, i := range x.lastWrites() {
		step := &x.run.Steps[i]
		a := &x.Codes()[step.Thread].Instrs[step.PC].Access
		word, _ := step.Leaves(x.FailedCASReads)
		x.setup = x.add(graph.Event{Op: access.Op(a.Mode(), false, true, a.TearFree()), Range: step.At, Thread: x.main()}, word, i)
	}
}

// lastWrites returns the steps before the first that are the last to write some byte, if a later step touches them.
func (x *execution) lastWrites() (steps []int) {
	written := map[event.Range]bool{}
	for i, step := range slices.Backward(x.run.Steps[:x.first]) {
		if _, writes := step.Leaves(x.FailedCASReads); !writes {
			continue
		}
		before := len(written)
		for k := range step.At.Size {
			written[step.At.Slice(k, 1)] = true
		}
		if len(written) > before && x.touches(step.At) {
			steps = append(steps, i)
		}
	}
	slices.Reverse(steps)
	return steps
}

// touches reports whether a step from the first on overlaps a range.
func (x *execution) touches(at event.Range) bool {
	return slices.ContainsFunc(x.run.Steps[x.first:], func(s story.Step) bool { return s.At.Overlaps(at) })
}

// enter adds the marker at which a thread starts, or at which the threads are joined, if that is still to do.
func (x *execution) enter(thread event.Thread) {
	if _, started := x.last[thread]; started {
		return
	}
	marker := x.add(graph.Event{Thread: thread}, 0, story.Start)
	if thread == x.main() {
		x.linkAll(thread, marker)
	} else if x.setup != none {
		x.link(x.setup, marker)
	}
	x.last[thread] = marker
}

// linkAll puts an event of a thread after all that the others have done.
func (x *execution) linkAll(thread event.Thread, to int) {
	for other := range x.main() {
		if from, started := x.last[other]; started && other != thread {
			x.link(from, to)
		}
	}
}

func (x *execution) addStep(index int) {
	step := &x.run.Steps[index]
	if step.Action == story.Loop || step.Action == story.Throw {
		return
	}
	x.enter(step.Thread)
	in := &x.Codes()[step.Thread].Instrs[step.PC]
	e := graph.Event{Thread: step.Thread}
	word, writes := step.Leaves(x.FailedCASReads)
	switch {
	case step.Action == story.Fence:
		e.Op = in.Kind().Op()
	case step.Reads() || step.Writes():
		e.Op, e.Range = access.Op(in.Access.Mode(), step.Reads(), writes, in.Access.TearFree()), step.At
	}
	id := x.add(e, word, index)
	if step.Reads() {
		x.reads = append(x.reads, read{event: id, word: step.Read, repeats: none})
	}
	x.followMail(step, id)
	if step.Late {
		x.linkAll(step.Thread, id)
	}
	if flow.EntersSection(in) || step.Action == story.Wake || step.Action == story.Timeout {
		for _, p := range x.sections {
			if waitq.SameSection(p.at, step.At) && x.Graph.Events[p.event].Thread != step.Thread {
				x.link(p.event, id)
			}
		}
		x.sections = append(x.sections, passage{id, step.At})
	}
	x.last[step.Thread] = id
}

// addEarlyMail notes the messages that wait when the first step is made.
func (x *execution) addEarlyMail() {
	if x.Mail == nil {
		return
	}
	x.senders = map[ir.Port][]int{}
	for _, message := range x.Mail.Posted {
		port := x.Mail.LetterOf(message).To
		x.senders[port] = append(x.senders[port], none)
	}
	for i := range x.first {
		x.followMail(&x.run.Steps[i], none)
	}
}

// followMail puts the event of a step after the sending of what it receives, and after the workers that end with it.
func (x *execution) followMail(step *story.Step, id int) {
	if step.Mail == nil {
		return
	}
	if step.Action == story.Receive {
		port := x.Mail.LetterOf(step.Mail.Message).To
		if from := x.senders[port][0]; from != none {
			x.link(from, id)
		}
		x.senders[port] = x.senders[port][1:]
	}
	for _, port := range step.Mail.Sent {
		x.senders[port] = append(x.senders[port], id)
	}
	for _, worker := range step.Mail.Joined {
		if from, started := x.last[worker]; started {
			x.link(from, id)
		}
	}
}

func (x *execution) addLateCopy(index int) {
	e := x.Graph.Events[x.reads[index].event]
	mode := access.ModeOf(e.Op)
	if !mode.IsAtomic() {
		return
	}
	x.enter(x.main())
	id := x.add(graph.Event{Op: access.Op(mode, true, false, true), Range: e.Range, Thread: x.main()}, 0, story.Start)
	x.reads = append(x.reads, read{event: id, repeats: index, late: true})
}
