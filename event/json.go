package event

import (
	"encoding/json"
	"fmt"
	"slices"
)

var modeNames = [...]string{Unordered: "unordered", SeqCst: "seq-cst", Init: "init"}

// MarshalText returns "unordered", "seq-cst" or "init".
func (m Mode) MarshalText() ([]byte, error) {
	if int(m) >= len(modeNames) {
		return nil, fmt.Errorf("unknown mode %d", uint8(m))
	}
	return []byte(modeNames[m]), nil
}

// UnmarshalText reads the form of [Mode.MarshalText].
func (m *Mode) UnmarshalText(text []byte) error {
	i := slices.Index(modeNames[:], string(text))
	if i < 0 {
		return fmt.Errorf("unknown mode %q: want one of %q", text, modeNames)
	}
	*m = Mode(i)
	return nil
}

// MarshalJSON writes v as an array of numbers, which people can read, rather than as base64.
func (v Value) MarshalJSON() ([]byte, error) {
	numbers := make([]int, len(v))
	for i, b := range v {
		numbers[i] = int(b)
	}
	return json.Marshal(numbers)
}

// UnmarshalJSON reads an array of numbers from 0 to 255.
func (v *Value) UnmarshalJSON(data []byte) error {
	var numbers []int
	err := json.Unmarshal(data, &numbers)
	if err != nil || slices.ContainsFunc(numbers, func(n int) bool { return n < 0 || n > 255 }) {
		return fmt.Errorf("value %.40s is not an array of bytes", data)
	}
	*v = nil
	for _, n := range numbers {
		*v = append(*v, byte(n))
	}
	return nil
}
