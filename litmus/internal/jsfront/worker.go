package jsfront

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/eval"
)

// loadWorker compiles the code of a worker, and adds its files to the program's.
func (o Options) loadWorker(program *text.File, source eval.Source, lastMark int32) (w eval.WorkerScript, err error) {
	file, err := readWorker(program, source)
	if err != nil {
		return w, err
	}
	imports, err := Screen(file)
	if err != nil {
		return w, err
	}
	w.Name, w.Offset = file.Name, program.Import(file)
	s := Script{File: program, Text: file.Text, Locate: func(span bytecode.Span) bytecode.Span {
		return bytecode.Span{Offset: span.Offset + int32(w.Offset), End: span.End + int32(w.Offset)}
	}}
	extension := filepath.Ext(file.Name)
	isScript := !imports && (source.Path == "" || extension == ".js" || extension == ".cjs")
	if isScript || o.Link == nil {
		if w.Code, err = s.bytecode(lastMark); o.Link == nil || !errors.Is(err, ErrSyntax) {
			return w, err
		}
	}
	if s, err = o.Link(program, file); err == nil {
		w.Code, err = s.bytecode(lastMark)
	}
	return w, err
}

// readWorker names a file in the way that the program's own was given. Text is as if it stood beside that.
func readWorker(program *text.File, source eval.Source) (*text.File, error) {
	folder := filepath.Dir(program.Name)
	if source.Path == "" {
		return text.Decode(filepath.Join(folder, "[text]"), []byte(source.Text))
	}
	name := source.Path
	if start, err := filepath.Abs(folder); err == nil {
		if relative, err := filepath.Rel(start, name); err == nil {
			name = filepath.Join(folder, relative)
		}
	}
	// TypeScript names a file as it will be once it is compiled.
	for _, candidate := range []string{name, name + ".js", strings.TrimSuffix(name, "js") + "ts", name + ".ts"} {
		if info, err := os.Stat(candidate); err != nil || !info.Mode().IsRegular() {
			continue
		}
		data, err := text.ReadFile(candidate)
		if err != nil {
			return nil, err
		}
		return text.Decode(candidate, data)
	}
	return nil, fmt.Errorf("the file of this worker, %s, was not found", name)
}
