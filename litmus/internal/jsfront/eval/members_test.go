package eval

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// A member is a property of one of the built-in objects of Node.js.
type member struct {
	Owner, Key string // a symbol is written as in [Symbol.split]
	IsFunction bool
	Length     int
}

// membersInNode lists the members of some objects, and of the prototypes of those that are constructors.
func membersInNode(t *testing.T, paths string) (members []member) {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip(err)
	}
	out, err := exec.CommandContext(t.Context(), "node", "-e", `
		const $TypedArray = Object.getPrototypeOf(Int8Array), members = [];
		for (const Owner of process.argv[1].split(/\s+/).flatMap((path) => [path, path + ".prototype"])) {
			const object = eval(Owner) ?? {};
			for (const key of Reflect.ownKeys(object)) {
				const Key = typeof key === "symbol" ? "[" + key.description + "]" : key;
				const { value } = Object.getOwnPropertyDescriptor(object, key), IsFunction = typeof value === "function";
				if (/^([A-Za-z]|__|\[Symbol\.)/.test(Key)) members.push({ Owner, Key, IsFunction, Length: IsFunction ? value.length : 0 });
			}
		}
		console.log(JSON.stringify(members));`, paths).Output()
	if err == nil {
		err = json.Unmarshal(out, &members)
	}
	if err != nil || len(members) == 0 {
		t.Fatalf("node lists %d members: %v", len(members), err)
	}
	return members
}

// checkMembers demands that the realm has each member, if only to refuse it. It returns those that it has.
func checkMembers(t *testing.T, paths string) map[member]property {
	t.Helper()
	r, found, missing := theRealm(), map[member]property{}, map[string]string{}
	m := &machine{evaluator: &evaluator{realm: r}, state: &state{heap: r.heap}, deadline: all}
	for _, want := range membersInNode(t, paths) {
		k := key{name: want.Key}
		if strings.HasPrefix(want.Key, "[") {
			_, k = r.splitPath(want.Owner + want.Key)
		}
		p, exists := m.lookUp(r.resolve(want.Owner).ref(), k)
		switch {
		case exists:
			found[want] = p
		case want.IsFunction:
			missing["unsupported("+want.Owner] += " " + want.Key
		default:
			missing["unreadable("+want.Owner] += " " + want.Key
		}
	}
	for directive, names := range missing {
		t.Errorf("the prelude lacks %s, %q);", directive, names[1:])
	}
	return found
}

func TestStandardObjectsHaveEveryMember(t *testing.T) {
	found := checkMembers(t, `Object Function Array Number Boolean String Symbol BigInt Math JSON Reflect Proxy Promise RegExp
		Error TypeError RangeError SyntaxError ReferenceError EvalError URIError AggregateError Map Set WeakMap WeakSet WeakRef
		FinalizationRegistry ArrayBuffer SharedArrayBuffer DataView $TypedArray Int32Array Atomics WebAssembly WebAssembly.Memory`)
	r, wrong := theRealm(), map[string][]string{}
	for want, p := range found {
		if !want.IsFunction || !p.value.isObject() || r.at(p.value.ref()).class != builtinClass {
			continue
		}
		if r.at(p.value.ref()).description("length").value.int() != want.Length {
			wrong[want.Owner] = append(wrong[want.Owner], fmt.Sprint(want.Key, ":", want.Length))
		}
	}
	for owner, items := range wrong {
		t.Errorf("the prelude lacks lengths(%s, %q);", owner, strings.Join(slices.Sorted(slices.Values(items)), " "))
	}
}
