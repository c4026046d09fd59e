package event

import (
	"fmt"
	"math"
	"reflect"

	"golang.org/x/exp/constraints"
)

// A Number is a Go type that stands for the element of a typed array: int32 for an Int32Array's, float64
// for a Float64Array's, and so on. Avoid int, uint and uintptr, whose sizes depend on the machine.
type Number interface {
	constraints.Integer | constraints.Float
}

const usualNaN = 0x7ff8 << 48

// Encode returns the bytes that a typed array stores for n: little-endian, in two's complement or IEEE 754.
//
// There are many NaNs. [math.NaN] becomes the one that engines store for JavaScript's NaN, and any other keeps
// its bits. A program can read a NaN from any of them, so record such a read by its bits, as an integer.
func Encode[T Number](n T) Value {
	t := reflect.TypeFor[T]()
	var bits uint64
	switch t.Kind() {
	case reflect.Float32:
		bits = uint64(math.Float32bits(float32(n)))
	case reflect.Float64:
		bits = math.Float64bits(float64(n))
		if bits == math.Float64bits(math.NaN()) {
			bits = usualNaN
		}
	default:
		bits = uint64(n)
	}
	return ValueOf(bits, int(t.Size()))
}

// Decode returns the number that a typed array of T reads from v. Bytes have no type of their own, so the
// same value is -1 as an int8 and 255 as a uint8. It is an error if v does not have the size of a T, as when
// it is the Writes of an event that only reads, or of Init, which lists none of its zeroes.
func Decode[T Number](v Value) (T, error) {
	t := reflect.TypeFor[T]()
	if len(v) != int(t.Size()) {
		return 0, fmt.Errorf("the value has %d bytes, but %v has %d", len(v), t, t.Size())
	}
	var bits uint64
	for i, b := range v {
		bits |= uint64(b) << (8 * i)
	}
	switch t.Kind() {
	case reflect.Float32:
		return T(math.Float32frombits(uint32(bits))), nil
	case reflect.Float64:
		return T(math.Float64frombits(bits)), nil
	}
	return T(bits), nil
}
