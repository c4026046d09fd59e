package aarch64_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/armv8"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/aarch64"
)

// A load may see the second of two byte stores without the first, although they share a halfword.
func ExampleParse() {
	program, err := aarch64.Parse("bytes.litmus", []byte(`AArch64 bytes
		{ uint16_t x; 0:X1=x; 1:X1=x; }
		 P0              | P1           ;
		 MOV W0,#1       | LDRH W0,[X1] ;
		 STRB W0,[X1]    |              ;
		 STRB W0,[X1,#1] |              ;
		exists (1:X0=0x100)`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := litmus.Explore(context.Background(), program, armv8.MixedSize, litmus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Outcomes, result.Verdict)
	// Output: [1:X0=0 1:X0=1 1:X0=256 1:X0=257] sometimes
}
