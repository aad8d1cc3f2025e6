package driver

// This file is not injected. It declares all that driver.go uses of package testing.

// M is testing's.
type M struct{ examples, fuzzTargets []struct{} }

// InternalTest is testing's.
type InternalTest struct{ Name string }

type (
	common  struct{ level int }
	matcher interface {
		fullName(parent *common, name string) (full string, ok, partial bool)
	}
)

var (
	match, skip *string
	newMatcher  func(matchString func(pattern, name string) (bool, error), patterns, flag, skips string) matcher
)

// What the edits call.
var _ = []any{ilTakesOver, ilOnlyTests, ilDrive, ilSkipping}
