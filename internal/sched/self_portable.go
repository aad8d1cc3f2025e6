//go:build !(amd64 || arm64) || purego

package sched

import "github.com/cerrojo-go/cerrojo/internal/goid"

func self() uint64 { return goid.Current() }
