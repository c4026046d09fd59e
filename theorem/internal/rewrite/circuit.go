package rewrite

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A number is an unknown integer in two's complement, lowest bit first. The last bit is the sign.
type number []sat.Lit

func (n number) bit(i int) sat.Lit { return n[min(i, len(n)-1)] }

func build(width int, bit func(i int) sat.Lit) number {
	n := make(number, width)
	for i := range n {
		n[i] = bit(i)
	}
	return n
}

func constant(v *big.Int) number {
	return build(v.BitLen()+1, func(i int) sat.Lit { return sat.Const(v.Bit(i) == 1) })
}

func small(v int) number { return constant(big.NewInt(int64(v))) }

func unsigned(bits []sat.Lit) number { return append(slices.Clone(bits), sat.False) }

// byteAt returns the i'th byte, as a number.
func (n number) byteAt(i int) number {
	return unsigned(build(8, func(j int) sat.Lit { return n.bit(8*i + j) }))
}

// in returns the value in a solution, which must fit an int.
func (n number) in(s *sat.Assignment) (v int) {
	for i := range 64 {
		if s.Holds(n.bit(i)) {
			v |= 1 << i
		}
	}
	return v
}

// A circuit computes the terms of fragments.
type circuit struct {
	*sat.Formula
	parameters []number
	opaque     map[string]number
	// uncontrolled has the bits that an old read takes from wherever the model lets it, and all that opaque
	// functions make of them. No match may rely on those.
	uncontrolled map[sat.Lit]bool
}

func newCircuit(ctx context.Context) *circuit {
	c := &circuit{Formula: sat.NewUntil(ctx), opaque: map[string]number{}, uncontrolled: map[sat.Lit]bool{}}
	for range fragment.MaxParameters {
		c.parameters = append(c.parameters, build(fragment.SafeBits, func(int) sat.Lit { return c.Var() }))
	}
	return c
}

// unknown returns a new number with no sign.
func (c *circuit) unknown(bits int, uncontrolled bool) number {
	return unsigned(build(bits, func(int) sat.Lit {
		v := c.Var()
		c.uncontrolled[v] = uncontrolled
		return v
	}))
}

func (c *circuit) isUncontrolled(bits ...sat.Lit) bool { return c.Mentions(bits, c.uncontrolled) }

func (c *circuit) xor(a, b sat.Lit) sat.Lit { return c.Iff(a, b).Not() }

func (c *circuit) choose(test sat.Lit, yes, no number) number {
	return build(max(len(yes), len(no)), func(i int) sat.Lit {
		return c.Or(c.And(test, yes.bit(i)), c.And(test.Not(), no.bit(i)))
	})
}

func (c *circuit) equal(a, b number) sat.Lit {
	return c.And(build(max(len(a), len(b)), func(i int) sat.Lit { return c.Iff(a.bit(i), b.bit(i)) })...)
}

func (c *circuit) less(a, b number) sat.Lit {
	difference := c.subtract(a, b)
	return difference[len(difference)-1]
}

func (c *circuit) sum(a, b number, carry sat.Lit, width int) number {
	return build(width, func(i int) sat.Lit {
		x, y := a.bit(i), b.bit(i)
		bit := c.xor(c.xor(x, y), carry)
		carry = c.Or(c.And(x, y), c.And(c.Or(x, y), carry))
		return bit
	})
}

func (c *circuit) add(a, b number) number { return c.sum(a, b, sat.False, max(len(a), len(b))+1) }

func (c *circuit) subtract(a, b number) number {
	return c.sum(a, build(len(b), func(i int) sat.Lit { return b[i].Not() }), sat.True, max(len(a), len(b))+1)
}

// multiply gives a*b and b*a the same gates, since a solver would take ages to see that they are equal.
func (c *circuit) multiply(a, b number) number {
	if len(a) < len(b) || len(a) == len(b) && slices.Compare(a, b) < 0 {
		a, b = b, a
	}
	product := small(0)
	for i, bit := range b {
		row := slices.Concat(make(number, i), build(len(a), func(j int) sat.Lit { return c.And(a[j], bit) }))
		if i < len(b)-1 {
			product = c.add(product, row)
		} else { // the sign bit has a negative weight
			product = c.subtract(product, row)
		}
	}
	return product
}

