//go:build explore

package browser

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	rwlock "github.com/cerrojo-go/cerrojo/rwlock/classic"
	"github.com/cerrojo-go/cerrojo/semaphore/classic"
)

// own opens the page of a user's program, which this module is.
func own(t *testing.T, program func(*explore.Program)) (tab, explore.Result) {
	file := filepath.Join(t.TempDir(), "steps.html")
	r, err := explore.Run(program, explore.Page(file))
	require.NoError(t, err)
	return open(t, file, ""), r
}

func oppositeOrders(p *explore.Program) {
	s, q := classic.NewSemaphore(1), classic.NewSemaphore(1)
	p.Name("S", s)
	p.Name("Q", q)
	both := func(first, second *classic.Semaphore) func() {
		return func() {
			first.Wait()
			second.Wait()
			second.Signal()
			first.Signal()
		}
	}
	p.Go("A", both(s, q))
	p.Go("B", both(q, s))
}

func TestAUsersOwnProgram(t *testing.T) {
	b, _ := own(t, oppositeOrders)
	b.click("B")
	require.Regexp(t, `^\d+ first.Wait\(\)\n\d+ second.Wait\(\)$`, b.text(".current"))

	// A schedule that has not ended is completed, so that Replay takes it.
	require.Contains(t, b.text("#remark"), "more step")
	_, err := explore.Run(oppositeOrders, explore.Replay(b.schedule()))
	require.NoError(t, err)

	b.click("A", "B", "B", "A") // B's second click finds it asleep
	require.Len(t, b.texts("#log li"), 4)
	require.Contains(t, b.verdict(), "Deadlock")
	require.Equal(t, []string{"S -1 queue B", "Q -1 queue A"}, b.texts("#primitives tr"))
	r, err := explore.Run(oppositeOrders, explore.Replay(b.schedule()))
	require.NoError(t, err)
	require.Equal(t, explore.Deadlock, r.Failure.Kind)
}

func TestALockOfSemaphoresShowsEach(t *testing.T) {
	b, _ := own(t, func(p *explore.Program) {
		l := rwlock.NewReadersFirst()
		p.Name("lock", l)
		p.Go("writer", l.Lock)
		p.Go("reader", l.RLock)
	})
	b.click("writer", "reader", "reader")
	require.Equal(t, []string{"lock.mutex 0", "lock.w -1 queue reader"}, b.texts("#primitives tr"))
}

func TestAProgramWithTooManyStates(t *testing.T) {
	const processes, steps = 4, 12 // 13⁴ states
	large := func(p *explore.Program) {
		var all []*explore.Var[int]
		for i := range processes {
			x := explore.NewVar(p, fmt.Sprint("x", i), 0)
			all = append(all, x)
			p.Go(fmt.Sprint("P", i), func() {
				for n := range steps {
					x.Store(n + 1)
				}
			})
		}
		p.Finally(func() { p.Assert(all[0].Load() < steps, "the far end") })
	}
	b, r := own(t, large)
	require.Contains(t, b.text("#extent"), "too large for a page, which has only 5,000 states: the schedule that was printed")

	b.click("Show me a failure")
	require.Contains(t, b.verdict(), "the far end")
	require.Equal(t, r.Failure.Schedule, b.schedule())

	b.press("s" + strings.Repeat("3210", steps))
	require.Contains(t, b.verdict(), "The page ends here")
	require.Contains(t, b.text("#moves"), "not on this page")
}

const hostile = `</script><img src=x onerror="document.title='run'">{{script}}&amp;<!--`

func TestNamesAndSourceStayText(t *testing.T) {
	long := strings.Repeat("W", 300)
	b, _ := own(t, func(p *explore.Program) {
		x, s := explore.NewVar(p, hostile, hostile), classic.NewSemaphore(1)
		p.Name(hostile, s)
		p.Go(hostile, func() {
			s.Wait() // </code><script>document.title = "run"</script>
			p.Printf("%s", hostile)
			p.Assert(x.Load() == "", "%s", hostile)
		})
		p.Go("__proto__", func() { x.Store(long) })
		p.Go(long, func() { x.Store(hostile) })
	})
	b.press("f")
	for _, part := range []string{"#moves", "#verdict", "#vars th", "#vars td", "#primitives", "#log", "#state pre"} {
		require.Contains(t, b.text(part), hostile, part)
	}
	require.Contains(t, b.text("#listings"), `// </code><script>document.title = "run"</script>`)
	require.Empty(t, b.texts("img, main script"))
	require.Equal(t, "steps · cerrojo", eval[string](b, "document.title"))
	b.fits()
}
