package js_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/internal/testkit/oracle"
	"github.com/tearfree/tearfree/internal/testkit/proptest"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/litmus"
	"github.com/tearfree/tearfree/litmus/js"
)

// notesOnNode runs each program twice, with random pauses, and returns what its main thread noted each time.
// A run is cut off soon after its workers have started, so it may be only the start of one.
func notesOnNode(t *testing.T, programs []string) (notes [][]string) {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip(err)
	}
	cmd := exec.CommandContext(t.Context(), "node", "-e", `
		const threads = require("node:worker_threads"), { once } = require("node:events"), { setTimeout } = require("node:timers/promises");
		async function run(source) {
			const notes = [], workers = [];
			class Worker extends threads.Worker {
				constructor(...args) { workers.push(super(...args)); }
			}
			new Function("require", "note", source)(() => ({ ...threads, Worker }), (text) => notes.push(text));
			await Promise.all(workers.map((w) => Promise.race([once(w, "online"), once(w, "exit")]).catch(() => {})));
			await setTimeout(25);
			const seen = notes.join(" ");
			await Promise.all(workers.map((w) => w.terminate()));
			return seen;
		}
		(async () => {
			const all = [];
			for (const source of JSON.parse(require("fs").readFileSync(0, "utf8"))) all.push([await run(source), await run(source)]);
			process.stdout.write(JSON.stringify(all), () => process.exit());
		})();`)
	var paused []string
	for _, p := range programs {
		paused = append(paused, oracle.WithPause(p, "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() ** 4 * 40);"))
	}
	input, _ := json.Marshal(paused) // strings always can be
	cmd.Stdin = bytes.NewReader(input)
	out, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(out, &notes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return notes
}

// reaches reports whether some run of a program starts by noting just these words.
func reaches(t *testing.T, program, notes string) bool {
	t.Helper()
	source := fmt.Sprintf("const wanted = %q.split(' '); let next = 0;\n", notes) +
		"function note(text) { if (text !== wanted[next]) process.exit(); assert(++next < wanted.length, 'reached'); }\n" + oracle.WithPause(program, "") +
		"new MessageChannel().port1.on('message', () => {});" // on Node.js too, the process has lived on
	p, err := js.Parse("main.js", []byte(source))
	if err != nil {
		t.Fatal(err, "\n", source)
	}
	v, err := litmus.Verify(t.Context(), p, jsmm.ECMA262, litmus.VerifyOptions{})
	if err != nil || !v.OK() && !strings.Contains(v.Message, "reached") {
		t.Fatal(v, err, "\n", source)
	}
	return !v.OK()
}

func TestRandomWorkersDoOnNodeOnlyWhatIsAllowed(t *testing.T) {
	d, tally := oracle.Dice(proptest.Random(t).IntN), proptest.Tally{}
	programs := make([]string, 12*proptest.Factor())
	if testing.Short() {
		programs = programs[:3]
	}
	for i := range programs {
		programs[i] = oracle.Workers{}.Roll(d)
	}
	for i, runs := range notesOnNode(t, programs) {
		for k, notes := range runs {
			if tally.Count("nothing new", notes == "" || k > 0 && notes == runs[0]) {
				continue
			}
			if !tally.Count("allowed", reaches(t, programs[i], notes)) {
				t.Errorf("Node.js notes %q, which is not allowed of\n%s", notes, programs[i])
			}
			if k == 0 {
				tally.Count("a wrong run is not allowed", !reaches(t, programs[i], notes+" exit0none"))
			}
		}
	}
	tally.Require(t, 3, "allowed", "a wrong run is not allowed")
}
