package classic_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor/classic"
)

func TestAsALock(t *testing.T) {
	for name, fresh := range map[string]func() *classic.Monitor{"New": classic.New, "zero": Behind[classic.Monitor]} {
		t.Run(name, func(t *testing.T) {
			Run(t, Subject{Order: FIFO, Surplus: "classic: Exit while nobody is inside", New: func(int) Lock {
				m := fresh()
				return Lock{Lock: func(int) { m.Enter() }, Unlock: func(int) { m.Exit() }}
			}})
		})
	}
}

func TestTheWaiterRunsThenTheSignallerThenANewcomer(t *testing.T) {
	Bubble(func(t *testing.T) {
		m, order := classic.New(), ""
		c := m.NewCond()
		visit := func(name string, inside func()) *Call {
			return Start(Plain(func() { m.Enter(); inside(); order += name; m.Exit() }))
		}
		visit("", c.Signal) // nobody waits, so it is lost
		a, b := visit("A", c.Wait), visit("B", c.Wait)
		Blocked(t, a, b)

		m.Enter()
		newcomer := visit("N", func() {})
		for range 2 {
			require.True(t, c.Queue())
			c.Signal()
			order += "S"
		}
		require.False(t, c.Queue())
		m.Exit()
		Returned(t, nil, a, b, newcomer)
		require.Equal(t, "ASBSN", order)
	})(t)
}

func TestAnIfIsEnough(t *testing.T) {
	m, full, rounds := classic.New(), false, Scale(2000)
	may := map[bool]*classic.Cond{true: m.NewCond(), false: m.NewCond()} // fill, and empty
	Each(6, func(id int) {
		fills := id%2 == 0
		for range rounds {
			m.Enter()
			if full == fills {
				may[fills].Wait()
			}
			assert.NotEqual(t, fills, full)
			full = fills
			may[!fills].Signal()
			m.Exit()
		}
	})
}

func TestMisuse(t *testing.T) {
	m := classic.New()
	c := m.NewCond()
	for call, f := range map[string]func(){"Wait": c.Wait, "Signal": c.Signal, "Queue": func() { c.Queue() }} {
		require.PanicsWithValue(t, "classic: "+call+" while nobody is inside", f)
	}
	require.PanicsWithValue(t, "classic: a Cond must come from NewCond", new(classic.Cond).Wait)
	m.Enter()
	require.False(t, c.Queue())
	m.Exit()
}
