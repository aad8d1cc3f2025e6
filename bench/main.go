// Command bench answers "which lock should I use for my workload?". It runs this
// library's primitives beside those of sync, x/sync and xsync, and channels.
// docs/bench.md is its manual, and -h lists its flags. To measure a lock or a section
// of your own, see package compare.
package main

import "github.com/cerrojo-go/cerrojo/bench/compare"

func main() { compare.Main(compare.Config{}) }
