package wat

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

const (
	decimal = `[0-9](_?[0-9])*`
	hex     = `[0-9a-fA-F](_?[0-9a-fA-F])*`
)

var (
	naturalSyntax = regexp.MustCompile(`^(` + decimal + `|0x` + hex + `)$`)
	floatSyntax   = regexp.MustCompile(`^(inf|` + decimal + `(\.(` + decimal + `)?)?([eE][+-]?` + decimal + `)?|` +
		`0x` + hex + `(\.(` + hex + `)?)?([pP][+-]?` + decimal + `)?)$`)
)

// constant reads a number of a type, and returns its bits.
func (c *cursor) constant(t module.Type) uint64 {
	size, read := 64, integer
	if t == module.I32 || t == module.F32 {
		size = 32
	}
	if t == module.F32 || t == module.F64 {
		read = float
	}
	sign, magnitude := "", c.peek().text
	if strings.HasPrefix(magnitude, "+") || strings.HasPrefix(magnitude, "-") {
		sign, magnitude = magnitude[:1], magnitude[1:]
	}
	bits, ok := read(sign, magnitude, size)
	if !ok || c.peek().shape != word {
		c.expected("a number that fits " + t.String())
	}
	c.next()
	return bits
}

func natural(s string, size int) (uint64, bool) {
	digits, isHex := strings.CutPrefix(strings.ReplaceAll(s, "_", ""), "0x")
	base := 10
	if isHex {
		base = 16
	}
	n, err := strconv.ParseUint(digits, base, size)
	return n, err == nil && naturalSyntax.MatchString(s)
}

func integer(sign, magnitude string, size int) (uint64, bool) {
	n, ok := natural(magnitude, size)
	switch half := uint64(1) << (size - 1); sign {
	case "-":
		return -n & (2*half - 1), ok && n <= half
	case "+":
		return n, ok && n < half
	}
	return n, ok
}

func float(sign, magnitude string, size int) (uint64, bool) {
	var signBit uint64
	if sign == "-" {
		signBit = 1 << (size - 1)
	}
	infinity, fractionBits := uint64(0x7ff<<52), 52
	if size == 32 {
		infinity, fractionBits = 0xff<<23, 23
	}
	if magnitude == "nan" {
		return signBit | infinity | 1<<(fractionBits-1), true
	}
	if digits, ok := strings.CutPrefix(magnitude, "nan:0x"); ok {
		payload, ok := natural("0x"+digits, fractionBits)
		return signBit | infinity | payload, ok && payload != 0
	}
	if !floatSyntax.MatchString(magnitude) {
		return 0, false
	}
	if strings.HasPrefix(magnitude, "0x") && !strings.ContainsAny(magnitude, "pP") {
		magnitude += "p0"
	}
	f, err := strconv.ParseFloat(strings.ReplaceAll(magnitude, "_", ""), size)
	if size == 32 {
		return signBit | uint64(math.Float32bits(float32(f))), err == nil
	}
	return signBit | math.Float64bits(f), err == nil
}
