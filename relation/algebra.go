package relation

import "math/bits"

// operand returns x, or the empty relation for nil.
func operand(x *Relation) *Relation {
	if x == nil {
		return &empty
	}
	return x
}

var empty Relation // never changed

// aligned returns x and y over the same elements.
func aligned(x, y *Relation) (*Relation, *Relation) {
	x, y = operand(x), operand(y)
	if x.n == y.n {
		return x, y
	}
	n := max(x.n, y.n)
	return x.padded(n), y.padded(n)
}

// operands shapes z for a word-by-word operation and returns the three word slices.
func (z *Relation) operands(x, y *Relation) (out, a, b []uint64) {
	x, y = aligned(x, y)
	z.shape(x.n)
	return z.bits, x.bits, y.bits
}

// Copy sets z to x.
func (z *Relation) Copy(x *Relation) *Relation {
	x = operand(x)
	z.shape(x.n)
	copy(z.bits, x.bits)
	return z
}

// Union sets z to x ∪ y.
func (z *Relation) Union(x, y *Relation) *Relation {
	out, a, b := z.operands(x, y)
	for i := range out {
		out[i] = a[i] | b[i]
	}
	return z
}

// Intersect sets z to x ∩ y.
func (z *Relation) Intersect(x, y *Relation) *Relation {
	out, a, b := z.operands(x, y)
	for i := range out {
		out[i] = a[i] & b[i]
	}
	return z
}

// Difference sets z to x \ y.
func (z *Relation) Difference(x, y *Relation) *Relation {
	out, a, b := z.operands(x, y)
	for i := range out {
		out[i] = a[i] &^ b[i]
	}
	return z
}

// Compose sets z to x ; y, which relates a to c when x relates a to some b that y relates to c.
// It allocates if z is an operand.
func (z *Relation) Compose(x, y *Relation) *Relation {
	if z == x || z == y {
		return z.Copy(new(Relation).Compose(x, y))
	}
	x, y = aligned(x, y)
	z.shape(x.n)
	if z.stride == 1 {
		out, next := z.bits[:len(x.bits)], y.bits
		for a, row := range x.bits {
			var reached uint64
			for ; row != 0; row &= row - 1 {
				reached |= next[bits.TrailingZeros64(row)]
			}
			out[a] = reached
		}
		return z
	}
	clear(z.bits)
	for a := range z.n {
		out := z.Row(a)
		for b := range x.Row(a).All() {
			orInto(out, y.Row(b))
		}
	}
	return z
}

func orInto(dst, src Set) {
	for i, w := range src[:len(dst)] {
		dst[i] |= w
	}
}

// Inverse sets z to x⁻¹. It allocates if z is x.
func (z *Relation) Inverse(x *Relation) *Relation {
	x = operand(x)
	if z == x {
		return z.Copy(new(Relation).Inverse(x))
	}
	z.Reset(x.n)
	if z.stride == 1 {
		for a, row := range x.bits {
			for ; row != 0; row &= row - 1 {
				z.bits[bits.TrailingZeros64(row)] |= 1 << (uint(a) % wordBits)
			}
		}
		return z
	}
	for a, b := range x.All() {
		z.Add(b, a)
	}
	return z
}

// Restrict sets z to [from] ; x ; [to], the pairs of x that start in from and end in to.
func (z *Relation) Restrict(from Set, x *Relation, to Set) *Relation {
	x = operand(x)
	z.shape(x.n)
	if z.stride == 1 {
		out, rows, cols := z.bits[:len(x.bits)], from.word(0), to.word(0)
		for a, row := range x.bits {
			out[a] = row & cols & -(rows & 1)
			rows >>= 1
		}
		return z
	}
	for a := range z.n {
		out := z.Row(a)
		if from.Has(a) {
			out.Intersect(x.Row(a), to)
		} else {
			clear(out)
		}
	}
	return z
}

// Product sets z to from × to, over n elements.
func (z *Relation) Product(n int, from, to Set) *Relation {
	z.Reset(n)
	for a := range from.All() {
		if row := z.Row(a); row != nil {
			copy(row, to)
			row[len(row)-1] &= ^uint64(0) >> (uint(-n) % wordBits)
		}
	}
	return z
}

// Identity sets z to [s], which relates each element of s to itself, over n elements.
func (z *Relation) Identity(n int, s Set) *Relation {
	z.Reset(n)
	for a := range s.All() {
		if a < n {
			z.Add(a, a)
		}
	}
	return z
}

// Closure sets z to the transitive closure x⁺.
func (z *Relation) Closure(x *Relation) *Relation {
	z.Copy(x)
	if z.stride == 1 {
		closeWords(z.bits)
		return z
	}
	for b := range z.n {
		via := z.Row(b)
		if via.IsEmpty() {
			continue
		}
		for a := range z.n {
			if z.Has(a, b) {
				orInto(z.Row(a), via)
			}
		}
	}
	return z
}

// closeWords closes one-word rows, last first. A row that is closed already accounts for all that it
// reaches, so the mostly forward edges of an execution cost one step each.
func closeWords(rows []uint64) {
	for a := len(rows) - 1; a >= 0; a-- {
		reached, seen := rows[a], uint64(1)<<uint(a)
		for todo := reached &^ seen; todo != 0; todo = reached &^ seen {
			b := bits.TrailingZeros64(todo)
			reached |= rows[b]
			seen |= todo & -todo
			if b > a {
				seen |= rows[b]
			}
		}
		rows[a] = reached
	}
}

// Domain sets s to the elements that x relates to something.
func (s *Set) Domain(x *Relation) {
	x = operand(x)
	s.Reset(x.n)
	for a := range x.n {
		if !x.Row(a).IsEmpty() {
			s.Add(a)
		}
	}
}

// Range sets s to the elements that x relates something to.
func (s *Set) Range(x *Relation) {
	x = operand(x)
	s.Reset(x.n)
	for a := range x.n {
		orInto(*s, x.Row(a))
	}
}
