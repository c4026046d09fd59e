package draw

import (
	"slices"

	"github.com/tearfree/tearfree/event"
)

// What a line is charged, besides its length.
const (
	curveCost     = 14 * unit
	detourCost    = 70 * unit
	crossingCost  = 45 * unit
	crowdingCost  = 30 * unit // for each stretch that runs along another line
	hidingCost    = 80 * unit // for taking the best place for another line's label
	sharedEndCost = 150 * unit
)

// A port is a place just outside a box where a line may end.
type port struct {
	at, out point // out is a step away from the box
	cost    int   // for being off centre
}

func ports(b box) (all []port) {
	c, edge := b.centre(), b.grown(2*unit)
	for _, i := range [...]int{0, -1, 1, -2, 2} {
		cost := max(i, -i) * 4 * unit
		x, y := c.x+i*(b.right-b.left)/5, c.y+i*(b.bottom-b.top)/3
		all = append(all, port{point{x, edge.top}, point{0, -1}, cost}, port{point{x, edge.bottom}, point{0, 1}, cost})
		if i >= -1 && i <= 1 {
			all = append(all, port{point{edge.left, y}, point{-1, 0}, 2 * cost}, port{point{edge.right, y}, point{1, 0}, 2 * cost})
		}
	}
	return all
}

// faces reports whether a straight line from p to q leaves its box at a fair angle.
func (p port) faces(q point) bool {
	return 3*((q.x-p.at.x)*p.out.x+(q.y-p.at.y)*p.out.y) > p.at.distance(q)
}

// A plan is a line that has not been drawn out yet.
type plan struct {
	from, to port
	reach    int  // how far a curve heads away from its ports; 0 for a straight line
	corners  path // of a detour
	cost     int  // about the least that the line can cost
}

func (p *plan) line() path {
	switch {
	case p.corners != nil:
		return p.corners.rounded(12 * unit)
	case p.reach == 0:
		return path{p.from.at, p.to.at}
	}
	return curve(24, p.from.at, p.from.at.plus(p.from.out, p.reach), p.to.at.plus(p.to.out, p.reach), p.to.at)
}

// routeAll routes program order first and then short arrows before long ones, which have more ways to go.
func (l *layout) routeAll(arrows []arrow) {
	urgency := func(a arrow) int {
		if isProgramOrder(a.relations[0]) {
			return 0
		}
		return l.events[a.from].centre().distance(l.events[a.to].centre())
	}
	arrows = slices.Clone(arrows)
	slices.SortStableFunc(arrows, func(a, b arrow) int { return urgency(a) - urgency(b) })
	// A large figure compares fewer lines for each arrow, so that the time to draw it stays short.
	effort := max(4, 2000/(1+len(arrows)))
	for _, a := range arrows {
		line := l.bestLine(a, effort)
		r := route{arrow: a, line: line, bounds: line.bounds()}
		r.tag = r.tagAt(line.length() / 2) // for now
		l.routes = append(l.routes, r)
	}
}

func (l *layout) bestLine(a arrow, effort int) (best path) {
	plans := slices.Concat(l.directPlans(a), l.detours(a))
	slices.SortStableFunc(plans, func(p, q plan) int { return p.cost - q.cost })
	least := 0
	for i := 0; i < len(plans) && effort > 0 && (best == nil || plans[i].cost < least); i++ {
		line := plans[i].line()
		if plans[i].corners == nil && l.blocks(a, line) {
			continue
		}
		if cost := plans[i].cost + l.clutter(line); best == nil || cost < least {
			best, least = line, cost
		}
		effort--
	}
	return best
}

// freePorts returns the ports of an event, charging for those near which a line ends already.
func (l *layout) freePorts(id event.ID) []port {
	all := ports(l.events[id])
	for _, r := range l.routes {
		for i := 0; (r.from == id || r.to == id) && i < len(all); i++ {
			if min(all[i].at.distance(r.line[0]), all[i].at.distance(r.line[len(r.line)-1])) < 7*unit {
				all[i].cost += sharedEndCost
			}
		}
	}
	return all
}

