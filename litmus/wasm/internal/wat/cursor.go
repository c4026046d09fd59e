package wat

import (
	"fmt"
	"regexp"
	"unicode/utf8"

	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
)

// A cursor is what is left to read of a list.
type cursor struct {
	items   []node
	at, end int
}

// head returns the keyword that a list starts with, or "".
func (n node) head() string {
	if len(n.items) == 0 || n.items[0].shape != word {
		return ""
	}
	return n.items[0].text
}

func (n node) String() string {
	switch n.shape {
	case nothing:
		return "the end"
	case str:
		return "a string"
	case list:
		return fmt.Sprintf("%.40q", "("+n.head())
	}
	return fmt.Sprintf("%.40q", n.text)
}

func (c *cursor) more() bool { return len(c.items) > 0 }

func (c *cursor) peek() node {
	if !c.more() {
		return node{at: c.end}
	}
	return c.items[0]
}

func (c *cursor) next() node {
	n := c.peek()
	c.items = c.items[1:]
	return n
}

// refused gives the keywords of each feature that is left out.
var refused = []struct {
	feature  module.Feature
	keywords *regexp.Regexp
}{
	{module.SIMD, regexp.MustCompile(`^(v128|i8x16|i16x8|i32x4|i64x2|f16x8|f32x4|f64x2)(\.|$)`)},
	{module.Exceptions, regexp.MustCompile(`^(tag|try|try_table|throw|throw_ref|rethrow|(no|null)?exn(ref)?|assert_exception)$`)},
	{module.GC, regexp.MustCompile(`^((struct|array|i31|any|eq|null|nullfunc|nullextern)(ref)?|rec|sub|ref|none|nofunc|noextern|` +
		`(return_)?call_ref|br_on_\w+|(struct|array|i31|any|extern)\.\w+|ref\.(as_non_null|eq|test|cast|i31|host|struct|array))$`)},
}

// expected fails at the next node: with a refusal, if that belongs to a feature that is left out.
func (c *cursor) expected(what string) {
	n := c.peek()
	keyword := n.head()
	if n.shape == word {
		keyword = n.text
	}
	for _, r := range refused {
		if r.keywords.MatchString(keyword) {
			fail(n.at, r.feature.Refusal())
		}
	}
	failf(n.at, "expected %s, but found %s", what, n)
}

func (c *cursor) done() {
	if c.more() {
		c.expected("nothing more here")
	}
}

// word takes a keyword if it is next.
func (c *cursor) word(keyword string) bool {
	n := c.peek()
	if n.shape != word || n.text != keyword {
		return false
	}
	c.next()
	return true
}

// list takes a list if it is next and starts with a keyword. It returns the rest of that list, or nil.
func (c *cursor) list(keyword string) *cursor {
	if keyword == "" || c.peek().head() != keyword {
		return nil
	}
	n := c.next()
	return &cursor{n.items[1:], n.at, n.end}
}

// oneOf takes a list that must start with one of some keywords.
func (c *cursor) oneOf(what string, keywords ...string) (string, *cursor) {
	for _, k := range keywords {
		if l := c.list(k); l != nil {
			return k, l
		}
	}
	c.expected(what)
	return "", nil
}

// id takes a $name if it is next. Otherwise the result has no text.
func (c *cursor) id() node {
	if c.peek().shape != id {
		return node{}
	}
	return c.next()
}

func (c *cursor) string() string {
	if c.peek().shape != str {
		c.expected("a string")
	}
	return c.next().text
}

func (c *cursor) name() string {
	at, s := c.peek().at, c.string()
	if !utf8.ValidString(s) {
		failf(at, "a name is not UTF-8")
	}
	return s
}

// strings joins the rest of the list.
func (c *cursor) strings() (b []byte) {
	for c.more() {
		if n := c.peek(); n.garbled {
			failf(n.at, `this string is not UTF-8, or holds U+FFFD; write those bytes as escapes, such as \ff`)
		}
		b = append(b, c.string()...)
	}
	return b
}

func (n node) isNumber() bool { return n.shape == word && '0' <= n.text[0] && n.text[0] <= '9' }
func (n node) isIndex() bool  { return n.shape == id || n.isNumber() }

func (c *cursor) u32() uint32 {
	n, ok := natural(c.peek().text, 32)
	if !ok || c.peek().shape != word {
		c.expected("an unsigned number of 32 bits")
	}
	c.next()
	return uint32(n)
}

func (c *cursor) valueType() module.Type {
	for _, t := range []module.Type{module.I32, module.I64, module.F32, module.F64, module.FuncRef, module.ExternRef} {
		if c.word(t.String()) {
			return t
		}
	}
	if n := c.peek(); n.head() == "ref" && len(n.items) == 3 && n.items[1].text == "null" {
		ref := c.list("ref")
		ref.next()
		return ref.heapType()
	}
	c.expected("a value type")
	return 0
}

func (c *cursor) heapType() module.Type {
	switch n := c.peek(); {
	case c.word("func"):
		return module.FuncRef
	case c.word("extern"):
		return module.ExternRef
	case n.isIndex():
		fail(n.at, module.GC.Refusal())
	}
	c.expected("func or extern")
	return 0
}
