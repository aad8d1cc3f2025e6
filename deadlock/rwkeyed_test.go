//go:build deadlock

package deadlock_test

import (
	"context"
	"testing"

	"github.com/cerrojo-go/cerrojo/rwlock"
)

// keyX is the key "x" of a Keyed.
type keyX struct{ k *rwlock.Keyed[string] }

func (x keyX) Lock()                                  { x.k.Lock("x") }
func (x keyX) TryLock() bool                          { return x.k.TryLock("x") }
func (x keyX) LockContext(ctx context.Context) error  { return x.k.LockContext(ctx, "x") }
func (x keyX) Unlock()                                { x.k.Unlock("x") }
func (x keyX) RLock()                                 { x.k.RLock("x") }
func (x keyX) TryRLock() bool                         { return x.k.TryRLock("x") }
func (x keyX) RLockContext(ctx context.Context) error { return x.k.RLockContext(ctx, "x") }
func (x keyX) RUnlock()                               { x.k.RUnlock("x") }

func TestRWKeyed(t *testing.T) {
	checkReadWriter(t, "k[x]", func() (readWriter, any) {
		k := named[rwlock.Keyed[string]]("k")
		return keyX{k}, k
	})
}

func TestEachKeyOfAnRWKeyedIsALock(t *testing.T) {
	found, k := record(t), named[rwlock.Keyed[int]]("k")
	for _, keys := range [][2]int{{1, 2}, {2, 3}, {2, 1}} {
		k.RLock(keys[0])
		k.Lock(keys[1])
		k.RUnlock(keys[0])
		k.Unlock(keys[1])
	}
	found.expect(t, "Order k[2]>k[1] k[1]>k[2]")
}
