package main

import (
	"os"
	"path"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestEveryFaultStillFitsTheSource(t *testing.T) {
	for _, m := range mutants {
		source, err := os.ReadFile("../../" + m.path())
		require.NoError(t, err)
		_, err = m.apply(string(source))
		assert.NoError(t, err, m)
	}
}

func TestEveryTopicHasAFault(t *testing.T) {
	topics, err := os.ReadDir("../..")
	require.NoError(t, err)
	for _, topic := range topics {
		// The exercises have no solutions to break: their tests hold the wrong answers.
		if name := topic.Name(); !slices.Contains([]string{"internal", "service", "exercise"}, name) {
			assert.True(t, slices.ContainsFunc(mutants, func(m mutant) bool { return path.Dir(m.variant) == name }), name)
		}
	}
}
