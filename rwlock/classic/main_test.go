package classic_test

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }
