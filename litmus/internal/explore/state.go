package explore

import (
	"context"
	"sync"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/waitq"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A search holds one partial execution. Every part of it is a stack, or is changed through a trail, which
// is a log of old values. So undo can return to any earlier mark.
type search struct {
	Task
	ctx     context.Context
	checker *model.Checker
	result  Result
	err     error
	work    int
	deepest int // the most repeats of any loop

	facts    model.Facts // those that the search may use
	plans    []plan      // what is known of each thread's code
	swaps    []swap
	sleeps   bool // threads may sleep at reads that can only synchronise; see sleepsAt
	fallible bool // an operator may throw on a value that is not known yet
	outcomes map[string]*Outcome
	stored   int // bytes in outcomes
	versions int // how many versions of the events there have been
	built    int // the version that the checker's graph has
	stamp    int32
	actor    event.Thread // the thread that was edited last, which is the one that runs

	progress
	storage
}

const notBuilt = -1

// progress is the state that is small enough to copy into each mark.
type progress struct {
	version    int        // the version of the events
	clock      int        // how many accesses have been placed
	viable     bool       // the model has accepted the present graph
	holes      int        // accesses whose address is unknown
	pending    int        // constraints on values that are not known yet
	thrown     *exception // the first, if there is one
	queues     waitq.Queues
	passages   *passage
	branchings *branching

	outcome    *Outcome // once every value in it is known
	mayRace    bool     // some completion may race
	mayCycle   bool     // some completion may have a value out of thin air
	passing    bool     // the threads that spin do not do so for ever, in any completion
	guessed    bool     // some value was assumed before its sources were known, and may hide a cycle
	thinAir    bool     // some value was assumed in order to close a cycle
	firstGuess opID     // guesses go in order, so that each set of them is tried once
}

// storage is the state that grows, which searches pass on to each other.
type storage struct {
	nodes    []node
	ops      []op
	threads  []thread
	words    []nodeID // registers and loop state of threads
	turns    []turn
	sources  []source
	options  []option
	accepted []opID   // by the model, as the only source of a piece
	picksMet []nodeID // the conditions that eachRead has passed by
	values   []uint64
	key      []byte
	final    []value.Value

	nodeTrail   []nodeChange
	opTrail     []opChange
	threadTrail []threadChange
}

var storagePool = sync.Pool{New: func() any { return new(search) }}

func newSearch(ctx context.Context, task Task, checker *model.Checker) *search {
	s := storagePool.Get().(*search)
	s.Task, s.ctx, s.checker, s.built = task, ctx, checker, notBuilt
	s.outcomes = map[string]*Outcome{}
	return s
}

func (s *search) release() {
	s.nodeTrail, s.opTrail, s.threadTrail = s.nodeTrail[:0], s.opTrail[:0], s.threadTrail[:0]
	s.undo(mark{})
	s.threads, s.options, s.accepted, s.values = s.threads[:0], s.options[:0], s.accepted[:0], s.values[:0]
	*s = search{storage: s.storage}
	storagePool.Put(s)
}

// A nodeChange is a node that was unknown.
type nodeChange struct {
	id   nodeID
	must truth
}

type opChange struct {
	id  opID
	old placement
}

type threadChange struct {
	index int
	old   thread
}

// A mark is a state to come back to.
type mark struct {
	progress
	nodes, ops, words, turns, sources int
	nodeTrail, opTrail, threadTrail   int
}

func (s *search) mark() mark {
	return mark{
		s.progress, len(s.nodes), len(s.ops), len(s.words), len(s.turns), len(s.sources),
		len(s.nodeTrail), len(s.opTrail), len(s.threadTrail),
	}
}

func (s *search) undo(m mark) {
	for i := len(s.nodeTrail) - 1; i >= m.nodeTrail; i-- {
		c := s.nodeTrail[i]
		n := &s.nodes[c.id]
		n.value, n.known, n.must = value.Value{}, false, c.must
	}
	for i := len(s.opTrail) - 1; i >= m.opTrail; i-- {
		s.ops[s.opTrail[i].id].placement = s.opTrail[i].old
	}
	for i := len(s.threadTrail) - 1; i >= m.threadTrail; i-- {
		s.threads[s.threadTrail[i].index] = s.threadTrail[i].old
	}
	s.progress = m.progress
	s.nodes, s.ops, s.words, s.turns, s.sources = s.nodes[:m.nodes], s.ops[:m.ops], s.words[:m.words], s.turns[:m.turns], s.sources[:m.sources]
	s.nodeTrail, s.opTrail, s.threadTrail = s.nodeTrail[:m.nodeTrail], s.opTrail[:m.opTrail], s.threadTrail[:m.threadTrail]
}

// try makes a move and, if the move reports true, searches on from it. Then it takes the move back.
func (s *search) try(move func() bool) {
	if s.finished() {
		return
	}
	m := s.mark()
	if move() {
		s.step()
	}
	s.undo(m)
}

// editOp returns an op for change.
func (s *search) editOp(id opID) *op {
	s.opTrail = append(s.opTrail, opChange{id, s.ops[id].placement})
	return &s.ops[id]
}

// editThread returns a thread for change, with its own copy of the registers.
func (s *search) editThread(index int) *thread {
	t := &s.threads[index]
	s.actor = event.Thread(index)
	s.threadTrail = append(s.threadTrail, threadChange{index, *t})
	start := len(s.words)
	s.words = append(s.words, t.words...)
	t.words = s.words[start:]
	return t
}

// eventsChanged notes that the events have changed.
func (s *search) eventsChanged() {
	s.versions++
	s.version, s.viable = s.versions, false
}

// tick counts a unit of work, and reports whether the search may go on.
func (s *search) tick() bool {
	s.work++
	s.fail(s.ctx.Err())
	// A small search may overrun its budget a little. Large graphs and long threads make each unit slow.
	isSlow := len(s.ops) > 64 || len(s.nodes) > 1024
	if (s.work%256 == 0 || isSlow) && s.overBudget() {
		s.fail(ErrBudget)
	}
	if s.work%(1<<14) == 0 && s.Progress != nil {
		s.Progress(s.work)
	}
	return s.err == nil
}

func (s *search) overBudget() bool {
	return s.Budget > 0 && s.work > s.Budget && (s.Shallow == 0 || s.deepest > s.Shallow)
}

func (s *search) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *search) errorAt(in *ir.Instr, err error) error { return s.Program.File.Wrap(in.Offset, err) }
