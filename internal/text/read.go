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
