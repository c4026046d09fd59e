// Package browsertest drives the playground in a real browser. It is a module of its own, so that those who
// import tearfree do not depend on chromedp.
package browsertest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// A tab is the playground in headless Chromium. Its methods act as a reader does, by mouse and keyboard.
type tab struct {
	*testing.T
	ctx context.Context
	url string
}

// openTab serves the site in a folder, and starts a browser for it.
func openTab(t *testing.T, folder string) tab {
	t.Helper()
	server := httptest.NewServer(http.FileServer(http.Dir(folder)))
	t.Cleanup(server.Close)
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(chromium(t)),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium does not start as root without it
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	}
	for flag := range strings.FieldsSeq("headless hide-scrollbars disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync disable-dev-shm-usage") {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	// An exception, a missing file and a breach of the page's policy all reach the console.
	messages, listened := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(listened)
		for message, err := range messages {
			if err != nil {
				return
			}
			t.Errorf("in the console: %v", message)
		}
	}()
	t.Cleanup(func() {
		cancel()
		<-listened
	})
	p := tab{t, ctx, server.URL + "/"}
	p.do(chromedp.EmulateViewport(1280, 800))
	return p
}

func chromium(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && !testing.Short() {
			return path
		}
	}
	t.Skip("it needs Chromium on PATH, and is not short")
	return ""
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.Fatal(err)
	}
}

// evaluate gives the arguments to the format as JSON.
func evaluate[T any](p tab, format string, args ...any) T {
	p.Helper()
	quoted := make([]any, len(args))
	for i, arg := range args {
		quoted[i], _ = json.Marshal(arg)
	}
	v, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, quoted...)))
	if err != nil {
		p.Fatal(err)
	}
	return v
}

// text is that of all the matching elements, with single spaces.
func (p tab) text(selector string) string {
	p.Helper()
	all := evaluate[string](p, `[...document.querySelectorAll(%s)].map((e) => e.value || (e.innerText ?? e.textContent)).join(" ")`, selector)
	return strings.Join(strings.Fields(all), " ")
}

// see waits until the elements show the text. It sets no time limit of its own, but fails a little before
// the -timeout of go test would, so as to say what it was waiting for.
func (p tab) see(selector, want string) {
	p.Helper()
	deadline, hasDeadline := p.Deadline()
	for ; !strings.Contains(p.text(selector), want); time.Sleep(20 * time.Millisecond) {
		if hasDeadline && time.Until(deadline) < 10*time.Second {
			p.Fatalf("%s shows %q, not %q; the results are: %s", selector, p.text(selector), want, p.text("#results"))
		}
	}
}

func (p tab) load(url string) {
	p.Helper()
	p.do(chromedp.Navigate("about:blank"), chromedp.Navigate(url))
	p.see("#table, #verification", " ")
	p.see("#status", "Done")
}

func (p tab) point(selector string) (x, y float64) {
	p.Helper()
	at := evaluate[[2]float64](p, `{
		const e = document.querySelector(%s);
		e.scrollIntoView({ block: "center", inline: "center" });
		const box = e.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2];
	}`, selector)
	p.do(chromedp.MouseEvent("mouseMoved", at[0], at[1]))
	return at[0], at[1]
}

func (p tab) click(selector string) {
	p.Helper()
	p.do(chromedp.MouseClickXY(p.point(selector)))
}

func (p tab) choose(selector, value string) {
	p.Helper()
	chosen := evaluate[string](p, `{
		const e = document.querySelector(%s);
		e.value = %s;
		e.dispatchEvent(new Event("change"));
		e.value;
	}`, selector, value)
	if chosen != value {
		p.Fatalf("%s has no choice %q", selector, value)
	}
}

// paste replaces the text of an editor.
func (p tab) paste(selector, text string) {
	p.Helper()
	evaluate[bool](p, `{ const e = document.querySelector(%s); e.focus(); e.select(); true }`, selector)
	if _, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text}); err != nil {
		p.Fatal(err)
	}
}

// look checks that the present view fits a wide screen and a narrow one. If SCREENSHOTS names a folder, it
// puts a picture of each there: wide and light, and narrow and dark.
func (p tab) look(name string) {
	p.Helper()
	for _, screen := range []struct {
		width  int64
		scheme string
	}{{375, "dark"}, {1280, "light"}} {
		p.do(chromedp.EmulateViewport(screen.width, 800))
		if width := evaluate[int64](p, "document.documentElement.scrollWidth"); width > screen.width {
			p.Errorf("%s is %d pixels wide on a screen of %d", name, width, screen.width)
		}
		if folder := os.Getenv("SCREENSHOTS"); folder != "" {
			p.screenshot(filepath.Join(folder, name+"-"+screen.scheme+".png"), screen.scheme)
		}
	}
}

func (p tab) screenshot(path, scheme string) {
	p.Helper()
	media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
	if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, media); err != nil {
		p.Fatal(err)
	}
	evaluate[bool](p, "scrollTo(0, 0), true")
	picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(path, picture, 0o644)
	}
	if err != nil {
		p.Fatal(err)
	}
}
