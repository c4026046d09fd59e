package wat

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tearfree/tearfree/internal/limit"
)

// A node is an S-expression.
type node struct {
	shape   shape
	at, end int    // a list ends at its closing bracket
	text    string // of a string, without quotes and escapes
	items   []node
	// garbled says that a string holds a bare U+FFFD, which is what a byte in an unknown encoding became.
	garbled bool
}

type shape byte

const (
	nothing shape = iota
	word          // a keyword or a number
	id            // a $name
	str
	list
)

type lexer struct {
	text string
	at   int
}

func parse(text string) *cursor {
	l := lexer{text: text}
	items := l.nodes(0)
	if l.at < len(text) {
		failf(l.at, "this bracket closes nothing")
	}
	return &cursor{items: items, end: len(text)}
}

func (l *lexer) take(prefix string) bool {
	ok := strings.HasPrefix(l.text[l.at:], prefix)
	if ok {
		l.at += len(prefix)
	}
	return ok
}

// nodes reads up to a closing bracket or the end of the text.
func (l *lexer) nodes(depth int) (items []node) {
	if depth > limit.Depth {
		fail(l.at-1, limit.Exceeded(limit.Depth, "nested brackets"))
	}
	for l.at < len(l.text) && l.text[l.at] != ')' {
		switch at := l.at; {
		case strings.IndexByte(" \t\n\r", l.text[at]) >= 0:
			l.at++
		case l.take(";;"):
			line, _, _ := strings.Cut(l.text[l.at:], "\n")
			l.at += len(line)
		case l.take("(;"):
			l.comment(at)
		case l.take("("):
			n := node{shape: list, at: at, items: l.nodes(depth + 1)}
			n.end = l.at
			if !l.take(")") {
				failf(at, "this bracket is never closed")
			}
			if l.text[at+1] != '@' { // an annotation has no effect
				items = append(items, n)
			}
		default:
			items = append(items, l.token())
		}
	}
	return items
}

func (l *lexer) comment(start int) {
	for depth := 1; depth > 0; {
		switch {
		case l.at == len(l.text):
			failf(start, "this comment is never closed")
		case l.take("(;"):
			depth++
		case l.take(";)"):
			depth--
		default:
			l.at++
		}
	}
}

func inWord(b byte) bool { return ' ' < b && b < 0x7f && strings.IndexByte(`"(),;[]{}`, b) < 0 }

func (l *lexer) token() node {
	n := node{shape: word, at: l.at}
	switch {
	case l.take(`"`):
		n.shape, n.text = str, l.quoted()
		n.garbled = strings.Contains(l.text[n.at:l.at], "\uFFFD")
	case l.take(`$"`):
		n.shape, n.text = id, "$"+l.quoted()
	default:
		for l.at < len(l.text) && inWord(l.text[l.at]) {
			l.at++
		}
		n.text = l.text[n.at:l.at]
		if strings.HasPrefix(n.text, "$") {
			n.shape = id
		}
	}
	if n.shape == id && (n.text == "$" || !utf8.ValidString(n.text)) {
		failf(n.at, "a $name must be UTF-8, and not empty")
	}
	if rest := l.text[l.at:]; rest != "" && strings.IndexByte(" \t\n\r()", rest[0]) < 0 && !strings.HasPrefix(rest, ";;") {
		r, _ := utf8.DecodeRuneInString(rest)
		failf(l.at, "unexpected %q", r)
	}
	return n
}

// quoted reads the rest of a string.
func (l *lexer) quoted() string {
	var b []byte
	for start := l.at - 1; !l.take(`"`); {
		switch {
		case l.at == len(l.text), l.text[l.at] == '\n':
			failf(start, "this string is never closed")
		case l.text[l.at] < ' ', l.text[l.at] == 0x7f:
			failf(l.at, "a control character in a string must be escaped")
		case l.take(`\`):
			b = l.escape(b)
		default:
			b = append(b, l.text[l.at])
			l.at++
		}
	}
	return string(b)
}

func (l *lexer) escape(b []byte) []byte {
	at, rest := l.at-1, l.text[l.at:]
	for i, letter := range `tnr"'\` {
		if l.take(string(letter)) {
			return append(b, "\t\n\r\"'\\"[i])
		}
	}
	if l.take("u{") {
		digits, _, _ := strings.Cut(l.text[l.at:], "}")
		r, ok := natural("0x"+digits, 31)
		if ok && utf8.ValidRune(rune(r)) && l.take(digits+"}") {
			return utf8.AppendRune(b, rune(r))
		}
	} else if len(rest) >= 2 {
		if n, err := strconv.ParseUint(rest[:2], 16, 8); err == nil {
			l.at += 2
			return append(b, byte(n))
		}
	}
	failf(at, "unknown escape in a string")
	return nil
}
