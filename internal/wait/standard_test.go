package wait

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// This fails if a Go release has sent every context down the slow path.
func TestStandardContextsAreToldFromOthers(t *testing.T) {
	type key struct{}
	type foreign struct{ context.Context }
	withCause, cancelCause := context.WithCancelCause(t.Context())
	defer cancelCause(nil)
	timed, cancel := context.WithTimeout(foreign{t.Context()}, time.Hour)
	defer cancel()
	for ctx, want := range map[context.Context]bool{
		context.Background(): true, context.TODO(): true, context.WithoutCancel(timed): true, withCause: true, timed: true,
		foreign{timed}: false, &foreign{timed}: false,
	} {
		require.Equal(t, want, isStandard(ctx), "%T", ctx)
		require.Equal(t, ctx, Source(ctx))
		require.Equal(t, ctx, Source(context.WithValue(context.WithValue(ctx, key{}, 1), key{}, 2)))
	}
	var none context.Context
	require.False(t, isStandard(Source(none)))
}
