// Package prose puts the answers of package litmus in words: explanations, traces and faults. It decides
// nothing, and searches nothing.
package prose

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/tearfree/tearfree/litmus/internal/explore"
)

const pageWidth = 96

// A page is text with indented paragraphs.
type page struct{ strings.Builder }

func (w *page) gap() { w.WriteByte('\n') }

// line writes text on one line. What comes from the user's file may not command a terminal.
func (w *page) line(indent int, text string) {
	text = strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
	w.WriteString(strings.Repeat(" ", indent) + text + "\n")
}

func (w *page) paragraph(indent int, text string) {
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && indent+len(line)+1+len(word) > pageWidth {
			w.line(indent, line)
			line = ""
		}
		line = strings.TrimPrefix(line+" "+word, " ")
	}
	w.line(indent, line)
}

func sentence(s string) string {
	if s == "" {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:] + "."
}

func ordinal(n int) string {
	if last := n % 10; last >= 1 && last <= 3 && n/10%10 != 1 {
		return fmt.Sprint(n, [...]string{1: "st", 2: "nd", 3: "rd"}[last])
	}
	return fmt.Sprint(n, "th")
}

func listInWords(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// causeInWords says why a search is incomplete.
func causeInWords(err error, unroll int) string {
	switch {
	case errors.Is(err, explore.ErrUnroll):
		return fmt.Sprintf("%v (%d)", err, unroll)
	case errors.Is(err, context.DeadlineExceeded):
		return "its time ran out"
	case errors.Is(err, context.Canceled):
		return "it was interrupted"
	}
	return err.Error()
}
