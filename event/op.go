package event

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/attr"
)

// An Op is what a hardware event does: a set of attributes, one in each bit. Each architecture's
// package names its own, such as armv8.LDAR or power.Sync.
type Op uint64

// The attributes that all architectures share. A row of a compilation scheme is the list of steps that one
// kind of JavaScript access compiles to.
const (
	Read  Op = readBit
	Write Op = writeBit
	Fence Op = fenceBit
	// Branch is a step of a compilation scheme that makes no event: a conditional branch on the value
	// just read, which gives every later event a control dependency on that read.
	Branch Op = branchBit
	// Nop is the one step of a row that compiles to no instruction, as a weak fence does on x86.
	Nop Op = nopBit
	// Or separates the alternatives of a row, of which each access picks one.
	Or Op = orBit
	// Initial is the write that gives memory its first value.
	Initial Op = writeBit | initBit
)

const (
	readBit   = attr.Read
	writeBit  = attr.Write
	fenceBit  = attr.Fence
	branchBit = attr.Branch
	nopBit    = attr.Nop
	orBit     = attr.Or
	initBit   = attr.Init
)

// Has reports whether o has every attribute of other.
func (o Op) Has(other Op) bool { return o&other == other }

// String lists the attributes, as in "R_acq_excl" or "F_sync".
func (o Op) String() string {
	var names []string
	for i, name := range attr.Names {
		if o.Has(1 << i) {
			names = append(names, name)
		}
	}
	if unknown := o >> len(attr.Names); unknown != 0 || o == 0 {
		names = append(names, fmt.Sprintf("%#x", uint64(unknown<<len(attr.Names))))
	}
	return strings.Replace(strings.Join(names, "_"), "R_W", "RMW", 1)
}

// MarshalText returns the form of [Op.String].
func (o Op) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText reads the form of [Op.String].
func (o *Op) UnmarshalText(text []byte) error {
	*o = 0
	for name := range strings.SplitSeq(strings.Replace(string(text), "RMW", "R_W", 1), "_") {
		i := slices.Index(attr.Names[:], name)
		if i < 0 {
			return fmt.Errorf("unknown operation %q", text)
		}
		*o |= 1 << i
	}
	return nil
}
