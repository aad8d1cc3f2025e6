package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

const candidates = 3

// elect starts the candidates and watches who leads. It kills the first leader, and
// asks the others to resign.
func elect(ctx context.Context, prefix string, endpoints []string, say func(string)) (err error) {
	client, err := clientv3.New(embedded.Config(endpoints...))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, client.Close()) }()
	session, err := open(ctx, client, prefix)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, closeSoon(session)) }()

	running := map[string]candidate{}
	defer func() {
		for _, c := range running {
			err = errors.Join(err, c.kill())
		}
	}()
	for i := range candidates {
		label := fmt.Sprint("candidate-", i)
		c, err := startCandidate(ctx, label+" "+prefix+" "+strings.Join(endpoints, " "))
		if err != nil {
			return err
		}
		running[label] = c
	}

	for holders, err := range session.WatchHolders(ctx, office) {
		if err != nil {
			return err
		}
		if len(holders) == 0 {
			continue
		}
		leader := holders[0]
		c, alive := running[leader.Label]
		if !alive {
			continue
		}
		time.Sleep(jobTime) // its term of office
		_, waiters, err := session.Claims(ctx, office)
		if err != nil {
			return err
		}
		var behind []string
		for _, w := range waiters {
			behind = append(behind, w.Label)
		}
		say(fmt.Sprintf("%s leads, with token %d; waiting: %v", leader.Label, leader.Token, behind))

		fate, end := "resigns", c.resign
		if len(running) == candidates {
			fate, end = fmt.Sprintf("is KILLED, and its lease of %v has to expire", ttl), c.kill
		}
		say(leader.Label + " " + fate)
		delete(running, leader.Label)
		if err := end(); err != nil || len(running) == 0 {
			return err
		}
	}
	return nil
}

type candidate struct {
	cmd   *exec.Cmd
	stdin io.Closer
}

func startCandidate(ctx context.Context, settings string) (c candidate, err error) {
	if c.cmd, err = again(ctx, candidateVariable, settings); err != nil {
		return c, err
	}
	if c.stdin, err = c.cmd.StdinPipe(); err != nil {
		return c, err
	}
	return c, c.cmd.Start()
}

func (c candidate) resign() error { return errors.Join(c.stdin.Close(), c.cmd.Wait()) }

func (c candidate) kill() error {
	err := c.cmd.Process.Kill()
	_ = c.cmd.Wait() // it reports the kill
	return err
}

// again returns a command that runs this program in another role.
func again(ctx context.Context, variable, settings string) (*exec.Cmd, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, self)
	cmd.Env, cmd.Stderr = append(os.Environ(), variable+"="+settings), os.Stderr
	return cmd, nil
}

// open does not wait long for an etcd that is not there.
func open(ctx context.Context, client *clientv3.Client, prefix string) (*cluster.Session, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	session, err := cluster.Open(ctx, client, prefix, ttl)
	if err != nil {
		return nil, fmt.Errorf("no session with etcd at %s: %w", strings.Join(client.Endpoints(), " "), err)
	}
	return session, nil
}
