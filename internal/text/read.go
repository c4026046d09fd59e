package text

import (
	"bytes"
	"io"

	"github.com/tearfree/tearfree/internal/limit"
)

// ReadFile reads a file, but no more of it than Decode needs to see that it is too large.
func ReadFile(path string) ([]byte, error) {
	f, err := open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // nothing was written
	var b bytes.Buffer
	b.Grow(4 * bytes.MinRead)
	_, err = b.ReadFrom(io.LimitReader(f, limit.FileBytes+1))
	return b.Bytes(), err
}

// ReadBinary reads a file that is not text, and refuses one that is too large.
func ReadBinary(path string) ([]byte, error) {
	data, err := ReadFile(path)
	if len(data) > limit.FileBytes {
		return nil, limit.Exceeded(limit.FileBytes, "bytes in a file")
	}
	return data, err
}
