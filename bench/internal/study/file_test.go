package study

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestALargeFileIsRefusedUnread(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "large.json"))
	require.NoError(t, err)
	defer func() { require.NoError(t, f.Close()) }()
	require.NoError(t, f.Truncate(300<<20))
	_, err = Read(f)
	require.ErrorContains(t, err, "larger than 256 MiB")
	at, err := f.Seek(0, 1)
	require.NoError(t, err)
	require.Zero(t, at)
}

type zeros struct{ read int }

func (z *zeros) Read(to []byte) (int, error) {
	clear(to)
	z.read += len(to)
	return len(to), nil
}

func TestAnEndlessStreamOfSomethingElseIsRefusedAtOnce(t *testing.T) {
	var z zeros
	_, err := Read(&z)
	require.ErrorContains(t, err, "not the JSON")
	require.Less(t, z.read, 1<<20)
}
