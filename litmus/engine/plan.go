package engine

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/engine/internal/wasm"
	"github.com/tearfree/tearfree/litmus/internal/ir"
)

const (
	defaultIterations = 1_000_000
	defaultBudget     = 2 * time.Second

	cacheLine    = 128
	controlBytes = (16 + limit.Threads) * cacheLine
	maxBatch     = 1024
	tierBatch    = 256      // an interpreter keeps a function for only some hundreds of calls
	batchBytes   = 64 << 20 // a batch is smaller if it would take more
	maxBytes     = 3 << 30
	maxWritten   = 64 << 20
	valueBytes   = 3 + 2*limit.StringBytes // the longest value in a mailbox
)

// A plan is all that harness.js knows of a program. Places are byte offsets, and times are milliseconds.
type plan struct {
	Source []string `json:"source"`
	Names  []string `json:"names"`
	// Identifiers are the names that the variables have in Source.
	Identifiers []string       `json:"identifiers"`
	Strict      bool           `json:"strict"`
	Async       bool           `json:"async"`
	MixTiers    bool           `json:"mixTiers"`
	Reloads     bool           `json:"reloads"`
	Owners      []event.Thread `json:"owners"`
	Threads     int            `json:"threads"`
	Waits       bool           `json:"waits"`

	Iterations int     `json:"iterations"`
	Budget     int64   `json:"budget"`
	Patience   int64   `json:"patience"`
	MaxTimeout float64 `json:"maxTimeout"`
	MaxText    int     `json:"maxText"`

	// In the shared memory:
	Bytes     int64   `json:"bytes"`
	Mailboxes []int64 `json:"mailboxes"`
	Copies    int64   `json:"copies"`
	Batch     int64   `json:"batch"`
	Stride    int64   `json:"stride"`
	// In each copy:
	Buffers []int64    `json:"buffers"`
	Written [][2]int64 `json:"written"`
	Results int64      `json:"results"`

	Wasm    []string `json:"wasm,omitempty"` // in hexadecimal
	Strings []string `json:"strings,omitempty"`
}

func newPlan(program *litmus.Program, options Options, patience time.Duration) (*plan, error) {
	if program.Threads() == 0 {
		return nil, errors.New("the program is empty")
	}
	p := ir.Of(program)
	switch {
	case p.Machine:
		return nil, fmt.Errorf("%s: an engine runs JavaScript, and this is an AArch64 test", p.File.Name)
	case p.Script.Compiles:
		return nil, fmt.Errorf("%s: a program with a module of WebAssembly is not supported on an engine", p.File.Name)
	case p.Mail != nil, p.Script.MayNotBlock:
		return nil, fmt.Errorf("%s: messages, workers and threads that may not block are not supported on an engine", p.File.Name)
	case p.Script.Grows:
		return nil, fmt.Errorf("%s: a growable SharedArrayBuffer is not supported on an engine", p.File.Name)
	case p.Script.AsyncOutside:
		return nil, fmt.Errorf("%s: on an engine, only threads may leave promises or timers to run, not the top level or after", p.File.Name)
	case options.Iterations < 0 || options.Patience < 0:
		return nil, errors.New("the iterations and the patience may not be negative")
	}
	pl := &plan{
		Source: sourceLines(p.Script.Text), Identifiers: append([]string{}, p.Script.Variables...), Strict: p.Script.Strict,
		Async: p.Script.Async && !options.Wasm, MixTiers: options.MixTiers, Reloads: options.MixTiers || p.Script.Stateful && !options.Wasm,
		Names: []string{}, Owners: []event.Thread{}, Threads: len(p.Threads),
		Iterations: options.Iterations, Patience: cmp.Or(options.Patience, patience).Milliseconds(),
		MaxTimeout: 0.2, MaxText: limit.StringBytes,
	}
	if pl.Iterations == 0 {
		pl.Iterations, pl.Budget = defaultIterations, defaultBudget.Milliseconds()
	}
	for _, v := range p.Vars {
		pl.Names, pl.Owners = append(pl.Names, v.Name), append(pl.Owners, v.Owner)
	}
	for _, code := range p.Threads {
		pl.Waits = pl.Waits || slices.ContainsFunc(code.Instrs, func(in ir.Instr) bool { return in.Op == ir.Wait })
	}
	err := pl.layOut(p)
	if err == nil {
		err = pl.findWritten(p)
	}
	if err == nil && options.Wasm {
		err = pl.translate(p)
	}
	return pl, err
}

