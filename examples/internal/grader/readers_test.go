package grader

import (
	"strings"
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// play waits (-) and signals (+) as a script says. "in" counts a reader in and "out" counts
// one out; the first takes the room, and the last gives it back.
func play(startRead, endRead, startWrite, endWrite string) task {
	return Readers(func(p *explore.Program) (_, _, _, _ func()) {
		one := func(name string) *semaphore.Strong { return lesson.Named(p, name, semaphore.NewStrong(1)) }
		k, count := kit{semaphores: map[string]*semaphore.Strong{"room": one("room"), "lock": one("lock"), "gate": one("gate")}}, explore.NewVar(p, "count", 0)
		code := func(script string) func() {
			return func() {
				for word := range strings.FieldsSeq(script) {
					switch word {
					case "in", "out":
						count.Store(count.Load() + map[string]int{"in": 1, "out": -1}[word])
					case "first", "last":
						if count.Load() == map[string]int{"first": 1}[word] {
							k.run(map[string]string{"first": "room-", "last": "room+"}[word], 0)
						}
					default:
						k.run(word, 0)
					}
				}
			}
		}
		return code(startRead), code(endRead), code(startWrite), code(endWrite)
	})
}

// writersFirst is a Mesa monitor. wake is what a leaving writer does for the readers.
func writersFirst(wake func(*monitor.Cond)) task {
	return Readers(func(*explore.Program) (_, _, _, _ func()) {
		var m monitor.Monitor
		mayRead, mayWrite := m.NewCond(), m.NewCond()
		reading, writers, writing := 0, 0, false
		inside := func(body func()) func() { return func() { m.Do(body) } }
		return inside(func() {
				for writers > 0 {
					mayRead.Wait()
				}
				reading++
			}), inside(func() { reading--; mayWrite.Signal() }), inside(func() {
				for writers++; reading > 0 || writing; {
					mayWrite.Wait()
				}
				writing = true
			}), inside(func() { writers--; writing = false; mayWrite.Signal(); wake(mayRead) })
	})
}

func TestReaders(t *testing.T) {
	const in, out, write = "gate- lock- in first lock+ gate+", "lock- out last lock+", "gate- room- gate+"
	passes(t, "a turnstile", play(in, out, write, "room+"), "optional readers do not starve: holds")
	passesSlowly(t, "a monitor that favours writers", writersFirst((*monitor.Cond).Broadcast), "optional readers do not starve: assertion failed")

	fails(t, "readers first", play("lock- in first lock+", out, "room-", "room+"), "writers do not starve", assertion)
	fails(t, "one lock for all", play("room-", "room+", "room-", "room+"), "read together", "deadlock")
	fails(t, "readers keep the gate", play("gate- lock- in first lock+", out+" gate+", write, "room+"), "read together", "deadlock")
	fails(t, "writers ignore readers", play(in, out, "gate-", "gate+"), "alone", assertion)
	fails(t, "tests the count after the lock", play("gate- gate+ lock- in lock+ first", out, write, "room+"), "alone", assertion)
	fails(t, "counts out with no lock", play(in, "out last", write, "room+"), "for ever", "deadlock")
	fails(t, "every reader frees the room", play(in, "lock- out room+ lock+", write, "room+"), "alone", assertion)
	fails(t, "waits at the gate with the lock", play("lock- gate- in first gate+ lock+", out, write, "room+"), "for ever", "deadlock")
	fails(t, "wakes one reader", writersFirst((*monitor.Cond).Signal), "read together", "deadlock")
}
