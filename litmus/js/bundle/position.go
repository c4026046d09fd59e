package bundle

import (
	"cmp"
	"encoding/json"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
)

// positions map offsets of the joined script to those of the litmus file and its imports.
type positions struct {
	script   string
	file     *text.File
	mappings []mapping // in order
}

// A mapping holds from an offset of the script up to the next. It leads to -1 in what esbuild adds.
type mapping struct{ from, to int32 }

// A source is a file of the source map.
type source struct {
	start  int // its offset in the litmus file, or -1
	header int // how many lines the loader has put before its text
	*grid
}

// positions reads a source map, and adds the files that it names to the litmus file.
func (l *loader) positions(program *text.File, script string, sourceMap []byte) (*positions, error) {
	var decoded struct {
		Sources  []string
		Mappings string
	}
	if err := json.Unmarshal(sourceMap, &decoded); err != nil {
		return nil, err
	}
	var sources []source
	for _, name := range decoded.Sources {
		sources = append(sources, l.source(program, name))
	}
	p, generated := &positions{script: script, file: program}, newGrid(script)
	var fields [5]int // the column, and the source with its line and column; each is given as a change
	for line, group := range strings.Split(decoded.Mappings, ";") {
		fields[0] = 0
		for segment := range strings.SplitSeq(group, ",") {
			m := mapping{to: -1}
			if addChanges(&fields, segment) >= 4 && sources[fields[1]].start >= 0 && fields[2] >= sources[fields[1]].header {
				s := sources[fields[1]]
				m.to = int32(s.start + s.offset(fields[2]-s.header, fields[3]))
			}
			m.from = int32(generated.offset(line, fields[0]))
			p.mappings = append(p.mappings, m)
		}
	}
	return p, nil
}

func (l *loader) source(program *text.File, name string) source {
	path := filepath.Join(l.folder, name)
	if unescaped, err := url.PathUnescape(name); l.files[path] == nil && err == nil {
		path = filepath.Join(l.folder, unescaped)
	}
	file := l.files[path]
	if file == nil {
		return source{start: -1}
	}
	s := source{start: program.Import(file), grid: newGrid(file.Text)}
	if l.headers[path] != "" {
		s.header = 1
	}
	return s
}

// addChanges adds the base-64 numbers of a segment to some fields, and returns how many there are.
func addChanges(fields *[5]int, segment string) (count int) {
	const digits, more = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", 32
	n, shift := 0, 0
	for _, c := range segment {
		digit := strings.IndexRune(digits, c)
		n, shift = n|digit%more<<shift, shift+5
		if digit < more && count < len(fields) {
			fields[count] += n >> 1 * (1 - 2*(n&1))
			n, shift, count = 0, 0, count+1
		}
	}
	return count
}

func (p *positions) at(offset int32) int32 {
	i, _ := slices.BinarySearchFunc(p.mappings, offset+1, func(m mapping, after int32) int { return cmp.Compare(m.from, after) })
	if i == 0 {
		return -1
	}
	return p.mappings[i-1].to
}

// rest returns the author's text from an offset to the end of its file.
func (p *positions) rest(offset int32) string {
	file, at := p.file.Resolve(int(offset))
	return file.Text[min(max(at, 0), len(file.Text)):]
}

// locate maps a piece of the script. Its end is found only if that is a bracket, as it is for an access.
func (p *positions) locate(s bytecode.Span) bytecode.Span {
	located := bytecode.Span{Offset: p.at(s.Offset)}
	if s.End <= s.Offset || int(s.End) > len(p.script) || located.Offset < 0 {
		return located
	}
	last, bracket := p.at(s.End-1), p.script[s.End-1:s.End]
	if (bracket == ")" || bracket == "]") && last >= located.Offset {
		located.End = located.Offset + closing(p.rest(located.Offset), int(last-located.Offset), bracket[0])
	}
	return located
}

// closing returns the length of text up to the first given bracket that leaves none open and is not before
// an offset. esbuild maps the closing bracket only of some expressions, and otherwise the last token in it.
func closing(text string, from int, bracket byte) int32 {
	const longest = 1000
	depth := 0
	for i := range min(len(text), longest) {
		switch text[i] {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
		if i >= from && depth <= 0 && text[i] == bracket {
			return int32(i + 1)
		}
	}
	return 0
}

// outcome looks at the author's text, since esbuild may number a name, and makes a var of a const.
func (p *positions) outcome(v *bytecode.Variable) (name string, ok bool) {
	if v.Offset < 0 || int(v.Offset) >= len(p.file.Text) {
		return "", false
	}
	rest := p.rest(v.Offset)
	name = rest[:len(rest)-len(strings.TrimLeftFunc(rest, func(r rune) bool { return r == '_' || r == '$' || unicode.In(r, unicode.L, unicode.N, unicode.M) }))]
	suffix, isNamed := strings.CutPrefix(v.Name, name)
	keyword := strings.TrimSpace(strings.TrimPrefix(p.rest(v.Keyword), "export"))
	isConstant := strings.HasPrefix(keyword, "const") || strings.HasPrefix(keyword, "using")
	return name, name != "" && isNamed && strings.Trim(suffix, "0123456789") == "" && !isConstant
}

// A grid finds offsets by line and column, as a source map counts them: from 0, in UTF-16 code units.
type grid struct {
	text   string
	starts []int
	// columns has the offsets of the columns of each line that has been asked for.
	columns map[int][]int32
}

func newGrid(text string) *grid { return &grid{text, lineStarts(text), map[int][]int32{}} }

func lineStarts(text string) []int {
	starts := []int{0}
	for i, r := range text {
		if r == '\n' || r == '\u2028' || r == '\u2029' {
			starts = append(starts, i+len(string(r)))
		}
	}
	return starts
}

func (g *grid) offset(line, column int) int {
	if line >= len(g.starts) {
		return len(g.text)
	}
	start, end := g.starts[line], len(g.text)
	if line+1 < len(g.starts) {
		end = g.starts[line+1]
	}
	columns, known := g.columns[line]
	if !known {
		for i, r := range g.text[start:end] {
			for range utf16.RuneLen(r) {
				columns = append(columns, int32(i))
			}
		}
		g.columns[line] = columns
	}
	if column >= len(columns) {
		return end
	}
	return start + int(columns[column])
}
