//go:build !explore

package barrier

// spawn starts a goroutine. An exploration schedules it, and names it after the calling method.
func spawn(_ string, f func()) { go f() }
