package draw_test

import (
	"encoding/xml"
	"errors"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/execution/draw"
)

// texts returns the content of each text element of an image, which must be well-formed and only draw.
func texts(t *testing.T, svg string) (all []string) {
	t.Helper()
	harmless := []string{"svg", "g", "title", "rect", "text", "tspan", "polyline", "polygon", "path"}
	decoder, inText := xml.NewDecoder(strings.NewReader(svg)), false
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatalf("%v in\n%s", err, svg)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains(harmless, token.Name.Local) {
				t.Errorf("the image has the element %s", token.Name.Local)
			}
			if token.Name.Local == "text" {
				all, inText = append(all, ""), true
			}
		case xml.EndElement:
			inText = inText && token.Name.Local != "text"
		case xml.CharData:
			if inText {
				all[len(all)-1] += string(token)
			}
		}
	}
}

// everywhere returns a figure that has s in each of six places.
func everywhere(s string) *draw.Figure {
	return &draw.Figure{
		Title: s, Caption: []string{s}, Headings: map[event.Thread]string{0: s},
		Events: []draw.Event{{Text: s, Note: s}, {Thread: 1}},
		Edges:  []draw.Edge{{From: 0, To: 1, Relation: s}},
	}
}

func TestStringsStayText(t *testing.T) {
	_, noDot := exec.LookPath("dot")
	for s, want := range map[string]string{
		`</text><script>alert(1)</script>`: "",
		`"];e9[URL="x`:                     "",
		`ends\`:                            "",
		`\N\G\l&amp;&#60;]]><!--'%s{|}`:    "",
		"日本語":                              "",
		"a\x00\x1b[2J\xff\uffff\u202eb":    "a\ufffd\ufffd[2J\ufffd\ufffd\ufffdb",
	} {
		if want == "" {
			want = s
		}
		f := everywhere(s)
		shown := map[string]string{"text": f.Text(), "SVG": strings.Join(texts(t, f.SVG()), "\n")}
		if noDot == nil {
			dot := exec.Command("dot", "-Tsvg")
			dot.Stdin = strings.NewReader(f.DOT())
			image, err := dot.Output()
			if err != nil {
				t.Fatalf("%v in\n%s", err, f.DOT())
			}
			shown["DOT"] = strings.Join(texts(t, string(image)), "\n")
		}
		for format, got := range shown {
			if strings.Count(got, want) != 6 {
				t.Errorf("%s does not show %q six times:\n%s", format, want, got)
			}
		}
	}
}

func TestDOTQuotes(t *testing.T) {
	if dot, want := everywhere("a\"b\\&\nc").DOT(), `a\"b\\&amp; c\l"`; strings.Count(dot, want) != 4 {
		t.Errorf("want %s four times in\n%s", want, dot)
	}
}

func TestClutterIsLeftOut(t *testing.T) {
	f := &draw.Figure{Events: []draw.Event{{}, {}, {}, {Thread: 1}}}
	f.AddProgramOrder("sb")
	f.Add("co", event.Pair{From: 0, To: 1}, event.Pair{From: 1, To: 3}, event.Pair{From: 0, To: 3})
	f.Add("asw", event.Pair{From: 0, To: 3}, event.Pair{From: 2, To: 3})
	f.Add("rf", event.Pair{From: 2, To: 3}, event.Pair{From: 2, To: 3}, event.Pair{From: 2, To: 9})
	f.Stress(&execution.Violation{
		Events: []event.ID{0, 2, -1},
		Edges:  []execution.Edge{{From: 0, To: 2, Relation: "sb"}, {From: 2, To: 3, Relation: "rbf(0)"}},
	})
	want := `Thread 0
* a:
  b:   *sb,co from a
* c:   *sb from b
Thread 1
  d:   co from b; *asw,rf from c
`
	if diff := cmp.Diff(want, f.Text()); diff != "" {
		t.Error(diff)
	}
}

func TestCycleKeepsItsEdges(t *testing.T) {
	f := &draw.Figure{Events: []draw.Event{{}, {Thread: 1}}}
	f.Add("asw", event.Pair{From: 0, To: 1}, event.Pair{From: 1, To: 0})
	if got := strings.Join(texts(t, f.SVG()), " "); strings.Count(got, "asw") != 2 {
		t.Errorf("want two edges in %q", got)
	}
}

func TestNames(t *testing.T) {
	f := &draw.Figure{Events: append([]draw.Event{{Thread: 1}, {Thread: event.NoThread}, {Thread: event.NoThread}}, make([]draw.Event, 26)...)}
	for id, want := range map[event.ID]string{0: "a1", 1: "Init", 2: "Init1", 3: "a", 28: "z", 29: "?", -1: "?"} {
		if got := f.Name(id); got != want {
			t.Errorf("event %d is %s, want %s", id, got, want)
		}
	}
}

func TestEmptyAndIllFormed(t *testing.T) {
	for _, f := range []*draw.Figure{nil, {}} {
		f.Add("rf", event.Pair{From: 1, To: 2})
		f.AddProgramOrder("sb")
		f.AddSources([][]event.ID{{5}})
		f.Stress(&execution.Violation{Events: []event.ID{3}})
		if f.Text() != "" || len(texts(t, f.SVG())) != 0 || strings.Contains(f.DOT(), "->") {
			t.Errorf("%+v is not blank", f)
		}
	}
	for _, x := range []*execution.Execution{nil, {Events: []event.Event{{Range: event.Range{Size: 1}, Reads: event.Value{1}}}}} {
		if _, err := draw.New(x); !errors.As(err, new(*execution.Error)) {
			t.Errorf("New(%v) gives the error %v", x, err)
		}
	}
}
