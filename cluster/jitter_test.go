package cluster_test

import (
	"context"
	"flag"
	"math/rand/v2"
	"time"

	"google.golang.org/grpc"
)

// On loopback a request nearly always ends before the test's next step. Delays bring out
// the other orders, in the library and in the tests themselves.
var jitter = flag.Duration("jitter", 0, "delay one message in eight, to or from etcd, by up to this long")

func dawdle() {
	if *jitter > 0 && rand.N(8) == 0 {
		time.Sleep(rand.N(*jitter))
	}
}

// delays must be a client's last options, so that they lie between a test's own faults and etcd.
func delays() []grpc.DialOption {
	if *jitter == 0 {
		return nil
	}
	return []grpc.DialOption{
		grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
			dawdle()
			defer dawdle()
			return invoke(ctx, method, request, reply, cc, options...)
		}),
		grpc.WithChainStreamInterceptor(func(ctx context.Context, desc *grpc.StreamDesc, cc *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
			s, err := open(ctx, desc, cc, method, options...)
			return slowStream{s}, err
		}),
	}
}

type slowStream struct{ grpc.ClientStream }

func (s slowStream) SendMsg(m any) error {
	dawdle()
	return s.ClientStream.SendMsg(m)
}

func (s slowStream) RecvMsg(m any) error {
	defer dawdle()
	return s.ClientStream.RecvMsg(m)
}
