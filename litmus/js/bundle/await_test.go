package bundle_test

import "testing"

// Each of these also parses as a script, in which await is a name.
func TestAwaitAtTheTopLevel(t *testing.T) {
	for _, source := range []string{
		`let r = await (async () => 7)();`,
		`let r; try { r = await (7); } catch { r = "caught"; }`,
		`import { setTimeout as sleep } from "node:timers/promises"; let r = await sleep(5, 7);`,
		`let r = await (new Promise((resolve) => { setTimeout(resolve, 1, 8); setImmediate(resolve, 7); }));`,
	} {
		if got, err := outcomes(t, "-- t.mjs --\n"+source+"thread(() => {});"); got != "[r=7]" {
			t.Errorf("%s\ngot %s, %v", source, got, err)
		}
	}
}
