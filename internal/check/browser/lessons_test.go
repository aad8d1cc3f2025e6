//go:build explore

package browser

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

// lesson runs a command of the course, as the manual does.
func lesson(t *testing.T, topic string, args ...string) string {
	cmd := exec.Command("go", append([]string{"run", "-tags", "explore", "./examples/" + topic}, args...)...)
	cmd.Dir = "../../.."
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

var written = map[string]bool{}

// pageOf returns the page of a topic, or of one of its variants.
func pageOf(t *testing.T, topic string, variant ...string) string {
	file := filepath.Join(scratch, topic+strings.Join(variant, "")+".html")
	if !written[file] {
		lesson(t, topic, append([]string{"-html", file}, variant...)...)
		written[file] = true
	}
	return file
}

func TestTheRaceOnACounter(t *testing.T) {
	b := open(t, pageOf(t, "races"), "#counter/1")
	require.Contains(t, b.verdict(), "You are the scheduler")
	b.click("producer", "producer", "consumer", "consumer")
	require.Contains(t, b.verdict(), "All have finished. It printed “5”")

	b.click("Start again", "producer", "consumer")
	require.Regexp(t, `^(\d+ count.Store\(register \+ d\)\n?){2}$`, b.text(".current"))
	b.click("producer")
	require.Equal(t, "count 6", b.text("#vars tr.changed"))
	b.click("consumer")
	require.Contains(t, b.verdict(), "A race: It printed “4”")
	require.Contains(t, lesson(t, "races", "-replay", b.schedule(), "counter"), "count ← 4")
}

func TestTheSecondAttemptAtDekkersLock(t *testing.T) {
	b := open(t, pageOf(t, "dekker"), "")
	b.click("test-then-set")
	b.await("#test-then-set/1")
	b.click("P0", "P1", "P0", "P1", "P0")
	require.Equal(t, []string{"flag[0] true", "flag[1] true", "inside 1"}, b.texts("#vars tr"))
	require.NotContains(t, b.verdict(), "failed")
	b.click("P1")
	require.Contains(t, b.verdict(), "Assertion failed: P1: two processes are in the critical section")
	require.Equal(t, "v3-sc-g0.g1.g2.g1.g2.g1.g2", b.schedule())
	require.Contains(t, lesson(t, "dekker", "-replay", b.schedule(), "test-then-set"), "exclusion: assertion failed")
}

func TestThePhilosophersDeadlock(t *testing.T) {
	b := open(t, pageOf(t, "philosophers", "left-right"), "")
	b.click("P3", "P1", "P4", "P0", "P2") // the left forks
	b.click("P0", "P1", "P2", "P3")
	require.NotContains(t, b.verdict(), "Deadlock")
	b.click("P4")
	require.Contains(t, b.verdict(), "Deadlock: P0 waits in fork1.Wait")
	require.Equal(t, []string{"fork0 -1 queue P4", "fork1 -1 queue P0", "fork2 -1 queue P1", "fork3 -1 queue P2", "fork4 -1 queue P3"}, b.texts("#primitives tr"))
	require.Empty(t, b.texts(`.move[aria-disabled=false]`))
	require.Contains(t, lesson(t, "philosophers", "-replay", b.schedule(), "left-right"), "as in the book: deadlock")
	b.fits()
}

// The table has more states than a page takes, but a student may take the forks in any order.
func TestEveryOrderOfTheForksIsOnThePage(t *testing.T) {
	b := open(t, pageOf(t, "philosophers", "left-right"), "")
	require.Equal(t, []string{"Deadlock"}, eval[[]string](b, `{
		const ends = new Set(), seen = new Set();
		const visit = (id, made) => {
			if (id < 0) return ends.add("left out");
			const { End, Moves } = stepper.graph.States[id];
			if (End) return ends.add(kinds[End.Kind]);
			if (seen.has(id)) return;
			seen.add(id);
			// She reaches for her right fork only once her neighbour has it.
			for (const { Process: p, To } of Moves) {
				if (!made.includes(p) || made.includes(p %% 5 + 1)) visit(To, [...made, p]);
			}
		};
		visit(0, []);
		[...ends]
	}`))
}

func TestALivelockIsToldWhenItsLoopCloses(t *testing.T) {
	b := open(t, pageOf(t, "dekker"), "#set-then-test/2")
	b.click("P0", "P1", "P0")
	require.NotContains(t, b.verdict(), "Livelock", "P1 has not had its turn")
	b.click("P1", "P0", "P1")
	require.Contains(t, b.verdict(), "Livelock:")
	require.Equal(t, 1, strings.Count(lesson(t, "dekker", "-replay", b.schedule(), "set-then-test"), "replay:"))
}

func TestUndoAndRedo(t *testing.T) {
	b := open(t, pageOf(t, "dekker"), "#test-then-set/1")
	start := b.text("#stepper")
	b.click("Undo", "P0", "P1")
	two := b.text("#stepper")
	b.click("P0", "Undo")
	require.Equal(t, two, b.text("#stepper"))
	b.click("Undo", "Undo")
	require.Equal(t, start, b.text("#stepper"))
	b.click("Redo", "Redo")
	require.Equal(t, two, b.text("#stepper"))
	b.click("P1", "Redo") // another move forgets what was undone
	require.Len(t, b.texts("#log li"), 3)
}

func TestShowMeAFailure(t *testing.T) {
	b := open(t, pageOf(t, "dekker"), "#test-then-set/1")
	b.click("Show me a failure")
	require.Contains(t, b.verdict(), "Assertion failed")
	require.Contains(t, lesson(t, "dekker", "test-then-set"), "replay: "+b.schedule()+"\n")

	b.click("Start again", "P1", "P0", "P0")
	own := b.texts("#log li")
	b.click("Show me a failure")
	require.Contains(t, b.verdict(), "Assertion failed")
	require.Equal(t, own, b.texts("#log li")[:3], "it goes on from the student's moves")

	b.click("dekker")
	b.await("#dekker/1")
	b.click("Show me a failure")
	require.Empty(t, b.texts("#log li"))
	require.Contains(t, b.text("#extent"), "None of them is a failure")
}

func TestTheKeyboardIsEnough(t *testing.T) {
	b := open(t, pageOf(t, "dekker"), "#test-then-set/1")
	b.press("010101")
	require.Contains(t, b.verdict(), "Assertion failed")
	for _, step := range []struct {
		key   string
		moves int
	}{{"u", 5}, {"u", 4}, {"r", 5}, {"s", 0}, {"f", 6}, {"s", 0}} {
		b.press(step.key)
		require.Len(t, b.texts("#log li"), step.moves, step.key)
	}

	for i := 0; !strings.HasPrefix(b.text(":focus"), "P1"); i++ {
		require.Less(t, i, 20, "Tab does not reach P1")
		b.press(kb.Tab)
	}
	b.press(kb.Enter + " ") // the button keeps the focus
	require.Equal(t, []string{"P1 flag[0] is false", "P1 flag[1] ← true"}, b.texts("#log li"))
}

func TestALongListingKeepsTheCurrentLineInSight(t *testing.T) {
	b := open(t, pageOf(t, "dekker"), "#dekker/1")
	b.do(chromedp.EmulateViewport(width, 580))
	scrolled := false
	for b.text(".panel:first-child .current") != "" {
		view := eval[[]bool](b, `{
			const source = document.querySelector(".source");
			const [inner, outer] = [source.querySelector(".current"), source].map(e => e.getBoundingClientRect());
			[source.scrollTop > 0, inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1]
		}`)
		require.True(t, view[1], b.verdict())
		scrolled = scrolled || view[0]
		b.press("0")
	}
	require.True(t, scrolled)
}

func TestEveryCaseFitsTheWindow(t *testing.T) {
	for _, page := range [][]string{{"races"}, {"dekker"}, {"memory"}, {"deadlock"}, {"distributed"}, {"semaphores", "mistakes"}} {
		t.Run(page[0], func(t *testing.T) {
			b := open(t, pageOf(t, page[0], page[1:]...), "")
			links := func(nav string) []string {
				return eval[[]string](b, `[...document.querySelectorAll("%s a")].map(a => a.hash)`, nav)
			}
			visit := func(address string) {
				eval[string](b, "location.hash = %q", address)
				b.await(address)
			}
			require.NotEmpty(t, links("#sections"))
			for _, section := range links("#sections") {
				visit(section)
				for _, address := range links("#cases") {
					visit(address)
					b.press("f")
					require.True(t, eval[bool](b, `Promise.all([...document.images].map(i => i.decode())).then(() => true)`))
					if strings.Contains(b.text("#cases [aria-current]"), "resource-allocation graph") && !strings.Contains(b.text("#result"), "needs -tags") {
						require.Len(t, b.texts("#picture img"), 1)
					}
					b.fits()
					b.screenshot(page[0] + "-" + address)
				}
			}
		})
	}
}
