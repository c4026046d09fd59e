package module

import (
	"fmt"
	"unicode/utf8"
)

// A reader reads data from at up to end. At a fault it panics with an *Error, for catch to return.
type reader struct {
	data    []byte
	at, end int
	item    int // where the entry or instruction that is being read starts
}

func catch(read func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			err = r
		default:
			panic(r)
		}
	}()
	read()
	return nil
}

func (r *reader) fail(err error)                   { panic(&Error{r.item, err}) }
func (r *reader) failf(format string, args ...any) { r.fail(fmt.Errorf(format, args...)) }

func (r *reader) need(n uint32) {
	if int64(n) > int64(r.end-r.at) {
		r.failf("unexpected end of the module, or of a part of it")
	}
}

func (r *reader) bytes(n uint32) []byte {
	r.need(n)
	r.at += int(n)
	return r.data[r.at-int(n) : r.at : r.at]
}

func (r *reader) byte() byte { return r.bytes(1)[0] }

func (r *reader) peek() byte {
	r.need(1)
	return r.data[r.at]
}

func (r *reader) u32() uint32 {
	var n uint32
	for shift := 0; ; shift += 7 {
		b := r.byte()
		if shift == 28 && b > 0x0f {
			r.failf("an integer has more than 32 bits")
		}
		n |= uint32(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
}

func (r *reader) signed(bits int) int64 {
	var n int64
	for shift := 0; ; shift += 7 {
		b := r.byte()
		group := int64(int8(b<<1) >> 1)
		// In the last byte that there can be, the spare bits must repeat the sign.
		if left := bits - shift; left <= 7 && (b >= 0x80 || group>>(left-1) != group>>7) {
			r.failf("an integer has more than %d bits", bits)
		}
		if b < 0x80 {
			return n | group<<shift
		}
		n |= int64(b&0x7f) << shift
	}
}

// index reads an index into a list of n things.
func (r *reader) index(n int, what string) uint32 { return r.known(r.u32(), n, what) }

func (r *reader) known(i uint32, n int, what string) uint32 {
	if int64(i) >= int64(n) {
		r.failf("unknown %s %d", what, i)
	}
	return i
}

func (r *reader) name() string {
	b := r.bytes(r.u32())
	if !utf8.Valid(b) {
		r.failf("a name is not UTF-8")
	}
	return string(b)
}

// sized reads a size, and then has read take exactly that many bytes.
func (r *reader) sized(what string, read func()) {
	size, outer := r.u32(), r.end
	r.need(size)
	r.end = r.at + int(size)
	read()
	if r.at != r.end {
		r.item = r.at
		r.failf("the %s goes on after its end", what)
	}
	r.end = outer
}

func (r *reader) valueType() Type {
	t := Type(r.byte())
	switch {
	case t.String() != "":
	case t == 0x7b:
		r.fail(SIMD.Refusal())
	case t == 0x69, t == 0x74:
		r.fail(Exceptions.Refusal())
	case t == 0x63, t == 0x64, 0x6a <= t && t <= 0x73:
		r.fail(GC.Refusal())
	default:
		r.failf("unknown value type %#02x", byte(t))
	}
	return t
}

func (r *reader) refType() Type {
	t := r.valueType()
	if !t.IsRef() {
		r.failf("expected a reference type, but found %s", t)
	}
	return t
}

func (r *reader) kind() Kind {
	k := Kind(r.byte())
	if k == GlobalKind+1 {
		r.fail(Exceptions.Refusal())
	}
	if k > GlobalKind {
		r.failf("unknown kind %d of import or export", byte(k))
	}
	return k
}

func (r *reader) limits() Limits {
	flags := r.byte()
	if flags > 7 {
		r.failf("unknown flags %#02x of limits", flags)
	}
	if flags&4 != 0 {
		r.fail(Memory64.Refusal())
	}
	l := Limits{Min: r.u32(), HasMax: flags&1 != 0, Shared: flags&2 != 0}
	if l.HasMax {
		l.Max = r.u32()
	}
	if l.HasMax && l.Min > l.Max {
		r.failf("the minimum size is greater than the maximum")
	}
	return l
}
