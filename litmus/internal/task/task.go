// Package task pairs a program with a model of any kind.
package task

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/explore"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// ErrNoProgram is the error for a program that is nil or a zero value.
var ErrNoProgram = errors.New("the program is empty: parse or build one")

// New returns the task of exploring a program under a jsmm.Model, an armv8.Model or a compile.Scheme.
func New(p *ir.Program, m fmt.Stringer) (explore.Task, error) {
	t := explore.Task{Program: p}
	if p == nil {
		return t, ErrNoProgram
	}
	if reflect.ValueOf(m).Kind() == reflect.Pointer {
		return t, fmt.Errorf("the model is a pointer, %T: pass the value that it points to", m)
	}
	switch m := m.(type) {
	case jsmm.Model:
		t.Model = model.Of(m)
	case armv8.Model:
		scheme := compile.ARMv8
		scheme.Name, scheme.Target = m.String(), m
		return New(p, scheme)
	case compile.Scheme:
		if t.Model = model.Of(m.Target); !p.Machine {
			var err error
			t.Scheme, err = lower.Scheme(m).Table()
			return t, err
		}
	case compile.Target:
		if p.Machine {
			t.Model = model.Of(m)
			break
		}
		return t, fmt.Errorf("%v is a bare model: pass a compile.Scheme with it as the Target, such as x86.Scheme for x86.Model", m)
	default:
		return t, fmt.Errorf("a model for programs is a jsmm.Model, an armv8.Model or a compile.Scheme, not %T", m)
	}
	if !p.Machine {
		return t, nil
	}
	adapted, err := t.Model.For(p.Architecture)
	switch {
	case err == nil:
		t.Model = adapted
	case t.Model.Family != model.JavaScript: // of a model for JavaScript alone, Runs says more
		return t, err
	}
	return t, Runs(t.Model, p)
}

// Runs returns an error unless a model has the architecture of a machine program, and all its instructions.
func Runs(m *model.Semantics, p *ir.Program) error {
	own := p.Architecture.Traits().Models
	if m.Family == model.JavaScript || m.Architecture != arch.None && m.Architecture != p.Architecture {
		return fmt.Errorf("%s: this program runs under %s, not under %s", p.File.Name, strings.Join(own, " or "), m.Name)
	}
	for _, code := range p.Threads {
		for i := range code.Instrs {
			if in := &code.Instrs[i]; in.Access.Op.Has(attr.Amo) && !m.Knows(armv8.AMOLoad) {
				return p.File.Errorf(in.Offset, "this atomic instruction is outside the model %s: use %s", m.Name, own[len(own)-1])
			}
		}
	}
	return nil
}
