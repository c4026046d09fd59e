package eval

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A native is a built-in function that is written in Go. It may return pending, once it has called another.
type native func(m *machine, c call) val

// all, as a number of arguments, is more than any call has.
const all = 1 << 30

// operators are the built-in functions that are one operator on primitives.
var operators = []struct {
	path string
	fn   value.Operator
}{
	{"Math.abs", value.Abs}, {"Math.floor", value.Floor}, {"Math.ceil", value.Ceil}, {"Math.trunc", value.Trunc},
	{"Math.round", value.Round}, {"Math.sign", value.Sign}, {"Math.sqrt", value.Sqrt}, {"Math.clz32", value.LeadingZeros},
	{"Math.fround", value.RoundToFloat32}, {"Math.log", value.Log}, {"Math.log2", value.Log2}, {"Math.log10", value.Log10},
	{"Math.exp", value.Exp}, {"Math.sin", value.Sin}, {"Math.cos", value.Cos}, {"Math.imul", value.Imul},
	{"BigInt", value.MakeBigInt}, {"BigInt.asIntN", value.AsIntN}, {"BigInt.asUintN", value.AsUintN},
	{"$toNumber", value.MakeNumber}, {"$toInteger", value.ToInteger}, {"$within", value.Within},
	{"$length", value.Length}, {"$codeAt", value.CodeAt}, {"$fromCode", value.FromCode},
	{"$before", value.Before}, {"$after", value.After}, {"$inRadix", value.InRadix},
}

func coreNatives() []entry {
	entries := []entry{
		{path: "Math.min", run: extreme(value.Min, "Infinity")},
		{path: "Math.max", run: extreme(value.Max, "-Infinity")},
		{path: "Object.is", objects: all, run: func(m *machine, c call) val { return m.operate(value.Same, c.arg(0), c.arg(1)) }},
		{path: "Number.isNaN", objects: all, run: func(m *machine, c call) val { return m.operate(value.IsNaN, c.arg(0), undefined) }},
		{path: "$operate", objects: all, run: func(m *machine, c call) val { return m.operate(value.Operator(c.arg(0).int()), c.arg(1), c.arg(2)) }},
		{path: "$matches", run: (*machine).matches},
		{path: "$convertText", run: (*machine).convertText},
		{path: "$parseJSON", run: (*machine).parseJSON},

		{path: "$pin", objects: all, run: func(_ *machine, c call) val { return c.arg(0).pinned() }},
		{path: "$isKnown", objects: all, run: func(_ *machine, c call) val { return boolean(c.arg(0).form != dynamicForm) }},
		{path: "$oneOf", objects: all, run: (*machine).oneOf},
		{path: "$count", run: (*machine).count},
		{path: "$settleKey", objects: all, run: (*machine).settleKey},

		{path: "$call", objects: all, run: func(m *machine, c call) val {
			return m.call(call{function: c.arg(0), this: c.arg(1), args: c.args[2:]})
		}},
		{path: "$apply", objects: all, run: func(m *machine, c call) val {
			return m.call(call{function: c.arg(0), this: c.arg(1), args: m.elements(c.arg(2))})
		}},
		{path: "$construct", objects: all, run: func(m *machine, c call) val { return m.construct(c.arg(0), m.elements(c.arg(1)), c.arg(2)) }},
		{path: "$resume", objects: all, run: (*machine).resume},
		{path: "$status", objects: all, run: func(m *machine, c call) val {
			return str([...]string{"unstarted", "yielded", "awaiting", "running", "finished"}[m.at(c.arg(0).ref()).status]).pinned()
		}},

		{path: "$refuse", run: func(m *machine, c call) val { panic(refusal{errors.New(c.arg(0).String())}) }},
		{path: "$stop", objects: all, run: (*machine).stopProgram},
		{path: "$here", run: func(m *machine, _ call) val {
			at := m.where()
			return m.allocate(&object{site: &at}).val()
		}},
		{path: "$assume", run: (*machine).assume},
		{path: "$noteJobs", run: func(m *machine, _ call) val {
			script := &m.program.Script
			script.Async, script.AsyncOutside = script.Async || m.role == threadRole, script.AsyncOutside || m.role != threadRole
			return undefined
		}},
		{path: "$isTopLevel", run: func(m *machine, _ call) val { return boolean(m.role == setupRole) }},
		{path: "$isThread", run: func(m *machine, _ call) val { return boolean(m.role == threadRole) }},
		{path: "$threadNumber", run: func(m *machine, _ call) val {
			switch {
			case m.role != threadRole:
				return number(0)
			case m.mail.whole:
				return number(len(m.program.Threads))
			}
			return number(len(m.program.Threads) + 1)
		}},
		{path: "$refuseOpaque", objects: all, run: func(m *machine, c call) val {
			m.refuseOpaque(c.arg(0))
			return c.arg(0)
		}},
		{path: "$opaque", run: func(m *machine, c call) val { return m.allocate(opaque(c.arg(0).String())).val() }},
	}
	entries = slices.Grow(entries, len(operators)+4)
	for _, o := range operators {
		entries = append(entries, entry{path: o.path, objects: all, run: operator(o.fn)})
	}
	for _, name := range [...]string{"thread", "after", "exists", "forall"} {
		entries = append(entries, entry{path: name, objects: all, run: func(m *machine, c call) val { return m.launch(name, c) }})
	}
	return entries
}

