package value

import (
	"math"
	"math/bits"
)

// Operators on 64-bit machine words.
const (
	WordAdd = firstWordOperator + 1 + iota
	WordSubtract
	WordMultiply
	WordAnd
	WordOr
	WordXor
	WordShiftLeft
	WordShiftRight
	WordShiftRightSigned
	WordSignExtend // the low b bits of a
	WordSecond     // b: what an exchange writes
	WordLess       // 1 or 0
	WordLessSigned
	// To divide by 0 gives 0.
	WordDivide
	WordDivideSigned
	WordRemainder
	WordRemainderSigned
	WordLeadingZeros
	WordTrailingZeros
	WordOnes
	// The bits of the nearest float to a, which has a sign if b is 1.
	WordToFloat32
	WordToFloat64

	// The NZCV flags of AArch64, as bits 3 to 0, for a - b, a + b and a & b.
	FlagsSubtract
	FlagsAdd
	FlagsAnd
	// Condition is 1 if flags a satisfy the condition whose four-bit encoding is b.
	Condition

	firstExtreme // see Extreme
)

// Extreme returns the operator that gives the greater or the lesser of two words, by their low bytes.
func Extreme(greater, signed bool, bytes int) Operator {
	op := firstExtreme + Operator(4*bits.TrailingZeros(uint(bytes)))
	if greater {
		op++
	}
	if signed {
		op += 2
	}
	return op
}

func (op Operator) extreme(a, b uint64) uint64 {
	n := op - firstExtreme
	greater, signed, spare := n&1 != 0, n&2 != 0, 64-8<<(n/4)
	less := a<<spare < b<<spare
	if signed {
		less = int64(a<<spare) < int64(b<<spare)
	}
	if less == greater {
		return b
	}
	return a
}

// Cancels reports whether the operator gives zero whenever its operands are the same.
func (op Operator) Cancels() bool { return op == WordXor || op == WordSubtract }

func (op Operator) onWords(a, b uint64) uint64 {
	switch op {
	case WordAdd:
		return a + b
	case WordSubtract:
		return a - b
	case WordMultiply:
		return a * b
	case WordAnd:
		return a & b
	case WordOr:
		return a | b
	case WordXor:
		return a ^ b
	case WordShiftLeft:
		return a << (b & 63)
	case WordShiftRight:
		return a >> (b & 63)
	case WordShiftRightSigned:
		return uint64(int64(a) >> (b & 63))
	case WordSignExtend:
		return uint64(int64(a<<(64-b)) >> (64 - b))
	case WordLess:
		return OfBool(a < b).Bits
	case WordLessSigned:
		return OfBool(int64(a) < int64(b)).Bits
	case WordDivide, WordDivideSigned, WordRemainder, WordRemainderSigned:
		return op.divide(a, b)
	case WordLeadingZeros:
		return uint64(bits.LeadingZeros64(a))
	case WordTrailingZeros:
		return uint64(bits.TrailingZeros64(a))
	case WordOnes:
		return uint64(bits.OnesCount64(a))
	case WordToFloat32:
		return uint64(math.Float32bits(toFloat[float32](a, b == 1)))
	case WordToFloat64:
		return math.Float64bits(toFloat[float64](a, b == 1))
	case FlagsSubtract:
		return addFlags(a, ^b, 1)
	case FlagsAdd:
		return addFlags(a, b, 0)
	case FlagsAnd:
		return addFlags(a&b, 0, 0)
	case Condition:
		return condition(a, b)
	}
	if op >= firstExtreme {
		return op.extreme(a, b)
	}
	return b
}

func (op Operator) divide(a, b uint64) uint64 {
	switch {
	case b == 0:
		return 0
	case op == WordDivide:
		return a / b
	case op == WordDivideSigned:
		return uint64(int64(a) / int64(b))
	case op == WordRemainder:
		return a % b
	}
	return uint64(int64(a) % int64(b))
}

func toFloat[F float32 | float64](word uint64, signed bool) F {
	if signed {
		return F(int64(word))
	}
	return F(word)
}

func addFlags(a, b, carry uint64) uint64 {
	sum, c := bits.Add64(a, b, carry)
	flags := sum>>63<<3 | c<<1 | (^(a^b)&(a^sum))>>63
	if sum == 0 {
		flags |= 4
	}
	return flags
}

func condition(flags, code uint64) uint64 {
	n, z, c, v := flags>>3&1, flags>>2&1, flags>>1&1, flags&1
	if code >= 14 {
		return 1
	}
	// EQ, CS, MI, VS, HI, GE, GT; the low bit of the code negates.
	return [...]uint64{z, c, n, v, c &^ z, 1 ^ n ^ v, (1 ^ n ^ v) &^ z}[code>>1] ^ code&1
}
