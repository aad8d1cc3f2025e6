package cluster

import (
	"math/big"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// FuzzKeys checks that what we write is read back, and that no name reaches another's keys.
func FuzzKeys(f *testing.F) {
	f.Add("/p/", "a", "a/mutex", int64(1), uint64(1))
	f.Add("/", "a%2Fb", "a/b", int64(-1), uint64(1<<63))
	f.Add("\xff", "\x00", "\x00\xff", int64(0), uint64(0))
	f.Fuzz(func(t *testing.T, prefix, name, other string, id int64, serial uint64) {
		s, lease := &Session{root: rootOf(prefix)}, hexOf(clientv3.LeaseID(id))
		p := s.Mutex(name).q.place
		key := p.own + ticketID(lease, serial)
		require.NoError(t, p.check(key))
		require.ErrorIs(t, s.RWMutex(name).q.check(key), ErrMismatch)
		require.Equal(t, name == other, strings.HasPrefix(key, s.Mutex(other).q.all))

		got, ours := serialOf(key, s.root, lease)
		require.True(t, ours)
		require.Equal(t, serial, got)
		_, ours = serialOf(key, s.root, hexOf(clientv3.LeaseID(id+1)))
		require.False(t, ours)
		if got, ours := serialOf(other, s.root, lease); ours { // a sweep would delete it
			require.True(t, strings.HasPrefix(other, s.root+"name/") && strings.HasSuffix(other, "/"+ticketID(lease, got)))
		}
	})
}

// FuzzValues gives each reader of keys and values what anyone may have put in etcd.
func FuzzValues(f *testing.F) {
	f.Add("mutex/a=1\nmutex/b=1")
	f.Add("rwmutex/a=1\nrwmutex/b=9223372036854775807\nrwmutex/c=1")
	f.Add("semaphore-5/a=5\nsemaphore-5/b=0\nsemaphore-5/c=-1")
	f.Add("barrier-2/count=1\nbarrier-2/wait/a=0\nbarrier-2/pass/b=7")
	f.Add("semaphore--1/=\n/\nbarrier-2/count=+1")
	f.Fuzz(func(t *testing.T, text string) {
		b := (&Session{root: rootOf("p")}).Barrier("n", 2)
		var now snapshot
		for i, line := range strings.Split(text, "\n") {
			key, value, _ := strings.Cut(line, "=")
			now.keys = append(now.keys, &mvccpb.KeyValue{Key: []byte(b.all + key), Value: []byte(value), CreateRevision: int64(i + 1)})
			if arrival, err := b.arrivalOf(now.keys[i]); err == nil {
				require.Contains(t, []int{0, 1}, arrival)
			}
		}
		if waiting, _, err := b.round(now); err == nil {
			require.Less(t, len(waiting), 2)
		}
		claims, holding, err := claimsOf(b.all, now)
		if err != nil {
			require.ErrorContains(t, err, "cluster: the key ")
			return
		}
		sum := new(big.Int)
		for i, c := range claims {
			size, _, _ := sizeOf(b.all, string(now.keys[c.Token-1].Key))
			require.GreaterOrEqual(t, c.Weight, int64(0))
			if fits := sum.Add(sum, big.NewInt(c.Weight)).Cmp(big.NewInt(size)) <= 0; i <= holding {
				require.Equal(t, i < holding, fits)
			}
		}
	})
}

func FuzzLabel(f *testing.F) {
	for _, seed := range []string{"web-3:4711", "a\x1b\u2028\xff", strings.Repeat("€", 100)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		label := asText(value, MaxLabel)
		require.True(t, len(label) <= MaxLabel && utf8.ValidString(label) && !strings.ContainsFunc(label, unicode.IsControl))
		require.Equal(t, value == "", checkLabel(label) != nil)
		require.Equal(t, value != "" && label == value, checkLabel(value) == nil)
	})
}
