package bundle

import (
	"encoding/json"
	"path/filepath"
	"strings"
)

// Node.js runs a file's imports in the order written. esbuild runs an imported CommonJS file, or a module
// that is also loaded by a call, only at the start of the importer's own code, and so after all its other
// imports. To put that right, a header imports each file once more, through a module that has no other import.

// inTurn starts the name of the module that only imports the file whose path follows.
const inTurn = "tearfree:in-turn:"

// An importGraph is the part of esbuild's metafile that says what each file imports, in the order written.
type importGraph struct {
	Inputs map[string]struct {
		Format  string
		Imports []struct {
			Path, Kind string
			External   bool // as is an import of types only
		}
	}
}

// planOrder sets the headers, and reports whether the program needs them.
func (l *loader) planOrder(metafile string) bool {
	var graph importGraph
	if json.Unmarshal([]byte(metafile), &graph) != nil {
		return false
	}
	headers, runsLate := map[string]string{}, false
	for name, input := range graph.Inputs {
		var imports []string
		for _, im := range input.Imports {
			path := filepath.Join(l.folder, im.Path)
			if im.External || l.files[path] == nil || filepath.Ext(path) == ".json" {
				continue // it has no effects to order
			}
			if im.Kind == "import-statement" {
				imports = append(imports, importOf(inTurn+path))
			}
			runsLate = runsLate || im.Kind != "import-statement" || graph.Inputs[im.Path].Format != "esm"
		}
		if len(imports) > 1 {
			headers[filepath.Join(l.folder, name)] = strings.Join(imports, " ")
		}
	}
	if !runsLate || len(headers) == 0 {
		return false
	}
	l.headers = headers
	return true
}
