package cat

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"

	"github.com/tearfree/tearfree/compile"
	"github.com/tearfree/tearfree/internal/arch"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus/internal/catalog"
	"github.com/tearfree/tearfree/unisize"
)

// A dialect is a way to read a file. A few things, such as the name Sc, mean one thing in the core and
// another to herd. A file that keeps to the core has the core's meaning, so stored files keep theirs.
type dialect uint8

const (
	core dialect = iota
	herd
)

// processors lists the architectures that a file may be read for if it names none, in the order tried.
var processors = []arch.Architecture{arch.X86, arch.Power, arch.ARMv7, arch.RISCV, arch.ARMv8}

// A source is a model's file, and the means to read those that it includes.
type source struct {
	file *text.File
	open opener
}

// parseModel reads a model in the first way that works.
func parseModel(path string, content []byte, open opener) (Model, error) {
	f, err := text.Decode(path, content)
	if err != nil {
		return nil, err
	}
	included := map[string][]byte{}
	s := source{f, func(path string) ([]byte, error) {
		content, err := open(path)
		if err == nil {
			included[path] = content
		}
		return content, err
	}}
	r, err := s.readAnyhow()
	if err != nil {
		return nil, err
	}
	if r.like == nil {
		// What a file includes does not depend on the architecture, so no later reading needs the disk.
		s.open = func(path string) ([]byte, error) {
			if content, ok := included[path]; ok {
				return content, nil
			}
			return nil, fs.ErrNotExist
		}
		r.definition.Origin.For = s.forEachProcessor()
		if a := r.definition.Architecture; a != arch.None {
			r.definition.Origin.Assumed = fmt.Sprintf("%s names no architecture, and is taken for %s.", filepath.Base(path), a)
		}
	}
	return r.model()
}

// readAnyhow tries the core, then herd's dialect, and then each processor if the file names no architecture and
// JavaScript lacks one of its names. If all fail, the error is that of the reading which got furthest.
func (s source) readAnyhow() (*reader, error) {
	if r, err := s.read(core, arch.None); err == nil {
		return r, nil
	}
	best, bestErr := s.read(herd, arch.None)
	if !errors.Is(bestErr, errUndefined) || best.like != nil {
		return best, bestErr
	}
	for _, a := range processors {
		r, err := s.read(herd, a)
		if err == nil {
			return r, nil
		}
		if r.resolved > best.resolved {
			best, bestErr = r, err
		}
	}
	return nil, bestErr
}

// read reads the file for an architecture, or with arch.None, for JavaScript unless it names another.
func (s source) read(d dialect, a arch.Architecture) (*reader, error) {
	r := &reader{open: s.open, authors: map[string]*part{}, included: []string{filepath.Clean(s.file.Name)}}
	r.dialect = d
	if a == arch.None {
		r.become(jsmm.Revised)
	} else {
		r.become(uniSizeOf(a))
	}
	if err := r.read(s.file); err != nil {
		return r, err
	}
	if err := r.finish(nameOf(s.file.Name)); err != nil {
		return r, s.file.Wrap(len(s.file.Text), err)
	}
	return r, nil
}

// forEachProcessor returns a model.Origin's For.
func (s source) forEachProcessor() func(arch.Architecture) (*model.Semantics, error) {
	readings := map[arch.Architecture]func() (*model.Semantics, error){}
	for _, a := range append(slices.Clip(processors), arch.IMM) {
		readings[a] = sync.OnceValues(func() (*model.Semantics, error) {
			r, err := s.read(herd, a)
			if err != nil {
				return nil, err
			}
			return model.New(r.definition), nil
		})
	}
	return func(a arch.Architecture) (*model.Semantics, error) { return readings[a]() }
}

// uniSizeOf returns an architecture's usual scheme on a uni-size model. herd's files relate accesses that never
// overlap in part, and would mean something else of those that do.
func uniSizeOf(a arch.Architecture) compile.Scheme {
	for _, s := range append(catalog.UniSize(), catalog.For(a)...) {
		if d := model.DefinitionOf(s.Target); d.Architecture == a && d.Family == model.UniSize {
			return s
		}
	}
	s := catalog.For(a)[0]
	mixed, d := model.DefinitionOf(s.Target), model.DefinitionOf(unisize.NewModel(s.Name, unisize.Coherence))
	d.Architecture, d.Ops, d.Mnemonics = a, mixed.Ops, mixed.Mnemonics
	s.Target = targetOf(model.New(d))
	return s
}
