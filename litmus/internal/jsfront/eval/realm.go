package eval

import (
	_ "embed"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/dop251/goja/parser"

	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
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
//	unsupported(a.b, "names with spaces");    functions that exist, and are refused when they are called
//	unreadable(a.b, "names with spaces");     other members, which are refused when they are read or assigned
var (
	//go:embed prelude/abort.js
	abortJS string
	//go:embed prelude/absent.js
	absentJS string
	//go:embed prelude/array.js
	arrayJS string
	//go:embed prelude/buffer.js
	bufferJS string
	//go:embed prelude/collection.js
	collectionJS string
	//go:embed prelude/host.js
	hostJS string
	//go:embed prelude/language.js
	languageJS string
	//go:embed prelude/loop.js
	loopJS string
	//go:embed prelude/memory.js
	memoryJS string
	//go:embed prelude/node.js
	nodeJS string
	//go:embed prelude/object.js
	objectJS string
	//go:embed prelude/primitive.js
	primitiveJS string
	//go:embed prelude/promise.js
	promiseJS string
	//go:embed prelude/proxy.js
	proxyJS string

	prelude = [...]string{abortJS, absentJS, arrayJS, bufferJS, collectionJS, hostJS, languageJS, loopJS, memoryJS, nodeJS, objectJS, primitiveJS, promiseJS, proxyJS}
)

// A builtin is a function of the prelude, or a native one.
type builtin struct {
	name       string
	constructs bool
	run        native
	// objects is how many of the first arguments of a native may be objects. Others are converted for it.
	objects int

	path, source string
	once         sync.Once
	code         *bytecode.Function
}

func (b *builtin) compiled() *bytecode.Function {
	b.once.Do(func() { b.code = compile(b.path, b.source) })
	return b.code
}

// An entry is a global, or a property below one.
type entry struct {
	path   string
	getter bool
	// Its value is the first of these that is set, or else an empty object.
	run      native
	source   string
	alias    string
	constant val

	objects int
	parent  string // of a constructor
}

func (e *entry) isGlobal() bool { return !strings.Contains(e.path, ".") }

// A realm is the heap that every program starts with. It never changes.
type realm struct {
	heap
	intrinsics map[string]val

	global, agent, clock ref
	// The prototypes.
	object, function, array, symbol, number, string, bigInt, boolean ref
}

// theRealm returns the realm, which is made on first use.
func theRealm() *realm {
	shared.once.Do(func() { shared.realm = newRealm() })
	return shared.realm
}

var shared struct {
	once  sync.Once
	realm *realm
}

func internal(name string) string { return bytecode.Internal + name }

func (r *realm) intrinsic(name string) val {
	v, ok := r.intrinsics[name]
	if !ok {
		panic("the prelude does not define " + name)
	}
	return v
}

func newRealm() *realm {
	r := &realm{intrinsics: make(map[string]val, 256)}
	r.add(new(object))
	r.object = r.add(new(object))
	r.function = r.add(&object{prototype: r.object})
	r.global = r.add(&object{prototype: r.object, properties: make([]property, 0, 128)})
	r.clock = r.add(&object{traits: traits{class: cellClass}, slots: []val{number(0)}})
	r.install("globalThis", property{value: r.global.val()})
	r.install("NaN", property{value: number(math.NaN())})
	r.install("Infinity", property{value: number(math.Inf(1))})

	// Globals come first, as other paths start with them, and then whatever may be named by another.
	var directives []string
	var later []entry
	natives := [...][]entry{coreNatives(), reflectNatives(), viewNatives(), atomicsNatives(), hostNatives()}
	entries := func(visit func(entry)) {
		directives = readPrelude(visit)
		for _, list := range natives {
			for _, e := range list {
				visit(e)
			}
		}
	}
	entries(func(e entry) {
		if e.alias != "" || e.parent != "" {
			later = append(later, e)
		}
		if e.alias == "" && e.isGlobal() {
			r.define(e)
		}
	})
	for _, name := range strings.Fields("iterator asyncIterator hasInstance toPrimitive toStringTag species dispose asyncDispose isConcatSpreadable unscopables match matchAll replace search split") {
		symbol := r.add(&object{traits: traits{class: symbolClass}, slots: []val{str("Symbol." + name)}})
		r.install("Symbol."+name, property{value: key{symbol: symbol}.val()})
	}
	entries(func(e entry) {
		if e.alias == "" && !e.isGlobal() {
			r.define(e)
		}
	})
	for _, e := range later {
		if e.alias != "" {
			r.install(e.path, property{value: r.resolve(e.alias), flags: writable | configurable})
		}
		if e.parent != "" {
			r.inherit(e.path, e.parent)
		}
	}
	for _, line := range directives {
		r.obey(line)
	}
	r.finish()
	return r
}

func (r *realm) finish() {
	prototype := func(name string) ref { return r.resolve(name + ".prototype").ref() }
	r.array, r.symbol, r.number = prototype("Array"), prototype("Symbol"), prototype("Number")
	r.string, r.bigInt, r.boolean = prototype("String"), prototype("BigInt"), prototype("Boolean")
	r.agent = r.intrinsic("$agent").ref()
	o := r.at(r.object)
	o.properties[o.find(key{name: "__proto__"})].setter = r.intrinsic("$setOwnPrototype").ref()
	// Every program looks these up many times. Other objects are searched from their start.
	for _, often := range [...]ref{r.global, r.intrinsic("Atomics").ref(), r.array} {
		o := r.at(often)
		o.index = make(map[key]int, len(o.properties))
		for i, p := range o.properties {
			o.index[p.key] = i + 1
		}
	}
}

// readPrelude visits the entries of the prelude, and returns its directives, such as inherit.
func readPrelude(visit func(entry)) (directives []string) {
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
				visit(parseEntry(rest[:size]))
			}
			rest = after
		}
	}
	return directives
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

