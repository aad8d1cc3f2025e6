// Package fastgoid reads a goroutine's number from the runtime's record of it, which is
// far quicker than runtime.Stack. It is empty without -tags deadlock.
//
// It does not assume how that record is laid out. At start-up it looks for the one word
// of that record which agrees with runtime.Stack in several goroutines. If there is no
// such word, or more than one, it uses runtime.Stack for good.
package fastgoid
