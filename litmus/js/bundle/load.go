package bundle

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/evanw/esbuild/pkg/api"

	"github.com/tearfree/tearfree/internal/limit"
	"github.com/tearfree/tearfree/internal/text"
	"github.com/tearfree/tearfree/litmus/internal/jsfront"
)

// madeUp is esbuild's namespace for the modules that are no files. The path of each is its code.
const madeUp = "tearfree"

// nodeModules are those that Node.js finds without the prefix node:.
const nodeModules = `assert async_hooks buffer child_process cluster console constants crypto dgram diagnostics_channel dns
	domain events fs http http2 https inspector module net os path perf_hooks process punycode querystring readline repl stream
	string_decoder timers tls tty url util v8 vm wasi worker_threads zlib`

// A loader gives esbuild the files of one program, each decoded and screened as the litmus file is.
type loader struct {
	main         *text.File
	path, folder string // of main, absolute
	onDisk       bool   // main is a regular file
	isCommonJS   bool   // main may be wrapped in a function
	// headers has a line to put before the text of some files, by absolute path; see planOrder.
	headers map[string]string

	mutex sync.Mutex
	files map[string]*text.File // by absolute path
	bytes int
	// requirers are the paths of the files that call the global require.
	requirers map[string]bool
}

func newLoader(main *text.File) (*loader, error) {
	path, err := filepath.Abs(main.Name)
	if err != nil {
		return nil, err
	}
	l := &loader{main: main, path: path, requirers: map[string]bool{}}
	// Both esbuild and Node.js know a file by its real path.
	if target, err := filepath.EvalSymlinks(path); err == nil {
		if info, err := os.Stat(target); err == nil && info.Mode().IsRegular() {
			l.path, l.onDisk = target, true
		}
	}
	l.folder, l.files = filepath.Dir(l.path), map[string]*text.File{l.path: main}
	return l, nil
}

func importOf(path string) string { return "import " + strconv.Quote(path) + ";" }

func (l *loader) setUp(build api.PluginBuild) {
	build.OnResolve(api.OnResolveOptions{Filter: ".*"}, func(args api.OnResolveArgs) (api.OnResolveResult, error) {
		return l.resolve(build, args), nil
	})
	build.OnLoad(api.OnLoadOptions{Filter: ".*", Namespace: madeUp}, func(args api.OnLoadArgs) (api.OnLoadResult, error) {
		return api.OnLoadResult{Contents: &args.Path, ResolveDir: l.folder}, nil
	})
	build.OnLoad(api.OnLoadOptions{Filter: ".*", Namespace: "file"}, l.load)
}

// probe marks a resolution that resolve itself has asked for.
type probe struct{}

// resolve leaves an import to esbuild by returning no path.
func (l *loader) resolve(build api.PluginBuild, args api.OnResolveArgs) api.OnResolveResult {
	if args.Kind == api.ResolveJSRequireCall {
		l.mutex.Lock()
		l.requirers[args.Importer] = true
		l.mutex.Unlock()
	}
	name, isNode := strings.CutPrefix(args.Path, "node:")
	root, _, _ := strings.Cut(name, "/")
	switch {
	case args.Path == l.path && !l.onDisk: // only a file that esbuild finds by itself gets its tsconfig.json
		return api.OnResolveResult{Path: l.path}
	case strings.HasPrefix(args.Path, inTurn):
		return api.OnResolveResult{Namespace: madeUp, Path: importOf(strings.TrimPrefix(args.Path, inTurn))}
	case isNode || slices.Contains(strings.Fields(nodeModules), root) && !strings.HasSuffix(name, "/"):
		return api.OnResolveResult{Namespace: madeUp, Path: "module.exports = requireOfHost(" + strconv.Quote("node:"+name) + ")"}
	case args.PluginData == probe{}, args.Kind != api.ResolveJSRequireCall && args.Kind != api.ResolveJSDynamicImport:
		return api.OnResolveResult{}
	}
	// A call that is never made may name a module that is not there.
	options := api.ResolveOptions{Importer: args.Importer, ResolveDir: args.ResolveDir, Kind: args.Kind, PluginData: probe{}}
	if len(build.Resolve(args.Path, options).Errors) == 0 {
		return api.OnResolveResult{}
	}
	message := strconv.Quote("Cannot find module '" + args.Path + "'")
	return api.OnResolveResult{Namespace: madeUp, Path: `module.exports = 0; throw Object.assign(new Error(` + message + `), { code: "MODULE_NOT_FOUND" })`}
}

// requireInModule returns an error if an ES module calls require, which esbuild follows and Node.js does not.
func (l *loader) requireInModule() error {
	for _, path := range slices.Sorted(maps.Keys(l.requirers)) {
		if file := l.files[path]; file != nil && jsfront.IsNodeModule(file) {
			return file.Errorf(max(strings.Index(file.Text, "require("), 0), "require in an ES module, where Node.js does not define it, is not supported")
		}
	}
	return nil
}

func (l *loader) load(args api.OnLoadArgs) (api.OnLoadResult, error) {
	file, err := l.read(args.Path)
	if err != nil {
		return api.OnLoadResult{}, err
	}
	// esbuild would open the source map that a comment names. The new text keeps every position.
	contents := strings.ReplaceAll(file.Text, "# sourceMappingURL=", "# sourceMappingURL ")
	contents = strings.ReplaceAll(contents, "@ sourceMappingURL=", "@ sourceMappingURL ")
	if header := l.headers[args.Path]; header != "" {
		if rest, isHashbang := strings.CutPrefix(contents, "#!"); isHashbang {
			contents = "//" + rest
		}
		contents = header + "\n" + contents
	}
	if file == l.main && !l.isCommonJS {
		contents += "\nexport {};" // or pasted code that sets module.exports would wrap the file in a function
	}
	return api.OnLoadResult{Contents: &contents, Loader: loaderFor(args.Path), ResolveDir: filepath.Dir(args.Path)}, nil
}

func (l *loader) read(path string) (*text.File, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if file := l.files[path]; file != nil {
		return file, nil
	}
	if len(l.files) > limit.Imports {
		return nil, limit.Exceeded(limit.Imports, "imported files")
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", l.nameOf(path))
	}
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".node" || extension == ".wasm" {
		return nil, fmt.Errorf("importing %s is not supported: it is not JavaScript", l.nameOf(path))
	}
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	l.bytes += len(data)
	if l.bytes > limit.ImportMiB<<20 {
		return nil, limit.Exceeded(limit.ImportMiB, "MiB of imported files")
	}
	file, err := text.Decode(l.nameOf(path), data)
	if err != nil {
		return nil, err
	}
	if _, err := jsfront.Screen(file); err != nil {
		return nil, err
	}
	l.files[path] = file
	return file, nil
}

// nameOf spells the path of an imported file in the way that the litmus file's own was given.
func (l *loader) nameOf(path string) string {
	relative, err := filepath.Rel(l.folder, path)
	if err != nil {
		return path
	}
	name := filepath.Join(filepath.Dir(l.main.Name), relative)
	if _, err := os.Stat(name); err != nil { // the litmus file was given by a symbolic link
		return path
	}
	return name
}
