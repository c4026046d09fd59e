package eval

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// convertText is $convertText(how, value, digits), for the conversions that need a known value.
func (m *machine) convertText(c call) val {
	how, v := c.arg(0).String(), c.arg(1)
	if !v.isKnown() || !c.arg(2).isKnown() {
		m.unsupported("%s, on a value from memory,", how)
	}
	m.spend(v.Cost())
	switch how {
	case "toUpperCase":
		m.requireSimpleCase(how, v.String(), "ßŉǰΐΰև")
		return str(strings.ToUpper(v.String()))
	case "toLowerCase":
		m.requireSimpleCase(how, v.String(), "İΣ")
		return str(strings.ToLower(v.String()))
	case "toFixed":
		return str(value.Fixed(v.Float(), c.arg(2).int()))
	}
	return number(value.ParseFloat(v.String()))
}

// requireSimpleCase refuses the letters that do not change case one for one, as Go has all letters do: the
// given ones, and those from the blocks of Latin and Greek with several accents, and of ligatures.
func (m *machine) requireSimpleCase(how, text, special string) {
	for _, r := range text {
		if strings.ContainsRune(special, r) || 0x1E96 <= r && r <= 0x1E9A || 0x1F50 <= r && r <= 0x1FFF || 0xFB00 <= r && r <= 0xFB17 {
			m.unsupported("%s, on %q,", how, r)
		}
	}
}

// matches is $matches(pattern, flags, text, most): the start and the end of each match, followed by those of
// its groups. It keeps to what Go's regular expressions read alike.
func (m *machine) matches(c call) val {
	pattern, flags, text := c.arg(0).String(), c.arg(1).String(), c.arg(2).String()
	known := c.arg(0).isKnown() && c.arg(1).isKnown() && c.arg(2).isKnown()
	unusual := func(r rune) bool { return r > '~' || r == '\r' || r == '\v' }
	differs := func(syntax string) bool { return strings.Contains(pattern, syntax) }
	if !known || strings.Trim(flags, "ims") != "" || strings.ContainsFunc(pattern+text, unusual) ||
		slices.ContainsFunc([]string{"[]", "[^]", "[[:", `\A`, `\z`, `\Q`, `\p`, `\P`, `\a`, `\x{`}, differs) {
		m.unsupported("a regular expression, other than a simple one on known ASCII text,")
	}
	re, err := regexp.Compile("(?" + flags + ":" + pattern + ")")
	if err != nil { // Go has no back references, but what cannot match with any text in their place cannot match
		re, err = regexp.Compile("(?" + flags + ":" + withoutBackReferences(pattern) + ")")
		if err == nil && re.MatchString(text) {
			m.unsupported("a back reference in a regular expression that may match")
		}
	}
	if err != nil {
		m.unsupported("this regular expression")
	}
	m.spend(1000 + len(pattern)*len(text))
	var found []val
	for _, match := range re.FindAllStringSubmatchIndex(text, c.arg(3).int()) {
		var bounds []val
		for _, at := range match {
			bounds = append(bounds, number(at))
		}
		found = append(found, m.newArray(bounds))
	}
	return m.newArray(found)
}

// parseJSON is $parseJSON(text).
func (m *machine) parseJSON(c call) val {
	if !c.arg(0).isKnown() {
		m.unsupported("JSON.parse, on text from memory,")
	}
	text := c.arg(0).String()
	m.spend(len(text))
	if !json.Valid([]byte(text)) {
		m.throwError("SyntaxError", "this text is not JSON")
	}
	d := json.NewDecoder(strings.NewReader(text))
	d.UseNumber()
	for {
		token, err := d.Token()
		if err != nil {
			return m.fromJSON(text)
		}
		if s, _ := token.(string); strings.ContainsRune(s, '\uFFFD') { // which is what Go makes of half a surrogate pair
			m.unsupported("JSON.parse, on half of a surrogate pair,")
		}
	}
}

// fromJSON returns the value of valid JSON.
func (m *machine) fromJSON(text string) val {
	d := json.NewDecoder(strings.NewReader(text))
	d.UseNumber()
	return m.decodeJSON(d)
}

// decodeJSON reads one value of valid JSON.
func (m *machine) decodeJSON(d *json.Decoder) val {
	token, err := d.Token()
	m.check(err)
	switch token := token.(type) {
	case bool:
		return boolean(token)
	case json.Number:
		return number(value.ParseFloat(string(token)))
	case string:
		return str(token)
	case json.Delim:
		return m.decodeMembers(d, token == '{')
	}
	return null
}

func (m *machine) decodeMembers(d *json.Decoder, isObject bool) val {
	var items []val
	for d.More() {
		items = append(items, m.decodeJSON(d))
	}
	_, err := d.Token() // the closing bracket
	m.check(err)
	if !isObject {
		return m.newArray(items)
	}
	o := m.newObject(m.realm.object)
	for member := range slices.Chunk(items, 2) {
		m.spend(len(m.at(o).properties) / 8)
		m.putProperty(o, property{key: key{name: member[0].String()}, value: member[1], flags: ordinary})
	}
	return o.val()
}

// withoutBackReferences lets any text stand for each. One inside brackets is no reference, and is left to be refused.
func withoutBackReferences(pattern string) string {
	return regexp.MustCompile(`\[(\\.|[^\\\]])*\]|\\[1-9]\d*|\\.`).ReplaceAllStringFunc(pattern, func(part string) string {
		if part[0] == '\\' && '1' <= part[1] && part[1] <= '9' {
			return "(?s:.*)"
		}
		return part
	})
}
