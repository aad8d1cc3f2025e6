MODULES := . bench cluster

# The packages whose tests run anywhere: they start no other program.
PORTABLE = $(shell go list ./... | grep -v -e /toolcheck -e /examples/ -e /exercise -e /mutants -e /interleave)
# Those that do their work under -tags explore.
EXPLORED := ./explore ./internal/check/modelcheck
COURSE = $(shell go list ./examples/... | grep -v /service)
# The deadlock detector, which exists under -tags deadlock.
DETECTOR := ./deadlock ./internal/lockgraph/... ./internal/fastgoid
# Those whose locks the detector watches.
WATCHED := ./mutex ./rwlock ./monitor ./spinlock ./semaphore ./examples/service
# The line of docs/deadlock.md. The timeout is longer, as tests may share a slow machine.
DETECT := CERROJO_DEADLOCK_EXIT=1 CERROJO_DEADLOCK_CHECKS=all CERROJO_DEADLOCK_TIMEOUT=2m

.PHONY: test test-local test-cluster browser interleave faults race stress deep mutants verification portable pin

# The tests of cluster mostly wait for leases, so they run beside the others.
test:
	@$(MAKE) --no-print-directory -j 2 test-local test-cluster

test-local:
	go test ./...
	go test -tags explore $(EXPLORED) ./explore/exercise/...
	go test -tags explore -short ./mutex ./semaphore ./barrier ./spinlock
	go test -tags explore,deadlock $(COURSE)
	go test -tags deadlock $(DETECTOR)
	$(DETECT) go test -tags deadlock -count 1 -short $(WATCHED)
	go test -tags purego -short ./internal/cpu ./atomicx ./spinlock/... ./mutex
	GODEBUG=asyncpreemptoff=1 go test -count 1 -cpu 1 -short ./atomicx ./spinlock/... ./mutex ./semaphore ./rwlock ./barrier
	go -C bench test ./...

test-cluster:
	go -C cluster test ./...

# Clicks through the stepping page. It needs chromium on the PATH, or its path in CHROMIUM.
browser:
	go -C internal/check/browser test -tags explore -count 1 .

# All of cluster's tests again, against the installed etcd, and the slow ones too.
faults:
	go -C cluster test -tags faults .

# The primitives as they ship, under seeded schedules. A result that is not ok fails it.
interleave:
	go run ./interleave -schedules 5000 ./internal/check/shipped | awk '{ print } END { exit $$0 !~ / 0 failed, 0 inconclusive$$/ }'
	go run ./interleave -schedules 500 -race -stall 2ms -leaks ./internal/check/shipped | awk '{ print } END { exit $$0 !~ / 0 failed, 0 inconclusive$$/ }'

race:
	for m in $(MODULES); do go -C $$m test -race ./... || exit; done
	go test -race -tags deadlock -short $(DETECTOR) $(WATCHED)
	go test -race -tags explore -short ./explore

stress:
	go test -timeout 2h -count 20 -cpu 1,2,8 $(PORTABLE) ./examples/service
	go test -timeout 2h -count 20 -cpu 1,2,8 -race -tags deadlock -short $(DETECTOR)

deep:
	go test -tags explore -timeout 2h ./examples/internal/grader -deep
	go test -tags explore -timeout 2h $(EXPLORED) -deep

mutants:
	go run ./internal/check/mutants
	go run ./examples/internal/mutants

verification:
	@go test -tags explore -count 1 -v ./internal/check/modelcheck -table | grep '^row' | LC_ALL=C sort | awk -F '\t' ' \
		$$2 != name || $$3 != bound { printf "%s| %s | %s | ", end, name = $$2, bound = $$3; comma = ""; end = " |\n" } \
		{ printf "%s%s %d", comma, $$4, $$5; comma = ", " } END { printf end }'

portable:
	@printf '%s\n' $(PORTABLE)

# An installed bench measures the commit of the library that bench/go.mod names.
pin:
	bench/pin.sh
