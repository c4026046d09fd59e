package explore

import (
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// features are what a program's code has in it, anywhere.
type features struct {
	branches bool // compareExchange included
	sections bool // wait or notify
	bigInts  bool
}

// start sets up the threads and the writes that precede them.
func (s *search) start() {
	if s.uses(Facts) {
		s.facts = s.Model.Facts
	}
	s.constant(value.Value{})         // node 0
	s.turns = append(s.turns, turn{}) // turn 0 stands for none
	var found features
	for _, code := range s.Program.Codes() {
		s.addThread(code)
		s.survey(code, &found)
	}
	if s.Cover {
		s.result.Ways = make(ir.Ways, len(s.threads))
	}
	s.fallible = found.bigInts
	s.swaps = s.findSwaps()
	s.sleeps = s.maySleep(found)
	s.addSetup()
}

func (s *search) addThread(code *ir.Code) {
	start := len(s.words)
	for _, v := range code.Regs {
		id := nodeID(0)
		if v.Kind != value.Undefined {
			id = s.constant(v)
		}
		s.words = append(s.words, id)
	}
	for range loopWords * len(code.Loops) {
		s.words = append(s.words, 0)
	}
	t := thread{words: s.words[start:], last: noOp, reserved: noOp}
	if len(s.threads) == len(s.Program.Threads) {
		t.status = unstarted
	}
	s.threads = append(s.threads, t)
	s.plans = append(s.plans, plan{Code: code})
}

// survey adds the features of some code, and refuses what the model cannot run.
func (s *search) survey(code *ir.Code, found *features) {
	for _, v := range code.Regs {
		found.bigInts = found.bigInts || v.Kind == value.BigInt
	}
	for pc := range code.Instrs {
		in := &code.Instrs[pc]
		if in.Op == ir.Branch || in.Op == ir.CompareExchange {
			found.branches = true
		}
		if in.Access.Element.IsBigInt() || in.Op == ir.Apply && in.Fn.MakesBigInt() {
			found.bigInts = true
		}
		if flow.EntersSection(in) || in.Op == ir.Await {
			found.sections = true
			onlyTime := in.Op == ir.Await && in.Events&^(ir.TimerFires|ir.ImmediateRuns|ir.Lag) == 0 && in.Events != 0
			if s.Model.Family != model.JavaScript && !onlyTime {
				s.fail(s.errorAt(in, errNoWait))
			}
		}
	}
}
