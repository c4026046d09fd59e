package theorem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/theorem"
)

func ExampleSearch() {
	for _, m := range []jsmm.Model{jsmm.Original, jsmm.Revised} {
		result, err := theorem.Search(context.Background(), theorem.SCDRF(m), theorem.Bound{Events: 4, Bytes: 2})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result)
	}
	// Output:
	// sc-drf(original) fails at 4 accesses
	// sc-drf(revised) holds up to 4 accesses on 2 bytes
}
