module github.com/cerrojo-go/cerrojo/bench

go 1.26.0

replace github.com/cerrojo-go/cerrojo => ../

require (
	github.com/cerrojo-go/cerrojo v0.0.0-00010101000000-000000000000
	github.com/puzpuzpuz/xsync/v4 v4.5.0
	github.com/stretchr/testify v1.12.1
	go.uber.org/goleak v1.3.0
	golang.org/x/sync v0.25.0
)

require go.yaml.in/yaml/v3 v3.0.5 // indirect
