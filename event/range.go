package event

import (
	"fmt"
	"math/big"
	"slices"
)

// A Block identifies a SharedArrayBuffer.
type Block int

// String names the first block "b", as the paper does, and the others "b1", "b2" and so on.
func (b Block) String() string {
	if b == 0 {
		return "b"
	}
	return fmt.Sprintf("b%d", int(b))
}

// A Range is Size consecutive bytes of a block, from Index.
type Range struct {
	Block Block `json:"block"`
	Index int   `json:"index"`
	Size  int   `json:"size"`
}

// Slice returns the size bytes that start offset bytes into r.
func (r Range) Slice(offset, size int) Range { return Range{r.Block, r.Index + offset, size} }

// End returns the index just past r.
func (r Range) End() int { return r.Index + r.Size }

// Overlaps reports whether r and other share a byte.
func (r Range) Overlaps(other Range) bool {
	return r.Block == other.Block && max(r.Index, other.Index) < min(r.End(), other.End())
}

// Contains reports whether every byte of other is in r.
func (r Range) Contains(other Range) bool {
	return r.Block == other.Block && r.Index <= other.Index && other.End() <= r.End()
}

// IsAligned reports whether r has 1, 2, 4 or 8 bytes and starts at a multiple of its size.
func (r Range) IsAligned() bool {
	return r.Size > 0 && r.Size <= 8 && r.Size&(r.Size-1) == 0 && r.Index&(r.Size-1) == 0
}

// String returns the paper's notation, with both ends included: "b[0..3]".
func (r Range) String() string {
	if r.Size == 1 {
		return fmt.Sprintf("%v[%d]", r.Block, r.Index)
	}
	return fmt.Sprintf("%v[%d..%d]", r.Block, r.Index, r.End()-1)
}

// A Value is the bytes that an event reads or writes, lowest address first.
type Value []byte

// ValueOf returns the low size bytes of v, little-endian. A size outside 1..8 gives no bytes. [Encode] takes
// the size from the type instead.
func ValueOf(v uint64, size int) Value {
	if size < 1 || size > 8 {
		return nil
	}
	value := make(Value, size)
	for i := range value {
		value[i] = byte(v >> (8 * i))
	}
	return value
}

// String returns v as an unsigned little-endian number. One above 255 is in hexadecimal, to show its bytes.
func (v Value) String() string {
	bigEndian := slices.Clone(v)
	slices.Reverse(bigEndian)
	n := new(big.Int).SetBytes(bigEndian)
	if n.BitLen() <= 8 {
		return n.String()
	}
	return fmt.Sprintf("0x%0*x", 2*len(v), n)
}
