package herd

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

func (p *pass) print() []byte {
	var state, filter, keys []string
	for _, v := range p.variables {
		state = append(state, p.declaration(v))
	}
	if !slices.ContainsFunc(p.threads, func(t *thread) bool { return t.length > 0 }) {
		p.threads[0].number(0) // herd7 wants at least one instruction
	}
	columns := make([][]string, len(p.threads))
	for i, t := range p.threads {
		lines, declared := t.assemble()
		if columns[i] = append([]string{fmt.Sprint("P", i)}, lines...); len(declared) > 0 {
			state = append(state, p.declarations(declared))
		}
		if t.failed != nil {
			filter = append(filter, t.failed.key()+"=0")
		}
	}
	for _, o := range p.observed() {
		keys = append(keys, o.reg.key())
	}
	var b bytes.Buffer
	fmt.Fprintf(&b, "%s %s\n(*\n", p.isa.name(), testName(p.program))
	for _, line := range p.legend(len(filter) > 0) {
		fmt.Fprintf(&b, "  %s\n", harmless(line))
	}
	fmt.Fprintf(&b, "*)\n{\n%s\n}\n", strings.Join(state, "\n"))
	if writeColumns(&b, columns); len(keys) > 0 {
		fmt.Fprintf(&b, "locations [%s;]\n", strings.Join(keys, "; "))
	}
	if len(filter) > 0 {
		fmt.Fprintf(&b, "filter (%s)\n", strings.Join(filter, ` /\ `))
	}
	fmt.Fprintln(&b, p.condition())
	return b.Bytes()
}

// typeOf names the C type that shows a word as it is: a narrow AArch64 load clears the bits above it.
func (p *pass) typeOf(size int) string {
	if p.isa.mixedSize && size < 8 {
		return fmt.Sprintf("uint%d_t", 8*size)
	}
	return fmt.Sprintf("int%d_t", 8*p.isa.width(size))
}

func (p *pass) declaration(v *variable) string {
	var words []string
	p.offset = v.offset
	for i := 0; i < v.span.Size; i += v.size {
		words = append(words, fmt.Sprint(p.initial(v.span.Slice(i, v.size))))
	}
	if len(words) == 1 {
		return fmt.Sprintf("%s %s=%s;", p.typeOf(v.size), v.name, words[0])
	}
	return fmt.Sprintf("%s %s[%d]={%s};", p.typeOf(v.size), v.name, len(words), strings.Join(words, ","))
}

func (p *pass) declarations(regs []*register) string {
	texts := make([]string, len(regs))
	for i, r := range regs {
		if texts[i] = r.key(); r.preset != "" {
			texts[i] += "=" + r.preset
		}
		if r.kept { // and so not an address
			texts[i] = p.typeOf(8) + " " + texts[i]
		}
	}
	return strings.Join(texts, "; ") + ";"
}

func writeColumns(b *bytes.Buffer, columns [][]string) {
	rows, widths := 0, make([]int, len(columns))
	for i, lines := range columns {
		for _, line := range lines {
			rows, widths[i] = max(rows, len(lines)), max(widths[i], len(line))
		}
	}
	cells := make([]string, len(columns))
	for row := range rows {
		for i, lines := range columns {
			line := ""
			if row < len(lines) {
				line = lines[row]
			}
			cells[i] = fmt.Sprintf(" %-*s ", widths[i], line)
		}
		b.WriteString(strings.Join(cells, "|") + ";\n")
	}
}

// legend says how the file stands for the source.
func (p *pass) legend(filtered bool) []string {
	lines := []string{"Compiled from JavaScript by tearfree, with the scheme " + p.scheme.Name + "."}
	for _, v := range p.variables {
		lines = append(lines, "["+v.name+"] holds the bytes "+p.program.Place(v.span))
	}
	for i, o := range p.results {
		lines = append(lines, p.program.Vars[i].Name+" is "+whereabouts(o))
	}
	if c := p.program.Condition; c != nil {
		lines = append(lines, fmt.Sprintf("The condition is %v %s", c.Quantifier, c.Text))
	}
	if p.prompt {
		lines = append(lines, "This is the run in which no yield takes long, and immediates come before timers. The source has others.")
	}
	if filtered {
		lines = append(lines, "An RMW never fails, so the filter drops the runs in which one would have to try again.")
	}
	if slices.ContainsFunc(p.variables, func(v *variable) bool { return v.mixed }) {
		lines = append(lines, "Sizes are mixed: run herd7 with -variant mixed.")
	}
	if slices.ContainsFunc(p.variables, func(v *variable) bool { return v.size != p.isa.width(v.size) }) {
		lines = append(lines, fmt.Sprintf("Each element has a word of %d bytes to itself.", p.isa.wordBytes))
	}
	return lines
}

// whereabouts says where the final state has a variable, and which words do not stand for themselves.
func whereabouts(o operand) string {
	show := func(v value.Value) string {
		if v.Kind == value.String {
			return "'" + v.String() + "'"
		}
		return v.String()
	}
	if o.reg == nil {
		return "always " + show(o.at(0))
	}
	var meanings []string
	for _, w := range o.words() {
		if shown := show(o.cases[w]); shown != strconv.FormatInt(w, 10) {
			meanings = append(meanings, fmt.Sprintf("%d means %s", w, shown))
		}
	}
	place := o.reg.key()
	if o.reg.owner == event.NoThread {
		place = "the final [" + place + "]"
	}
	if len(meanings) == 0 {
		return place
	}
	return place + ", where " + strings.Join(meanings, ", ")
}

// harmless escapes all that could end a comment, or that herd7 might take for the start of a section.
func harmless(text string) string {
	var b strings.Builder
	for _, r := range text {
		if r < ' ' || r > '~' || strings.ContainsRune(`*"{}\`, r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
