// Package text reads source files, in any common Unicode encoding and with any line endings, as clean UTF-8.
// It also turns a byte offset into the file, line and column that an error shows.
package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tearfree/tearfree/internal/limit"
)

// A Position is a place in a file. Both numbers start at 1, and columns count characters.
type Position struct{ Line, Column int }

// An Error is a fault at a place in a file.
type Error struct {
	File string
	Position
	Err error
}

func (e *Error) Error() string {
	return OneLine(fmt.Sprintf("%s:%d:%d: %v", e.File, e.Line, e.Column, e.Err))
}

// OneLine escapes control characters and line separators, so that a program's own strings cannot forge a
// line of output or drive the terminal.
func OneLine(s string) string {
	var b strings.Builder
	for _, r := range s {
		if r < ' ' || '\x7f' <= r && r <= '\u009f' || r == '\u2028' || r == '\u2029' {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func (e *Error) Unwrap() error { return e.Err }

// A File is decoded source text. The files that it imports are numbered as if they followed its text, so one
// offset can name a place in any of them.
type File struct {
	Name, Text string
	imports    []*File
}

// Import adds a file to f, unless f has or is one like it, and returns the offset in f at which that file starts.
func (f *File) Import(other *File) (start int) {
	for _, earlier := range append([]*File{f}, f.imports...) {
		if earlier.Name == other.Name && earlier.Text == other.Text {
			return start
		}
		start += len(earlier.Text) + 1
	}
	f.imports = append(f.imports, other)
	return start
}

// Resolve returns the file that an offset lies in, f or one that it imports, and the offset within it.
func (f *File) Resolve(offset int) (*File, int) {
	in := f
	for _, next := range f.imports {
		if offset <= len(in.Text) {
			break
		}
		in, offset = next, offset-len(in.Text)-1
	}
	return in, offset
}

// Position returns the place of a byte offset, in the file that it lies in.
func (f *File) Position(offset int) Position {
	f, offset = f.Resolve(offset)
	before := f.Text[:min(max(offset, 0), len(f.Text))]
	return Position{1 + strings.Count(before, "\n"), 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])}
}

// Wrap places err at a byte offset.
func (f *File) Wrap(offset int, err error) error {
	f, offset = f.Resolve(offset)
	return &Error{f.Name, f.Position(offset), err}
}

// Errorf returns an error at a byte offset.
func (f *File) Errorf(offset int, format string, args ...any) error {
	return f.Wrap(offset, fmt.Errorf(format, args...))
}

// Line returns the text of a line, without the space around it.
func (f *File) Line(number int) string {
	for line := range strings.Lines(f.Text) {
		number--
		if number == 0 {
			return strings.TrimSpace(line)
		}
	}
	return ""
}

// Decode reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and makes every line end in
// LF. A byte that is none of these becomes U+FFFD: harmless in a comment, and refused anywhere else,
// since its code page would be a guess.
func Decode(name string, data []byte) (*File, error) {
	f := &File{Name: name}
	if len(data) > limit.FileBytes {
		return nil, f.Wrap(0, limit.Exceeded(limit.FileBytes, "bytes in a file"))
	}
	decoded, err := unicode(data)
	if err != nil {
		return nil, f.Wrap(0, err)
	}
	// DOS editors end a file with Ctrl-Z.
	f.Text = strings.TrimSuffix(strings.TrimLeft(decoded, "\uFEFF"), "\x1a")
	if strings.Contains(f.Text, "\r") {
		f.Text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(f.Text)
	}
	return f, nil
}

func unicode(data []byte) (string, error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	// Source text starts with an ASCII character, so without a mark its zero bytes tell the encoding.
	switch {
	case starts("\xff\xfe\x00\x00"), len(data) >= 4 && data[0] != 0 && string(data[1:4]) == "\x00\x00\x00":
		return wide(data, 4, binary.LittleEndian)
	case starts("\x00\x00"):
		return wide(data, 4, binary.BigEndian)
	case starts("\xff\xfe"), len(data) >= 2 && data[1] == 0:
		return wide(data, 2, binary.LittleEndian)
	case starts("\xfe\xff"), len(data) >= 2 && data[0] == 0:
		return wide(data, 2, binary.BigEndian)
	}
	return strings.ToValidUTF8(string(data), "\uFFFD"), nil
}

func wide(data []byte, size int, order binary.ByteOrder) (string, error) {
	if len(data)%size != 0 {
		return "", errors.New("the file starts as UTF-16 or UTF-32 but ends in the middle of a character")
	}
	var units []uint16
	for ; len(data) > 0; data = data[size:] {
		if size == 2 {
			units = append(units, order.Uint16(data))
		} else {
			units = utf16.AppendRune(units, rune(order.Uint32(data)))
		}
	}
	return string(utf16.Decode(units)), nil
}
