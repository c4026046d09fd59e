//go:build !linux

package child

import "os/exec"

// dieWithParent has no portable form: elsewhere, the child of a killed process finishes its job.
func dieWithParent(*exec.Cmd) {}
