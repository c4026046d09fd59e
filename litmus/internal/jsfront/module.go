package jsfront

import (
	"encoding/json"
	"path/filepath"

	"github.com/tearfree/tearfree/internal/text"
)

// hasModuleSyntax reports whether a file has a static import, an export or import.meta.
func hasModuleSyntax(file *text.File) bool {
	s, err := screen(file)
	return err == nil && s.isModule
}

// IsNodeModule reports whether Node.js runs a file as an ES module. A .ts file may be compiled to either kind.
func IsNodeModule(file *text.File) bool {
	switch filepath.Ext(file.Name) {
	case ".mjs", ".mts":
		return true
	case ".js":
		return hasModuleSyntax(file) || packageType(file.Name) == "module"
	}
	return false
}

// packageType returns the type in the nearest package.json above a file.
func packageType(name string) string {
	path, err := filepath.Abs(name)
	for err == nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
		if filepath.Base(path) == "node_modules" {
			break
		}
		if data, err := text.ReadFile(filepath.Join(path, "package.json")); err == nil {
			var manifest struct{ Type string }
			_ = json.Unmarshal(data, &manifest) // a broken one has no type
			return manifest.Type
		}
	}
	return ""
}
