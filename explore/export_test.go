package explore

import "github.com/cerrojo-go/cerrojo/internal/sched"

// Unreduced runs every schedule to its end, and merges no states.
func Unreduced() Option {
	return Option{func(c *sched.Config) error { c.Unreduced = true; return nil }}
}
