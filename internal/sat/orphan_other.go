//go:build !linux

package sat

import "os/exec"

// dieWithParent has no portable form: elsewhere, the solver of a killed search finishes its part.
func dieWithParent(*exec.Cmd) {}
