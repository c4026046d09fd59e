package explore

// Shortcuts is a set of optimisations. None changes a complete result, and tests turn each off to show it.
type Shortcuts uint16

// The shortcuts. The package comment says why each loses nothing.
const (
	// Facts skips the sources and branches that a model's facts rule out.
	Facts Shortcuts = 1 << iota
	// Lookahead keeps a read waiting only for writes that some thread's remaining code could make.
	Lookahead
	// Sleeping stops a thread at an atomic read until its source exists.
	Sleeping
	// Symmetry starts threads that have the same code in one order.
	Symmetry
	// IdleTurns ends a path at a turn of a loop that changed nothing.
	IdleTurns
	// Pieces chooses a set of sources for a run of bytes, not a source for each byte.
	Pieces
	// NeededSources leaves out a source that adds nothing to a read's value.
	NeededSources
	// ValuesFirst chooses a read's value before its sources, once the threads have ended.
	ValuesFirst
	// OneWitness stops at the first execution of an outcome, unless another could still tell something.
	OneWitness
	// ExpectedValue gives a compareExchange that succeeds its expected value at once.
	ExpectedValue
	// EarlyChecks settles what earlier assumptions rest on before it makes another.
	EarlyChecks
	// UnusedSetup leaves out the writes before the threads that no instruction could touch.
	UnusedSetup

	AllShortcuts Shortcuts = 1<<iota - 1
)

func (s *search) uses(shortcut Shortcuts) bool { return s.Without&shortcut == 0 }
