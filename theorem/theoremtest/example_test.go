package theoremtest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem/theoremtest"
)

// In a test, one call is enough:
//
//	theoremtest.Check(t, theorem.SCDRF(myModel))
//
// The generators serve properties of your own.
func ExampleRaceFree() {
	consistent := 0
	for seed := range 20 {
		verdict, err := jsmm.SC.Check(context.Background(), theoremtest.RaceFree(jsmm.Revised).Example(seed))
		if err != nil {
			log.Fatal(err)
		}
		if verdict.Valid {
			consistent++
		}
	}
	fmt.Println(consistent, "of 20 are sequentially consistent")
	// Output: 20 of 20 are sequentially consistent
}
