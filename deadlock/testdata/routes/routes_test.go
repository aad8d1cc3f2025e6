// Package routes has a lock-order bug in handlers, whose panics net/http would recover.
package routes

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/mutex"
)

type server struct{ cache, index mutex.Mutex }

func (s *server) get(http.ResponseWriter, *http.Request) {
	s.cache.Lock()
	defer s.cache.Unlock()
	s.index.Lock()
	defer s.index.Unlock()
}

func (s *server) evict(http.ResponseWriter, *http.Request) {
	s.index.Lock()
	defer s.index.Unlock()
	s.cache.Lock()
	defer s.cache.Unlock()
}

func visit(paths ...string) {
	s, routes := new(server), http.NewServeMux()
	routes.HandleFunc("/get", s.get)
	routes.HandleFunc("/evict", s.evict)
	running := httptest.NewServer(routes)
	defer running.Close()
	for _, path := range paths {
		if response, err := running.Client().Post(running.URL+path, "", nil); err == nil {
			_ = response.Body.Close()
		}
	}
}

func TestBothOnOneServer(*testing.T) {
	deadlock.SetHandler(func(r deadlock.Report) { panic(r.String()) })
	visit("/get", "/evict")
}

func TestGet(*testing.T) { visit("/get") }

func TestEvict(*testing.T) { visit("/evict") }

func TestLeak(*testing.T) { go func() { select {} }() }
