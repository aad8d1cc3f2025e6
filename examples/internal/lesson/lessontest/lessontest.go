// Package lessontest asserts the results of a topic.
package lessontest

import (
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Check runs each case that the build allows. want has every variant's results, in
// the order of its cases.
func Check(t *testing.T, variants []lesson.Variant, want map[string][]string) {
	require.Len(t, want, len(variants))
	for _, v := range variants {
		t.Run(v.Name, func(t *testing.T) {
			require.Len(t, want[v.Name], len(v.Cases))
			for i, c := range v.Cases {
				if c.Tag == "explore" && !explore.Enabled || c.Tag == "deadlock" && !deadlock.Enabled {
					continue
				}
				result, err := c.Run(io.Discard)
				require.NoError(t, err, c.Title)
				require.Equal(t, want[v.Name][i], result, c.Title)
			}
		})
	}
}
