// Package format reads the versioned JSON documents that users store.
package format

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// A Header opens every stored document.
type Header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// Decode reads a document of the wanted format, in its version or an earlier one. A field that the
// document's type lacks is an error, since it is more likely a misspelling than something safe to drop.
func Decode[T any](data []byte, want Header) (*T, error) {
	var got Header
	if err := json.Unmarshal(data, &got); err != nil {
		return nil, locate(data, err)
	}
	if got.Format != want.Format {
		return nil, fmt.Errorf("the format is %q, not %q", got.Format, want.Format)
	}
	if got.Version < 1 || got.Version > want.Version {
		return nil, fmt.Errorf("%s version %d is unknown: this release reads up to version %d", want.Format, got.Version, want.Version)
	}
	document := new(T)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(document); err != nil {
		return nil, locate(data, err)
	}
	return document, nil
}

// locate adds the line and column to an error that has an offset.
func locate(data []byte, err error) error {
	var offset int64
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = e.Offset
	} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = e.Offset
	} else {
		return err
	}
	read := data[:min(int(offset), len(data))]
	line, column := 1+bytes.Count(read, []byte("\n")), len(read)-bytes.LastIndexByte(read, '\n')-1
	return fmt.Errorf("line %d, column %d: %w", line, max(column, 1), err)
}
