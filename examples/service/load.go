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

// capacity is how many queries the database can run in a second.
const capacity = float64(workers * time.Second / workTime)

// A stream is requests of one kind, which come at random times. Like a crowd of users, it does
// not wait for one answer before it sends the next request.
type stream struct {
	perSecond float64
	send      func(context.Context) (status int, err error)
	tally     *tally
}

// A tally counts answers.
type tally struct {
	served, refused, late atomicx.Counter
}

func (t *tally) count(status int) error {
	switch status {
	case http.StatusNoContent:
		t.served.Add(1)
	case http.StatusServiceUnavailable:
		t.refused.Add(1)
	case http.StatusGatewayTimeout:
		t.late.Add(1)
	default:
		return fmt.Errorf("unexpected status %d", status)
	}
	return nil
}

// share returns the part of the requests that was served.
func (t *tally) share() float64 {
	return float64(t.served.Load()) / float64(max(1, t.served.Load()+t.refused.Load()+t.late.Load()))
}

// offer runs the streams, and tallies the answers to the requests that it sends after the warm-up.
func offer(ctx context.Context, seed uint64, warmUp, measured time.Duration, streams ...stream) error {
	g, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	for i, s := range streams {
		random := rand.New(rand.NewPCG(seed, uint64(i)))
		gap := func() time.Duration { return time.Duration(random.ExpFloat64() / s.perSecond * float64(time.Second)) }
		g.Go(func() error {
			for at := gap(); at < warmUp+measured; at += gap() {
				err := sleep(ctx, at-time.Since(start))
				if err != nil {
					return err
				}
				counts := at >= warmUp
				g.Go(func() error {
					status, err := s.send(ctx)
					if err != nil || !counts {
						return err
					}
					return s.tally.count(status)
				})
			}
			return nil
		})
	}
	return g.Wait()
}

// A trial is a noisy tenant's flood of batch work, beside light traffic that ought to get through.
type trial struct {
	flood    float64 // in multiples of the capacity
	measured time.Duration
	seed     uint64

	quiet  tally // the other tenants' batch requests
	urgent tally // every tenant's, the noisy one's too
	noisy  tally // the flood
}

const quietTenants, quietRate, urgentRate = 4, 20, 8 // the rates are for each tenant and second

func (t *trial) run(ctx context.Context, client *http.Client, base string) error {
	streams := []stream{
		{t.flood * capacity, post(client, base+"/noisy/batch"), &t.noisy},
		{urgentRate, post(client, base+"/noisy/urgent"), &t.urgent},
	}
	for i := range quietTenants {
		tenant := fmt.Sprint(base, "/quiet", i)
		streams = append(streams,
			stream{quietRate, post(client, tenant+"/batch"), &t.quiet},
			stream{urgentRate, post(client, tenant+"/urgent"), &t.urgent})
	}
	return offer(ctx, t.seed, 2*deadline, t.measured, streams...) // the queues take a while to build up
}

// goodput returns the part of the capacity that went to requests which finished in time.
func (t *trial) goodput() float64 {
	return float64(t.quiet.served.Load()+t.urgent.served.Load()+t.noisy.served.Load()) / capacity / t.measured.Seconds()
}

func post(client *http.Client, url string) func(context.Context) (int, error) {
	return func(ctx context.Context) (int, error) {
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
}