// operator returns the function for one. It leaves further arguments alone: converting the array that map
// passes would read memory.
func operator(fn value.Operator) native {
	operands := 1
	switch fn {
	case value.Imul, value.AsIntN, value.AsUintN, value.Within, value.CodeAt, value.Before, value.After, value.InRadix:
		operands = 2
	}
	return func(m *machine, c call) val {
		if c.newTarget.isObject() {
			m.throwError("TypeError", "%s is not a constructor", m.callee())
		}
		var given [2]val
		for i := range operands {
			given[i] = c.arg(i)
			if !given[i].isPrimitive() {
				return m.convertAndCall(c, i)
			}
		}
		return m.apply(fn, given[0], given[1])
	}
}

func extreme(fn value.Operator, empty string) native {
	return func(m *machine, c call) val {
		if len(c.args) == 0 {
			return m.unary(value.Plus, str(empty))
		}
		result := c.arg(0)
		for _, v := range c.args[min(1, len(c.args)-1):] {
			result = m.apply(fn, result, v)
		}
		return result
	}
}

// split parks a copy of the state for each candidate that v may equal, with that candidate as the result
// of the call in hand. It returns v, for the executions in which it is none of them.
func (m *machine) split(v val, candidates []val) val {
	for _, candidate := range candidates {
		cond := m.apply(value.StrictEqual, v, candidate)
		holds, decided := cond.truth()
		if decided && holds {
			return candidate.pinned()
		}
		if !decided {
			other := m.fork(cond, true, false)
			other.push(candidate.pinned())
			m.parkState(other)
		}
	}
	return v
}

// oneOf is $oneOf(v, list): it makes known a value that is sure to be in the list.
func (m *machine) oneOf(c call) val {
	list := m.elements(c.arg(1))
	last := len(list) - 1
	if v := m.split(c.arg(0), list[:last]); v.isKnown() {
		return v
	}
	return list[last].pinned()
}

// count is $count(n, most): it makes known a whole number that is to be the size of an object.
func (m *machine) count(c call) val {
	n, most := c.arg(0), m.budget
	if n.isKnown() {
		return n
	}
	bounded := c.arg(1).isKnown() && c.arg(1).Kind == value.Number && c.arg(1).Float() <= float64(most)
	if bounded {
		most = c.arg(1).int()
	}
	candidates := make([]val, most+1)
	for i := range candidates {
		candidates[i] = number(i)
	}
	if bounded {
		return m.oneOf(call{args: []val{n, m.newArray(candidates)}})
	}
	if v := m.split(n, candidates); v.isKnown() {
		return v
	}
	panic(refusal{limit.Exceeded(most, "elements in an object whose size comes from memory")})
}

// settleKey is $settleKey(object, key, adds): it makes a key known, if the object or a prototype has it.
// If it adds, the end of an array counts too.
func (m *machine) settleKey(c call) val {
	target, k, adds := c.arg(0).ref(), c.arg(1), c.arg(2).Truthy()
	if k.form != dynamicForm {
		return k
	}
	numeric := k.kinds&^(numbers|undefineds) == 0
	if !numeric {
		k = m.unary(value.ToString, k)
	}
	var candidates []val
	for r := target; r != 0; r = m.at(r).prototype {
		keys := m.ownKeys(r)
		if o := m.at(r); adds && o.class == arrayClass {
			keys = nil
			for i := range len(o.slots) + 1 {
				keys = append(keys, key{name: strconv.Itoa(i)})
			}
		}
		for _, own := range keys {
			f, isNumber := str(own.name).NumericKey()
			switch {
			case own.symbol != 0:
			case !numeric:
				candidates = append(candidates, str(own.name))
			case isNumber:
				candidates = append(candidates, number(f))
			case own.name == "undefined":
				candidates = append(candidates, undefined)
			}
		}
	}
	return m.split(k, candidates)
}

// ownKeys lists those that reflection shows, in the standard's order.
func (m *machine) ownKeys(r ref) (keys []key) {
	o := m.object(r)
	m.spend(len(o.slots) + len(o.properties))
	if o.class == arrayClass {
		for i, v := range o.slots {
			if v.form != absentForm {
				keys = append(keys, key{name: strconv.Itoa(i)})
			}
		}
		keys = append(keys, key{name: "length"})
	}
	if o.isUndescribed() {
		keys = append(keys, key{name: "length"}, key{name: "name"})
	}
	for _, p := range o.properties {
		if !m.isHidden(p.key) {
			keys = append(keys, p.key)
		}
	}
	rank := func(k key) int64 {
		switch i := k.index(); {
		case i >= 0:
			return int64(i)
		case isLargeIndex(k.name):
			return int64(value.ParseFloat(k.name))
		case k.symbol == 0:
			return 1 << 32
		}
		return 1 << 33
	}
	slices.SortStableFunc(keys, func(a, b key) int { return cmp.Compare(rank(a), rank(b)) })
	return keys
}

// stopProgram is $stop(text, thrown): an uncaught exception, at the place where an object was first thrown.
func (m *machine) stopProgram(c call) val {
	at := m.where()
	if thrown := c.arg(1); thrown.isObject() && m.at(thrown.ref()).site != nil {
		at = *m.at(thrown.ref()).site
	}
	m.stop(at, c.arg(0))
	return pending
}

func (m *machine) assume(c call) val {
	if sentence := c.arg(0).String(); !slices.Contains(m.program.Assumptions, sentence) {
		m.program.Assumptions = append(m.program.Assumptions, sentence)
	}
	return undefined
}
