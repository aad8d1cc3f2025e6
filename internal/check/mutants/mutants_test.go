package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestEveryFaultStillFitsTheSource(t *testing.T) {
	for _, m := range mutants {
		source, err := os.ReadFile("../../../" + m.file)
		require.NoError(t, err)
		_, err = m.apply(string(source))
		assert.NoError(t, err, m.fault)
		pkg, pattern, _ := m.target()
		assert.DirExists(t, "../../../"+pkg, m.fault)
		assert.NotEmpty(t, pattern, m.fault)
	}
}

func TestTargets(t *testing.T) {
	for tests, want := range map[string][3]string{
		"Lock/Mutex/two":            {modelChecks, "Lock/Mutex/two", "explore"},
		"./mailbox Many|Model":      {"./mailbox", "Many|Model", ""},
		"./deadlock Order deadlock": {"./deadlock", "Order", "deadlock"},
	} {
		pkg, pattern, tags := mutant{tests: tests}.target()
		assert.Equal(t, want, [3]string{pkg, pattern, tags})
	}
}

func TestOnlyAFailingTestCatchesAFault(t *testing.T) {
	const timeout = "panic: test timed out after 3m0s\n"
	for _, c := range []struct{ pkg, out, want string }{
		{"./mailbox", "--- FAIL: TestMany (0.00s)\n", "TestMany"},
		{"./mailbox", "panic: mailbox: closed\n", "panic: mailbox: closed"},
		{"./mailbox", "FAIL\tmailbox [build failed]\n", ""},
		{"./mailbox", timeout, ""},
		{modelChecks, "--- FAIL: TestSeq/reader (0.00s)\n elements differ\n", "Seq/reader: wrong outcomes"},
		{modelChecks, "--- FAIL: TestSeq/reader (0.00s)\n the search stopped at MaxSchedules\n" + timeout, ""},
	} {
		assert.Equal(t, c.want, judge(c.pkg, c.out), c.out)
	}
}
