//go:build !unix

package text

import "os"

func open(path string) (*os.File, error) { return os.Open(path) }