func (r *realm) define(e entry) {
	p := property{value: e.constant, flags: writable | configurable}
	switch {
	case e.run != nil || e.source != "":
		p.value = r.newFunction(e).val()
	case e.constant == undefined:
		p.value = r.add(&object{prototype: r.object}).val()
	case e.constant.Kind == value.Number:
		p.flags = 0
	}
	if e.getter {
		p.flags = accessor | configurable
	}
	r.install(e.path, p)
}

func (r *realm) newFunction(e entry) ref {
	b := &builtin{name: e.path[strings.LastIndexByte(e.path, '.')+1:], run: e.run, objects: e.objects, path: e.path, source: e.source}
	initial := strings.TrimPrefix(b.name, "$")[0]
	b.constructs = 'A' <= initial && initial <= 'Z'
	function := r.add(&object{traits: traits{class: builtinClass, builtin: b}, prototype: r.function})
	switch {
	case e.path == "Object":
		r.linkPrototype(function, r.object)
	case e.path == "Function":
		r.linkPrototype(function, r.function)
	case b.constructs:
		r.linkPrototype(function, r.add(&object{prototype: r.object}))
	}
	return function
}

// compile panics if the prelude has an error, which a test rules out.
func compile(path, source string) *bytecode.Function {
	// Without its name, a constructor that speaks of itself finds the realm's own object.
	source = strings.Replace(source, "function "+path+"(", "function (", 1)
	tree, err := parser.ParseFile(nil, path, "("+source+")", 0, parser.WithDisableSourceMaps)
	if err != nil {
		panic(err)
	}
	script, failure := bytecode.Compile(tree, bytecode.Options{Strict: true})
	if failure != nil {
		panic(fmt.Sprint(path, ": ", failure.Err))
	}
	script.Functions[0].Name = path
	return script.Functions[0]
}

// splitPath returns the object that a path ends in, and the last key. That of a global is 0.
func (r *realm) splitPath(path string) (ref, key) {
	if owner, symbol, ok := strings.Cut(path, "["); ok {
		return r.resolve(owner).ref(), key{symbol: r.resolve(strings.TrimSuffix(symbol, "]")).ref()}
	}
	dot := strings.LastIndexByte(path, '.')
	if dot < 0 {
		return 0, key{name: path}
	}
	name := path[dot+1:]
	if name[0] == '$' {
		name = internal(name[1:])
	}
	return r.resolve(path[:dot]).ref(), key{name: name}
}

func (r *realm) resolve(path string) val {
	owner, k := r.splitPath(path)
	if owner == 0 {
		return r.intrinsic(path)
	}
	o := r.at(owner)
	return o.properties[o.find(k)].value
}

func (r *realm) install(path string, p property) {
	var owner ref
	owner, p.key = r.splitPath(path)
	if owner == 0 {
		r.intrinsics[path], owner = p.value, r.global
	}
	if owner != r.global || path[0] != '$' {
		o := r.at(owner)
		o.properties = append(o.properties, p)
	}
}

func (r *realm) inherit(child, parent string) {
	r.at(r.resolve(child).ref()).prototype = r.resolve(parent).ref()
	r.at(r.resolve(child + ".prototype").ref()).prototype = r.resolve(parent + ".prototype").ref()
}

func (r *realm) obey(line string) {
	verb, arguments, _ := strings.Cut(strings.TrimSuffix(line, ");"), "(")
	first, second, _ := strings.Cut(arguments, ", ")
	if verb == "inherit" {
		r.inherit(first, second)
	} else {
		r.declareAbsent(first, strings.Trim(second, `"`), verb == "unsupported")
	}
}
