package main

import "runtime/debug"

// version returns the module's version as the go command recorded it: a release's tag, or for a build in a
// checkout, a pseudo-version that names the commit. If it recorded none, as under go run, that is "(devel)".
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