func sourceLines(source string) []string {
	return strings.Split(strings.TrimSuffix(source, "\n"), "\n")
}

func wholeLines(bytes int64) int64 { return (bytes + cacheLine - 1) / cacheLine * cacheLine }

func (pl *plan) layOut(p *ir.Program) error {
	pl.Buffers = make([]int64, len(p.Blocks))
	for i, b := range p.Blocks {
		pl.Buffers[i] = pl.Results
		pl.Results += wholeLines(int64(b.Size))
	}
	variables := int64(len(p.Vars))
	pl.Stride = pl.Results + wholeLines(variables*wasm.ResultBytes)
	pl.Batch = min(max(batchBytes/(1+pl.Stride+variables*valueBytes), 1), maxBatch)
	if pl.MixTiers {
		pl.Batch = min(pl.Batch, tierBatch)
	}
	pl.Copies = controlBytes
	for t := range p.Threads {
		// Each iteration sends its ending and the thread's variables. An exception takes one value more.
		const endingBytes = 9
		owned := int64(p.Results(event.Thread(t)).Len())
		pl.Mailboxes = append(pl.Mailboxes, pl.Copies)
		pl.Copies += wholeLines(pl.Batch*(endingBytes+owned*valueBytes) + valueBytes)
	}
	pl.Bytes = pl.Copies + pl.Batch*pl.Stride
	if pl.Bytes > maxBytes {
		return p.File.Wrap(0, limit.Exceeded(maxBytes>>20, "MiB of memory on an engine"))
	}
	return nil
}

// findWritten lists the bytes to clear between iterations. A small buffer is cleared whole, without
// relying on the front end, and a large one only where the program may write.
func (pl *plan) findWritten(p *ir.Program) error {
	const small = 4096
	var spans [][2]int64
	add := func(r event.Range) {
		from := pl.Buffers[r.Block] + int64(r.Index)
		spans = append(spans, [2]int64{from, from + int64(r.Size)})
	}
	for i, b := range p.Blocks {
		if b.Size <= small {
			add(event.Range{Block: event.Block(i), Size: b.Size})
		}
	}
	for _, w := range p.Setup {
		add(w.Range)
	}
	for _, code := range p.Codes() {
		for _, s := range p.Sites(code) {
			switch {
			case !s.MayWrite() || s.Reach.Size == 0:
			case s.Reach.Size > maxWritten:
				return p.File.Wrap(s.Offset, limit.Exceeded(maxWritten>>20, "MiB in a view written at a computed index, to be cleared for each iteration"))
			default:
				add(s.Reach)
			}
		}
	}
	pl.Written = merge(spans)
	return nil
}

func merge(spans [][2]int64) [][2]int64 {
	slices.SortFunc(spans, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
	merged := [][2]int64{}
	for _, s := range spans {
		if last := len(merged) - 1; last >= 0 && s[0] <= merged[last][1]+cacheLine {
			merged[last][1] = max(merged[last][1], s[1])
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

func (pl *plan) translate(p *ir.Program) error {
	module, err := wasm.Translate(p, wasm.Layout{Blocks: pl.Buffers, Results: pl.Results, Outline: pl.MixTiers})
	if err != nil {
		return err
	}
	for line := range slices.Chunk(module.Binary, 48) {
		pl.Wasm = append(pl.Wasm, hex.EncodeToString(line))
	}
	pl.Strings = module.Strings
	return nil
}
