// Package asmfront reads litmus files in the format of herd7 and litmus7. What differs from one
// architecture to another is in a table for each.
package asmfront

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

type parser struct {
	scanner
	arch        *architecture
	program     *ir.Program
	variables   []variable // parallel to program.Symbols
	threads     []*thread
	mentioned   int // the offset of the first mention of the highest thread
	keys        []key
	symbolic    []symbolicRegister
	accessSizes int  // the sizes of all accesses, each a bit
	hasOffsets  bool // some access of a RISC-V file has an offset
	// shrankTooFar says that a value of some variable does not fit the size that sizeUndeclared gave it. The
	// condition shows that only afterwards, so the file is read again with keepsInts.
	shrankTooFar, keepsInts bool
}

// Parse returns the program in a file.
func Parse(name string, data []byte) (*ir.Program, error) {
	file, err := text.Decode(name, data)
	if err != nil {
		return nil, err
	}
	source, err := blankComments(file, file.Text)
	if err != nil {
		return nil, err
	}
	var p *parser
	for _, keepsInts := range []bool{false, true} {
		p = &parser{scanner: scanner{file, source, 0, len(source)}, program: &ir.Program{File: file, Machine: true}, keepsInts: keepsInts}
		if err := p.parse(); err != nil {
			return nil, err
		}
		if !p.shrankTooFar {
			break
		}
	}
	return p.program, nil
}

func (p *parser) parse() (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.err
		default:
			panic(r)
		}
	}()
	p.header()
	p.initialState()
	p.code()
	p.sizeUndeclared()
	p.ending()
	p.finish()
	return nil
}

// header reads the first line, and skips the description, the Key=value lines and whatever else comes
// before the initial state, as herd7 does.
func (p *parser) header() {
	if p.atEnd() {
		p.failAt(0, "the file is empty")
	}
	start, word := p.here(), p.word()
	p.arch = architectureCalled(word)
	if p.arch == nil {
		p.failAt(start, "only AArch64, ARM, PPC, RISCV, X86 and X86_64 litmus files are supported, and this one starts with %.20q", word)
	}
	p.program.Architecture, p.program.Base = p.arch.Architecture, p.arch.base
	line, _, _ := strings.Cut(p.source[p.pos:], "\n")
	line, _, _ = strings.Cut(line, "{")
	if fields := strings.Fields(line); len(fields) > 0 {
		p.program.Name = strings.TrimSuffix(fields[0], ".litmus")
	}
	p.pos += len(line)
	if !strings.Contains(p.source[p.pos:], "{") {
		p.expected(`"{" and the initial state`)
	}
	for !p.accept("{") {
		rest := p.source[p.pos:]
		line, _, _ := strings.Cut(rest, "\n")
		// A description may go over several lines, and a few public tests never close theirs.
		if description, _, closed := strings.Cut(strings.TrimPrefix(rest, `"`), `"`); p.peek() == '"' && closed && !strings.Contains(description, "\n{") {
			line = rest[:len(description)+2]
		}
		if line == "" {
			p.expected(`"{" and the initial state`)
		}
		p.pos += len(line)
	}
}

// A variable is a location in memory.
type variable struct {
	element         int // its size, or that of its elements
	sized, unsigned bool
	initial         []uint64
	offset          int
}

var typeSizes = map[string]int{
	"uint8_t": 1, "int8_t": 1, "char": 1, "uint16_t": 2, "int16_t": 2, "short": 2,
	"uint32_t": 4, "int32_t": 4, "int": 4, "uint64_t": 8, "int64_t": 8, "long": 8,
}

const maxVariables = 1024

// symbol returns the index of a variable, declaring it as an int if it is new.
func (p *parser) symbol(name string) int {
	i := slices.IndexFunc(p.program.Symbols, func(s ir.Symbol) bool { return s.Name == name })
	if i >= 0 {
		return i
	}
	if i = len(p.variables); i == maxVariables {
		p.check(p.pos, limit.Exceeded(maxVariables, "variables"))
	}
	p.variables = append(p.variables, variable{element: 4})
	p.program.Symbols = append(p.program.Symbols, ir.Symbol{Name: name, Range: event.Range{Index: i * ir.SymbolSpace, Size: 4}})
	return i
}

func (p *parser) address(symbol int) uint64 { return p.program.Base + uint64(symbol)*ir.SymbolSpace }

// constant reads a number, or the name of a variable for its address.
func (p *parser) constant() (word uint64, isAddress bool) {
	if p.atNumber() {
		return p.number(), false
	}
	p.accept("&")
	return p.address(p.symbol(p.name("a number or a variable"))), true
}

