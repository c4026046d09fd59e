package theorem

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A gap is something that a program can have, and that a verdict does not cover.
type gap string

// A growable buffer is among them because its length is written before the threads start.
const (
	gapUnaligned     gap = "unaligned accesses (--unaligned)"
	gapMixedSize     gap = "accesses that overlap in part, and reads that take bytes from several writes"
	gapFailedCAS     gap = "a compareExchange that fails (--failed-cas)"
	gapWritingCAS    gap = "a compareExchange that fails, when it is a CAS that does not acquire and so may write back"
	gapMarkers       gap = "wait, notify, timers, growable buffers, and accesses before or after the threads (--asw)"
	gapAroundThreads gap = "growable buffers, and accesses before or after the threads"
	gapAcqRel        gap = "accesses with the proposed acqrel order"
	gapFences        gap = "the proposed fences"
	gapUnusedBuffers gap = "a buffer that nothing accesses, or a program with no buffer, which a model here could notice"
	gapOwnDependency gap = "the dependencies that a compareExchange, or an RMW such as Atomics.add, makes by itself"

	// Only a search has these.
	gapWide        gap = "accesses of 8 bytes (--wide)"
	gapFencePlaces gap = "a fence at either end of a thread, next to another fence, or between a read and a branch on it"
	gapLoneControl gap = "a compareExchange whose expected value depends on a read"
	gapOldSearch   gap = "whatever an older release left out, which its checkpoint does not list: resume the search to see"
)

// gaps lists what the executions with a vocabulary lack, at every size.
func (t Theorem) gaps(v sketch.Vocabulary, unaligned bool) (gaps []gap) {
	add := func(g gap, missing bool) {
		if missing {
			gaps = append(gaps, g)
		}
	}
	compiled := t.scheme != nil
	add(gapMixedSize, t.isUniSize())
	add(gapUnaligned, !unaligned && !t.compilesToUniSize())
	add(gapFailedCAS, t.vocabulary.FailedCompareExchange && !v.FailedCompareExchange)
	add(gapWritingCAS, compiled && v.FailedCompareExchange && t.mayWriteOnFailure(v))
	add(gapMarkers, !v.ASW && !compiled)
	add(gapAroundThreads, compiled)
	// A model that does not mention the order takes it for SeqCst, but a scheme and the reduction do not.
	add(gapAcqRel, !v.AcqRel && (t.vocabulary.AcqRel || compiled || t.isUniSize()))
	// To a model that does not mention fences they are markers, but again not to a scheme or the reduction.
	add(gapFences, !v.Fences && (t.vocabulary.Fences || !v.ASW || t.isUniSize()))
	add(gapOwnDependency, compiled && gainsByDependencies(t.scheme.Target))
	add(gapUnusedBuffers, slices.ContainsFunc(t.sides(), func(s side) bool { return seesUnusedBuffers(s.Semantics) }))
	return gaps
}

// searchGaps lists what a search leaves out, apart from executions that are too large.
func (t Theorem) searchGaps(b Bound) []gap {
	space := t.space(b)
	gaps := t.gaps(space.Vocabulary, b.Unaligned)
	if space.Fences {
		gaps = append(gaps, gapFencePlaces)
	}
	if space.Dependencies {
		gaps = append(gaps, gapLoneControl)
	}
	return gaps
}

// sizeGaps describes the executions that are too large for a search that is complete up to some events.
func (b Bound) sizeGaps(events int) []gap {
	larger := fmt.Sprintf("executions with more than %s, or on more than %s in all", plural(events, "access", "es"), plural(b.Bytes, "byte", "s"))
	if b.Unaligned {
		larger += ", counting those that an unaligned access skips"
	}
	if b.ASW {
		larger += "; each notify, end of a wait, timer, thread start and join counts as an access, as does a fence that no model mentions"
	}
	gaps := []gap{gap(larger)}
	if word := (sketch.Space{Bytes: b.Bytes, Wide: b.Wide}).Word(); word == 4 { // in fewer bytes no wider access would fit
		gaps = append(gaps, gapWide)
	}
	return gaps
}

func (t Theorem) mayWriteOnFailure(v sketch.Vocabulary) bool {
	return slices.ContainsFunc(v.Kinds(), func(kind access.Kind) bool {
		return kind.Action == access.FailedCompareExchange && t.scheme.Some(access.CompareExchange.In(kind.Mode), (*lower.Row).MayWriteOnFailure)
	})
}

func (t Theorem) compilesToUniSize() bool {
	return t.scheme != nil && t.scheme.Target.Family == model.UniSize
}

// isUniSize reports whether the theorem speaks only of executions that the uni-size reduction applies to.
func (t Theorem) isUniSize() bool { return t.applies != nil || t.compilesToUniSize() }

func describeGaps(gaps []gap) (lines []string) {
	for _, g := range gaps {
		lines = append(lines, string(g))
	}
	return lines
}
