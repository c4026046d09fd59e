package engine

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/child"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

// A Count is how many iterations ended in an outcome.
type Count struct {
	Outcome litmus.Outcome
	Times   int
}

// An Observation is what an engine did with a program.
type Observation struct {
	// Engine names the engine, its version and the processor's architecture.
	Engine string
	// Counts are in the order of [litmus.Outcome.Compare].
	Counts []Count
	// Incomplete is nil if the run went its full length, and otherwise says why it did not.
	Incomplete error
}

// Iterations returns the sum of the counts.
func (o *Observation) Iterations() (sum int) {
	if o == nil {
		return 0
	}
	for _, c := range o.Counts {
		sum += c.Times
	}
	return sum
}

// Observe runs p many times on the worker threads of an engine that is on PATH. Threads that wait for ever are
// part of an outcome, as they are in a model's.
//
// If ctx ends, or an iteration outlasts the patience (which wraps [litmus.ErrLimit]), it returns that
// error together with what it has seen. With any other error there is no observation. Either way, the
// engine has exited.
func Observe(ctx context.Context, p *litmus.Program, options Options) (*Observation, error) {
	pl, err := newPlan(p, options, 3*time.Second)
	if err != nil {
		return nil, err
	}
	if options.Engine != Node && needsNode(ir.Of(p)) {
		return nil, fmt.Errorf("%s: promises, timers and the modules of Node.js run only on node", p.Name())
	}
	path, err := options.Engine.find()
	if err != nil {
		return nil, err
	}
	s := &session{plan: pl, engine: options.Engine, path: path, index: map[string]int{}}
	err = s.run(ctx)
	switch {
	case err == nil:
	case ctx.Err() != nil:
		err = ctx.Err() // whatever the engine reported came from being killed
	case errors.Is(err, litmus.ErrLimit):
		err = fmt.Errorf("%s: %w", p.Name(), err)
	default:
		return nil, fmt.Errorf("%s: %w", p.Name(), err)
	}
	slices.SortFunc(s.seen.Counts, func(a, b Count) int { return a.Outcome.Compare(b.Outcome) })
	s.seen.Incomplete = err
	return &s.seen, err
}

// A session is one run of an engine.
type session struct {
	plan   *plan
	engine Engine
	path   string // of its command
	seen   Observation
	index  map[string]int // into seen.Counts
}

// A message is a line that observe.js or shell.js prints.
type message struct {
	Engine string
	Counts []struct {
		record
		Holds bool
		Count int
	}
	Done  bool
	Error string
	Stuck []event.Thread
}

var errNoAnswer = errors.New("ended without an answer")

func (s *session) run(ctx context.Context) error {
	ctx, kill := context.WithCancel(ctx)
	defer kill()
	var stderr bytes.Buffer
	cmd, cleanUp, err := s.command(ctx)
	if err != nil {
		return err
	}
	defer cleanUp()
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return fmt.Errorf("starting %v: %w", s.engine, err)
	}
	// If the command is a wrapper that leaves its child alive, a closed pipe ends both that child and the reading.
	context.AfterFunc(ctx, func() { _ = stdout.Close() })
	if err = s.read(stdout); !errors.Is(err, errNoAnswer) {
		kill()
	}
	_ = cmd.Wait() // the messages say how the run ended
	if errors.Is(err, errNoAnswer) {
		return child.Blame(ctx, fmt.Errorf("%v %w (%v): %s", s.engine, err, cmd.ProcessState, bytes.TrimSpace(stderr.Bytes())))
	}
	return err
}

// command gives Node.js its script on standard input, and a shell its own in a file.
func (s *session) command(ctx context.Context) (cmd *exec.Cmd, cleanUp func(), err error) {
	if s.engine == Node {
		cmd = child.Command(ctx, s.path, "-")
		cmd.Stdin = strings.NewReader(join(s.plan.declaration(), hostJS, harnessJS, nodeJS, observeJS))
		return cmd, func() {}, nil
	}
	folder, err := os.MkdirTemp("", "tearfree")
	if err != nil {
		return nil, nil, err
	}
	script, cleanUp := filepath.Join(folder, "observe.js"), func() { _ = os.RemoveAll(folder) } // it is only a temporary file
	if err := os.WriteFile(script, []byte(join(s.plan.declaration(), hostJS, harnessJS, shellJS)), 0o600); err != nil {
		cleanUp()
		return nil, nil, err
	}
	return child.Command(ctx, s.path, append(slices.Clone(engines[s.engine].flags), script)...), cleanUp, nil
}

func (s *session) read(r io.Reader) error {
	for lines := json.NewDecoder(r); ; {
		var m message
		switch err := lines.Decode(&m); {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return errNoAnswer
		case err != nil:
			return fmt.Errorf("reading from %v: %w", s.engine, err)
		case m.Done:
			return nil
		case len(m.Stuck) > 0:
			return fmt.Errorf("%s may spin for ever: %w", threadList(m.Stuck), limit.Exceeded(int(s.plan.Patience), "ms in one iteration"))
		case m.Error != "":
			return fmt.Errorf("on %s: %s", s.seen.Engine, m.Error)
		case m.Engine != "":
			s.seen.Engine = m.Engine
			if s.engine != Node { // a shell cannot say which version it is
				s.seen.Engine += fmt.Sprintf(" (%s, %s)", filepath.Base(s.path), runtime.GOARCH)
			}
		}
		for _, c := range m.Counts {
			if err := s.count(c.record, c.Holds, c.Count); err != nil {
				return err
			}
		}
	}
}

func (s *session) count(r record, holds bool, times int) error {
	key := literal(r, "")
	i, known := s.index[key]
	switch {
	case known:
	case len(r.Values) != len(s.plan.Names):
		return fmt.Errorf("reading from %v: %s is not an outcome of the program", s.engine, key)
	case len(s.index) == limit.Outcomes:
		return limit.Exceeded(limit.Outcomes, "outcomes")
	default:
		i, s.index[key] = len(s.index), len(s.index)
		s.seen.Counts = append(s.seen.Counts, Count{Outcome: r.outcome(s.plan.Names)})
	}
	c := &s.seen.Counts[i]
	c.Times, c.Outcome.Holds = c.Times+times, c.Outcome.Holds || holds
	return nil
}

func threadList(threads []event.Thread) string {
	words := make([]string, len(threads))
	for i, t := range threads {
		words[i] = fmt.Sprintf("thread %d", t)
	}
	return strings.Join(words, " or ")
}
