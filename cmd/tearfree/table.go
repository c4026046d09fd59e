package main

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tearfree/tearfree/cmd/internal/forms"
	"github.com/tearfree/tearfree/litmus"
)

// A grid is rows of cells, to be printed in aligned columns.
type grid [][]string

func (g grid) write(b *bytes.Buffer) {
	var widths []int
	for _, row := range g {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range g {
		var line strings.Builder
		for i, cell := range row {
			fmt.Fprintf(&line, "%-*s  ", widths[i], cell)
		}
		b.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
}

// printable keeps text from a file from driving the terminal.
func printable(s string) string {
	if strings.ContainsFunc(s, unicode.IsControl) {
		return strconv.Quote(s)
	}
	return s
}

// outcomeLabel describes an outcome, with its blocked threads in words.
func outcomeLabel(o litmus.Outcome) string {
	label := printable(litmus.Outcome{Values: o.Values}.String())
	for _, t := range o.Blocked {
		label += fmt.Sprintf(" [thread %d blocked]", t)
	}
	if label == "" {
		return "(no variables)"
	}
	return strings.TrimSpace(label)
}

// writeTable prints a row for each outcome and a column for each model that has a result.
func writeTable(b *bytes.Buffer, p *litmus.Program, columns []column) {
	columns = slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.result == nil })
	if len(columns) == 0 {
		return
	}
	b.WriteString(printable(p.Name()))
	if condition := p.Condition(); condition != "" {
		b.WriteString(": " + printable(strings.Join(strings.Fields(condition), " ")))
	}
	b.WriteString("\n\n")
	var g grid
	add := func(mark, label string, cell func(column) string) {
		row := []string{mark, label}
		for _, c := range columns {
			row = append(row, cell(c))
		}
		g = append(g, row)
	}
	add(" ", "outcome", func(c column) string { return c.model.String() })
	outcomes := allOutcomes(columns)
	for _, o := range outcomes {
		mark := " "
		if o.Holds {
			mark = "*"
		}
		add(mark, outcomeLabel(o), func(c column) string { return forms.Cell(c.result, o) })
		if note := difference(columns, o); note != "" {
			g[len(g)-1] = append(g[len(g)-1], "<- "+note)
		}
	}
	some := func(test func(column) bool) bool { return slices.ContainsFunc(columns, test) }
	partial := some(func(c column) bool { return !c.result.Complete() })
	switch {
	case len(outcomes) > 0:
	case partial:
		g = append(g, []string{" ", "(none found)"})
	default:
		g = append(g, []string{" ", "(no execution ends)"})
	}
	g = append(g, nil)
	if p.Condition() != "" {
		add("*", "condition holds", func(c column) string {
			return unlessPartial(c, c.result.Verdict.String(), c.result.Verdict == litmus.Sometimes)
		})
	}
	if some(func(c column) bool { return forms.IsJavaScript(c.model) }) {
		add(" ", "data race", raceCell)
	}
	if some(func(c column) bool { return c.result.ThinAir }) {
		add(" ", "thin-air values (not all listed)", func(c column) string { return yesNo(c.result.ThinAir) })
	}
	if some(func(c column) bool { return len(c.result.Hangs) > 0 }) {
		add(" ", "can hang", hangCell)
	}
	if partial {
		add(" ", "complete", func(c column) string { return yesNo(c.result.Complete()) })
	}
	g.write(b)
	writeHangs(b, columns)
}

func hangCell(c column) string {
	if len(c.result.Hangs) == 0 && c.result.HangsIncomplete {
		return "no so far"
	}
	return yesNo(len(c.result.Hangs) > 0)
}

// writeHangs says who can spin or sleep for ever and where, and under which models if not under all.
func writeHangs(b *bytes.Buffer, columns []column) {
	var hangs []string
	models := map[string][]litmus.Model{}
	for _, c := range columns {
		for _, h := range c.result.Hangs {
			if models[h.Text] == nil {
				hangs = append(hangs, h.Text)
			}
			models[h.Text] = append(models[h.Text], c.model)
		}
	}
	if len(hangs) > 0 {
		b.WriteByte('\n')
	}
	for _, hang := range hangs {
		under := ""
		if len(models[hang]) < len(columns) {
			under = " under " + names(models[hang])
		}
		fmt.Fprintf(b, "   in some run%s, %s\n", under, hang)
	}
}

func allOutcomes(columns []column) []litmus.Outcome {
	var results []*litmus.Result
	for _, c := range columns {
		results = append(results, c.result)
	}
	return forms.Rows(results)
}

// difference says how the models disagree on an outcome, if they do.
func difference(columns []column, o litmus.Outcome) string {
	var hardware, language []litmus.Model
	findings := map[litmus.Finding]bool{}
	for _, c := range columns {
		finding := c.result.Finding(o)
		switch isLanguage := forms.IsJavaScript(c.model); {
		case finding == litmus.Undecided:
			continue
		case finding == litmus.Allowed && !isLanguage:
			hardware = append(hardware, c.model)
		case finding == litmus.Forbidden && isLanguage:
			language = append(language, c.model)
		}
		findings[finding] = true
	}
	switch {
	case len(hardware) > 0 && len(language) > 0:
		return fmt.Sprintf("hardware (%s) allows what the language (%s) forbids", names(hardware), names(language))
	case len(findings) > 1:
		return "differs"
	}
	return ""
}

func raceCell(c column) string {
	if !forms.IsJavaScript(c.model) {
		return "-"
	}
	return unlessPartial(c, yesNo(c.result.Race), c.result.Race)
}

// unlessPartial qualifies an answer that a longer search could change.
func unlessPartial(c column, answer string, final bool) string {
	if final || c.result.Complete() {
		return answer
	}
	return answer + " so far"
}

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}
