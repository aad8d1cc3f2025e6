//go:build !deadlock

package workload

func detectors() []Family { return nil }