// threadPrefix reads "0:" or "P0:", if one is next.
func (p *parser) threadPrefix() (*thread, bool) {
	start := p.here()
	digits := strings.TrimLeft(p.word(), "Pp")
	if digits == "" || !isDigit(digits[0]) || !p.accept(":") {
		p.pos = start
		return nil, false
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n >= limit.Threads {
		p.check(start, limit.Exceeded(limit.Threads, "threads"))
	}
	if n >= len(p.threads) {
		p.mentioned = start
	}
	return p.thread(n), true
}

func (p *parser) thread(n int) *thread {
	for len(p.threads) <= n {
		p.threads = append(p.threads, newThread(p, event.Thread(len(p.threads))))
	}
	return p.threads[n]
}

func (p *parser) initialState() {
	for !p.accept("}") {
		if p.accept(";") {
			continue
		}
		size := typeSizes[p.peekWord()]
		unsigned := size > 0 && p.peek() == 'u'
		if size > 0 {
			if p.word(); p.accept("*") {
				size = p.arch.wordBytes
			}
		}
		if t, ok := p.threadPrefix(); ok {
			p.initialRegister(t, size, unsigned)
		} else if p.peek() == '%' {
			p.initialSymbolic()
		} else {
			p.initialVariable(size, unsigned)
		}
		if c := p.peek(); c != ';' && c != '}' {
			p.expected(`";" or "}"`)
		}
	}
	p.accept(";")
}

func (p *parser) initialRegister(t *thread, size int, unsigned bool) {
	r := p.register()
	if size > 0 {
		t.registers[r.number].size, t.registers[r.number].unsigned = uint8(size), unsigned
	}
	if p.accept("=") {
		word, isAddress := p.constant()
		if r.size < p.arch.wordBytes && !isAddress { // a declared type cuts only what is shown, as in herd7
			word &= mask(r.size)
		}
		if r.number != zeroRegister {
			t.code.Regs[t.reg(r.number)] = value.OfWord(word)
		}
	}
}

func (p *parser) initialVariable(size int, unsigned bool) {
	start, bracketed := p.here(), p.accept("[")
	i, count := p.symbol(p.name("a variable or a register such as 0:X1")), uint64(1)
	if bracketed {
		p.expect("]")
	} else if p.accept("[") {
		count = p.number()
		p.expect("]")
		if size == 0 || count == 0 {
			p.failAt(start, "an array needs a type and a length, as in uint8_t x[8]")
		}
	}
	var initial []uint64
	isAddress := false
	if p.accept("=") {
		initial, isAddress = p.initialValues()
	}
	v, r := &p.variables[i], &p.program.Symbols[i].Range
	if size == 0 && isAddress && !v.sized {
		v.element, r.Size = p.arch.wordBytes, p.arch.wordBytes
	}
	if size > 0 {
		if count > ir.SymbolSpace/2/uint64(size) {
			p.check(start, limit.Exceeded(ir.SymbolSpace/2, "bytes in a variable"))
		}
		v.element, v.sized, v.unsigned, r.Size = size, true, unsigned, size*int(count)
	}
	if len(initial)*v.element > r.Size {
		p.failAt(start, "there are more values than elements")
	}
	if initial != nil {
		v.initial, v.offset = initial, start
	}
}

func (p *parser) initialValues() (words []uint64, isAddress bool) {
	if !p.accept("{") {
		word, isAddress := p.constant()
		return []uint64{word}, isAddress
	}
	for more := true; more; more = p.accept(",") {
		words = append(words, p.number())
	}
	p.expect("}")
	return words, false
}

// code reads the table of instructions, a column for each thread.
func (p *parser) code() {
	columns := 0
	for more := true; more; more = p.accept("|") {
		if columns == limit.Threads {
			p.check(p.pos, limit.Exceeded(limit.Threads, "threads"))
		}
		if name := "P" + strconv.Itoa(columns); !p.keyword(name) {
			p.expected(name)
		}
		columns++
	}
	p.expect(";")
	p.thread(columns - 1)
	p.checkThreads(columns)
	for !p.atEnding() {
		row := p.pos
		for i, t := range p.threads {
			n := strings.IndexAny(p.source[p.pos:], "|;")
			if n < 0 || (p.source[p.pos+n] == ';') != (i == columns-1) {
				p.failAt(row, `syntax error: expected a row of %d cells, with "|" between them and ";" at the end`, columns)
			}
			p.end = p.pos + n
			t.cell()
			p.pos, p.end = p.end+1, len(p.source)
		}
	}
	for _, t := range p.threads {
		p.program.Threads = append(p.program.Threads, t.finish())
	}
}

// sizeUndeclared gives the variables that have no type the size of the accesses, if the architecture's tests
// are uni-size and they all have one. There herd7 pays no heed to sizes, and tests do not declare them.
func (p *parser) sizeUndeclared() {
	size := p.accessSizes
	if !p.arch.Traits().InfersSizes || size == 0 || size&(size-1) != 0 {
		return
	}
	if size < 4 && (p.hasOffsets || p.keepsInts) { // the accesses are to parts of an int
		return
	}
	for i := range p.variables {
		if !p.variables[i].sized {
			p.variables[i].element, p.program.Symbols[i].Range.Size = size, size
			for _, word := range p.variables[i].initial {
				p.noteValue(i, word)
			}
		}
	}
}

// noteValue notes if a variable has shrunk too far to hold a word, as a signed or an unsigned number.
func (p *parser) noteValue(symbol int, word uint64) {
	v := p.variables[symbol]
	if !v.sized && v.element < 4 && word > mask(v.element) && ^word > mask(v.element)>>1 {
		p.shrankTooFar = true
	}
}

func (p *parser) checkThreads(count int) {
	if len(p.threads) > count {
		p.failAt(p.mentioned, "there is no thread %d", len(p.threads)-1)
	}
}

func (p *parser) finish() {
	p.checkThreads(len(p.program.Threads))
	p.program.Blocks = []ir.Block{{Name: "memory", Size: maxVariables * ir.SymbolSpace}}
	for i, v := range p.variables {
		for j, word := range v.initial {
			if word != 0 {
				r := p.program.Symbols[i].Range.Slice(j*v.element, v.element)
				p.program.Setup = append(p.program.Setup, ir.Write{Range: r, Word: word, Offset: v.offset})
			}
		}
	}
}
