//go:build !race

package sched

const raceEnabled = false

func raceDisable()     {}
func raceEnable()      {}
func raceReports() int { return 0 }
