package draw

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/relation"
)

// Sizes. A cell of a fixed-width font is taken to be 0.62 of its size, a little more than common ones need.
const (
	eventFont = 13 * unit
	labelFont = 12 * unit
	smallFont = 11 * unit

	padding       = 8 * unit
	lineHeight    = 15 * unit
	headingHeight = 22 * unit
	headLength    = 9 * unit // of an arrow
)

func textWidth(s string, font int) int { return width(s) * font * 62 / 100 }

// A layout is where everything stands. No two of its events, headings and labels overlap, and no route
// runs through an event or a heading.
type layout struct {
	columns  []column
	events   []box // by ID
	headings []box // by column
	bands    []box // behind each column
	routes   []route

	gap       point // between columns, and between rows
	column    []int // of each event, or -1
	corridors []int // for each row of the columns, the middle of the free strip above it
	row       []int
}

// A route is an arrow with its line and its label.
type route struct {
	arrow
	line   path
	bounds box // of line
	tag    box
}

func (r *route) tagAt(distance int) box {
	return boxAround(r.line.at(distance), textWidth(r.label(), labelFont)+4*unit, lineHeight)
}

// layOut spreads the events further and further, until each label finds room on its line. That ends, as
// the lines grow and the labels do not.
func (f *Figure) layOut() *layout {
	arrows := f.arrows()
	columns := f.columns()
	gap := point{max(96, 320/max(len(columns), 2)) * unit, 52 * unit} // few columns can afford room between them
	for _, a := range arrows {
		if f.Events[a.from].Thread != f.Events[a.to].Thread {
			gap.x = max(gap.x, textWidth(a.label(), labelFont)+5*headLength)
		}
	}
	for {
		l := &layout{columns: columns, gap: gap}
		l.assignRows(f, arrows)
		l.placeEvents(f)
		l.routeAll(arrows)
		if l.placeLabels() {
			return l
		}
		gap = point{gap.x * 4 / 3, gap.y * 4 / 3}
	}
}

// assignRows puts each event as high as it can stand below those before it in its thread and, so that the
// start and the join of threads read downwards, below those that have an asw edge to it.
func (l *layout) assignRows(f *Figure, arrows []arrow) {
	n := len(f.Events)
	l.column, l.row = slices.Repeat([]int{-1}, n), make([]int, n)
	above := relation.New(n)
	for i, c := range l.columns {
		for j, id := range c.events {
			if l.column[id] = i; j > 0 {
				above.Add(int(c.events[j-1]), int(id))
			}
		}
	}
	for _, a := range arrows {
		from, to := int(a.from), int(a.to)
		if slices.Contains(a.relations, "asw") && min(l.column[from], l.column[to]) >= 0 && from != to && above.ShortestPath(to, from) == nil {
			above.Add(from, to)
		}
	}
	for order := range above.LinearExtensions() {
		for _, from := range order {
			for to := range above.Row(from).All() {
				l.row[to] = max(l.row[to], l.row[from]+1)
			}
		}
		break
	}
}

func (f *Figure) size(id event.ID) (w, h int) {
	w, h = textWidth(f.label(id), eventFont), lineHeight+padding*3/2
	if note := f.Events[id].Note; note != "" {
		w, h = max(w, textWidth(printable(note), smallFont)), h+lineHeight
	}
	return w + 2*padding, h
}

func (l *layout) placeEvents(f *Figure) {
	l.events = make([]box, len(f.Events))
	height, rows := 0, 0
	for id := range f.Events {
		_, h := f.size(event.ID(id))
		height, rows = max(height, h), max(rows, l.row[id]+1)
	}
	// The first row starts at 0, with the headings above it, then a corridor, and then Init.
	l.corridors = []int{-headingHeight - l.gap.y/2}
	for r := 1; r < rows; r++ {
		l.corridors = append(l.corridors, r*(height+l.gap.y)-l.gap.y/2)
	}
	left := 0
	for _, c := range l.columns {
		heading := box{left, -headingHeight, left + textWidth(c.heading, smallFont), -padding}
		wide := heading.right - left
		for _, id := range c.events {
			w, _ := f.size(id)
			wide = max(wide, w)
		}
		for _, id := range c.events {
			_, h := f.size(id)
			l.events[id] = boxAround(point{left + wide/2, l.row[id]*(height+l.gap.y) + height/2}, wide, h)
		}
		l.headings = append(l.headings, heading)
		l.bands = append(l.bands, box{left, heading.top, left + wide, rows*(height+l.gap.y) - l.gap.y}.grown(padding*3/4))
		left += wide + l.gap.x
	}
	l.placeInitials(f, (left-l.gap.x)/2)
}

func (l *layout) placeInitials(f *Figure, middle int) {
	left := middle + l.gap.x/2
	for _, id := range f.initials() {
		w, _ := f.size(id)
		left -= (w + l.gap.x) / 2
	}
	for _, id := range f.initials() {
		w, h := f.size(id)
		bottom := -headingHeight - l.gap.y
		l.events[id] = box{left, bottom - h, left + w, bottom}
		left += w + l.gap.x
	}
}

// placeLabels puts each label on its own line, short lines first, and reports whether all found room.
func (l *layout) placeLabels() bool {
	taken := slices.Clone(l.headings)
	for _, b := range l.events {
		taken = append(taken, b.grown(headLength))
	}
	order := make([]*route, len(l.routes))
	for i := range l.routes {
		order[i] = &l.routes[i]
	}
	slices.SortStableFunc(order, func(a, b *route) int { return a.line.length() - b.line.length() })
	for _, r := range order {
		if !l.placeLabel(r, taken) {
			return false
		}
		taken = append(taken, r.tag.grown(2*unit))
	}
	return true
}

// placeLabel takes the free place that hides fewest other lines, and of those the nearest to the middle.
func (l *layout) placeLabel(r *route, taken []box) bool {
	const step = 4 * unit
	middle, fewest := r.line.length()/2, -1
	for i := 0; i/2*step < middle && fewest != 0; i++ {
		tag := r.tagAt(middle + i/2*step*(i%2*2-1))
		if slices.ContainsFunc(taken, tag.meets) {
			continue
		}
		hidden, near := 0, tag.grown(3*unit)
		for j := range l.routes {
			if other := &l.routes[j]; other != r && other.bounds.meets(near) && other.line.cuts(near) {
				hidden++
			}
		}
		if fewest < 0 || hidden < fewest {
			r.tag, fewest = tag, hidden
		}
	}
	return fewest >= 0
}

// bounds returns the box round everything.
func (l *layout) bounds() (all box) {
	for _, b := range slices.Concat(l.events, l.bands) {
		all = all.union(b)
	}
	for _, r := range l.routes {
		all = all.union(r.bounds).union(r.tag)
	}
	return all
}
