package main

import (
	"io"
	"os"
	"testing"
)

// BenchmarkCorpus runs every litmus file below the folder $CORPUS, parsing and printing included.
func BenchmarkCorpus(b *testing.B) {
	folder := os.Getenv("CORPUS")
	if folder == "" {
		b.Skip("set CORPUS to a folder of litmus files")
	}
	b.ReportAllocs()
	for b.Loop() {
		if s := execute(b.Context(), []string{"run", "--json", "--jobs", "1", folder}, io.Discard, os.Stderr); s != done {
			b.Fatal(s)
		}
	}
}
