package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
)

// An input is a file to run, or a path that could not be listed.
type input struct {
	path string
	err  error
}

// expand replaces each folder by the tests below it, in order of name.
func expand(paths []string) []input {
	return expandTo(paths, testsAmong, ".js, .wast or .litmus file that is a test")
}

// expandTo replaces each folder by some of the files below it.
func expandTo(paths []string, choose func([]input) []input, wanted string) (inputs []input) {
	for _, root := range paths {
		if info, err := os.Stat(root); err != nil || !info.IsDir() {
			inputs = append(inputs, input{path: root}) // reading it will say what is wrong
			continue
		}
		found := choose(filesBelow(root))
		if len(found) == 0 {
			found = []input{{root, fmt.Errorf("%s: the folder has no %s", root, wanted)}}
		}
		inputs = append(inputs, found...)
	}
	return inputs
}

func filesBelow(root string) (files []input) {
	// The separator makes the walk enter a folder that is given by a symbolic link.
	_ = filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == "node_modules" && filepath.Clean(path) != filepath.Clean(root) {
			return filepath.SkipDir
		}
		if err != nil || !entry.IsDir() && (isScript(path) || isMachineFile(path) || strings.EqualFold(filepath.Ext(path), ".wast")) {
			files = append(files, input{path, err})
		}
		return nil
	})
	return files
}

// inOrder works on several inputs at once, and consumes the results in the order of the inputs. more
// tells consume that the next result is ready too, so that it can flush only when it is about to wait.
func inOrder(inputs []input, jobs int, work func(input) *report, consume func(r *report, more bool)) {
	results := make([]chan *report, len(inputs))
	for i := range results {
		results[i] = make(chan *report, 1)
	}
	var next atomic.Int64
	for range min(jobs, len(inputs)) {
		go func() {
			for i := int(next.Add(1)) - 1; i < len(inputs); i = int(next.Add(1)) - 1 {
				results[i] <- work(inputs[i])
			}
		}()
	}
	for i, result := range results {
		r := <-result
		consume(r, i+1 < len(results) && len(results[i+1]) > 0)
	}
}
