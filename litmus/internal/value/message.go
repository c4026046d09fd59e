package value

import (
	"encoding/binary"
	"math/bits"
)

// A message between threads is a list of values. It is kept in a string, so that one register can hold it.

// Packed returns a list with one more value. Undefined is the empty list.
func Packed(list, v Value) Value { return Text(string(v.AppendKey([]byte(list.text)))) }

// Unpacked returns the value at an index of a list. Anything but a string is a list of itself alone.
func Unpacked(list Value, index int) Value {
	if list.Kind != String {
		return list
	}
	for rest := []byte(list.text); len(rest) > 0; index-- {
		reversed, n := binary.Uvarint(rest[1:])
		length, m := binary.Uvarint(rest[1+n:])
		text := rest[1+n+m:][:length]
		if index == 0 {
			return Value{Kind(rest[0]), bits.ReverseBytes64(reversed), string(text)}
		}
		rest = rest[1+n+m+len(text):]
	}
	return Value{}
}
