package draw

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tearfree/tearfree/event"
)

// Text lists the events thread by thread, each with the edges that reach it. Unstressed program order
// goes without saying, and a star marks what is stressed.
func (f *Figure) Text() string {
	f = f.orEmpty()
	incoming := make([][]string, len(f.Events))
	arrows := f.arrows()
	slices.SortStableFunc(arrows, func(a, b arrow) int { return strings.Compare(f.Name(a.from), f.Name(b.from)) })
	for _, a := range arrows {
		if !a.stressed {
			a.relations = slices.DeleteFunc(a.relations, isProgramOrder)
		}
		if len(a.relations) > 0 {
			incoming[a.to] = append(incoming[a.to], star(a.stressed, "")+a.label()+" from "+f.Name(a.from))
		}
	}
	var widths [2]int
	cells := make([][2]string, len(f.Events))
	for id := range cells {
		cells[id] = [2]string{f.label(event.ID(id)), strings.Join(incoming[id], "; ")}
		widths = [2]int{max(widths[0], width(cells[id][0])), max(widths[1], width(cells[id][1]))}
	}
	var lines []string
	if f.Title != "" {
		lines = append(lines, printable(f.Title))
	}
	for _, c := range slices.Insert(f.columns(), 0, column{events: f.initials()}) {
		if c.heading != "" {
			lines = append(lines, c.heading)
		}
		for _, id := range c.events {
			e := &f.Events[id]
			lines = append(lines, star(e.Stressed, " ")+" "+pad(cells[id][0], widths[0])+pad(cells[id][1], widths[1])+printable(e.Note))
		}
	}
	for _, paragraph := range f.Caption {
		lines = append(lines, printable(paragraph))
	}
	var b strings.Builder
	for _, line := range lines {
		fmt.Fprintln(&b, strings.TrimRight(line, " "))
	}
	return b.String()
}

func star(stressed bool, otherwise string) string {
	if stressed {
		return "*"
	}
	return otherwise
}

// pad fills a cell of a table. A column that is empty throughout takes no room.
func pad(s string, to int) string {
	if to == 0 {
		return ""
	}
	return s + strings.Repeat(" ", to+2-width(s))
}

// printable returns s as one line that XML can hold and that does not command a terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// width returns how many cells of a fixed-width font s may need.
func width(s string) (cells int) {
	for _, r := range s {
		cells++
		mayBeWide := r >= 0x2e80 && r != unicode.ReplacementChar || unicode.Is(unicode.Hangul, r)
		if mayBeWide {
			cells++
		}
	}
	return cells
}

// wrap breaks a paragraph between words.
func wrap(paragraph string, cells int) (lines []string) {
	for word := range strings.FieldsSeq(printable(paragraph)) {
		if last := len(lines) - 1; last >= 0 && width(lines[last])+1+width(word) <= cells {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
