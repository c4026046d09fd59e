package rewrite

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A Context is a program with a hole for a fragment.
type Context struct {
	code      []statement // with one that stands for the hole
	hole      int
	arguments []int
	// observed are the ranges that are read once the threads have ended.
	observed []event.Range
	keeps    keeping
	// guards, if not nil, has a thread stop as soon as it departs from an outcome. That avoids races.
	guards *litmus.Outcome
}

// A statement is an access or a fence, with the bytes that it writes if it does.
type statement struct {
	sketch.Access
	value event.Value
}

// A keeping is how much of a fragment's result the outcome shows.
type keeping uint8

const (
	valueAndType keeping = iota
	valueOnly
	nothing
)

// A printer writes a context as a litmus file.
type printer struct {
	*Claim
	*Context
	views sketch.Views
	body  strings.Builder
	// variables are those of the outcome, and quoted says how each writes a value: with "" or "n" after it, or in quotes.
	variables []string
	endings   map[string]string
}

const quoted = `"`

// program returns the context with a fragment in it, and with a condition that asks for an outcome unless that is nil.
func (c *Claim) program(context *Context, f fragment.Fragment, outcome *litmus.Outcome) string {
	p := printer{Claim: c, Context: context, endings: map[string]string{}}
	p.views = sketch.Views{Buffer: p.buffer, Name: func(kind string, b event.Block) string {
		if b == spare {
			return p.name("own")
		} else if len(c.Buffers) > 1 {
			kind = fmt.Sprint(kind, "_", b)
		}
		return p.name(kind)
	}}
	for place, s := range p.code {
		if place == 0 || s.Thread != p.code[place-1].Thread {
			p.thread(s.Thread)
		}
	}
	p.observe()

	var b strings.Builder
	fmt.Fprintf(&b, "%s\nconst %s = %s;\n", c.Setting, p.name("fragment"), f.Source)
	if p.keeps == valueAndType {
		fmt.Fprintf(&b, "const %s = (v) => Array.isArray(v) ? `[${v.map(%[1]s)}]` : `${typeof v} ${v === 0 && 1 / v < 0 ? \"-0\" : v}`;\n", p.name("typed"))
	}
	b.WriteString(p.views.Declarations())
	if len(p.variables) > 0 {
		fmt.Fprintf(&b, "let %s;\n", strings.Join(p.variables, ", "))
	}
	b.WriteString("\n" + p.body.String())
	if outcome != nil {
		var tests []string
		for _, name := range p.variables {
			tests = append(tests, p.test(name, outcome))
		}
		fmt.Fprintf(&b, "exists(() => %s);\n", strings.Join(tests, " && "))
	}
	return b.String()
}

// name returns a name that the rewrite's own code does not use.
func (p *printer) name(name string) string {
	code := p.Setting + "\n" + p.Before.Source + "\n" + p.After.Source
	for strings.Contains(code, name) && regexp.MustCompile(`\b`+name+`\b`).MatchString(code) {
		name += "_"
	}
	return name
}

func (p *printer) buffer(b event.Block) string {
	if b == spare {
		return "new SharedArrayBuffer(32)"
	}
	return p.Buffers[b].Expression
}

func (p *printer) variable(name, ending string) string {
	name = p.name(name)
	p.variables, p.endings[name] = append(p.variables, name), ending
	return name
}

func (p *printer) test(variable string, o *litmus.Outcome) string {
	value := o.Get(variable)
	switch ending := p.endings[variable]; {
	case ending == quoted:
		value = strconv.Quote(value)
	case value != "undefined":
		value += ending
	}
	return variable + " === " + value
}

// read returns a statement that keeps what an access reads, and its variable.
func (p *printer) read(prefix string, r event.Range, access string) (code, variable string) {
	ending, number := "", 0
	if r.Size == 8 {
		ending = "n"
	}
	for _, v := range p.variables {
		number += count(strings.HasPrefix(v, prefix) && !strings.HasPrefix(v, "result"))
	}
	variable = p.variable(fmt.Sprint(prefix, number), ending)
	return variable + " = " + access + ";", variable
}

func (p *printer) thread(thread event.Thread) {
	var lines []string
	values, guard := map[event.ID]string{}, "" // values has an expression for what each access has read
	var branched sketch.Reads
	for place, s := range p.code {
		if s.Thread != thread {
			continue
		}
		if guard != "" && p.guards != nil {
			lines = append(lines, fmt.Sprintf("if (%s) return;", strings.Replace(p.test(guard, p.guards), "===", "!==", 1)))
		}
		for read := range (s.On[sketch.Ctrl] &^ branched).All() {
			lines = append(lines, "if ("+values[read]+") {}")
		}
		branched, guard = branched|s.On[sketch.Ctrl], ""
		line := ""
		switch id := event.ID(place + 1); {
		case place == p.hole:
			line, guard = p.call()
			values[id] = guard + ".length"
		case s.Kind.Reads():
			line, guard = p.read("r", s.Range, p.access(s, values))
			values[id] = guard
		default:
			line = p.access(s, values) + ";"
		}
		lines = append(lines, line)
	}
	p.block("thread", lines)
}

func (p *printer) block(call string, lines []string) {
	fmt.Fprintf(&p.body, "%s(() => {\n  %s\n});\n", call, strings.Join(lines, "\n  "))
}

// call returns the statement that runs the fragment, and the variable for its result if there is one.
func (p *printer) call() (code, variable string) {
	code = fmt.Sprintf("%s(%s)", p.name("fragment"), strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Context.arguments), "[]"), " ", ", "))
	if p.keeps == nothing {
		return code + ";", ""
	}
	variable, show := p.variable("result", quoted), "String"
	if p.keeps == valueAndType {
		show = p.name("typed")
	}
	code = fmt.Sprintf("%s = %s(%s);", variable, show, code)
	if p.mayThrow() {
		code = fmt.Sprintf("try { %s } catch (e) { %s = `threw ${typeof e} ${e}`; }", code, variable)
	}
	return code, variable
}

func (c *Claim) mayThrow() bool {
	return slices.ContainsFunc(c.paths(), func(p fragment.Path) bool { return p.Throws })
}

func (p *printer) access(s statement, values map[event.ID]string) string {
	e := event.Event{Range: s.Range, Mode: s.Kind.Mode, TearFree: s.TearFree}
	if s.Kind.Reads() {
		e.Reads = s.value
	}
	if s.Kind.Writes() {
		e.Writes = s.value
	}
	zeroes := func(d sketch.Dependency, big bool) (sum string) {
		for read := range s.On[d].All() {
			sum += sketch.Zero(values[read], p.endings[values[read]] == "n", big)
		}
		return sum
	}
	return p.views.Access(e, zeroes(sketch.Addr, false), zeroes(sketch.Data, s.Range.Size == 8))
}

func (p *printer) observe() {
	var lines []string
	for _, r := range p.observed {
		e := event.Event{Range: r, Mode: event.Unordered, Reads: make(event.Value, r.Size)}
		if r.IsAligned() {
			e.Mode, e.TearFree = event.SeqCst, true
		}
		line, _ := p.read("final", r, p.views.Access(e, "", ""))
		lines = append(lines, line)
	}
	if len(lines) > 0 {
		p.block("after", lines)
	}
}
