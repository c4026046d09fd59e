package js_test

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
)

const messagePassing = `// Café: message passing
const x = new Int32Array(new SharedArrayBuffer(16));
let flag, data;
thread(() => {
  x[0] = 3;
  Atomics.store(x, 1, 1);
});
thread(() => {
  flag = Atomics.load(x, 1);
  if (flag === 1) data = x[0];
});
exists(() => { return flag === 1 && data === 0; });
`

func inUTF16(order binary.AppendByteOrder, mark string) func(string) string {
	return func(s string) string {
		var b []byte
		for _, unit := range utf16.Encode([]rune(mark + s)) {
			b = order.AppendUint16(b, unit)
		}
		return string(b)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	prefix := func(p string) func(string) string { return func(s string) string { return p + s } }
	want, err := explore(t.Context(), messagePassing)
	if err != nil || len(want.Outcomes) != 2 {
		t.Fatal(want, err)
	}
	for name, save := range map[string]func(string) string{
		"a byte-order mark":       prefix("\uFEFF"),
		"UTF-16LE":                inUTF16(binary.LittleEndian, "\uFEFF"),
		"UTF-16BE":                inUTF16(binary.BigEndian, "\uFEFF"),
		"UTF-16LE without a mark": inUTF16(binary.LittleEndian, ""),
		"Windows-1252":            replace("é", "\xe9"),
		"CRLF":                    replace("\n", "\r\n"),
		"CR":                      replace("\n", "\r"),
		"tabs":                    replace("  ", "\t"),
		"no-break spaces":         replace("  ", "\u00a0"),
		"no final newline":        strings.TrimSpace,
		"a shebang":               prefix("#!/usr/bin/env node\n"),
		"a mark and a shebang":    prefix("\uFEFF#!/usr/bin/env node\n"),
		"use strict":              prefix("'use strict';\n"),
		"var":                     replace("let ", "var ", "const ", "var "),
		"no semicolons":           replace(";", ""),
		"function expressions":    replace("() =>", "function ()"),
		"odd comments":            prefix("/* ` ' ((( <!-- */ // \" ` /a/\n"),
		"a source map":            func(s string) string { return s + "//# sourceMappingURL=missing.js.map" },
	} {
		t.Run(name, func(t *testing.T) {
			got, err := explore(t.Context(), save(messagePassing))
			if diff := cmp.Diff(want, got); err != nil || diff != "" {
				t.Errorf("%v\n%s", err, diff)
			}
			// A position counts the lines of the saved file, which may have gained one.
			added := strings.Count(save("x"), "\n")
			_, err = explore(t.Context(), save(strings.Replace(messagePassing, "= 3", "= y", 1)))
			if line := [...]string{"t.js:5:", "t.js:6:"}[added]; err == nil || !strings.HasPrefix(err.Error(), line) {
				t.Errorf("got %v, want an error at %s", err, line)
			}
		})
	}
}
