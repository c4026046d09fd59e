package tearfree_test

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

// TestGoDocNamesNoPrivatePackage looks at each declaration that go doc shows. An importer cannot follow a name
// into a private package.
func TestGoDocNamesNoPrivatePackage(t *testing.T) {
	for _, importPath := range dependencies(t, "./...") {
		folder, isOwn := strings.CutPrefix(importPath, module)
		if !isOwn || strings.Contains(importPath, "/internal/") || strings.HasPrefix(folder, "cmd/") {
			continue
		}
		for _, name := range must(filepath.Glob(folder + "/*.go")) {
			if !strings.HasSuffix(name, "_test.go") {
				checkShownDeclarations(t, name)
			}
		}
	}
}

func checkShownDeclarations(t *testing.T, name string) {
	positions := token.NewFileSet()
	file := must(parser.ParseFile(positions, name, nil, parser.SkipObjectResolution))
	private := map[string]bool{}
	for _, spec := range file.Imports {
		importPath := strings.Trim(spec.Path.Value, `"`)
		local := path.Base(importPath)
		if spec.Name != nil {
			local = spec.Name.Name
		}
		private[local] = strings.Contains(importPath, "/internal/")
	}
	// This cuts the file down to what go doc shows: no bodies, and nothing unexported.
	must(doc.NewFromFiles(positions, []*ast.File{file}, name))
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			return n.Recv == nil || hasExportedName(n.Recv.List[0].Type)
		case *ast.SelectorExpr:
			if qualifier, ok := n.X.(*ast.Ident); ok && private[qualifier.Name] {
				t.Errorf("%v: go doc shows %v.%v", positions.Position(n.Pos()), qualifier, n.Sel)
			}
		}
		return true
	})
}

// hasExportedName reports whether a receiver's type, such as *T or T[U], is exported.
func hasExportedName(receiver ast.Expr) bool {
	for n := range ast.Preorder(receiver) {
		if name, ok := n.(*ast.Ident); ok {
			return name.IsExported()
		}
	}
	return false
}
