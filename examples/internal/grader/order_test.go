package grader

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// spell runs a script for each process: a capital is printed, a- waits on a, and a+ signals it.
func spell(scripts ...string) task {
	return Order(func(*explore.Program) (p1, p2, p3 func(func(string))) {
		var semaphores [26]semaphore.Strong
		code := func(script string) func(func(string)) {
			return func(say func(string)) {
				for word := range strings.FieldsSeq(script) {
					switch word[1:] {
					case "":
						say(word)
					case "-":
						semaphores[word[0]-'a'].Wait()
					default:
						semaphores[word[0]-'a'].Signal()
					}
				}
			}
		}
		return code(scripts[0]), code(scripts[1]), code(scripts[2])
	})
}

func TestOrder(t *testing.T) {
	passes(t, "a semaphore for each rule", spell("A b+ c+ x- y- D", "b- B x+ E e+", "c- C y+ e- F"))
	passes(t, "counted signals", spell("A a+ d- d- D", "a- a+ B d+ E e+", "a- a+ C d+ e- F"))

	fails(t, "one signal for two", spell("A a+ d- d- D", "a- B d+ E e+", "a- C d+ e- F"), "all finish", "deadlock")
	fails(t, "one wait for two", spell("A a+ a+ d- D", "a- B d+ E e+", "a- C d+ e- F"), "rule is kept", assertion)
	fails(t, "two rules share a semaphore", spell("A a+ a+ d- d- D", "a- B d+ E a+", "a- C d+ a- F"), "rule is kept", assertion)
	fails(t, "a chain", spell("A b+ d- D", "b- B c+ E e+", "c- C d+ e- F"), "every order", "too strict")
	fails(t, "signals late", spell("A a+ a+ d- d- D", "a- B E d+ e+", "a- C d+ e- F"), "every order", "too strict")
	fails(t, "one process prints all", spell("A B C D E F", "", ""), "rule is kept", assertion)
	fails(t, "a letter is left out", spell("A a+ a+ d- d- D", "a- B d+ E e+", "a- C d+ e-"), "rule is kept", assertion)
}

func TestThePuzzlesWords(t *testing.T) {
	// After A: B before E before F, C before F, and D after B and C.
	want := strings.Fields("[ABCDEF] [ABCEDF] [ABCEFD] [ABECDF] [ABECFD] [ACBDEF] [ACBEDF] [ACBEFD]")
	require.ElementsMatch(t, want, puzzle.Properties(nil)[2].Outcomes)
}
