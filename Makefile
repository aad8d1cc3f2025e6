MODULES := . bench

# The packages whose tests run anywhere: they start no other program.
PORTABLE = $(shell go list ./... | grep -v -e /toolcheck -e /examples/service)

.PHONY: test race stress portable

test:
	go test -timeout 170s ./...
	go test -timeout 170s -tags purego -short $(PORTABLE)
	GODEBUG=asyncpreemptoff=1 go test -timeout 170s -count 1 -cpu 1 -short $(PORTABLE)
	go -C bench test -timeout 170s ./...

race:
	for m in $(MODULES); do go -C $$m test -race ./... || exit; done

stress:
	go test -timeout 60m -count 20 -cpu 1,2,8 $(PORTABLE) ./examples/service

portable:
	@printf '%s\n' $(PORTABLE)
