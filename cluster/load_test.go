//go:build faults && linux

package cluster_test

import (
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"
)

// metric sums the series of one of a server's metrics.
func metric(endpoint, name string) (sum float64) {
	transport := &http.Transport{DisableKeepAlives: true}
	reply := must((&http.Client{Transport: transport}).Get("http://" + endpoint + "/metrics")) //nolint:bodyclose // closed below
	defer func() { must(0, reply.Body.Close()) }()
	for line := range strings.Lines(string(must(io.ReadAll(reply.Body)))) {
		if fields := strings.Fields(line); strings.HasPrefix(line, name) {
			sum += must(strconv.ParseFloat(fields[len(fields)-1], 64))
		}
	}
	return sum
}

// BenchmarkWaiting reports what 1,000 waiters cost etcd each second, by its own metrics.
// Each side has a server to itself, and both wait at once.
func BenchmarkWaiting(b *testing.B) {
	const ttl, window = 10 * time.Second, 20 * time.Second
	var endpoints [2]string
	for side := range endpoints {
		endpoint, stop := launch(b.TempDir(), settings{})
		b.Cleanup(stop)
		w := worldOn(b, []string{endpoint})
		defer w.lineUp(w.contenders(side, 1+crowd, ttl))()
		endpoints[side] = endpoint
	}
	metrics := map[string]string{
		"messages": "grpc_server_msg_received_total",
		"bytes":    "etcd_network_client_grpc_",
		"cpu":      "process_cpu_seconds_total",
	}
	read := func() map[string]float64 {
		all := map[string]float64{}
		for unit, name := range metrics {
			all["ours-"+unit], all["peer-"+unit] = metric(endpoints[0], name), metric(endpoints[1], name)
		}
		return all
	}
	before := read()
	for b.Loop() {
		time.Sleep(window)
	}
	for unit, after := range read() {
		b.ReportMetric((after-before[unit])/b.Elapsed().Seconds(), unit+"/s")
	}
	b.ReportMetric(0, "ns/op")
}
