package aarch64_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/aarch64"
)

// FuzzParse checks that any input gives a result, an error with a position, or a timeout.
func FuzzParse(f *testing.F) {
	f.Add([]byte(saved))
	for _, thread := range []string{
		"L:; LDAPR W0,[X3]; CBZ W0,L; ISB; LDRSH X2,[X1,#2]",
		"L:; LDAXRB W0,[X1]; ADDS W0,W0,#1; STLXRB W4,W0,[X1]; CBNZ W4,L",
		"LDR W0,[X3]; CMP W0,#1; CSEL W4,W0,WZR,GE; STRH W0,[X1,W4,SXTW]; TBZ X0,#3,E; DMB ISHLD; E:",
		"LDR X5,[X6]; LDP W0,W2,[X5]; MOVK X2,#1,LSL #16; STP W2,W0,[X5]",
	} {
		state := xy + " uint16_t a[4]={1,2}; p=a; 1:X6=p;"
		f.Add([]byte(file(state, "locations [a[1];p;]\nfilter ~x=7 => true\n"+staleData, code(sender), code(thread))))
	}
	f.Fuzz(func(t *testing.T, source []byte) {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		p, err := aarch64.Parse("fuzz.litmus", source)
		if err == nil {
			_, err = litmus.Explore(ctx, p, armv8.MixedSize, litmus.Options{Unroll: 2})
		}
		if _, placed := errors.AsType[*litmus.Error](err); err != nil && !placed && !errors.Is(err, ctx.Err()) {
			t.Errorf("the error %q has no position", err)
		}
	})
}
