package event_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/tearfree/tearfree/event"
)

// requireStored checks both directions. It compares bytes, as NaN differs from itself and -0 equals 0.
func requireStored[T event.Number](t *testing.T, n T, want ...byte) {
	t.Helper()
	if got := event.Encode(n); !bytes.Equal(got, want) {
		t.Errorf("%T %v is stored as %v, want %v", n, n, []byte(got), want)
	}
	if got, err := event.Decode[T](want); err != nil || !bytes.Equal(event.Encode(got), want) {
		t.Errorf("%v is read as %v, %v; want %v", want, got, err, n)
	}
	for _, wrongSize := range []event.Value{nil, want[1:], append(want, 0)} {
		if got, err := event.Decode[T](wrongSize); err == nil {
			t.Errorf("%d bytes are read as the %T %v", len(wrongSize), got, got)
		}
	}
}

func TestNumbersAreStoredAsInTypedArrays(t *testing.T) {
	type celsius float32
	requireStored(t, uint8(255), 0xff)
	requireStored(t, int8(-1), 0xff)
	requireStored(t, int16(math.MinInt16), 0, 0x80)
	requireStored(t, int32(-2), 0xfe, 0xff, 0xff, 0xff)
	requireStored(t, uint32(0x01020304), 4, 3, 2, 1)
	requireStored(t, uint64(1<<63+1), 1, 0, 0, 0, 0, 0, 0, 0x80)
	requireStored(t, celsius(1.5), 0, 0, 0xc0, 0x3f)
	requireStored(t, math.Float32frombits(0x7fc00001), 1, 0, 0xc0, 0x7f)
	requireStored(t, 1.5, 0, 0, 0, 0, 0, 0, 0xf8, 0x3f)
	requireStored(t, math.Copysign(0, -1), 0, 0, 0, 0, 0, 0, 0, 0x80)
}
