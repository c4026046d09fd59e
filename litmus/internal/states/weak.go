package states

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/confirm"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
)

// ErrDeclined says that the search by views cannot decide a program.
var ErrDeclined = errors.New("the states cannot decide")

var (
	errUnconfirmed = fmt.Errorf("%w, since they have a run that the model was not found to allow", ErrDeclined)
	errTooWide     = fmt.Errorf("%w, since there are too many writes to keep track of", ErrDeclined)
	errNoWay       = fmt.Errorf("%w, since a read has no write left to take", ErrDeclined)
)

// weakSearch is the part of a search that only a Weak task has.
type weakSearch struct {
	// proposed says that the program has events of the draft, and fences that some are fences.
	proposed, fences bool
	// mixesOrders says that it also has a SeqCst write, or a SeqCst read and a fence.
	mixesOrders bool

	lessons
	learnt *lessons
	// promises has a record for each of the lessons' writes.
	promises []record
	// doubtful has the instructions that made wild guesses in a run that the model did not accept.
	doubtful []*ir.Instr
	// mayLag says that some fair cycle was found only with accesses that lag.
	mayLag bool

	profiles   []*profile
	profileIDs map[form]*profile
	// ends and loops are the states and the regions that gave the search a new outcome or hang to list.
	ends  []int
	loops [][]uint32

	// Scratch space.
	ways, begun, longer []way
	offers              []offer
	order               []*record
	spare               []record
}

// weakMove is the part of a move that only a Weak task has.
type weakMove struct {
	lag
	// races says that the last step races with an earlier one.
	races bool
	// promises and keeps say that the move makes a promise, and that it keeps one.
	promises, keeps bool
	// needless says that another move dominates it, or that it leaves a promise that cannot be kept.
	needless bool
}

func (s *search) setUpViews(known *lessons) {
	s.proposed = hasProposed(s.Model, s.Program)
	s.fences = s.Model.Fences && hasInstr(s.Program, func(in ir.Instr) bool { return in.Op == ir.Fence })
	s.mixesOrders = s.proposed && hasInstr(s.Program, func(in ir.Instr) bool {
		return in.Access.Mode() == event.SeqCst && (in.MayWrite() || in.Reads() && s.fences)
	})
	s.lessons, s.learnt, s.profileIDs = *known, known.clone(), map[form]*profile{}
	for _, w := range known.writes {
		s.promises = append(s.promises, record{profile: s.profileOf(w.as(promise)), word: w.word})
	}
}

// unmergedBudget bounds the states of a search without Merging, which has no end if a loop writes.
const unmergedBudget = 200_000

// runByViews searches ever smaller systems, until the model accepts what one has found.
func runByViews(ctx context.Context, task Task) (Result, error) {
	for {
		s := searchUntilNothingIsLearnt(ctx, task)
		result, err := s.conclude()
		switch {
		case errors.Is(err, errUnconfirmed) && len(s.doubtful) > 0:
			task.careful = append(task.careful, s.culprits()...)
		case errors.Is(err, ErrDeclined) && s.uses(Guessing) && len(s.racy) > 0:
			task.Without |= Guessing
		case errors.Is(err, errUnconfirmed) && s.uses(Merging):
			task.Without |= Merging
			task.Budget = min(cmp.Or(task.Budget, unmergedBudget), unmergedBudget)
		default:
			return result, err
		}
	}
}

// culprits returns the doubtful instructions whose guesses alone lead to a run that the model does not accept, or
// else all of them. It matters to find few, since each that may not guess makes promises, which multiply the states.
func (s *search) culprits() (found []*ir.Instr) {
	const budget = 50_000
	for i := 0; i < len(s.doubtful) && len(s.doubtful) > 1; i++ {
		trial := s.Task
		trial.onlyGuess, trial.Budget, trial.Progress = s.doubtful[i], budget, nil
		alone := newSearch(s.ctx, trial, s.learnt)
		alone.run()
		if alone.confirmFindings(); errors.Is(alone.err, errUnconfirmed) {
			found = append(found, s.doubtful[i])
		}
	}
	if len(found) == 0 {
		return s.doubtful
	}
	return found
}

// mostGuessingPasses cuts Guessing short on a counter that races, to which each pass would add a value.
const mostGuessingPasses = 8

// searchUntilNothingIsLearnt returns the last pass.
func searchUntilNothingIsLearnt(ctx context.Context, task Task) *search {
	known := new(lessons)
	for pass := 0; ; pass++ {
		s := newSearch(ctx, task, known)
		if pass == mostGuessingPasses && s.uses(Guessing) {
			s.fail(errTooWide)
		}
		s.run()
		if !s.stopped() && s.hasLearnt() {
			known = s.learnt
			continue
		}
		s.confirmFindings()
		return s
	}
}

// claim notes that something is listed on the strength of a state.
func (s *search) claim(id int) {
	if s.Weak {
		s.ends = append(s.ends, id)
	}
}

// confirmFindings puts the fault, or else all that is listed, to the model.
func (s *search) confirmFindings() {
	if s.result.Fault != 0 {
		if !s.accepted(s.result.Run, s.result.Fault == Race) {
			s.result = Result{}
		}
		return
	}
	for i := 0; i < len(s.ends) && s.err == nil; i++ {
		s.accepted(&s.tellUntil(s.ends[i]).run, false)
	}
	for i := 0; i < len(s.loops) && s.err == nil; i++ {
		if run := s.tellRegion(s.loops[i]); run != nil {
			s.accepted(run, false)
		}
	}
}

func (s *search) accepted(run *story.Run, withRace bool) bool {
	ok, err := confirm.Run(s.ctx, s.Program, s.Model, run, withRace)
	s.fail(err)
	if !ok {
		s.fail(errUnconfirmed)
		s.doubtful = s.wildGuesses(run)
	}
	return ok
}
