// Package driver is compiled into package testing, where it runs one test again and again.
package driver

import runtime "github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"

var ilDriving, ilSkipped bool

// ilTakesOver reports whether a call of runTests is M.Run's, in a session.
func ilTakesOver() bool {
	_, ok := runtime.InterleaveTest()
	return ok && !ilDriving
}

// ilOnlyTests drops what M.Run would run after the tests.
func ilOnlyTests(m *M) {
	if ilTakesOver() {
		m.examples, m.fuzzTargets = nil, nil
	}
}

func ilDrive(matchString func(pattern, name string) (bool, error), tests []InternalTest, run func([]InternalTest) (ran, ok bool)) (ran, ok bool) {
	ilDriving = true
	index, _ := runtime.InterleaveTest()
	if index == runtime.ListTests {
		selected := newMatcher(matchString, *match, "-test.run", *skip)
		for i, test := range tests {
			if _, ok, _ := selected.fullName(nil, test.Name); ok {
				runtime.InterleaveListed(i, test.Name)
			}
		}
		return true, true
	}
	verdict := runtime.InterleaveRun(func() runtime.Verdict {
		ilSkipped = false
		_, ok := run(tests[index : index+1])
		switch {
		case !ok:
			return runtime.Failed
		case ilSkipped:
			return runtime.Skipped
		}
		return runtime.None
	})
	return true, verdict != runtime.Failed
}

func ilSkipping(c *common) {
	if ilDriving && c.level == 1 {
		ilSkipped = true
	}
}
