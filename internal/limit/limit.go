// Package limit holds the bounds that keep any input from exhausting time or memory. Each is far above
// real use; docs/limits.md lists them.
package limit

import (
	"errors"
	"fmt"
)

// ErrExceeded is what every refusal for a limit wraps.
var ErrExceeded = errors.New("limit exceeded")

// The limits.
const (
	FileBytes        = 1 << 20
	Nesting          = 200
	Depth            = 2000
	Expressions      = 1_000_000
	Evaluation       = 8_000_000
	ScriptEvaluation = 20 * Evaluation
	Heap             = 2_000_000
	Calls            = 2000
	ModuleMiB        = 16
	Locals           = 50_000
	Params           = 1000
	Imports          = 1000
	ImportMiB        = 16
	Instructions     = 20_000
	Threads          = 64
	Workers          = 16
	Ports            = 256
	Letters          = 200
	Messages         = 256
	Rounds           = 100
	Buffers          = 64
	BufferBytes      = 1<<31 - 1
	Events           = 512
	Unroll           = 256
	Steps            = 1_000_000
	BigIntBits       = 4096
	StringBytes      = 4096
	Values           = 1_000_000
	Outcomes         = 200_000
	OutcomeMiB       = 128
)

// An Error names the limit that was passed.
type Error struct {
	What string // in the plural, such as "threads"
	Max  int
}

func (e *Error) Error() string { return fmt.Sprintf("limit exceeded: more than %d %s", e.Max, e.What) }

// Is makes an Error match ErrExceeded.
func (e *Error) Is(target error) bool { return target == ErrExceeded }

// Exceeded returns the error for more than max of something.
func Exceeded(max int, what string) error { return &Error{what, max} }
