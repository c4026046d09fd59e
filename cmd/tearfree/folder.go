package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/internal/text"
)

var scriptExtensions = []string{".js", ".mjs", ".cjs", ".ts", ".mts", ".cts"}

func isScript(path string) bool {
	return slices.Contains(scriptExtensions, strings.ToLower(filepath.Ext(path))) && !strings.HasSuffix(path, ".d.ts")
}

// testsAmong leaves out the scripts that start no thread, and those that only start threads for another.
func testsAmong(files []input) []input {
	all, imported := scripts{}, map[*script]bool{}
	for _, f := range files {
		if isScript(f.path) {
			for _, s := range all.read(f.path).imports {
				imported[s] = true
			}
		}
	}
	return slices.DeleteFunc(files, func(f input) bool {
		if f.err != nil || !isScript(f.path) {
			return false
		}
		s := all.read(f.path)
		return !s.surelyTest && (imported[s] || !s.mayStartThreads(map[*script]bool{}))
	})
}

// rewritesAmong leaves out the files that do not call rewrite.
func rewritesAmong(files []input) []input {
	return slices.DeleteFunc(files, func(f input) bool {
		data, readErr := text.ReadFile(f.path)
		file, err := text.Decode(f.path, data)
		return readErr == nil && err == nil && !callsRewrite.MatchString(file.Text)
	})
}

// A script is what the text of a file shows of its part in a folder of tests. It is not run, as a library
// or a build script may well do what is not supported.
type script struct {
	surelyTest, namesThread bool
	imports                 []*script
}

var (
	threadAtTopLevel = regexp.MustCompile(`(?m)^(for \(.*\) )?thread\(`)
	threadAnywhere   = regexp.MustCompile(`(^|[^\w.$#])thread(\(| \(\()|\w\(thread\)`)
	callsRewrite     = regexp.MustCompile(`(?m)(^|;)\s*rewrite\s*\(`)
	relativeImport   = regexp.MustCompile(`\b(?:from|import|require)\s*\(?\s*["'](\.\.?/[^"']+)["']`)
)

// scripts are those that have been read, by path.
type scripts map[string]*script

func (all scripts) read(path string) *script {
	path = filepath.Clean(path)
	if s := all[path]; s != nil {
		return s
	}
	s := new(script)
	all[path] = s
	data, readErr := text.ReadFile(path)
	file, err := text.Decode(path, data)
	if readErr != nil || err != nil {
		s.surelyTest = true // running it will say what is wrong
		return s
	}
	s.surelyTest = threadAtTopLevel.MatchString(file.Text)
	s.namesThread = s.surelyTest || threadAnywhere.MatchString(file.Text)
	for _, match := range relativeImport.FindAllStringSubmatch(file.Text, -1) {
		if target := findScript(filepath.Join(filepath.Dir(path), match[1])); target != "" {
			s.imports = append(s.imports, all.read(target))
		}
	}
	return s
}

// findScript returns the file that an import names, or "". The extension may be left out, or be that of
// the JavaScript which a TypeScript file compiles to.
func findScript(path string) string {
	candidates := []string{path}
	for _, stem := range []string{path, strings.TrimSuffix(path, filepath.Ext(path)), filepath.Join(path, "index")} {
		for _, extension := range scriptExtensions {
			candidates = append(candidates, stem+extension)
		}
	}
	for _, candidate := range candidates {
		if info, err := os.Stat(candidate); err == nil && info.Mode().IsRegular() && isScript(candidate) {
			return candidate
		}
	}
	return ""
}

func (s *script) mayStartThreads(seen map[*script]bool) bool {
	seen[s] = true
	return s.namesThread || slices.ContainsFunc(s.imports, func(other *script) bool { return !seen[other] && other.mayStartThreads(seen) })
}
