package jsmm

import (
	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/attr"
	"github.com/tearfree/tearfree/internal/graph"
)

// The sets and relations that an execution supplies. relations.go exports them, so that go doc shows these
// names and not a private package.
var (
	readEvents     = graph.Is(event.Read)
	writeEvents    = graph.Is(event.Write)
	fenceEvents    = graph.Is(event.Fence)
	plainEvents    = graph.Is(attr.Unordered)
	seqCstEvents   = graph.Is(attr.SeqCst)
	acqRelEvents   = graph.Is(attr.AcqRel)
	initialWrites  = graph.Is(attr.Init)
	tearFreeEvents = graph.Is(attr.TearFree)
	eventsOnByteK  = graph.AtByte.Set()
	accessesOfSize = graph.Size

	sequencedBefore            = graph.SB.Rel()
	additionalSynchronizesWith = graph.ASW.Rel()
	readsByteFrom              = graph.RBF.Rel()
	readsFrom                  = graph.RF.Rel()
	sameBytes                  = graph.SameRange.Rel()
	someCommonByte             = graph.Overlap.Rel()
	inOneThread                = graph.SameThread.Rel()
	addressDependency          = graph.Addr.Rel()
	dataDependency             = graph.Data.Rel()
	controlDependency          = graph.Ctrl.Rel()
	modificationOrder          = graph.MO.Rel()
)
