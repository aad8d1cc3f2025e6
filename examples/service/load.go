package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cerrojo-go/cerrojo/atomicx"
)

// warmUp is the time that the queue gets to build up, before any answer counts.
const warmUp = 2 * deadline

// A tally counts the answers.
type tally struct {
	served, refused, late atomicx.Counter
}

// offer sends requests at random times, and counts the answers that come in the given time.
// Like a crowd of users, it does not wait for one answer before it sends the next request.
func offer(ctx context.Context, client *http.Client, base string, measured time.Duration) (*tally, error) {
	const gap = float64(workTime / workers / overload)
	t, random := new(tally), rand.New(rand.NewPCG(1, 2))
	counters := map[int]*atomicx.Counter{
		http.StatusNoContent: &t.served, http.StatusServiceUnavailable: &t.refused, http.StatusGatewayTimeout: &t.late,
	}
	g, ctx := errgroup.WithContext(ctx)
	next := time.Now()
	from, until := next.Add(warmUp), next.Add(warmUp+measured)
	for ; next.Before(until) && ctx.Err() == nil; next = next.Add(time.Duration(random.ExpFloat64() * gap)) {
		time.Sleep(time.Until(next))
		url := fmt.Sprintf("%s/accounts/%d", base, random.IntN(accounts))
		g.Go(func() error {
			status, err := post(ctx, client, url)
			switch now := time.Now(); {
			case err != nil:
				return err
			case counters[status] == nil:
				return fmt.Errorf("unexpected status %d", status)
			case now.After(from) && now.Before(until):
				counters[status].Add(1)
			}
			return nil
		})
	}
	err := ctx.Err() // before Wait, which ends ctx
	if failed := g.Wait(); failed != nil {
		err = failed
	}
	return t, err
}

func post(ctx context.Context, client *http.Client, url string) (status int, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, nil)
	if err != nil {
		return 0, err
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, err
	}
	_, err = io.Copy(io.Discard, response.Body)
	return response.StatusCode, errors.Join(err, response.Body.Close())
}
