package wasm

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/bytecode"
	"github.com/tearfree/tearfree/litmus/internal/jsfront/eval"
	"github.com/tearfree/tearfree/litmus/wasm/internal/module"
	"github.com/tearfree/tearfree/litmus/wasm/internal/wat"
)

// A script becomes a JavaScript litmus file. The commands before its first thread are the top level. Each thread
// has a variable that says whether its commands have done as they should, and the condition is that all have.

// mostPlaces is how many places in memory an outcome lists.
const mostPlaces = 64

// A translation is that file, while it is being written.
type translation struct {
	file    *text.File
	modules []*eval.Module
	decoded []*module.Module
	code    strings.Builder
	// starts has where each piece of the code starts, and origins where its command is.
	starts, origins []int
	// variables has the outcome's name for each that the code declares, and statuses those of the threads.
	variables map[string]string
	statuses  []string
	// early writes each module that is moved to the top level.
	early map[int]func()
	// flags counts those that order the start or the end of a thread.
	flags int
	// left are the places in memory that the threads may write.
	left      []event.Range
	unchecked map[string]bool // a sentence for each kind of assertion that was skipped
}

// A scope is what one thread knows.
type scope struct {
	status string
	// instances has the number of each module by its name, with the latest under "".
	instances map[string]int
	// registered has the module for each name that imports may use.
	registered map[string]int
	// ends has the flag of each thread that this one has started.
	ends  map[string]int
	isTop bool
	// firstOwn is the first module that was not made by the top level.
	firstOwn int
	// children are the threads that it starts, which are written after it.
	children []func() error
}

func parseScript(name string, source []byte) (*ir.Program, error) {
	file, err := text.Decode(name, source)
	if err != nil {
		return nil, err
	}
	commands, err := wat.Script(file)
	if err != nil {
		return nil, err
	}
	if len(commands) == 0 {
		return nil, file.Errorf(0, "the script has no command")
	}
	t := &translation{file: file}
	program, err := t.lower(commands)
	if err != nil {
		return nil, err
	}
	// Only the code shows where the threads write, so it is made again with reads of those places.
	if t = (&translation{file: file, left: written(program, t.flags > 0)}); len(t.left) > 0 {
		return t.lower(commands)
	}
	return program, nil
}

// written lists the places that the threads are known to write. The last buffer may hold the flags.
func written(p *ir.Program, hasFlags bool) (places []event.Range) {
	for _, code := range p.Threads {
		for _, site := range p.Sites(code) {
			isOwn := hasFlags && int(site.Reach.Block) == len(p.Blocks)-1 || p.Blocks[site.Reach.Block].Size <= 4
			if site.MayWrite() && site.Exact && site.Reach.Size > 0 && !isOwn {
				places = append(places, site.Reach)
			}
		}
	}
	slices.SortFunc(places, func(a, b event.Range) int { return cmp.Or(int(a.Block-b.Block), a.Index-b.Index, a.Size-b.Size) })
	places = slices.Compact(places)
	return places[:min(len(places), mostPlaces)]
}

func (t *translation) lower(commands []wat.Command) (*ir.Program, error) {
	t.variables, t.unchecked, t.early = map[string]string{}, map[string]bool{}, map[int]func(){}
	if err := t.script(commands); err != nil {
		return nil, err
	}
	locate := func(s bytecode.Span) bytecode.Span {
		at := int32(t.origins[max(0, sort.SearchInts(t.starts, int(s.Offset)+1)-1)])
		return bytecode.Span{Offset: at, End: at}
	}
	outcome := func(v *bytecode.Variable) (string, bool) { return t.variables[v.Name], t.variables[v.Name] != "" }
	script := jsfront.Script{File: t.file, Text: t.code.String(), Locate: locate, Outcome: outcome}
	program, err := jsfront.Lower(script, jsfront.Options{Extension: extension(append([]*eval.Module{}, t.modules...), false)})
	if err != nil {
		return nil, err
	}
	program.Racy, program.Script.Compiles, program.Condition.Text = true, true, "every assertion holds"
	program.Assumptions = append(program.Assumptions, slices.Sorted(maps.Keys(t.unchecked))...)
	for i := range program.Vars {
		if n, isPlace := strings.CutPrefix(program.Vars[i].Name, "#"); isPlace {
			index, _ := strconv.Atoi(n) // variable has written it
			program.Vars[i].Name = program.Place(t.left[index])
		}
	}
	return program, nil
}

