package eval

import (
	_ "embed"
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// The prelude is the standard library, in JavaScript. It is never run as a whole: each statement that
// starts at the margin has one of these forms, and a function is parsed only when a program first calls it.
//
//	function name(...) {                      a global; with a capital, a constructor; with $, the prelude's own
//	a.b.c = function (...) {                  or async function, or function*; a[Symbol.iterator] is a path too
//	a.b.c = getter(function () {
//	a.b = c.d;                                or a number, a string, true or {}
//	inherit(Child, Parent);
//	setter(a.b, "c $function");               for a getter
//	lengths(a.b, "name:2 other:0");           for functions whose length is not that of their parameters, or of a native, 1
//	unsupported(a.b, "names with spaces");    functions that exist, and are refused when they are called
//	unreadable(a.b, "names with spaces");     other members, which are refused when they are read or assigned
//
// In the prelude, a.name ignores what a program has done to the methods of arrays, strings and the
// namespaces. Where the standard sees such a change, write a["name"]. Likewise for…of walks an array
// directly, so an iterable from the program goes through $iterate.
//
// Each file is a string of its own, as an embed.FS would copy the text at every start.
var (
	//go:embed prelude/abort.js
	abortJS string
	//go:embed prelude/absent.js
	absentJS string
	//go:embed prelude/array.js
	arrayJS string
	//go:embed prelude/buffer.js
	bufferJS string
	//go:embed prelude/clone.js
	cloneJS string
	//go:embed prelude/collection.js
	collectionJS string
	//go:embed prelude/coroutine.js
	coroutineJS string
	//go:embed prelude/function.js
	functionJS string
	//go:embed prelude/host.js
	hostJS string
	//go:embed prelude/iterator.js
	iteratorJS string
	//go:embed prelude/language.js
	languageJS string
	//go:embed prelude/lengths.js
	lengthsJS string
	//go:embed prelude/loop.js
	loopJS string
	//go:embed prelude/memory.js
	memoryJS string
	//go:embed prelude/node.js
	nodeJS string
	//go:embed prelude/object.js
	objectJS string
	//go:embed prelude/port.js
	portJS string
	//go:embed prelude/primitive.js
	primitiveJS string
	//go:embed prelude/promise.js
	promiseJS string
	//go:embed prelude/proxy.js
	proxyJS string
	//go:embed prelude/string.js
	stringJS string
	//go:embed prelude/text.js
	textJS string
	//go:embed prelude/typedarray.js
	typedarrayJS string
	//go:embed prelude/worker.js
	workerJS string
	//go:embed prelude/url.js
	urlJS string
	//go:embed prelude/wasm.js
	wasmJS string
	//go:embed prelude/wasmcode.js
	wasmcodeJS string

	prelude = [...]string{
		abortJS, absentJS, arrayJS, bufferJS, collectionJS, coroutineJS, functionJS, hostJS, iteratorJS, languageJS, lengthsJS,
		loopJS, memoryJS, nodeJS, objectJS, primitiveJS, promiseJS, proxyJS, stringJS, textJS, typedarrayJS, wasmJS, wasmcodeJS,
		cloneJS, portJS, urlJS, workerJS,
	}
)

// An entry is a global, or a property below one.
type entry struct {
	path   string
	getter bool
	// Its value is the first of these that is set, or else an empty object.
	run      native
	source   string
	alias    string
	constant val

	objects, length int
	parent          string // of a constructor
}

func (e *entry) isGlobal() bool { return !strings.Contains(e.path, ".") }

func (e *entry) name() string {
	if at := strings.IndexByte(e.path, '['); at >= 0 {
		return e.path[at:]
	}
	return strings.TrimPrefix(e.path[strings.LastIndexByte(e.path, '.')+1:], "$")
}

func isCapitalised(name string) bool { return 'A' <= name[0] && name[0] <= 'Z' }

// readPrelude returns the entries of the prelude, and its directives, such as inherit.
func readPrelude() (entries []entry, directives []string) {
	entries = make([]entry, 0, 1024)
	for _, rest := range prelude {
		for rest != "" {
			line, after, _ := strings.Cut(rest, "\n")
			size := len(line)
			if strings.HasSuffix(line, " {") && !strings.HasPrefix(line, "//") {
				size = strings.Index(rest, "\n}") + len("\n}")
				_, after, _ = strings.Cut(rest[size:], "\n")
			}
			switch {
			case line == "" || strings.HasPrefix(line, "//"):
			case !strings.HasPrefix(line, "function ") && !strings.Contains(line, " = "):
				directives = append(directives, line)
			default:
				entries = append(entries, parseEntry(rest[:size]))
			}
			rest = after
		}
	}
	return entries, directives
}

func parseEntry(text string) (e entry) {
	if rest, ok := strings.CutPrefix(text, "function "); ok {
		return entry{path: rest[:strings.IndexByte(rest, '(')], source: text}
	}
	e.path, text, _ = strings.Cut(text, " = ")
	text, e.getter = strings.CutPrefix(strings.TrimSuffix(text, ";"), "getter(")
	switch first := text[0]; {
	case text == "{}":
	case strings.HasSuffix(text, "}"):
		e.source = text
	case e.getter:
		e.source = strings.TrimSuffix(text, ")")
	case text == "true":
		e.constant = boolean(true)
	case first == '"':
		e.constant = str(strings.Trim(text, `"`))
	case first == '-' || '0' <= first && first <= '9':
		e.constant = number(value.ParseFloat(text))
	default:
		e.alias = text
	}
	return e
}
