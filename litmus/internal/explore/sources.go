package explore

import (
	"slices"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A source is a write that gives a read some of the bytes of a piece: those at offsets lo up to hi. A
// piece is a run of bytes that no access splits. It may have several sources, and then it does not
// matter to the axioms which byte has which.
type source struct {
	write  opID
	lo, hi uint8
}

func (s *search) sourcesOf(r *op) []source { return s.sources[r.firstSource:][:r.sources] }

// A query lists the ways in which the writes so far can explain one read. It goes through the read's
// pieces in order, and gives each one source or, if reads can tear, several.
type query struct {
	read   *op
	id     opID
	cuts   [9]uint8 // the offsets at which pieces start, and then the size
	pieces int
	chosen [8]source // they are in the checker's graph too
	count  int
	tears  bool
}

// listOptions appends the ways to resolve a read to s.options.
func (s *search) listOptions(id opID) {
	if s.ops[id].sources > 0 {
		s.editOp(id).sources = 0 // those that were certain are about to be chosen again
	}
	s.load()
	q := query{read: &s.ops[id], id: id, tears: s.Model.Family == model.JavaScript}
	s.cutIntoPieces(&q)
	s.choosePiece(&q, 0)
}

// cutIntoPieces splits a read wherever another access starts or ends.
func (s *search) cutIntoPieces(q *query) {
	r := q.read
	var startsCell [8]bool
	for e := r.events.Reads.First; e < r.events.Reads.End; e++ {
		for _, cell := range s.checker.Graph.Cells(e) {
			startsCell[cell.Index-r.at.Index] = true
		}
	}
	for i := range r.at.Size {
		// An access that is still to come could tell the bytes of a torn piece apart.
		if startsCell[i] || q.tears && s.maySplit(r.at.Block, r.at.Index+i) {
			q.cuts[q.pieces] = uint8(i)
			q.pieces++
		}
	}
	q.cuts[q.pieces] = uint8(r.at.Size)
}

func (s *search) push(q *query, src source) {
	q.chosen[q.count] = src
	q.count++
	g := &s.checker.Graph
	g.Sources = append(g.Sources, s.edge(q.read, src))
}

func (s *search) pop(q *query) {
	q.count--
	g := &s.checker.Graph
	g.Sources = g.Sources[:len(g.Sources)-1]
}

// choosePiece tries each write as the one source of a piece, and then sets of those that the model did
// not reject. A rejection is final: the model judges a partial graph only by what more sources cannot mend.
func (s *search) choosePiece(q *query, piece int) {
	lo, hi := q.cuts[piece], q.cuts[piece+1]
	bytes := q.read.at.Slice(int(lo), int(hi-lo))
	own := s.latestOwnWrite(q.id, bytes)
	first := len(s.accepted)
	for w := initial; int(w) < len(s.ops) && s.err == nil; w++ {
		if !s.covers(w, bytes) || w == q.id || s.hides(own, w) || s.excluded(q, w) {
			continue
		}
		s.push(q, source{w, lo, hi})
		rejected := s.proceed(q, piece)
		s.pop(q)
		if !rejected {
			s.accepted = append(s.accepted, w)
		}
	}
	if q.tears && hi-lo > 1 {
		accepted := s.accepted[first:]
		for i, w := range accepted {
			s.push(q, source{w, lo, hi})
			s.tear(q, piece, q.count-1, accepted[i+1:])
			s.pop(q)
		}
	}
	s.accepted = s.accepted[:first]
}

// tear adds further sources to a piece whose sources start at q.chosen[from]. It takes them from the writes
// that the model has accepted as the only source.
func (s *search) tear(q *query, piece, from int, accepted []opID) {
	lo, hi := q.chosen[from].lo, q.chosen[from].hi
	if q.count-from == int(hi-lo) {
		return // each source needs a byte of its own
	}
	for i, w := range accepted {
		if s.err != nil || s.excluded(q, w) {
			continue
		}
		s.push(q, source{w, lo, hi})
		if !s.redundant(q.read, q.chosen[from:q.count]) {
			rejected := s.proceed(q, piece)
			if !rejected {
				s.tear(q, piece, from, accepted[i+1:])
			}
		}
		s.pop(q)
	}
}

func (s *search) covers(w opID, bytes event.Range) bool {
	return w == initial || w != noOp && s.ops[w].writesAll(bytes)
}

// latestOwnWrite returns the write of a read's thread that hides the earlier ones from it, or noOp. Without
// it, a long loop would ask the model about every pair of its turns.
func (s *search) latestOwnWrite(read opID, bytes event.Range) opID {
	r := &s.ops[read]
	if !s.facts.Overwriting || r.phase != graph.During {
		return noOp
	}
	for w := read - 1; w >= 0; w-- {
		if s.ops[w].thread == r.thread && s.ops[w].writesAll(bytes) {
			return w
		}
	}
	return noOp
}

// hides reports whether own, from latestOwnWrite, overwrites w.
func (s *search) hides(own, w opID) bool {
	if own == noOp {
		return false
	}
	return w == initial || w < own && s.ops[w].thread == s.ops[own].thread
}

// excluded spares the model the sources that its facts rule out.
func (s *search) excluded(q *query, w opID) bool {
	if w == initial {
		return false
	}
	r := q.read
	if s.facts.Forward && s.ops[w].thread == r.thread && w > q.id {
		return true
	}
	whole := func(o *op) bool { return o.attrs.Has(attr.TearFree) && o.at == r.at }
	if !s.facts.Untorn || !whole(r) || !whole(&s.ops[w]) {
		return false
	}
	return slices.ContainsFunc(q.chosen[:q.count], func(other source) bool {
		return other.write != initial && other.write != w && whole(&s.ops[other.write])
	})
}

// proceed goes on from the sources chosen up to a piece, and reports whether the model rejects them.
func (s *search) proceed(q *query, piece int) (rejected bool) {
	if piece+1 == q.pieces {
		return s.offer(q)
	}
	if !s.accepts() {
		return true
	}
	s.choosePiece(q, piece+1)
	return false
}

// offer turns a full choice of sources into options, one for each value that it can give. It reports
// whether the model rejects the choice. One that is dropped for another reason may still be part of a
// larger one, and so does not count as rejected.
func (s *search) offer(q *query) (rejected bool) {
	chosen := q.chosen[:q.count]
	// Values are cheaper to refute than graphs, except for a mixture: it has many, and if the model
	// rejects it, no larger one need be tried.
	mixed := q.count > 1 && chosen[q.count-2].lo == chosen[q.count-1].lo
	if mixed && !s.accepts() {
		return true
	}
	if !s.isNew(q.read, chosen) {
		return false
	}
	first := len(s.values)
	defer func() { s.values = s.values[:first] }()
	valued := s.valuesKnown(chosen)
	if valued {
		s.appendValues(q.read, chosen)
		s.dropImplausible(q.read, first)
		if len(s.values) == first {
			return false
		}
	}
	if !mixed && !s.accepts() {
		return true
	}
	o := option{firstSource: int32(len(s.sources)), sources: int32(len(chosen)), valued: valued}
	s.sources = append(s.sources, chosen...)
	if !valued {
		s.options = append(s.options, o)
	}
	for _, word := range s.values[first:] {
		o.word = word
		s.options = append(s.options, o)
	}
	if len(s.options) > limit.Values {
		s.fail(s.Program.File.Wrap(q.read.offset, errValues))
	}
	return false
}

// isNew reports whether a read has not turned these sources down already.
func (s *search) isNew(r *op, chosen []source) bool {
	return r.seen == never || slices.ContainsFunc(chosen, func(src source) bool {
		return src.write != initial && s.ops[src.write].placedAt > r.seen
	})
}

// dropImplausible drops the values from s.values[first:] that contradict a constraint.
func (s *search) dropImplausible(r *op, first int) {
	if s.pending == 0 && !s.nodes[r.result].known {
		return
	}
	kept := slices.DeleteFunc(s.values[first:], func(word uint64) bool {
		m := s.mark()
		defer s.undo(m)
		return !s.learn(r.result, value.OfWord(word))
	})
	s.values = s.values[:first+len(kept)]
}
