package prose

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// A Position is a litmus.Position.
type Position struct {
	File         string
	Line, Column int
}

// A Naming is what it takes to name the threads and places of a program.
type Naming struct {
	file  string
	files []string     // it, and those that it imports
	after event.Thread // or 0, which it never is
	mail  *ir.Mail     // or nil
}

func NamingOf(p *ir.Program) Naming {
	n := Naming{file: p.File.Name, after: event.Thread(len(p.Threads)), mail: p.Mail}
	for offset := 0; ; {
		file, at := p.File.Resolve(offset)
		if at > 0 { // past the last
			return n
		}
		n.files = append(n.files, file.Name)
		offset += len(file.Text) + 1
	}
}

func (n Naming) Thread(t event.Thread) string {
	if t == n.after && t > 0 {
		return "after"
	}
	if n.mail != nil && int(t) < len(n.mail.Agents) && n.mail.Agents[t].Name != "" {
		return fmt.Sprintf("thread %d (%s)", t, n.shortName(n.mail.Agents[t].Name))
	}
	return fmt.Sprint("thread ", t)
}

// Site takes a position and then the calls that led to it, innermost first. It returns words such as
// "line 8 (from 24, 31)", or with imports "lock.js:8 (from 24, line 5)". A bare number is in the same file as
// the one before it.
func (n Naming) Site(at ...Position) string {
	previous := ""
	line := func(p Position) string {
		prefix := ""
		switch {
		case p.File == previous:
		case p.File == n.file && (n.mail == nil || n.mail.Agents[0].Name == ""): // in a whole program, no file is the one
			prefix = "line "
		default:
			prefix = n.shortName(p.File) + ":"
		}
		previous = p.File
		return prefix + strconv.Itoa(p.Line)
	}
	words := line(at[0])
	var calls []string
	for _, call := range at[1:] {
		calls = append(calls, line(call))
	}
	if len(calls) == 0 {
		return words
	}
	return words + " (from " + strings.Join(calls, ", ") + ")"
}

// shortName returns the base name of an imported file, unless another file has the same.
func (n Naming) shortName(file string) string {
	base := filepath.Base(file)
	if slices.ContainsFunc(n.files, func(other string) bool { return other != file && filepath.Base(other) == base }) {
		base = file
	}
	return text.OneLine(base)
}

func PositionOf(p *ir.Program, offset int) Position {
	file, _ := p.File.Resolve(offset)
	at := p.File.Position(offset)
	return Position{file.Name, at.Line, at.Column}
}

// PositionsOf returns where an instruction of a thread is, and then the calls that lead to it, innermost first.
func PositionsOf(p *ir.Program, thread event.Thread, pc int) []Position {
	code := p.Codes()[thread]
	at := []Position{PositionOf(p, code.Instrs[pc].Offset)}
	for call := code.Origin(pc).Caller; call != nil; call = call.Caller {
		at = append(at, PositionOf(p, call.Offset))
	}
	return at
}