func (t *translation) write(at int, format string, args ...any) {
	t.starts, t.origins = append(t.starts, t.code.Len()), append(t.origins, at)
	fmt.Fprintf(&t.code, format+"\n", args...)
}

// variable adds one to the outcome.
func (t *translation) variable(shown string) string {
	for slices.Contains(slices.Collect(maps.Values(t.variables)), shown) {
		shown += "'"
	}
	name := fmt.Sprint("v", len(t.variables))
	t.variables[name] = shown
	return name
}

func (t *translation) newScope(shown string) *scope {
	t.statuses = append(t.statuses, t.variable(shown))
	return &scope{status: t.statuses[len(t.statuses)-1], instances: map[string]int{}, registered: map[string]int{}, ends: map[string]int{}}
}

func isKind(kind wat.Kind) func(wat.Command) bool {
	return func(c wat.Command) bool { return c.Kind == kind }
}

// leading returns how many commands at the start have a kind.
func leading(commands []wat.Command, kind wat.Kind) (n int) {
	for n < len(commands) && commands[n].Kind == kind {
		n++
	}
	return n
}

func (t *translation) script(commands []wat.Command) error {
	first := slices.IndexFunc(commands, isKind(wat.Thread))
	if first < 0 {
		first = len(commands)
	}
	main := t.newScope("script")
	main.isTop = true
	t.write(0, `const registry = Object.create(null); %s = "ok";`, main.status)
	if err := t.commands(main, commands[:first]); err != nil {
		return err
	}
	main.isTop, main.firstOwn = false, len(t.modules)
	threads, rest := commands[first:first+leading(commands[first:], wat.Thread)], commands[first:]
	rest = rest[len(threads):]
	waits := rest[:leading(rest, wat.Wait)]
	waitsForAll := true
	for i, c := range threads {
		isNamesake := func(other wat.Command) bool { return other.ID == c.ID }
		mayEndLater := slices.ContainsFunc(c.Body, isKind(wat.Thread)) || slices.ContainsFunc(threads[i+1:], isNamesake)
		waitsForAll = waitsForAll && slices.ContainsFunc(waits, isNamesake) && !mayEndLater
	}
	// Usually the script waits for all its threads at once, and what follows needs no thread of its own.
	joins := waitsForAll && !slices.ContainsFunc(rest, isKind(wat.Thread))
	for _, c := range threads {
		t.start(main, c, false, !joins)
	}
	for _, w := range waits {
		if _, started := main.ends[w.ID]; !started {
			return t.file.Errorf(w.At, "there is no thread %s", w.ID)
		}
	}
	if err := t.children(main); err != nil {
		return err
	}
	if joins {
		rest = rest[len(waits):]
	} else {
		t.write(startOf(rest), "thread(() => {")
		if err := t.body(main, rest, ""); err != nil {
			return err
		}
		rest = nil
	}
	if len(threads) == 0 {
		t.write(0, "thread(() => {});")
	}
	t.write(startOf(rest), "after(() => {")
	for i, r := range t.left {
		t.write(startOf(waits), "%s = wast.peek(%d, %d, %d);", t.variable(fmt.Sprint("#", i)), r.Block, r.Index, r.Size)
	}
	if err := t.body(main, rest, ""); err != nil {
		return err
	}
	t.write(0, "var %s;", strings.Join(t.names(), ", "))
	for _, status := range t.statuses[1:] {
		t.write(0, `%s = "ok";`, status)
	}
	for _, number := range slices.Sorted(maps.Keys(t.early)) {
		t.early[number]()
	}
	if t.flags > 0 {
		t.write(0, "const threads = new Int32Array(new SharedArrayBuffer(%d));", 4*t.flags)
	}
	t.write(0, `forall(() => %s === "ok");`, strings.Join(t.statuses, ` === "ok" && `))
	return nil
}

// startOf returns where some commands start.
func startOf(commands []wat.Command) int {
	if len(commands) == 0 {
		return 0
	}
	return commands[0].At
}

