// Package wat reads the text format of WebAssembly, and the scripts of its test suite. It assembles each
// module to the binary format, and leaves validation to package module.
package wat

import (
	"errors"
	"fmt"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A Source is a module that has been assembled, and may not be valid.
type Source struct {
	Binary []byte
	// Offsets gives the offset in the text for byte 0, and for the first byte of each instruction and entry.
	Offsets map[int]int

	file *text.File
}

// Offset returns the offset in the text of whatever a byte of the module belongs to.
func (s *Source) Offset(at int) int {
	for ; at > 0; at-- {
		if offset, ok := s.Offsets[at]; ok {
			return offset
		}
	}
	return s.Offsets[0]
}

// Decode validates the module, and places any error in the text.
func (s *Source) Decode() (*module.Module, error) {
	m, err := module.Decode(s.Binary)
	e, ok := errors.AsType[*module.Error](err)
	if !ok {
		return m, err
	}
	if len(s.Offsets) > 1 { // otherwise the text is a string, and the byte tells more
		err = e.Err
	}
	return nil, s.file.Wrap(s.Offset(e.Offset), err)
}

// Assemble reads a file that holds one module, or just its fields.
func Assemble(f *text.File) (*Source, error) {
	var s *Source
	if e := catch(func() { s = wholeModule(f, parse(f.Text)) }); e != nil {
		return nil, f.Wrap(e.at, e.err)
	}
	return s, nil
}

func wholeModule(f *text.File, c *cursor) *Source {
	m := c.list("module")
	if m == nil {
		return assemble(f, c)
	}
	c.done()
	m.id()
	return moduleBody(f, m)
}

// moduleBody reads what follows the name of a module.
func moduleBody(f *text.File, c *cursor) *Source {
	s := &Source{file: f, Offsets: map[int]int{0: c.at}}
	switch {
	case c.word("binary"):
		s.Binary = c.strings()
	case c.word("quote"):
		quoted := string(c.strings())
		if e := catch(func() { s.Binary = quotedModule(f, quoted) }); e != nil {
			fail(c.at, e.err)
		}
	case c.word("definition"), c.word("instance"):
		failf(c.at, "a module that is defined apart from its instance is %w", module.ErrUnsupported)
	default:
		return assemble(f, c)
	}
	return s
}

func quotedModule(f *text.File, quoted string) []byte {
	c := parse(quoted)
	if m := c.list("module"); m != nil {
		c.done()
		m.id()
		c = m
	}
	return assemble(f, c).Binary
}

// A fault is what the parser panics with, for catch to return.
type fault struct {
	at  int
	err error
}

func fail(at int, err error)                   { panic(&fault{at, err}) }
func failf(at int, format string, args ...any) { fail(at, fmt.Errorf(format, args...)) }

func catch(read func()) (f *fault) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *fault:
			f = r
		default:
			panic(r)
		}
	}()
	read()
	return nil
}
