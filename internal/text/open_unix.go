//go:build unix

package text

import (
	"os"
	"syscall"
)

// open spares a file the five system calls with which os.Open tries to poll it. On a corpus of small
// files they cost as much as parsing.
func open(path string) (*os.File, error) {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return os.Open(path) // for its retries, and its error
	}
	return os.NewFile(uintptr(fd), path), nil
}