func (t *translation) names() (names []string) {
	for i := range len(t.variables) {
		names = append(names, fmt.Sprint("v", i))
	}
	return names
}

// body writes the commands of a function, its last statement, and then the threads that it starts.
func (t *translation) body(s *scope, commands []wat.Command, last string) error {
	if err := t.commands(s, commands); err != nil {
		return err
	}
	t.write(t.origins[len(t.origins)-1], "%s });", last)
	return t.children(s)
}

func (t *translation) children(s *scope) error {
	children := s.children
	s.children = nil
	for _, write := range children {
		if err := write(); err != nil {
			return err
		}
	}
	return nil
}

// A flag is a SeqCst word that one thread raises and another spins on. That orders the two, and does no more.
const (
	raise  = "Atomics.store(threads, %d, 1);"
	spinOn = "while (!Atomics.load(threads, %d));"
)

func (t *translation) newFlag() int {
	t.flags++
	return t.flags - 1
}

// start starts a thread: at once, or when the one in hand comes here.
func (t *translation) start(parent *scope, c wat.Command, later, isAwaited bool) {
	first, last := "", ""
	if later {
		flag := t.newFlag()
		t.write(c.At, raise, flag)
		first = fmt.Sprintf(spinOn, flag)
	}
	if parent.ends[c.ID] = -1; isAwaited {
		parent.ends[c.ID] = t.newFlag()
		last = fmt.Sprintf(raise, parent.ends[c.ID])
	}
	known, registered := maps.Clone(parent.instances), maps.Clone(parent.registered)
	parent.children = append(parent.children, func() error {
		s := t.newScope(cmp.Or(c.ID, "thread"))
		s.firstOwn = parent.firstOwn
		for _, name := range c.Shared {
			number, ok := known[name]
			switch {
			case !ok:
				return t.file.Errorf(c.At, "there is no module %s", name)
			case number >= s.firstOwn && t.early[number] == nil:
				return t.file.Errorf(c.At, "sharing a module that has imports or a start function, and was made after the first thread, is not supported")
			case hasOwnState(t.decoded[number]):
				return t.file.Errorf(c.At, "sharing a module with a mutable global, a table, a passive segment or an unshared memory is not supported")
			}
			s.instances[name] = number
		}
		t.write(c.At, "thread(() => { const registry = Object.create(null); %s", first)
		// Binaryen's scripts take for granted that a module is shared with the names that it was registered under.
		for _, name := range slices.Sorted(maps.Keys(registered)) {
			if slices.Contains(slices.Collect(maps.Values(s.instances)), registered[name]) {
				s.registered[name] = registered[name]
				t.write(c.At, "registry[%s] = m%d;", quote(name), registered[name])
			}
		}
		return t.body(s, c.Body, last)
	})
}

// hasOwnState reports whether an instance can change anything but shared memory. Each thread would change a copy.
func hasOwnState(m *module.Module) bool {
	return len(m.Tables) > 0 || len(m.Memories) > 0 && !m.Memories[0].Shared ||
		slices.ContainsFunc(m.Globals, func(g module.Global) bool { return g.Mutable }) ||
		slices.ContainsFunc(m.Datas, func(d module.Data) bool { return d.Mode == module.Passive })
}

func (t *translation) commands(s *scope, commands []wat.Command) error {
	for _, c := range commands {
		switch c.Kind {
		case wat.Thread:
			t.start(s, c, true, true)
		case wat.Wait:
			flag, started := s.ends[c.ID]
			if !started {
				return t.file.Errorf(c.At, "there is no thread %s", c.ID)
			}
			if flag >= 0 {
				t.write(c.At, spinOn, flag)
			}
		default:
			code, err := t.command(s, c)
			if _, isPlaced := errors.AsType[*text.Error](err); err != nil && !isPlaced {
				err = t.file.Wrap(c.At, err)
			}
			if err != nil {
				return err
			}
			if code != "" {
				t.attempt(s.status, c.At, code)
			}
		}
	}
	return nil
}

// attempt writes a command, and notes in a thread's status if it throws.
func (t *translation) attempt(status string, at int, code string) {
	t.write(at, "try { %s } catch (e) { %s = `line %d fails: ${e}`; }", code, status, t.file.Position(at).Line)
}
