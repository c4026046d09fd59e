// Command npm packs tearfree for npm, so that those who have no Go can run it with npx.
//
//	go run ./npm [-version V] [-platforms linux/amd64,...] [-o FOLDER]
//
// Run it at the root of the repository. The package has the command for each platform, a launcher that picks one,
// and tearfree.d.ts. It runs no script when it is installed, and needs no other package.
package main

import (
	"archive/tar"
	"compress/gzip"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

//go:embed launcher.js
var launcher []byte

// nodeNames has what Node.js calls each system and processor that Go calls otherwise.
var nodeNames = strings.NewReplacer("windows", "win32", "amd64", "x64", "/", "-")

func main() {
	version := flag.String("version", "0.0.0", "the version of the package")
	platforms := flag.String("platforms", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64", "what to build for, as GOOS/GOARCH")
	folder := flag.String("o", ".", "the folder to write the tarball to")
	flag.Parse()
	path, err := pack(context.Background(), ".", *folder, *version, strings.Split(*platforms, ","))
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Println(path)
}

// pack writes the tarball for the repository at root, and returns its path.
func pack(ctx context.Context, root, folder, version string, platforms []string) (string, error) {
	if !regexp.MustCompile(`^\d+\.\d+\.\d+(-[\w.-]+)?$`).MatchString(version) {
		return "", fmt.Errorf("%q is not a version such as 1.2.3", version)
	}
	manifest, err := json.MarshalIndent(map[string]any{
		"name": "tearfree", "version": version, "description": "Finds races and deadlocks in JavaScript that uses workers, SharedArrayBuffer and Atomics",
		"bin": map[string]string{"tearfree": "bin/tearfree.js"}, "types": "tearfree.d.ts", "engines": map[string]string{"node": ">=16"},
	}, "", "  ")
	if err != nil {
		return "", err
	}
	files := map[string][]byte{"package.json": manifest, "bin/tearfree.js": launcher}
	for _, name := range []string{"tearfree.d.ts", "README.md", "LICENSE"} {
		if files[name], err = os.ReadFile(filepath.Join(root, name)); err != nil {
			return "", fmt.Errorf("%w: run this at the root of the repository", err)
		}
	}
	for _, platform := range platforms {
		name := "bin/" + nodeNames.Replace(platform) + "/tearfree"
		if strings.HasPrefix(platform, "windows/") {
			name += ".exe"
		}
		if files[name], err = build(ctx, root, platform); err != nil {
			return "", err
		}
	}
	path := filepath.Join(folder, "tearfree-"+version+".tgz")
	return path, writeTarball(path, files)
}

// build returns the command for a platform.
func build(ctx context.Context, root, platform string) ([]byte, error) {
	system, processor, ok := strings.Cut(platform, "/")
	if !ok {
		return nil, fmt.Errorf("%q is not a platform such as linux/amd64", platform)
	}
	scratch, err := os.MkdirTemp("", "tearfree-npm")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // a folder that is left over does no harm
	binary := filepath.Join(scratch, "tearfree")
	cmd := exec.CommandContext(ctx, "go", "build", "-trimpath", "-ldflags=-s -w", "-o", binary, "./cmd/tearfree")
	cmd.Dir, cmd.Env = root, append(os.Environ(), "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("building for %s: %w\n%s", platform, err, out)
	}
	return os.ReadFile(binary)
}

// writeTarball puts files below the folder "package", as npm expects.
func writeTarball(path string, files map[string][]byte) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	zipped := gzip.NewWriter(file)
	archive := tar.NewWriter(zipped)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		header := &tar.Header{Name: "package/" + name, Size: int64(len(files[name])), Mode: 0o644}
		if strings.HasPrefix(name, "bin/") {
			header.Mode = 0o755
		}
		err = errors.Join(err, archive.WriteHeader(header))
		_, writeErr := archive.Write(files[name])
		err = errors.Join(err, writeErr)
	}
	return errors.Join(err, archive.Close(), zipped.Close(), file.Close())
}
