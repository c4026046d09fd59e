package cat

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tearfree/tearfree/internal/text"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	word
	keyword
	quoted
	symbol
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

func (t token) is(text string) bool { return t.text == text && (t.kind == keyword || t.kind == symbol) }

func (t token) String() string {
	if t.kind == endOfFile {
		return "the end of the file"
	}
	return fmt.Sprintf("%.40q", t.text)
}

var keywords = strings.Fields(`let rec and in fun include as acyclic irreflexive empty
	ordered never-between races convention redefine drop lemma`)

// herdKeywords are those that herd's dialect adds to the core.
var herdKeywords = strings.Fields(`show unshow flag procedure call end begin with if then else try variant`)

// refused gives the keywords and symbols of the rest of cat, with what each is for.
var refused = map[string]string{
	"forall": onMembers, "do": onMembers, "match": onMembers, "++": onMembers,
	"enum": onTags, "instructions": onTags, "'": onTags,
	"from":             "it chooses a relation, and only rf and co are chosen here",
	"undefined_unless": "it makes a whole test undefined", "assert": "it checks the model itself", "debug": "it prints a value",
	"catdep": "the model works out dependencies from events for registers, which executions here lack",
	"withco": onOptions, "withoutco": onOptions, "withinit": onOptions, "withoutinit": onOptions, "withsc": onOptions, "withoutsc": onOptions,
}

const (
	onMembers = "it takes values apart, and a model here is a term over whole sets and relations"
	onTags    = "it concerns tags, which events here lack"
	onOptions = "it sets an option of herd"
)

// beyondCore reports whether a word is a keyword of herd's that the core lacks.
func beyondCore(word string) bool { return slices.Contains(herdKeywords, word) || refused[word] != "" }

// symbols lists each before any that it starts with.
var symbols = strings.Fields(`^-1 ^+ ^* -> <= ++ || && ( ) [ ] { } | & ; \ * + ? ~ , = 0 '`)

// scan splits a file into tokens, the last of which is endOfFile.
func scan(f *text.File) (tokens []token, err error) {
	for at := 0; ; {
		if at, err = skipSpace(f, at); err != nil {
			return nil, err
		}
		if at == len(f.Text) {
			return append(tokens, token{endOfFile, "", at}), nil
		}
		t, length, err := scanToken(f, at)
		if err != nil {
			return nil, err
		}
		tokens, at = append(tokens, t), at+length
	}
}

func scanToken(f *text.File, at int) (t token, length int, err error) {
	rest := f.Text[at:]
	switch first, _ := utf8.DecodeRuneInString(rest); {
	case first == '"':
		end := strings.IndexAny(rest[1:], "\"\n")
		if end < 0 || rest[1+end] != '"' {
			return t, 0, f.Errorf(at, "this string does not end on its line")
		}
		return token{quoted, rest[1 : 1+end], at}, end + 2, nil
	case startsWord(first):
		for length < len(rest) && continuesWord(rune(rest[length])) && !strings.HasPrefix(rest[length:], "->") {
			length++
		}
		// A file that states no lemma may use the word as a name.
		if w := rest[:length]; slices.Contains(keywords, w) && (w != "lemma" || strings.Contains(f.Text, "<=")) {
			return token{keyword, rest[:length], at}, length, nil
		}
		if beyondCore(rest[:length]) {
			return token{keyword, rest[:length], at}, length, nil
		}
		if strings.HasPrefix(rest[length:], "'") {
			length++
		}
		return token{word, rest[:length], at}, length, nil
	default:
		for _, s := range symbols {
			if strings.HasPrefix(rest, s) {
				return token{symbol, s, at}, len(s), nil
			}
		}
		return t, 0, f.Errorf(at, "the character %q has no meaning here", first)
	}
}

func startsWord(r rune) bool { return r == '_' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

func continuesWord(r rune) bool { return startsWord(r) || '0' <= r && r <= '9' || r == '.' || r == '-' }

// skipSpace returns the offset of the next token, past space and the three kinds of comment.
func skipSpace(f *text.File, at int) (int, error) {
	for {
		rest := strings.TrimLeftFunc(f.Text[at:], unicode.IsSpace)
		at = len(f.Text) - len(rest)
		switch {
		case strings.HasPrefix(rest, "#"), strings.HasPrefix(rest, "//"):
			line, _, _ := strings.Cut(rest, "\n")
			at += len(line)
		case strings.HasPrefix(rest, "(*"):
			length := commentLength(rest)
			if length < 0 {
				return 0, f.Errorf(at, "this comment does not end")
			}
			at += length
		default:
			return at, nil
		}
	}
}

// commentLength returns the length of the comment that s starts with, in which others may nest, or -1.
func commentLength(s string) int {
	depth := 0
	for i := 0; i+1 < len(s); i++ {
		switch s[i : i+2] {
		case "(*":
			depth, i = depth+1, i+1
		case "*)":
			depth, i = depth-1, i+1
		}
		if depth == 0 {
			return i + 1
		}
	}
	return -1
}
