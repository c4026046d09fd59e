package service

import (
	"context"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/litmus"
)

// A Table is the outcomes of a program, with a column for each model.
type Table struct {
	Condition string   `json:"condition"`
	Columns   []Column `json:"columns"`
	Rows      []Row    `json:"rows"`
}

// A Column is what a model says of the whole program.
type Column struct {
	forms.Run
	// Failure says why the model has no result.
	Failure *Failure `json:"failure,omitempty"`
	Notes   []string `json:"notes"`

	result *litmus.Result
}

// A Row is an outcome, with the words of forms.Cell for each column, or "" for one with no result.
type Row struct {
	Outcome   string   `json:"outcome"`
	Holds     bool     `json:"holds"`
	Standings []string `json:"standings"`
}

func (j *job) run(ctx context.Context) (Reply, error) {
	p, err := j.program()
	if err != nil {
		return Reply{}, err
	}
	var columns []Column
	for _, name := range j.Models {
		m, err := j.model(name)
		if err != nil {
			return Reply{}, err
		}
		j.send(Reply{Progress: "Searching under " + name, Table: tabulate(p, columns)})
		columns = append(columns, explore(ctx, p, name, m))
	}
	return Reply{Table: tabulate(p, columns)}, nil
}

func explore(ctx context.Context, p *litmus.Program, name string, m litmus.Model) Column {
	r, err := litmus.Explore(ctx, p, m, litmus.Options{})
	if r == nil {
		return Column{Run: forms.Run{Subject: forms.Subject{File: programFile, Model: name}}, Failure: failureOf(err)}
	}
	c := Column{Run: forms.NewRun(programFile, m, r), Notes: litmus.Notices(p, m), result: r}
	c.Model = name // as the page must give it to ask for an explanation
	if r.ThinAir {
		c.Notes = append(c.Notes, "the model also allows values out of thin air, which are not all listed")
	}
	for _, h := range r.Hangs {
		c.Notes = append(c.Notes, "in some run, "+h.Text)
	}
	if !r.Complete() {
		c.Notes = append(c.Notes, "the search is incomplete, so it forbids nothing: "+r.Incomplete.Error())
	}
	return c
}

func tabulate(p *litmus.Program, columns []Column) *Table {
	if len(columns) == 0 {
		return nil
	}
	var results []*litmus.Result
	for _, c := range columns {
		results = append(results, c.result)
	}
	t := &Table{Condition: p.Condition(), Columns: columns, Rows: []Row{}}
	for _, o := range forms.Rows(results) {
		row := Row{Outcome: o.String(), Holds: o.Holds}
		for _, c := range columns {
			row.Standings = append(row.Standings, c.standing(o))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (c *Column) standing(o litmus.Outcome) string {
	if c.result == nil {
		return ""
	}
	return forms.Cell(c.result, o)
}

func (j *job) explain(ctx context.Context, m litmus.Model) (Reply, error) {
	p, err := j.program()
	if err != nil {
		return Reply{}, err
	}
	e, err := litmus.Explain(ctx, p, m, litmus.ExplainOptions{Outcome: j.Outcome})
	if e == nil {
		return Reply{}, err
	}
	return Reply{Explanation: forms.NewExplanation(programFile, m, e)}, nil
}

// memoryMiB is less than the library's own bound, as a browser gives a page only so much.
const memoryMiB = 512

func (j *job) verify(ctx context.Context, m litmus.Model) (Reply, error) {
	p, err := j.program()
	if err != nil {
		return Reply{}, err
	}
	options := litmus.VerifyOptions{TimeoutsLast: j.TimeoutsLast, AllowRaces: j.AllowRaces, MemoryMiB: memoryMiB}
	options.Progress = func(now litmus.Progress) {
		if now.States > 0 {
			j.progress("%d states so far", now.States)
		} else {
			j.progress("%d steps so far", now.Steps)
		}
	}
	v, err := litmus.Verify(ctx, p, m, options)
	if v == nil {
		return Reply{}, err
	}
	return Reply{Verification: forms.NewVerification(programFile, m, v)}, nil
}
