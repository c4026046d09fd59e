package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// It builds the command anew, and so runs only in CI.
func TestThePackageRunsInAnEmptyFolder(t *testing.T) {
	if _, err := exec.LookPath("npm"); err != nil || testing.Short() || os.Getenv("CI") == "" {
		t.Skip("needs npm, and CI to be set")
	}
	folder := t.TempDir()
	tarball, err := pack(t.Context(), "..", t.TempDir(), "1.2.3", []string{runtime.GOOS + "/" + runtime.GOARCH})
	if err == nil {
		err = os.CopyFS(folder, os.DirFS("../examples/workers"))
	}
	if err != nil {
		t.Fatal(err)
	}
	run := func(status int, want string, command ...string) {
		cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "npm_config_offline=true", "npm_config_cache="+t.TempDir())
		if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), want) {
			t.Fatalf("%v: %v\n%s", command, cmd.ProcessState, out)
		}
	}
	run(0, "added 1 package", "npm", "install", "--prefix", folder, "--no-audit", "--no-fund", tarball)
	run(0, ": ok", "npx", "tearfree", "verify", "counter.js")
	run(1, ": race", "npx", "tearfree", "verify", "early-reply.mjs")
	if _, err := os.Stat(filepath.Join(folder, "node_modules", "tearfree", "tearfree.d.ts")); err != nil {
		t.Error(err)
	}
}

func TestBadArgumentsAreErrors(t *testing.T) {
	for want, args := range map[string][3]string{"not a version": {"..", "v1", "linux/amd64"}, "not a platform": {"..", "1.0.0", "linux"}, "root of": {".", "1.0.0", "linux/amd64"}} {
		if _, err := pack(t.Context(), args[0], t.TempDir(), args[1], args[2:]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: %v", args, err)
		}
	}
}
