package ir

import (
	"slices"

	"github.com/tearfree/tearfree/relation"
)

// A Mark stands for something that leaves no instruction behind, such as the start of a statement. The
// searches know nothing of marks: which ones a run passes follows from the way that it takes at each branch.
// Marks count from 1.
type Mark int32

// A Trail is the marks that a thread passes from some point up to its next branch.
type Trail struct {
	Marks []Mark
	Next  *Trail
}

// Ways has, for each of a program's Codes, the ways of branches that some execution takes.
type Ways []relation.Set

// Way numbers one of the two ways of the Branch at pc.
func Way(pc int, jumps bool) int {
	if jumps {
		return 2*pc + 1
	}
	return 2 * pc
}

// A Statement is one of the author's. The body of a finally has one for each way into it, all at one Offset.
type Statement struct {
	Offset int
	Mark   Mark
	// Its bytecode is from Start up to End, which tells what it contains and what follows it.
	Start, End int
}

// A Function is the statements of a function or of the top level.
type Function struct {
	Entry      Mark
	Statements []Statement
}

// A NoteKind says what a [Note] is about.
type NoteKind uint8

// The kinds of note.
const (
	CaughtError NoteKind = iota // the language throws the error in Text
	StaleCopy                   // after reads an object that a thread has changed
	IdleWorker                  // new Worker, which starts nothing
)

// A Note is something that the author should hear of, if executions pass its Mark and its Cause.
type Note struct {
	Kind   NoteKind
	Offset int
	Text   string
	Mark   Mark
	Cause  Mark // or 0
}

// Coverage is what it takes to tell which parts of a JavaScript program a search has seen.
type Coverage struct {
	// Functions are those that the top level or a thread may enter.
	Functions []Function
	Notes     []Note
	// Certain has the marks that need no search: those of the top level and of the condition.
	Certain relation.Set
}

// Passed returns the marks that executions pass, given the ways that they take. Each thread must go on from
// each of those ways to its next branch or its end, as it does if nothing throws or sleeps for ever.
func (p *Program) Passed(ways Ways) relation.Set {
	passed, seen := slices.Clone(p.Coverage.Certain), map[*Trail]bool{}
	follow := func(t *Trail) {
		for ; t != nil && !seen[t]; t = t.Next {
			seen[t] = true
			for _, mark := range t.Marks {
				passed.Add(int(mark))
			}
		}
	}
	for thread, code := range p.Codes() {
		follow(code.Entry)
		for way := range ways[thread].All() {
			follow(code.Origin(way / 2).Trails[way%2])
		}
	}
	return passed
}

// Unreached returns the offsets of the statements that were not passed, in functions that were entered. It
// leaves out one that lies inside another such statement, or directly follows one.
func (c *Coverage) Unreached(passed relation.Set) (offsets []int) {
	reached := map[int]bool{} // by offset, since each worker has its own copy of a file that several import
	for _, f := range c.Functions {
		for _, s := range f.Statements {
			reached[s.Offset] = reached[s.Offset] || passed.Has(int(s.Mark))
		}
	}
	for _, f := range c.Functions {
		if passed.Has(int(f.Entry)) {
			offsets = append(offsets, f.unreached(reached)...)
		}
	}
	slices.Sort(offsets)
	return slices.Compact(offsets)
}

// unreached relies on the statements being in order of Start, the outer first.
func (f *Function) unreached(reached map[int]bool) (offsets []int) {
	runEnd := -1
	for _, s := range f.Statements {
		if reached[s.Offset] {
			continue
		}
		if s.Start > runEnd {
			offsets = append(offsets, s.Offset)
		}
		runEnd = max(runEnd, s.End)
	}
	return offsets
}

// ClockInLoop returns the offset of a reading of the clock that is used, in a thread that has a loop. It
// prefers one inside the loop.
func (p *Program) ClockInLoop() (offset int, found bool) {
	for _, code := range p.Codes() {
		for pc, origin := range code.Origins {
			if !origin.Clock || len(code.Loops) == 0 {
				continue
			}
			offset, found = code.Instrs[pc].Offset, true
			if slices.ContainsFunc(code.Loops, func(l Loop) bool { return l.Head <= pc && pc < l.End }) {
				return offset, true
			}
		}
	}
	return offset, found
}
