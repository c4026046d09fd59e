package eval

import (
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/dop251/goja/parser"

	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// lengthInSource, as the length of a built-in function, says that its parameters give it.
const lengthInSource = -1

// A builtin is a function of the prelude, or a native one.
type builtin struct {
	name       string
	length     int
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

// A realm is the heap that every program starts with. It never changes.
type realm struct {
	heap
	intrinsics map[string]val

	global, agent, clock, iterator ref
	namespaces                     [5]ref
	noData                         ref
	stack                          ref // the first of its pieces
	// The prototypes.
	object, function, array, symbol, number, string, bigInt, boolean ref
	asyncFunction, generatorFunction, asyncGeneratorFunction         ref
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

// errorType returns the constructor of one of the standard's errors, or of a trap.
func (r *realm) errorType(name string) val {
	if name == trap {
		return r.resolve("WebAssembly." + trap)
	}
	return r.intrinsic(name)
}

const wellKnownSymbols = `iterator asyncIterator hasInstance toPrimitive toStringTag species dispose asyncDispose
	isConcatSpreadable unscopables match matchAll replace search split`

func newRealm() *realm {
	r := &realm{intrinsics: make(map[string]val, 512)}
	r.add(new(object))
	r.object = r.add(new(object))
	nothing := &builtin{run: func(*machine, call) val { return undefined }, objects: all}
	r.function = r.add(&object{traits: traits{class: builtinClass, builtin: nothing}, prototype: r.object})
	r.global = r.add(&object{prototype: r.object, properties: make([]property, 0, 128)})
	r.clock = r.add(&object{traits: traits{class: cellClass}, slots: []val{number(0)}})
	r.addStack()
	r.noData = r.add(&object{traits: traits{class: bufferClass}})
	r.install("globalThis", property{value: r.global.val(), flags: writable | configurable})
	r.install("undefined", property{})
	r.install("NaN", property{value: number(math.NaN())})
	r.install("Infinity", property{value: number(math.Inf(1))})

	// Globals come first, as other paths start with them, and then whatever may be named by another.
	entries, directives := readPrelude()
	for _, natives := range [...][]entry{coreNatives(), reflectNatives(), viewNatives(), atomicsNatives(), hostNatives(), portNatives(), workerNatives(), linearNatives(), moduleNatives()} {
		entries = append(entries, natives...)
	}
	for _, e := range entries {
		if e.alias == "" && e.isGlobal() {
			r.define(e)
		}
	}
	for name := range strings.FieldsSeq(wellKnownSymbols) {
		symbol := r.add(&object{traits: traits{class: symbolClass}, slots: []val{str("Symbol." + name)}})
		r.install("Symbol."+name, property{value: key{symbol: symbol}.val()})
	}
	for _, e := range entries {
		if e.alias == "" && !e.isGlobal() {
			r.define(e)
		}
	}
	for _, e := range entries {
		if e.alias != "" {
			e.constant = r.resolve(e.alias)
			r.define(e)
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
	r.asyncFunction, r.generatorFunction = prototype("$AsyncFunction"), prototype("$GeneratorFunction")
	r.asyncGeneratorFunction = prototype("$AsyncGeneratorFunction")
	r.at(r.array).class = arrayClass
	r.agent, r.iterator = r.intrinsic("$agent").ref(), r.resolve("Symbol.iterator").ref()
	for i, name := range [...]string{"Array", "Math", "Number", "Object", "Reflect"} {
		r.namespaces[i] = r.intrinsic(name).ref()
	}
	o := r.at(r.object)
	setter := r.intrinsic("$setOwnPrototype").ref()
	o.properties[o.find(key{name: "__proto__"})].setter = setter
	r.at(setter).builtin.name = "set __proto__"
	// Every program looks these up many times. Other objects are searched from their start.
	for _, often := range [...]ref{r.global, r.intrinsic("Atomics").ref(), r.array} {
		o := r.at(often)
		o.index = make(map[key]int, len(o.properties))
		for i, p := range o.properties {
			o.index[p.key] = i + 1
		}
	}
}

func (r *realm) define(e entry) {
	p := property{value: e.constant, flags: writable | configurable}
	switch {
	case e.run != nil || e.source != "":
		p.value = r.newFunction(e).val()
	case e.constant == undefined:
		p.value = r.add(&object{prototype: r.object}).val()
	case e.constant.Kind == value.Number && (isCapitalised(e.name()) || e.name() == "length"):
		p.flags = 0
	}
	switch {
	case e.getter:
		p.flags = accessor | configurable
	case strings.HasSuffix(e.path, "[Symbol.hasInstance]"):
		p.flags = 0
	case strings.HasSuffix(e.path, "[Symbol.toStringTag]"), strings.HasSuffix(e.path, "[Symbol.toPrimitive]"):
		p.flags = configurable
	}
	r.install(e.path, p)
}

func (r *realm) newFunction(e entry) ref {
	name := e.name()
	b := &builtin{name: name, length: lengthInSource, run: e.run, objects: e.objects, path: e.path, source: e.source}
	b.constructs = isCapitalised(name)
	switch {
	case e.getter:
		b.name, b.length = "get "+name, 0
	case e.run != nil:
		b.length = max(e.length, 1)
	}
	function := r.add(&object{traits: traits{class: builtinClass, builtin: b}, prototype: r.function})
	switch {
	case e.path == "Object":
		r.linkPrototype(function, r.object, 0)
	case e.path == "Function":
		r.linkPrototype(function, r.function, 0)
	case b.constructs && e.path != "Proxy":
		r.linkPrototype(function, r.add(&object{prototype: r.object}), 0)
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
	names := strings.Trim(second, `"`)
	switch verb {
	case "inherit":
		r.inherit(first, second)
	case "setter":
		name, function, _ := strings.Cut(names, " ")
		o := r.at(r.resolve(first).ref())
		o.properties[o.find(key{name: name})].setter = r.intrinsic(function).ref()
	case "lengths":
		for item := range strings.FieldsSeq(names) {
			name, length, _ := strings.Cut(item, ":")
			r.at(r.resolve(first + "." + name).ref()).builtin.length = int(value.ParseFloat(length))
		}
	default:
		r.declareAbsent(first, names, verb == "unsupported")
	}
}
