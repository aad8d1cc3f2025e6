package barrier_test

import (
	"context"
	"math"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/barrier"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func awaitPhase(p *barrier.Phaser, phase uint64) func(context.Context) error {
	return func(ctx context.Context) error { return p.Await(ctx, phase) }
}

func TestPhaserModel(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		p := Behind[barrier.Phaser]()
		var phase uint64
		var parties, arrived int
		calls := map[*Call]uint64{}
		arrive := func(call func() uint64, count *int, change int) func(*rapid.T) {
			return func(t *rapid.T) {
				if parties == 0 {
					require.PanicsWithValue(t, "barrier: arrival at a Phaser with no parties", func() { call() })
					return
				}
				require.Equal(t, phase, call())
				if *count += change; arrived == parties {
					phase, arrived = phase+1, 0
				}
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"register": func(t *rapid.T) { require.Equal(t, phase, p.Register()); parties++ },
			"arrive":   arrive(p.Arrive, &arrived, 1),
			"leave":    arrive(p.Leave, &parties, -1),
			"await": func(t *rapid.T) {
				target := rapid.SampledFrom([]uint64{0, phase, phase + 1, phase + 2, math.MaxUint64}).Draw(t, "phase")
				calls[Start(awaitPhase(p, target))] = target
			},
			"": func(t *rapid.T) {
				for c, target := range calls {
					if target < phase {
						Returned(t, nil, c)
						delete(calls, c)
					} else {
						Blocked(t, c)
					}
				}
				require.Equal(t, []int{int(phase), parties, len(calls)}, []int{int(p.Phase()), p.Parties(), p.Waiting()})
			},
		})
		for c := range calls {
			c.Cancel()
			Returned(t, context.Canceled, c)
		}
		require.Equal(t, []int{int(phase), parties, 0}, []int{int(p.Phase()), p.Parties(), p.Waiting()})
	})
}

func TestPhaserKeepsLockstep(t *testing.T) {
	for _, parties := range []int{2, 5} {
		p := barrier.NewPhaser(parties)
		done := [2][]uint64{make([]uint64, parties), make([]uint64, parties)}
		Each(parties, func(id int) {
			for phase := range uint64(Scale(5000)) {
				done[phase%2][id] = phase
				assert.NoError(t, p.Await(t.Context(), p.Arrive()))
				assert.Equal(t, phase, done[phase%2][(id+1)%parties])
			}
			p.Leave()
		})
		require.Zero(t, p.Parties())
	}
}

func TestPhaserLinearizable(t *testing.T) {
	type state struct {
		phase   uint64
		arrived int
	}
	Linearizable(t, 4, state{}, func() func(*Client[state]) {
		p := barrier.NewPhaser(3)
		return func(c *Client[state]) {
			for range 20 {
				c.Do(func() Step[state] {
					got := p.Arrive()
					return func(s state) (state, bool) {
						return state{s.phase + uint64(s.arrived/2), (s.arrived + 1) % 3}, got == s.phase
					}
				})
			}
		}
	})
}

func TestLatchOpensAtZeroForGood(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		require.NoError(t, Behind[barrier.Latch]().Await(t.Context()))
		l := barrier.NewLatch(2)
		a, b := Start(l.Await), Start(l.Await)
		for _, count := range []int{2, 1} {
			Blocked(t, a, b)
			require.Equal(t, count, l.Count())
			l.CountDown()
		}
		l.CountDown()
		require.Zero(t, l.Count())
		Returned(t, nil, a, b, Start(l.Await))
	})
}

// A oneShot is a Latch of one, or one phase of a Phaser.
type oneShot struct {
	await   func(context.Context) error
	open    func()
	waiting func() int
}

func TestOneShotWaits(t *testing.T) {
	for name, fresh := range map[string]func() oneShot{
		"Latch": func() oneShot { l := barrier.NewLatch(1); return oneShot{l.Await, l.CountDown, l.Waiting} },
		"Phaser": func() oneShot {
			p := barrier.NewPhaser(1)
			return oneShot{awaitPhase(p, 0), func() { p.Arrive() }, p.Waiting}
		},
	} {
		t.Run(name+"/DeadContextAndGhosts", Bubble(func(t *testing.T) {
			s := fresh()
			live := Start(s.await)
			NoGhosts(t, s.await, s.waiting)
			dead := Start(s.await)
			dead.Cancel()
			s.open()
			Returned(t, nil, live)
			Returned(t, context.Canceled, dead)
			require.Equal(t, context.Canceled, s.await(Dead()))
		}))
		t.Run(name+"/CancelMeetsOpening", func(t *testing.T) {
			for round := range Scale(2000) {
				s := fresh()
				a, b := Go(s.await), Go(s.await)
				Until(func() bool { return s.waiting() >= round%3 })
				Race(round, a.Cancel, s.open)
				require.NoError(t, b.Err())
				require.Contains(t, []error{nil, context.Canceled}, a.Err())
				require.Zero(t, s.waiting())
			}
		})
	}
}

func TestMisuse(t *testing.T) {
	require.PanicsWithValue(t, "barrier: negative count", func() { barrier.NewLatch(-1) })
	require.PanicsWithValue(t, "barrier: negative number of parties", func() { barrier.NewPhaser(-1) })
	p := barrier.NewPhaser(math.MaxInt)
	require.PanicsWithValue(t, "barrier: number of parties would overflow", func() { p.Register() })
	require.Equal(t, math.MaxInt, p.Parties())
}
