//go:build !explore

package explore_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
)

func TestRunNamesTheMissingTag(t *testing.T) {
	result, err := explore.Run(func(*explore.Program) { t.Error("the program ran") })
	require.ErrorContains(t, err, "-tags explore")
	require.False(t, result.Complete())
}
