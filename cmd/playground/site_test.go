package main

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tearfree/tearfree/cmd/playground/internal/service"
)

func ask(t *testing.T, r service.Request) (last service.Reply) {
	t.Helper()
	request, _ := json.Marshal(r)
	service.Serve(t.Context(), request, func(reply []byte) {
		last = service.Reply{}
		if err := json.Unmarshal(reply, &last); err != nil {
			t.Fatal(err)
		}
	})
	return last
}

func TestEveryLessonRuns(t *testing.T) {
	encoded, err := readExamples("../../examples")
	var examples []example
	if err != nil || json.Unmarshal(encoded, &examples) != nil || len(examples) == 0 {
		t.Fatal("no examples:", err)
	}
	for _, e := range examples {
		r := service.Request{Action: "run", Program: e.Source, Machine: strings.HasSuffix(e.File, ".litmus"), Wast: strings.HasSuffix(e.File, ".wast"), Models: e.Models}
		if e.View == "verify" {
			r.Action = "verify"
			v := ask(t, r).Verification
			if v == nil || v.OK == nil || *v.OK == (len(v.Trace) > 0) {
				t.Errorf("%s has neither a proof nor a trace: %+v", e.File, v)
			}
			continue
		}
		if e.View == "rewrite" {
			r.Action = "rewrite"
			if f := ask(t, r).Finding; f == nil || (f.Verdict == "proved") != strings.HasPrefix(e.Source, "// Valid") || f.Verdict == "undecided" {
				t.Errorf("%s: %+v", e.File, f)
			}
			continue
		}
		table := ask(t, r).Table
		if table == nil || len(table.Rows) == 0 {
			t.Errorf("%s has no outcomes", e.File)
			continue
		}
		for i, column := range table.Columns {
			if column.Failure != nil || !column.Complete {
				t.Errorf("%s: %+v", e.File, column)
			}
			// A click on a cell must tell the same as the cell.
			row := table.Rows[len(table.Rows)/2]
			r.Action, r.Models, r.Outcome = "explain", []string{column.Model}, row.Outcome
			if reply := ask(t, r); reply.Explanation == nil || !strings.Contains(reply.Explanation.Text, ": "+row.Standings[i]) {
				t.Errorf("%s under %s: %s is %s, but %+v %+v", e.File, column.Model, row.Outcome, row.Standings[i], reply.Explanation, reply.Failure)
			}
		}
	}
}

func TestAnOutcomeOutOfThinAirIsNotForbidden(t *testing.T) {
	const program = `const x = new Int32Array(new SharedArrayBuffer(8)); let r;
		thread(() => { r = x[0]; x[1] = r; });
		thread(() => { x[0] = x[1]; });
		exists(() => r === 42);`
	table := ask(t, service.Request{Action: "run", Program: program, Models: []string{"ecma262", "sc"}}).Table
	if table == nil || len(table.Rows) != 2 || strings.Join(table.Rows[1].Standings, ", ") != "allowed only out of thin air, forbidden" {
		t.Errorf("got %+v", table)
	}
}

func TestBadRequests(t *testing.T) {
	one := []string{"ecma262"}
	for want, r := range map[string]service.Request{
		"choose at least one model": {Action: "run"},
		`no action "fly"`:           {Action: "fly", Models: one},
		`no model "../../examples"`: {Action: "print", Models: []string{"../../examples"}},
		"one of hardware":           {Action: "check", Models: []string{"armv8"}},
		`no theorem "compile"`:      {Action: "check", Models: one, Theorem: "compile", Other: "sc"},
	} {
		if f := ask(t, r).Failure; f == nil || !strings.Contains(f.Message, want) {
			t.Errorf("%+v gives %+v, want %s", r, f, want)
		}
	}
	if err := run(t.Context(), []string{"site"}, io.Discard); err == nil {
		t.Error("a stray argument is accepted")
	}
}

func TestSiteIsServedAndWritten(t *testing.T) {
	s := site{"index.html": []byte("page")}
	for path, want := range map[string]int{"/": http.StatusOK, "/index.html": http.StatusOK, "/main.go": http.StatusNotFound} {
		w := httptest.NewRecorder()
		s.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil))
		if w.Code != want {
			t.Errorf("%s gives %d, want %d", path, w.Code, want)
		}
	}
	folder := filepath.Join(t.TempDir(), "new", "site")
	if err := s.write(folder); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(filepath.Join(folder, "index.html")); string(got) != "page" {
		t.Errorf("the file has %q: %v", got, err)
	}
}

func TestEveryModelCanBeEdited(t *testing.T) {
	const storeBuffering = `const m = new Int32Array(new SharedArrayBuffer(8)); let a, b;
		thread(() => { m[0] = 1; a = m[1]; });
		thread(() => { m[1] = 1; b = m[0]; });
		exists(() => a === 0 && b === 0);`
	models := ask(t, service.Request{Action: "models"}).Models
	if len(models) == 0 {
		t.Fatal("no models")
	}
	for _, m := range models {
		text := ask(t, service.Request{Action: "print", Models: []string{m.Name}})
		reply := ask(t, service.Request{Action: "run", Program: storeBuffering, Edited: text.Text, Models: []string{m.Name, "edited"}})
		if reply.Table == nil || reply.Table.Columns[0].Verdict != reply.Table.Columns[1].Verdict {
			t.Errorf("%s as text differs: %+v %+v %+v", m.Name, text.Failure, reply.Failure, reply.Table)
		}
	}
}
