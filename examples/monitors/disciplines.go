package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

var disciplines = []string{
	monitor.Mesa: "Mesa", monitor.Hoare: "Hoare", monitor.SignalAndWait: "signal and wait", monitor.SignalAndExit: "signal and exit",
}

// underEach makes a case of the same program under each discipline.
func underEach(program func(*explore.Program, *monitor.Monitor), options ...explore.Option) (cases []lesson.Case) {
	for d, name := range disciplines {
		cases = append(cases, under(monitor.Discipline(d), name, program, options...))
	}
	return cases
}

func under(d monitor.Discipline, title string, program func(*explore.Program, *monitor.Monitor), options ...explore.Option) lesson.Case {
	return lesson.Explored(title, func(p *explore.Program) { program(p, lesson.Named(p, "monitor", monitor.New(d))) }, options...)
}
