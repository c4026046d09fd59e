package oracle

import (
	"fmt"
	"strings"
)

// Workers draws whole programs for Node.js: a main thread and one or two workers, which post, listen, close, fail
// and are terminated. The main thread tells all that it sees to the function note, which the caller defines.
// Every thread calls pause between its steps, which may sleep.
type Workers struct {
	// Plain adds plain accesses and waits, and so races and deadlocks.
	Plain bool
}

// Roll returns a program.
func (w Workers) Roll(d Dice) string {
	var b strings.Builder
	b.WriteString(`const { Worker, MessageChannel, receiveMessageOnPort } = require("node:worker_threads");
const x = new Int32Array(new SharedArrayBuffer(8)), { port1, port2 } = new MessageChannel(), show = (m) => m?.v ?? m;
`)
	workers := 1 + d(3)/2
	ports := []string{"port1", Pick(d, "port2", "undefined")}
	for i := range workers {
		fmt.Fprintf(&b, "const w%d = new Worker(%q, { eval: true, workerData: { x, port: %s }, transferList: [%[3]s].filter(Boolean) });\n", i, w.worker(d, workers), ports[i])
		fmt.Fprintf(&b, "w%d.on('error', (e) => note('error%[1]d' + e.message));\n", i)
		for _, event := range []string{"message", "exit", "online"} {
			if !d.OneIn(3) && (event != "online" || d.OneIn(3)) {
				fmt.Fprintf(&b, "w%d.%s(%q, (m) => { note('%[3]s%[1]d' + show(m)); %[4]s });\n", i, Pick(d, "on", "on", "once"), event, w.reaction(d, workers, event))
			}
		}
	}
	holdsPort := workers == 1 || ports[1] != "port2"
	for range d(3) {
		actions := []string{w.mainAction(d, workers), w.mainAction(d, workers)}
		if holdsPort {
			actions = append(actions, Pick(d, "port2.on('message', (m) => note('port' + show(m)));", "port2.on('close', () => note('close'));",
				"note('poll' + show(receiveMessageOnPort(port2)?.message));", "port2.postMessage(4);", "port2.close();"))
		}
		b.WriteString("pause(); " + Pick(d, actions...) + "\n")
	}
	if w.Plain { // which races with a plain write of a worker, unless the event comes after that
		b.WriteString(Pick(d, "", "x[1];", "w0.on('message', () => x[1]);", "w0.on('exit', () => x[1]);"))
	}
	return b.String()
}

// reaction never posts in reply to a message, or two threads could go on for ever.
func (w Workers) reaction(d Dice, workers int, event string) string {
	action := Pick(d, "", "", "Promise.resolve().then(() => note('job'));", w.mainAction(d, workers))
	if event == "message" && strings.Contains(action, "postMessage") {
		return ""
	}
	return action
}

func (w Workers) mainAction(d Dice, workers int) string {
	worker := fmt.Sprint("w", d(workers))
	actions := []string{
		worker + ".postMessage(" + content(d) + ");", worker + ".postMessage(" + content(d) + ");", worker + ".terminate();",
		"note('load' + Atomics.load(x, 0));", "Atomics.store(x, 0, 3);",
	}
	if w.Plain {
		actions = append(actions, "x[1]++;", "note(x[1]);", "Atomics.notify(x, 0);", worker+".unref();")
	}
	return Pick(d, actions...)
}

func content(d Dice) string {
	return Pick(d, "1", "'a'", "{ v: 2 }", "{ v: Atomics.load(x, 0) }", "[Atomics.add(x, 0, 1), 5]")
}

func (w Workers) worker(d Dice, workers int) string {
	code := `const { parentPort, workerData: { x, port }, receiveMessageOnPort } = require("node:worker_threads");`
	for range 1 + d(4-workers) {
		action := w.workerAction(d, content(d), false)
		if d.OneIn(3) {
			action = fmt.Sprintf("%s('message', (m) => { %s %s });", Pick(d, "parentPort.on", "parentPort.once", "port?.on", "port?.once"),
				w.workerAction(d, "m", true), Pick(d, "", w.workerAction(d, content(d), true)))
		}
		if w.Plain && d.OneIn(4) {
			action = "x[1] = 2; " + action
		}
		code += " pause(); " + action
	}
	return "/*pause*/" + code
}

func (w Workers) workerAction(d Dice, message string, replies bool) string {
	actions := []string{
		"parentPort.postMessage(" + message + ");", "parentPort.postMessage(" + message + ");", "parentPort.postMessage(" + message + ");",
		"Atomics.add(x, 0, 1);", "if (port) parentPort.postMessage(receiveMessageOnPort(port)?.message);",
		Pick(d, "port?.close();", "parentPort.close();", "if (Atomics.load(x, 0) < 2) throw new Error('e');", "process.exit(2);"),
		"port?.postMessage(" + message + "); Atomics.store(x, 0, 1);",
	}
	if replies { // two workers would echo for ever
		actions = actions[:len(actions)-1]
	}
	if w.Plain {
		actions = append(actions, "x[1] = 1;", "x[1] = 1; x[1] = 0;", "Atomics.wait(x, 0, 0);", "while (Atomics.load(x, 0) === 0);")
	}
	return Pick(d, actions...)
}

// WithPause gives each thread of a program of [Workers] its function pause, which has some statements.
func WithPause(program, statements string) string {
	pause := "function pause() { " + statements + " }"
	return pause + strings.ReplaceAll(program, "/*pause*/", pause)
}
