package eval

import (
	"embed"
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
//	lengths(a.b, "name:2 other:0");           for functions whose length is not that of their parameters, or of a native, 1
//	unsupported(a.b, "names with spaces");    functions that exist, and are refused when they are called
//	unreadable(a.b, "names with spaces");     other members, which are refused when they are read or assigned
//
// In the prelude, a.name ignores what a program has done to the methods of arrays, strings and the
// namespaces. Where the standard sees such a change, write a["name"]. Likewise for…of walks an array
// directly, so an iterable from the program goes through $iterate.
//
//go:embed prelude/*.js
var preludeFiles embed.FS

// prelude returns the text of its files.
func prelude() (texts []string) {
	files, _ := preludeFiles.ReadDir("prelude") // it is embedded
	for _, file := range files {
		text, _ := preludeFiles.ReadFile("prelude/" + file.Name())
		texts = append(texts, string(text))
	}
	return texts
}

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

// A realm is the heap that every program starts with. It never changes.
type realm struct {
	heap
	intrinsics map[string]val

	global, agent, clock, iterator ref
	namespaces                     [5]ref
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

func newRealm() *realm {
	r := &realm{intrinsics: make(map[string]val, 256)}
	r.add(new(object))
	r.object = r.add(new(object))
	nothing := &builtin{run: func(*machine, call) val { return undefined }, objects: all}
	r.function = r.add(&object{traits: traits{class: builtinClass, builtin: nothing}, prototype: r.object})
	r.global = r.add(&object{prototype: r.object, properties: make([]property, 0, 128)})
	r.clock = r.add(&object{traits: traits{class: cellClass}, slots: []val{number(0)}})
	r.install("globalThis", property{value: r.global.val(), flags: writable | configurable})
	r.install("undefined", property{})
	r.install("NaN", property{value: number(math.NaN())})
	r.install("Infinity", property{value: number(math.Inf(1))})

	// Globals come first, as other paths start with them, and then whatever may be named by another.
	var directives []string
	var later []entry
	natives := [...][]entry{coreNatives(), reflectNatives(), viewNatives(), atomicsNatives(), hostNatives()}
	texts := prelude()
	entries := func(visit func(entry)) {
		directives = readPrelude(texts, visit)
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
func readPrelude(texts []string, visit func(entry)) (directives []string) {
	for _, rest := range texts {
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
	case "lengths":
		for item := range strings.FieldsSeq(names) {
			name, length, _ := strings.Cut(item, ":")
			r.at(r.resolve(first + "." + name).ref()).builtin.length = int(value.ParseFloat(length))
		}
	default:
		r.declareAbsent(first, names, verb == "unsupported")
	}
}
