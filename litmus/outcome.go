package litmus

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/story"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A Binding is the final value of a variable, as JavaScript's String(v) or herd7 would print it.
type Binding struct{ Name, Value string }

// An Outcome is how an execution ends.
type Outcome struct {
	Values []Binding // in the order of [Program.Variables]
	// Blocked lists the threads that wait for ever.
	Blocked []event.Thread
	// Holds says that the program's condition is true of the outcome.
	Holds bool
}

// Get returns the value of a variable, or "" if there is none of that name.
func (o Outcome) Get(name string) string {
	if i := slices.IndexFunc(o.Values, func(b Binding) bool { return b.Name == name }); i >= 0 {
		return o.Values[i].Value
	}
	return ""
}

// String returns the outcome as in "r0=1 r1=undefined blocked=0,2".
func (o Outcome) String() string {
	words := make([]string, 0, len(o.Values)+1)
	for _, b := range o.Values {
		words = append(words, b.Name+"="+b.Value)
	}
	if len(o.Blocked) > 0 {
		words = append(words, "blocked="+string(o.appendBlocked(nil)))
	}
	return strings.Join(words, " ")
}

func (o Outcome) appendBlocked(b []byte) []byte {
	for i, t := range o.Blocked {
		if i > 0 {
			b = append(b, ',')
		}
		b = strconv.AppendInt(b, int64(t), 10)
	}
	return b
}

// MarshalJSON writes {"values":{"r0":"1"},"blocked":[0]}, keeping the variables in order.
func (o Outcome) MarshalJSON() ([]byte, error) {
	b := append(make([]byte, 0, 32+20*len(o.Values)), `{"values":{`...)
	for i, v := range o.Values {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendQuoted(append(appendQuoted(b, v.Name), ':'), v.Value)
	}
	if b = append(b, '}'); len(o.Blocked) > 0 {
		b = append(o.appendBlocked(append(b, `,"blocked":[`...)), ']')
	}
	return append(b, '}'), nil
}

// appendQuoted spares the common case encoding/json, which would take longer than the search.
func appendQuoted(b []byte, s string) []byte {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' || s[i] == '"' || s[i] == '\\' {
			quoted, _ := json.Marshal(s) // a string always encodes
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), s...), '"')
}

// Compare orders outcomes as a [Result] lists them: by their values, numbers first and in order, and
// then by their blocked threads. It ignores Holds.
func (o Outcome) Compare(other Outcome) int {
	return cmp.Or(
		slices.CompareFunc(o.Values, other.Values, func(a, b Binding) int { return compareShown(a.Value, b.Value) }),
		slices.Compare(o.Blocked, other.Blocked),
	)
}

func (o Outcome) isIn(sorted []Outcome) bool {
	_, found := slices.BinarySearchFunc(sorted, o, Outcome.Compare)
	return found
}

func compareShown(a, b string) int {
	if a == b {
		return 0
	}
	if isNatural(a) && isNatural(b) {
		return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
	}
	x, xIsText := rank(a)
	y, yIsText := rank(b)
	return cmp.Or(cmp.Compare(xIsText, yIsText), cmp.Compare(x, y), cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

func isNatural(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s == "0" || s != "" && s[0] != '0'
}

func rank(s string) (number float64, isText int) {
	if s == "" || s[0] != '-' && (s[0] < '0' || s[0] > '9') {
		return 0, 1
	}
	number, _ = value.Text(s).ToNumber() // a string always converts
	if number != number {
		return 0, 1
	}
	return number, 0
}

func show(p *ir.Program, o *story.Outcome) Outcome {
	shown := Outcome{Values: make([]Binding, 0, len(p.Vars)), Blocked: o.Blocked(), Holds: o.Holds}
	for i := range p.Vars {
		if !p.Vars[i].Hidden {
			shown.Values = append(shown.Values, Binding{p.Vars[i].Name, p.Show(o.Values[i])})
		}
	}
	return shown
}

// A Verdict says in how many outcomes a condition is true, whatever its quantifier.
type Verdict uint8

// The verdicts.
const (
	NoCondition Verdict = iota
	Never
	Sometimes
	Always
)

var verdictNames = [...]string{"", "never", "sometimes", "always"}

// String returns "never", "sometimes", "always", or "" for NoCondition.
func (v Verdict) String() string {
	if v > Always {
		return fmt.Sprintf("Verdict(%d)", uint8(v))
	}
	return verdictNames[v]
}

// MarshalText returns the form of [Verdict.String].
func (v Verdict) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText reads the form of [Verdict.String].
func (v *Verdict) UnmarshalText(text []byte) error {
	i := slices.Index(verdictNames[:], string(text))
	if i < 0 {
		return fmt.Errorf("unknown verdict %q: want never, sometimes or always", text)
	}
	*v = Verdict(i)
	return nil
}
