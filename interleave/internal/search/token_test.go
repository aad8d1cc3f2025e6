package search

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
)

var sample = Token{
	Race: true, Brief: true, Scripted: true, Test: nameSum("TestA"), Seed: 1<<64 - 1, Count: 2, Clock: 3, Stall: 5e6, Steps: 40, Hash: 99,
	Script: []scheduler.Choice{{Goroutine: 7, At: 2, To: 1 << 27}, {Goroutine: 7, At: 3, Stall: 1e6}},
}

func TestPastedTokens(t *testing.T) {
	text := sample.String()
	for _, pasted := range []string{
		text, " " + text + "\r\n", "‘" + text + "’.", "`" + text + "`,", "\ufeff" + text, strings.ToUpper(text), text[:20] + "\n   " + text[20:],
	} {
		token, err := ParseToken(pasted)
		require.NoError(t, err, pasted)
		assert.Equal(t, sample, *token)
	}
}

func TestDamagedTokens(t *testing.T) {
	text := sample.String()
	for end := range len(text) - 1 {
		_, err := ParseToken(text[:end])
		assert.Error(t, err, text[:end])
		_, err = ParseToken(text[:end] + "z" + text[end+1:])
		assert.Equal(t, text[end] != 'z', err != nil, end)
	}
	_, err := ParseToken("v2" + text[2:])
	assert.ErrorContains(t, err, "version v2")
}

func TestATokenPastALimitIsRefused(t *testing.T) {
	for _, token := range []Token{
		{Count: 0}, {Count: maxCount + 1}, {Count: 1, Clock: 1 << 50}, {Count: 1, Stall: 1 << 60}, {Count: 1, Script: []scheduler.Choice{{Stall: -1}}},
	} {
		_, err := ParseToken(token.String())
		assert.ErrorIs(t, err, errDamaged, token)
	}
}

func TestAnyNumbersAreRefusedOrKept(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		if token, err := fromNumbers(rapid.SliceOfN(rapid.Uint64Range(0, 200), 7, 16).Draw(t, "numbers")); err == nil {
			again, err := ParseToken(token.String())
			require.NoError(t, err)
			assert.Equal(t, token, again)
		}
	})
}
