package jsfront

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
)

// maxArrows bounds arrow functions within the parameters of others. The parser reads parameters twice, so
// each level doubles its time.
const maxArrows = 3

// A screener looks over the tokens of a file before the parser does.
type screener struct {
	file *text.File
	at   int
	open []bracket
	// last is the previous token, and closed is the bracket that it closed, if it did.
	last   string
	closed bracket
	run    int // the sum of those of the open brackets
	// imports says that the file seems to import or export anything, and isModule that it does so as only a module can.
	imports, isModule bool
}

type bracket struct {
	after    string // the token before it
	arrows   int    // how deeply parameter lists nest inside it
	run      int    // the tokens in it since the last comma, semicolon or block
	template bool   // it is a ${ }
}

// maxRun bounds the tokens that a parser could nest without a bracket, as it does those of !!!x or a = b = c.
const maxRun = 50_000

// Screen refuses what would make a parser slow or exhaust its stack, and what it would read differently
// from an engine. It also reports whether the file seems to import or export anything.
func Screen(file *text.File) (imports bool, err error) {
	s, err := screen(file)
	return s.imports, err
}

func screen(file *text.File) (screener, error) {
	s := screener{file: file, open: []bracket{{}}}
	afterKeyword := false
	for s.skipSpace(); s.at < len(file.Text); s.skipSpace() {
		token := s.next()
		// Within brackets these words may name properties, and any script may call import.
		if afterKeyword && (token == "." || len(s.open) == 1 && token != "(") {
			s.isModule = true
		}
		if err := s.check(token); err != nil {
			return screener{}, err
		}
		afterKeyword = s.last != "." && (token == "import" || token == "export")
		s.imports = s.imports || afterKeyword || s.last == "require" && token == "("
		s.last, s.at = token, s.at+len(token)
	}
	return s, nil
}

const lineEnds = "\n\u2028\u2029"

func (s *screener) skipSpace() {
	for {
		rest := s.file.Text[s.at:]
		if rest != "" && rest[0] > '#' && rest[0] < utf8.RuneSelf && rest[0] != '/' {
			return
		}
		rest = strings.TrimLeftFunc(rest, isSpace)
		s.at = len(s.file.Text) - len(rest)
		switch {
		case strings.HasPrefix(rest, "//"), s.at == 0 && strings.HasPrefix(rest, "#!"):
			if n := strings.IndexAny(rest, lineEnds); n >= 0 {
				s.at += n
			} else {
				s.at += len(rest)
			}
		case strings.HasPrefix(rest, "/*"):
			_, after, _ := strings.Cut(rest[2:], "*/")
			s.at = len(s.file.Text) - len(after)
		default:
			return
		}
	}
}

func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' }

func isWord(r rune) bool {
	if r >= utf8.RuneSelf {
		return !isSpace(r)
	}
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '_' || r == '$' || r == '\\'
}

// next returns the token at the present place. A regular expression is one, and so is each piece of text
// in a template, with the marks around it.
func (s *screener) next() string {
	switch rest := s.file.Text[s.at:]; {
	case rest[0] == '`', rest[0] == '}' && s.open[len(s.open)-1].template:
		return templateText(rest)
	case rest[0] == '/' && !s.afterOperand():
		return regularExpression(rest)
	default:
		return nextToken(rest)
	}
}

func templateText(rest string) string {
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == '\\':
			i++
		case rest[i] == '`':
			return rest[:i+1]
		case strings.HasPrefix(rest[i:], "${"):
			return rest[:i+2]
		}
	}
	return rest
}

// regularExpression returns just the slash if the expression does not end on its line. So it does, to be
// safe, if it is so long that the slash may have divided after all, and brackets would go uncounted.
func regularExpression(rest string) string {
	const longest = 2000
	inClass := false
	for i := 1; i < min(len(rest), longest) && rest[i] != '\n'; i++ {
		switch rest[i] {
		case '\\':
			i++
		case '[', ']':
			inClass = rest[i] == '['
		case '/':
			if !inClass {
				return rest[:i+1]
			}
		}
	}
	return "/"
}

// nextToken tells apart only the tokens that the screener cares about.
func nextToken(rest string) string {
	if quote := rest[0]; quote == '"' || quote == '\'' {
		i := 1
		for ; i < len(rest) && rest[i] != quote && rest[i] != '\n'; i++ {
			if rest[i] == '\\' {
				i++
			}
		}
		return rest[:min(i+1, len(rest))]
	}
	switch rest[0] {
	case '(', ')', '[', ']', '{', '}', ',', ';', '.':
		return rest[:1]
	case '=', '<', '+', '-':
		for _, token := range [...]string{"=>", "<!--", "<<", "++", "--"} {
			if strings.HasPrefix(rest, token) {
				return token
			}
		}
	}
	n := len(rest) - len(strings.TrimLeftFunc(rest, isWord))
	if '0' <= rest[0] && rest[0] <= '9' && strings.HasPrefix(rest[n:], ".") {
		n++
	}
	return rest[:max(n, 1)]
}

func (s *screener) check(token string) error {
	inTemplate := token[0] == '`' || token[0] == '}' && s.open[len(s.open)-1].template
	if token == ")" || token == "]" || token[0] == '}' {
		s.close()
	}
	inner := &s.open[len(s.open)-1]
	inner.run++
	s.run++
	switch {
	case s.run > maxRun:
		return s.file.Wrap(s.at, limit.Exceeded(maxRun, "tokens in one expression, or levels of nesting"))
	case token == "," || token == ";" || token == "}":
		s.run -= inner.run
		inner.run = 0
	case token == "(" || token == "[" || token == "{" || inTemplate && strings.HasSuffix(token, "${"):
		s.open = append(s.open, bracket{after: s.last, template: inTemplate})
		if len(s.open) > 1+limit.Nesting {
			return s.file.Wrap(s.at, limit.Exceeded(limit.Nesting, "levels of nesting"))
		}
	case token == "=>" && s.last == ")":
		inner.arrows = max(inner.arrows, s.closed.arrows+1)
		if inner.arrows > maxArrows {
			return s.file.Wrap(s.at, limit.Exceeded(maxArrows, "levels of arrow functions within parameters"))
		}
	case token == "<!--": // a comment to an engine, but operators to the parser
		return s.file.Errorf(s.at, "an HTML comment is not supported")
	}
	return nil
}

func (s *screener) close() {
	s.closed = s.open[len(s.open)-1]
	if len(s.open) == 1 {
		return
	}
	s.run -= s.closed.run
	s.open = s.open[:len(s.open)-1]
	outer := &s.open[len(s.open)-1]
	outer.arrows = max(outer.arrows, s.closed.arrows)
}

// afterOperand reports whether a slash here divides.
func (s *screener) afterOperand() bool {
	switch s.last {
	case ")":
		return !slices.Contains([]string{"if", "while", "for", "with"}, s.closed.after)
	case "]", "++", "--":
		return true
	case "", "return", "typeof", "void", "delete", "new", "else", "do", "in", "instanceof", "case", "throw", "extends", "yield", "await":
		return false
	}
	first, _ := utf8.DecodeRuneInString(s.last)
	return isWord(first) || first == '"' || first == '\'' || strings.HasSuffix(s.last, "`")
}
