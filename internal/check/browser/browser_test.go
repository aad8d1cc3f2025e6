//go:build explore

// Package browser clicks through the stepping page in headless Chromium. It is a module
// of its own, so that the library does not depend on a browser's driver. "make browser" runs
// it, and -screenshots DIR keeps a picture of the window at the end of each test.
package browser

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"
)

const width, height = 1280, 800

var (
	screenshots = flag.String("screenshots", "", "the `folder` for pictures of the pages")

	chromium context.Context
	scratch  string
)

func TestMain(m *testing.M) {
	if err := run(m); err != nil {
		log.Fatal(err)
	}
}

func run(m *testing.M) error {
	program, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil {
		return fmt.Errorf("install Chromium, or put its path in CHROMIUM: %w", err)
	}
	if scratch, err = os.MkdirTemp("", "browser"); err != nil {
		return err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // it is temporary

	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.StartTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // as root it does not start otherwise
	)...)
	defer stop()
	chromium, stop = chromedp.NewContext(allocator)
	defer stop()
	if err := chromedp.Do(chromium); err != nil {
		return err
	}
	m.Run()
	return nil
}

// A tab is a page as a student has it.
type tab struct {
	*testing.T
	ctx context.Context
}

// open shows a file, at the case with the given address if there is one. Whatever the page then
// writes to the console fails the test: an exception, or a load that its policy has refused.
func open(t *testing.T, file, address string) tab {
	ctx, closeTab := chromedp.NewContext(chromium)
	t.Cleanup(closeTab)
	require.NoError(t, chromedp.Do(ctx))
	ctx, cancel := context.WithTimeout(ctx, 3*time.Minute)
	b, console, done := tab{t, ctx}, chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range console {
			if err != nil {
				return
			}
			t.Errorf("console: %s", message.Text)
		}
	}()
	t.Cleanup(func() {
		defer func() { cancel(); <-done }()
		b.screenshot(t.Name())
	})
	b.do(chromedp.EmulateViewport(width, height), chromedp.Navigate("file://"+file+address))
	b.await(address)
	return b
}

func (b tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	require.NoError(b, chromedp.Do(b.ctx, actions...))
}

func result[T any](b tab, action chromedp.Action[T]) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, action)
	require.NoError(b, err)
	return value
}

func eval[T any](b tab, format string, args ...any) T {
	b.Helper()
	return result(b, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
}

// await returns once the page has drawn the case with that address.
func (b tab) await(address string) {
	eval[bool](b, `new Promise(function look(done) {
		document.body.dataset.shown?.startsWith(%q) ? done(true) : setTimeout(look, 5, done) })`, address)
}

func (b tab) screenshot(name string) {
	if *screenshots != "" {
		file := filepath.Join(*screenshots, strings.NewReplacer("/", "-", "#", "").Replace(name)+".png")
		require.NoError(b, os.WriteFile(file, result(b, chromedp.CaptureScreenshot()), 0o666))
	}
}

// texts returns what each element that fits a selector says, with single spaces.
func (b tab) texts(selector string) []string {
	return eval[[]string](b, `[...document.querySelectorAll(%q)].map(e => e.innerText.replace(/\s+/g, " ").trim())`, selector)
}

func (b tab) text(selector string) string { return strings.Join(b.texts(selector), "\n") }
func (b tab) verdict() string             { return b.text("#verdict") }
func (b tab) schedule() string {
	return eval[string](b, `document.getElementById("schedule").value`)
}

func (b tab) press(keys string) { b.do(chromedp.KeyEvent(keys)) }

// click uses the mouse on the button or link whose first line starts with a label. That must be in the window.
func (b tab) click(labels ...string) {
	b.Helper()
	for _, label := range labels {
		at := eval[[]float64](b, `[...document.querySelectorAll("button, a")].filter(e => e.innerText.startsWith(%q)).slice(0, 1)
			.map(e => e.getBoundingClientRect()).flatMap(r => [r.x + r.width / 2, r.y + r.height / 2])`, label)
		require.NotEmpty(b, at, "nothing is labelled %q", label)
		require.True(b, at[0] < width && at[1] < height, "%q is outside the window", label)
		b.do(chromedp.MouseClickXY(at[0], at[1]))
	}
}

// fits requires that nothing reaches past the window's right edge.
func (b tab) fits() {
	b.Helper()
	require.Empty(b, eval[[]string](b, `[...document.querySelectorAll("body, body *")]
		.filter(e => e.getBoundingClientRect().right > document.documentElement.clientWidth + 1).map(e => e.outerHTML.slice(0, 100))`))
}
