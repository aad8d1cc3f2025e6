package problem

import (
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// An Order is a solution to an ordering puzzle: the code of each process, which is given
// the function with which it prints.
type Order func(p *explore.Program) []func(say func(letter string))

// A Puzzle says what the processes print, and what must come before what.
type Puzzle struct {
	Letters []string // of each process, in its order
	Rules   []string // "AB" is A before B
}

// Properties returns what a solution must do. It must allow all that the rules allow.
func (z Puzzle) Properties(o Order) []exercise.Property {
	all := &exercise.Situation{Name: "all the processes run", Program: z.program(o, -1)}
	var alone []*exercise.Situation
	for i, letters := range z.Letters {
		if !z.allows("", letters) {
			alone = append(alone, &exercise.Situation{Name: fmt.Sprintf("P%d runs alone", i+1), Program: z.program(o, i), Sleeps: true})
		}
	}
	proofs := []*exercise.Situation{all}
	return []exercise.Property{
		{Name: "every rule is kept", BrokenBy: safety, Situations: proofs},
		{Name: "all finish", BrokenBy: liveness, Situations: proofs},
		{Name: "every order that the rules allow can happen", Situations: proofs, Outcomes: z.words("")},
		{Name: "waits by sleeping", BrokenBy: sleeping, Situations: alone},
	}
}

// broken returns a rule that forbids the letter to follow what is printed, or "".
func (z Puzzle) broken(printed, letter string) string {
	for _, rule := range z.Rules {
		if rule[1:] == letter && !strings.Contains(printed, rule[:1]) {
			return rule
		}
	}
	return ""
}

func (z Puzzle) allows(printed, letters string) bool {
	return letters == "" || z.broken(printed, letters[:1]) == "" && z.allows(printed+letters[:1], letters[1:])
}

// words returns every right output that begins with what is printed.
func (z Puzzle) words(printed string) (words []string) {
	for _, letters := range z.Letters {
		if rest := strings.TrimLeft(letters, printed); rest != "" && z.allows(printed, rest[:1]) {
			words = append(words, z.words(printed+rest[:1])...)
		}
	}
	if words == nil {
		return []string{"[" + printed + "]"}
	}
	return words
}

// program runs the given process, or with -1 all of them.
func (z Puzzle) program(o Order, only int) lesson.Program {
	return func(p *explore.Program) {
		printed := explore.NewVar(p, "printed", "")
		for i, code := range o(p) {
			if only >= 0 && i != only {
				continue
			}
			p.Go(process(i+1), func() {
				rest := z.Letters[i]
				code(func(letter string) {
					now := printed.Update(func(text string) string { return text + letter })
					p.Assert(rest != "" && letter == rest[:1], "P%d printed %q, but its letters are %s", i+1, letter, z.Letters[i])
					if rule := z.broken(now, letter); rule != "" {
						p.Assert(false, "%s came before %s", letter, rule[:1])
					}
					rest = rest[1:]
				})
				p.Assert(rest == "", "P%d ended without printing %s", i+1, rest)
			})
		}
		p.Finally(func() { p.Printf("[%s]", printed.Load()) })
	}
}
