package js_test

import (
	"fmt"

	"github.com/tearfree/tearfree/litmus/js"
)

func ExampleParse() {
	p, err := js.Parse("read.js", []byte(`const x = new Int32Array(new SharedArrayBuffer(4));
let r;
thread(() => { x[0] = 1; });
thread(() => { r = x[0]; });
exists(() => r === 1);`))
	fmt.Println(p.Threads(), p.Variables(), p.Condition(), err)

	_, err = js.Parse("bad.js", []byte(`thread(() => { y[0] = 1; });`))
	fmt.Println(err)
	// Output:
	// 2 [r] exists r === 1 <nil>
	// bad.js:1:16: y is not declared
}
