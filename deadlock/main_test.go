package deadlock_test

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/internal/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }
