// Package race is the library's interface to the race detector. Without -race it
// compiles to nothing.
package race
