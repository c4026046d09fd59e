package value

import (
	"math"
	"math/big"

	"github.com/tearfree/tearfree/internal/limit"
)

func (op Operator) arithmetic(a, b Value) (Value, error) {
	if op == Add && (a.Kind == String || b.Kind == String) {
		return OfString(a.String() + b.String())
	}
	switch a, b = a.numeric(), b.numeric(); {
	case a.Kind != b.Kind:
		return Value{}, typeError("cannot mix a BigInt with another type")
	case a.Kind == BigInt:
		return op.onBigInts(a.Big(), b.Big())
	}
	return OfNumber(op.onNumbers(a.Float(), b.Float())), nil
}

func (op Operator) onNumbers(x, y float64) float64 {
	switch op {
	case Add:
		return x + y
	case Subtract:
		return x - y
	case Multiply:
		return x * y
	case Divide:
		return x / y
	case Remainder:
		return math.Mod(x, y)
	case Power:
		if y != y || math.Abs(x) == 1 && math.IsInf(y, 0) { // where JavaScript departs from IEEE 754
			return math.NaN()
		}
		return power(x, y)
	}
	switch m, n := modulo32(x), modulo32(y); op {
	case And:
		return float64(int32(m & n))
	case Or:
		return float64(int32(m | n))
	case Xor:
		return float64(int32(m ^ n))
	case ShiftLeft:
		return float64(int32(m << (n & 31)))
	case ShiftRight:
		return float64(int32(m) >> (n & 31))
	default:
		return float64(m >> (n & 31))
	}
}

// power rounds a whole power correctly, as math.Pow does not: its 10 ** 308 is three steps from 1e308.
func power(x, y float64) float64 {
	rough := math.Pow(x, y)
	isExact := y == 0 || x == math.Trunc(x) && y > 0 && math.Abs(rough) < 1<<53
	if isExact || y != math.Trunc(y) || math.Abs(y) > 1<<16 || rough == 0 || rough != rough || math.IsInf(rough, 0) || math.IsInf(x, 0) {
		return rough
	}
	const precision = 256
	base, result := big.NewFloat(x).SetPrec(precision), big.NewFloat(1).SetPrec(precision)
	for n := int(math.Abs(y)); n > 0; n >>= 1 {
		if n&1 == 1 {
			result.Mul(result, base)
		}
		base.Mul(base, base)
	}
	if y < 0 {
		result.Quo(big.NewFloat(1), result)
	}
	exact, _ := result.Float64()
	return exact
}

func (op Operator) onBigInts(x, y *big.Int) (Value, error) {
	switch op {
	case Divide, Remainder:
		if y.Sign() == 0 {
			return Value{}, rangeError("division by zero")
		}
	case Power:
		if y.Sign() < 0 {
			return Value{}, rangeError("a BigInt exponent may not be negative")
		}
		// Sizes are checked first, because computing the result could take for ever.
		if x.BitLen() > 1 && (y.BitLen() > 16 || (x.BitLen()-1)*int(y.Int64()) > limit.BigIntBits) {
			return Value{}, errBigInt
		}
		return OfBigInt(x.Exp(x, y, nil))
	case ShiftLeft, ShiftRight:
		count := uint(limit.BigIntBits + 1) // shifts anything out, or past the limit
		if y.BitLen() <= 16 {
			count = uint(max(y.Int64(), -y.Int64()))
		}
		if (op == ShiftLeft) == (y.Sign() >= 0) {
			return OfBigInt(x.Lsh(x, count))
		}
		return OfBigInt(x.Rsh(x, count))
	case ShiftRightUnsigned:
		return Value{}, typeError("BigInts have no unsigned right shift")
	}
	return OfBigInt(bigOperations[op](x, x, y))
}

var bigOperations = [...]func(z, x, y *big.Int) *big.Int{
	Add: (*big.Int).Add, Subtract: (*big.Int).Sub, Multiply: (*big.Int).Mul, Divide: (*big.Int).Quo,
	Remainder: (*big.Int).Rem, And: (*big.Int).And, Or: (*big.Int).Or, Xor: (*big.Int).Xor,
}

// truncateBigInt is BigInt.asIntN and BigInt.asUintN.
func truncateBigInt(width, v Value, signed bool) (Value, error) {
	bits, err := width.ToInteger()
	if err != nil {
		return Value{}, err
	}
	if bits < 0 || bits >= 1<<53 {
		return Value{}, rangeError("%v is not a number of bits", width)
	}
	n, err := v.toBigInt()
	if err != nil {
		return Value{}, err
	}
	size := uint(min(bits, 2*limit.BigIntBits))
	modulus := new(big.Int).Lsh(big.NewInt(1), size)
	if n.Mod(n, modulus); signed && size > 0 && n.Bit(int(size-1)) == 1 {
		n.Sub(n, modulus)
	}
	return OfBigInt(n)
}
