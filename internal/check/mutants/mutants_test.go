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
	}
}
