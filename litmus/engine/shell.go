package engine

import (
	"errors"
	"fmt"
	"os/exec"
	"strings"
)

// An Engine is a program that runs JavaScript. The zero value is [Node].
type Engine uint8

// The engines.
const (
	Node           Engine = iota // Node.js, and so V8
	JavaScriptCore               // WebKit's shell, jsc
	SpiderMonkey                 // Firefox's shell, as spidermonkey, or js102 and the like
)

var engines = [...]struct {
	name     string
	commands string // any one of them will do
	flags    []string
	install  string
}{
	Node:           {"node", "node", nil, ""},
	JavaScriptCore: {"jsc", "jsc", []string{"--useSharedArrayBuffer=1"}, "libjavascriptcoregtk-4.0-bin"},
	SpiderMonkey:   {"spidermonkey", "spidermonkey js140 js128 js115 js102 js91", nil, "libmozjs-102-dev"},
}

// String returns "node", "jsc" or "spidermonkey".
func (e Engine) String() string {
	if int(e) >= len(engines) {
		return fmt.Sprintf("Engine(%d)", uint8(e))
	}
	return engines[e].name
}

// MarshalText returns the form of [Engine.String].
func (e Engine) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText reads the form of [Engine.String].
func (e *Engine) UnmarshalText(name []byte) error {
	for i := range engines {
		if engines[i].name == string(name) {
			*e = Engine(i)
			return nil
		}
	}
	return fmt.Errorf("there is no engine %q: the engines are node, jsc and spidermonkey", name)
}

// ErrNoEngine is wrapped by the error of [Observe] on a machine without the engine.
var ErrNoEngine = errors.New("not on PATH")

// ErrNoNode is the error of [Observe] on a machine without Node.js. It wraps [ErrNoEngine].
//
// Deprecated: Test for [ErrNoEngine], which covers every engine.
var ErrNoNode = fmt.Errorf("node is %w: install Node.js (https://nodejs.org) to run programs on a real engine", ErrNoEngine)

// find returns the path of the engine's command.
func (e Engine) find() (string, error) {
	if int(e) >= len(engines) {
		return "", fmt.Errorf("there is no %v", e)
	}
	commands := strings.Fields(engines[e].commands)
	for _, command := range commands {
		if path, err := exec.LookPath(command); err == nil {
			return path, nil
		}
	}
	if e == Node {
		return "", ErrNoNode
	}
	return "", fmt.Errorf("%s is %w: on Debian, install %s", strings.Join(commands, " or "), ErrNoEngine, engines[e].install)
}