// directPlans returns straight lines and single curves, which may well run through something.
func (l *layout) directPlans(a arrow) (plans []plan) {
	ends := l.freePorts(a.to)
	for _, from := range l.freePorts(a.from) {
		for _, to := range ends {
			distance, cost := from.at.distance(to.at), from.cost+to.cost
			if distance < 2*headLength {
				continue
			}
			if from.faces(to.at) && to.faces(from.at) {
				plans = append(plans, plan{from: from, to: to, cost: cost + distance})
			}
			for _, reach := range [...]int{l.gap.y * 3 / 4, min(max(distance/3, l.gap.y*3/2), l.gap.x*5/4)} {
				hull := path{from.at, from.at.plus(from.out, reach), to.at.plus(to.out, reach), to.at}
				plans = append(plans, plan{from: from, to: to, reach: reach, cost: cost + curveCost + (distance+hull.length())/2})
			}
		}
	}
	return plans
}

// detours returns lines that keep to the gutters between columns and the corridors between rows. Nothing
// stands there, so every arrow has a way.
func (l *layout) detours(a arrow) (plans []plan) {
	corridor := l.corridors[max(l.row[a.from], l.row[a.to])]
	if min(l.column[a.from], l.column[a.to]) < 0 {
		corridor = l.corridors[0]
	}
	ends := l.freePorts(a.to)
	for _, from := range l.freePorts(a.from) {
		for _, to := range ends {
			if !l.opensOnGutter(a.from, from) || !l.opensOnGutter(a.to, to) || from.at == to.at {
				continue
			}
			for _, lane := range [...]int{0, -1, 1, -2, 2} {
				p, q, y := l.gutter(from, lane), l.gutter(to, lane), corridor+lane*l.gap.y/8
				corners := path{from.at, p, {p.x, y}, {q.x, y}, q, to.at}
				if from.out.y == 0 && to.out.y == 0 && max(p.x-q.x, q.x-p.x) < unit {
					corners = path{from.at, p, {p.x, q.y}, to.at}
				}
				corners = slices.Compact(corners)
				plans = append(plans, plan{corners: corners, cost: from.cost + to.cost + detourCost + corners.length()})
			}
		}
	}
	return plans
}

// opensOnGutter reports whether a port is at the side of an event in a column, or below one above them.
func (l *layout) opensOnGutter(id event.ID, p port) bool {
	if l.column[id] < 0 {
		return p.out.y > 0
	}
	return p.out.y == 0
}

// gutter returns where a line from a port meets a lane of the gutter beside it.
func (l *layout) gutter(p port, lane int) point {
	if p.out.y != 0 {
		return p.at
	}
	return point{p.at.x + p.out.x*(l.gap.x/2-2*unit) + lane*l.gap.x/8, p.at.y}
}

// blocks reports whether a line comes too near an event or a heading.
func (l *layout) blocks(a arrow, line path) bool {
	bounds := line.bounds()
	for id, b := range l.events {
		if id != int(a.from) && id != int(a.to) {
			b = b.grown(padding)
		}
		if b.meets(bounds) && line.cuts(b) {
			return true
		}
	}
	return slices.ContainsFunc(l.headings, func(b box) bool { return line.cuts(b.grown(4 * unit)) })
}

// clutter returns the charge for crossing the lines so far, and for running along them.
func (l *layout) clutter(line path) (cost int) {
	const near, stretch = 6 * unit, 16 * unit
	bounds := line.bounds().grown(near)
	var probes []box
	for d, length := stretch/2, line.length(); d < length; d += max(stretch, length/32) {
		probes = append(probes, boxAround(line.at(d), 2*near, 2*near))
	}
	for i := range l.routes {
		other := &l.routes[i]
		if !other.bounds.meets(bounds) {
			continue
		}
		cost += crossingCost * crossings(line, other)
		if line.cuts(other.tag.grown(2 * unit)) {
			cost += hidingCost
		}
		for _, probe := range probes {
			if other.bounds.meets(probe) && other.line.cuts(probe) {
				cost += crowdingCost
			}
		}
	}
	return cost
}

func crossings(line path, other *route) (n int) {
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		for j := 1; j < len(other.line) && other.bounds.meets(span(a, b)); j++ {
			if c, d := other.line[j-1], other.line[j]; side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0 {
				n++
			}
		}
	}
	return n
}
