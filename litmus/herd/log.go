// Package herd writes the formats of herdtools7, so that its tools can check our answers or run a program on
// a real processor.
//
// Start with [Compile], which turns a JavaScript program into a litmus file for herd7 and litmus7. [WriteLog]
// writes a result as herd7 would, for mcompare7.
package herd

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/task"
)

func code(p *litmus.Program) (*ir.Program, error) {
	if p == nil || ir.Of(p) == nil {
		return nil, task.ErrNoProgram
	}
	if code := ir.Of(p); code.Mail != nil {
		return nil, code.File.Errorf(code.Mail.Offset, "messages and workers have no instructions")
	}
	return ir.Of(p), nil
}

// testName returns the name on a test's first line, or one made from its file's.
func testName(p *ir.Program) string {
	if p.Name != "" {
		return p.Name
	}
	base := filepath.Base(p.File.Name)
	name := strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("+-_.", r)) {
			return r
		}
		return '_'
	}, strings.TrimSuffix(base, filepath.Ext(base)))
	return cmp.Or(name, "test")
}

// WriteLog writes a result as herd7 would, for mcompare7 to read. The counts of witnesses are of
// outcomes, where herd7's are of executions. An incomplete result is marked Loop, as herd7 marks one.
func WriteLog(w io.Writer, p *litmus.Program, r *litmus.Result) error {
	program, err := code(p)
	if err != nil || r == nil {
		return task.ErrNoProgram
	}
	c := program.Condition
	if c == nil {
		c = &ir.Condition{Quantifier: ir.Forall, Text: "true"}
	}
	var b strings.Builder
	name := testName(program)
	fmt.Fprintf(&b, "Test %s %s\nStates %d\n", name, [...]string{"Allowed", "Required", "Forbidden"}[c.Quantifier], len(r.Outcomes))
	holding := 0
	for _, o := range r.Outcomes {
		if b.WriteString(finalState(program, o) + "\n"); o.Holds || program.Condition == nil {
			holding++
		}
	}
	failing := len(r.Outcomes) - holding
	answer, positive, negative := "No", holding, failing
	if [...]bool{holding > 0, failing == 0, holding == 0}[c.Quantifier] {
		answer = "Ok"
	}
	if !r.Complete() {
		answer = "Loop " + answer
	}
	if c.Quantifier == ir.NotExists {
		positive, negative = negative, positive
	}
	fmt.Fprintf(&b, "%s\nWitnesses\nPositive: %d Negative: %d\n", answer, positive, negative)
	if program.Machine { // mcompare7 could not parse a JavaScript condition
		fmt.Fprintf(&b, "Condition %v (%s)\n", c.Quantifier, strings.Join(strings.Fields(c.Text), " "))
	}
	observation := [...]string{"Always", "Never", "Sometimes", "Always"}[min(r.Verdict, litmus.Always)]
	fmt.Fprintf(&b, "Observation %s %s %d %d\n\n", name, observation, holding, failing)
	_, err = io.WriteString(w, b.String())
	return err
}

// token escapes whatever in a value could end it, its state or its line.
func token(value string) string {
	var b strings.Builder
	for _, r := range value {
		if !unicode.IsGraphic(r) || unicode.IsSpace(r) || strings.ContainsRune(`;=\`, r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// finalState prints an outcome. herd7 brackets locations, and shows a value of a signed type with its sign.
func finalState(p *ir.Program, o litmus.Outcome) string {
	var words []string
	for _, v := range o.Values {
		name := v.Name
		if !strings.ContainsAny(name, ":[") {
			name = "[" + name + "]"
		}
		words = append(words, name+"="+token(p.ShowSigned(v.Name, v.Value))+";")
	}
	for _, t := range o.Blocked {
		words = append(words, fmt.Sprintf("[blocked%d]=1;", t))
	}
	return strings.Join(words, " ")
}
