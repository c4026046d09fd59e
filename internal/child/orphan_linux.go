package child

import (
	"os/exec"
	"syscall"
)

// dieWithParent keeps a child from running on after this process has been killed.
func dieWithParent(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
