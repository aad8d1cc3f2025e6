// Package modelcheck has the tests that run every primitive under package explore.
// They need -tags explore. docs/verification.md lists them.
package modelcheck
