package sat

import (
	"os/exec"
	"syscall"
)

// dieWithParent keeps a solver from running on after the search has been killed.
func dieWithParent(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