// shift moves a number by a count below 64: left if direction is 1, and right if it is -1.
func (c *circuit) shift(n, count number, direction, width int) number {
	for stage := range 6 {
		from := n
		n = c.choose(count.bit(stage), build(width, func(i int) sat.Lit {
			if i -= direction << stage; i >= 0 {
				return from.bit(i)
			}
			return sat.False
		}), from)
	}
	return n
}

// round returns the nearest double, and in a tie the one whose last bit is 0.
func (c *circuit) round(n number) number {
	const precision = fragment.SafeBits - 1
	sign, dropped := n[len(n)-1], make(number, len(n)+1)
	for i := len(n) - 1; i >= 0; i-- {
		dropped[i] = c.Or(dropped[i+1], c.xor(n.bit(i+precision), sign))
	}
	odd := c.Or(build(len(n), func(i int) sat.Lit { return c.And(dropped[i], dropped[i+1].Not(), n.bit(i+1)) })...)
	// Add just under half of the last place, or exactly half if that place is odd, and then cut.
	raised := c.sum(n, dropped[1:], odd, len(n)+1)
	return build(len(raised), func(i int) sat.Lit { return c.And(raised[i], dropped[i].Not()) })
}

// function returns an opaque function of some numbers. It is the same only for the very same gates.
func (c *circuit) function(t *fragment.Term, args []number) number {
	key := fmt.Sprint(t.Name, t.Bits, args)
	if c.opaque[key] == nil {
		c.opaque[key] = c.unknown(t.Bits-1, c.isUncontrolled(slices.Concat(args...)...))
	}
	return c.opaque[key]
}

// apply returns the value of a term that has arguments, given theirs.
func (c *circuit) apply(t *fragment.Term, args []number) number {
	if t.Op == fragment.Opaque {
		return c.function(t, args)
	}
	a, b := args[0], args[len(args)-1]
	switch t.Op {
	case fragment.Add:
		return c.add(a, b)
	case fragment.Subtract:
		return c.subtract(a, b)
	case fragment.Multiply:
		return c.multiply(a, b)
	case fragment.And:
		return build(t.Bits, func(i int) sat.Lit { return c.And(a.bit(i), b.bit(i)) })
	case fragment.Or:
		return build(t.Bits, func(i int) sat.Lit { return c.Or(a.bit(i), b.bit(i)) })
	case fragment.Xor:
		return build(t.Bits, func(i int) sat.Lit { return c.xor(a.bit(i), b.bit(i)) })
	case fragment.ShiftLeft:
		return c.shift(a, b, 1, t.Bits)
	case fragment.ShiftRight:
		return c.shift(a, b, -1, t.Bits)
	case fragment.Less:
		return number{c.less(a, b), sat.False}
	case fragment.Equal:
		return number{c.equal(a, b), sat.False}
	case fragment.Unsigned:
		return unsigned(build(t.N, a.bit))
	case fragment.Signed:
		return build(t.N, a.bit)
	default:
		return c.round(a)
	}
}

// prefer solves the formula with a literal, and with each of some wishes that can be granted beside those before it.
func (c *circuit) prefer(ctx context.Context, solver sat.Solver, granted sat.Lit, wishes []sat.Lit) (*sat.Assignment, error) {
	best, err := solver.Solve(ctx, c.Formula, granted)
	for i := 0; best != nil && i < len(wishes); i++ {
		if !best.Holds(wishes[i]) {
			better, err := solver.Solve(ctx, c.Formula, c.And(granted, wishes[i]))
			if err != nil {
				return nil, err
			}
			if better == nil {
				continue
			}
			best = better
		}
		granted = c.And(granted, wishes[i])
	}
	return best, err
}

// smallParameters returns wishes for the first few parameters to be 1, 2, 3 and so on, or at least small.
func (c *circuit) smallParameters(count int) (wishes []sat.Lit) {
	for i, p := range c.parameters[:count] {
		wishes = append(wishes, c.equal(p, small(i+1)))
		for _, bits := range []int{2, 8, 31} {
			wishes = append(wishes, c.Or(p[bits:]...).Not())
		}
	}
	return wishes
}
