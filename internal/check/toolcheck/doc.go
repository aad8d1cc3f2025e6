// Package toolcheck has the tests that ask the go command about the library:
// what inlines, what vet reports, and what a module outside this one gets.
package toolcheck
