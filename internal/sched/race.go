//go:build race

package sched

import "runtime"

const raceEnabled = true

func raceDisable()     { runtime.RaceDisable() }
func raceEnable()      { runtime.RaceEnable() }
func raceReports() int { return runtime.RaceErrors() }
