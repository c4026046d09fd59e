package sat

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	gophersat "github.com/crillab/gophersat/solver"

	"github.com/tearfree/tearfree/internal/child"
)

// A Solver is the path of a program that reads DIMACS on its standard input, or Embedded.
type Solver string

// Embedded is gophersat.
const Embedded Solver = ""

// Find returns CaDiCaL or Kissat if one is on PATH, and otherwise Embedded.
func Find() Solver {
	for _, name := range []string{"cadical", "kissat"} {
		if path, err := exec.LookPath(name); err == nil {
			return Solver(path)
		}
	}
	return Embedded
}

// Solve returns an assignment that satisfies a formula and a literal, or nil if there is none.
func (s Solver) Solve(ctx context.Context, formula *Formula, assumed Lit) (*Assignment, error) {
	if formula.Abandoned() {
		return nil, cmp.Or(ctx.Err(), context.Canceled)
	}
	f := formula.with(assumed)
	if err := ctx.Err(); err != nil || f.broken {
		return nil, err
	}
	solve := s.external
	if s == Embedded {
		solve = embedded
	}
	clauses, variables := f.dense()
	if len(clauses) == 0 {
		return &Assignment{f: formula, gates: map[Lit]bool{}}, nil
	}
	values, err := solve(ctx, clauses, len(variables)-1)
	if values == nil {
		return nil, err
	}
	for _, clause := range clauses {
		if !slices.ContainsFunc(clause, func(l int) bool { return values[max(l, -l)] == (l > 0) }) {
			return nil, fmt.Errorf("the SAT solver %s gave an assignment that does not satisfy the formula", s)
		}
	}
	a := &Assignment{formula, make([]bool, len(f.gates)), map[Lit]bool{}}
	for i, v := range variables {
		a.values[v] = values[i]
	}
	return a, nil
}

// dense returns the clauses over variables numbered from 1 without gaps, and the Lit for each number.
// Most gates are in no clause, and a solver would spend decisions on them.
func (f *Formula) dense() (clauses [][]int, variables []Lit) {
	number, all, start := make([]int, len(f.gates)), make([]int, 0, len(f.clauses)), 0
	for _, l := range f.clauses {
		number[max(l, -l)] = 1
	}
	variables = []Lit{False}
	for v := 1; v < len(number); v++ {
		if number[v] != 0 {
			number[v], variables = len(variables), append(variables, Lit(v))
		}
	}
	for _, l := range f.clauses {
		switch {
		case l > 0:
			all = append(all, number[l])
		case l < 0:
			all = append(all, -number[-l])
		default:
			clauses, start = append(clauses, slices.Clip(all[start:])), len(all)
		}
	}
	return clauses, variables
}

// flags tunes CaDiCaL for formulas with no solution, as most parts are. A Kissat that was built for
// competition rejects every option, so any other solver gets none.
func (s Solver) flags() []string {
	if strings.HasPrefix(filepath.Base(string(s)), "cadical") {
		return []string{"-q", "--unsat"}
	}
	return nil
}

func (s Solver) external(ctx context.Context, clauses [][]int, variables int) ([]bool, error) {
	dimacs := fmt.Appendf(nil, "p cnf %d %d\n", variables, len(clauses))
	for _, clause := range clauses {
		for _, l := range clause {
			dimacs = append(strconv.AppendInt(dimacs, int64(l), 10), ' ')
		}
		dimacs = append(dimacs, "0\n"...)
	}
	var stdout, stderr bytes.Buffer
	cmd := child.Command(ctx, string(s), s.flags()...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(dimacs), &stdout, &stderr
	err := cmd.Run()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	// By convention a solver exits with 10 or 20, and says the same in words. Anything else is no answer.
	const satisfiable, unsatisfiable = 10, 20
	switch status := cmd.ProcessState.ExitCode(); {
	case status == unsatisfiable && strings.Contains(stdout.String(), "s UNSATISFIABLE"):
		return nil, nil
	case status == satisfiable:
		return parseValues(stdout.String(), variables+1), nil
	case err == nil:
		err = errors.New("exit status 0")
	}
	return nil, child.Blame(ctx, fmt.Errorf("the SAT solver %s gave no answer: %w %.200s", s, err, strings.TrimSpace(stderr.String())))
}

func parseValues(output string, size int) []bool {
	values := make([]bool, size)
	for line := range strings.Lines(output) {
		if literals, ok := strings.CutPrefix(line, "v "); ok {
			for word := range strings.FieldsSeq(literals) {
				if v, err := strconv.Atoi(word); err == nil && v > 0 && v < size {
					values[v] = true
				}
			}
		}
	}
	return values
}

// turn lets one gophersat run at a time: version 1.4 learns clauses in a buffer that all its solvers share.
var turn = make(chan struct{}, 1)

// embedded returns as soon as ctx ends. gophersat cannot be stopped, so it finishes its formula unheard.
func embedded(ctx context.Context, clauses [][]int, variables int) ([]bool, error) {
	select {
	case turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	answer := make(chan []bool, 1)
	go func() {
		defer func() { <-turn }()
		var values []bool
		if s := gophersat.New(gophersat.ParseSliceNb(clauses, variables)); s.Solve() == gophersat.Sat {
			values = make([]bool, variables+1)
			copy(values[1:], s.Model())
		}
		answer <- values
	}()
	select {
	case values := <-answer:
		return values, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
