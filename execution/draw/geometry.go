package draw

import "math"

// A point is in tenths of a pixel. All geometry is in integers, so that every machine draws the same picture.
type point struct{ x, y int }

func (p point) plus(q point, times int) point { return point{p.x + q.x*times, p.y + q.y*times} }

func (p point) distance(q point) int {
	dx, dy := p.x-q.x, p.y-q.y
	return int(math.Sqrt(float64(dx*dx + dy*dy)))
}

// towards returns the point that lies part/whole of the way from p to q.
func (p point) towards(q point, part, whole int) point {
	if whole == 0 {
		return p
	}
	return point{p.x + (q.x-p.x)*part/whole, p.y + (q.y-p.y)*part/whole}
}

// side is positive if p is to one side of the line from a to b, and negative if to the other.
func side(a, b, p point) int {
	cross := int64(b.x-a.x)*int64(p.y-a.y) - int64(b.y-a.y)*int64(p.x-a.x)
	return int(min(max(cross, -1), 1))
}

// unit is how many steps of a point make a pixel.
const unit = 10

type box struct{ left, top, right, bottom int }

func boxAround(centre point, w, h int) box {
	return box{centre.x - w/2, centre.y - h/2, centre.x + w/2, centre.y + h/2}
}

func span(a, b point) box { return box{min(a.x, b.x), min(a.y, b.y), max(a.x, b.x), max(a.y, b.y)} }

func (b box) centre() point { return point{(b.left + b.right) / 2, (b.top + b.bottom) / 2} }

func (b box) grown(by int) box { return box{b.left - by, b.top - by, b.right + by, b.bottom + by} }

func (b box) union(c box) box {
	return box{min(b.left, c.left), min(b.top, c.top), max(b.right, c.right), max(b.bottom, c.bottom)}
}

func (b box) meets(c box) bool {
	return b.left <= c.right && c.left <= b.right && b.top <= c.bottom && c.top <= b.bottom
}

// cutBy reports whether the segment from p to q touches b.
func (b box) cutBy(p, q point) bool {
	if !b.meets(span(p, q)) {
		return false
	}
	sum := side(p, q, point{b.left, b.top}) + side(p, q, point{b.right, b.top}) +
		side(p, q, point{b.left, b.bottom}) + side(p, q, point{b.right, b.bottom})
	return sum != 4 && sum != -4
}

// A path is a line through two or more points.
type path []point

func (p path) bounds() box {
	b := span(p[0], p[0])
	for _, q := range p {
		b = b.union(span(q, q))
	}
	return b
}

func (p path) length() (total int) {
	for i := 1; i < len(p); i++ {
		total += p[i-1].distance(p[i])
	}
	return total
}

// at returns the point at a distance along p.
func (p path) at(distance int) point {
	for i := 1; i < len(p); i++ {
		step := p[i-1].distance(p[i])
		if distance <= step {
			return p[i-1].towards(p[i], distance, step)
		}
		distance -= step
	}
	return p[len(p)-1]
}

func (p path) cuts(b box) bool {
	for i := 1; i < len(p); i++ {
		if b.cutBy(p[i-1], p[i]) {
			return true
		}
	}
	return false
}

// curve returns the Bézier curve with the given control points, in so many steps.
func curve(steps int, controls ...point) path {
	p := make(path, steps+1)
	for i := range p {
		var c [4]point
		for n := copy(c[:], controls); n > 1; n-- {
			for j := range n - 1 {
				c[j] = c[j].towards(c[j+1], i, steps)
			}
		}
		p[i] = c[0]
	}
	return p
}

// rounded returns p with its corners rounded off.
func (p path) rounded(radius int) path {
	out := path{p[0]}
	for i := 1; i+1 < len(p); i++ {
		near := func(q point) point {
			d := p[i].distance(q)
			return p[i].towards(q, min(radius, d/2), d)
		}
		out = append(out, curve(4, near(p[i-1]), p[i], near(p[i+1]))...)
	}
	return append(out, p[len(p)-1])
}
