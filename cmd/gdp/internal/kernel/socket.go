package kernel

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// The library speaks the wire protocol, and the connections are kept here. Its own sockets greet one
// peer at a time, so a silent one would lock out the rest, and they wait for the slowest subscriber.

// backlog is how many messages wait for a peer before further ones are dropped, as ZeroMQ does.
const backlog = 10_000

// peer is one client's connection to one channel.
type peer struct{ outbox chan [][]byte }

func (p *peer) send(frames [][]byte) {
	select {
	case p.outbox <- frames:
	default:
	}
}

// socket is one of the kernel's channels.
type socket struct {
	kind zmq4.SocketType
	// receive is called with each message, on a goroutine of the sender's.
	receive func(from *peer, frames [][]byte)

	mutex sync.Mutex
	peers map[*peer]bool
}

func newSocket(kind zmq4.SocketType, receive func(*peer, [][]byte)) *socket {
	return &socket{kind: kind, receive: receive, peers: map[*peer]bool{}}
}

// broadcast sends to every peer. Jupyter's clients subscribe to all topics.
func (s *socket) broadcast(frames [][]byte) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for p := range s.peers {
		p.send(frames)
	}
}

func (s *socket) setPresent(p *peer, present bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if present {
		s.peers[p] = true
	} else {
		delete(s.peers, p)
	}
}

// serve takes connections until the context ends, and returns when their last messages are sent.
func (s *socket) serve(ctx context.Context, listener net.Listener) {
	const pause = 100 * time.Millisecond
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	var talks sync.WaitGroup
	defer talks.Wait()
	for {
		wire, err := listener.Accept()
		switch {
		case err == nil:
			talks.Go(func() { s.talk(ctx, wire) })
		case errors.Is(err, net.ErrClosed):
			return
		default: // such as a lack of file descriptors, which passes
			time.Sleep(pause)
		}
	}
}

// talk serves one connection. Whatever goes wrong on it ends it, and nothing else.
func (s *socket) talk(ctx context.Context, wire net.Conn) {
	const farewell = 500 * time.Millisecond
	defer func() { _ = wire.Close() }()
	defer func() { _ = recover() }() // the library trusts the lengths that a peer states
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() {
		_ = wire.SetReadDeadline(time.Now())
		_ = wire.SetWriteDeadline(time.Now().Add(farewell))
	})
	conn, err := zmq4.Open(wire, null.Security(), s.kind, nil, true, nil)
	if err != nil {
		return
	}

	p := &peer{outbox: make(chan [][]byte, backlog)}
	s.setPresent(p, true)
	defer s.setPresent(p, false)
	go func() {
		defer hangUp()
		defer func() { _ = recover() }()
		s.read(conn, p)
	}()
	for ctx.Err() == nil || len(p.outbox) > 0 {
		select {
		case <-ctx.Done():
		case frames := <-p.outbox:
			if conn.SendMsg(zmq4.NewMsgFrom(frames...)) != nil {
				return
			}
		}
	}
}

func (s *socket) read(conn *zmq4.Conn, from *peer) {
	for {
		received, err := conn.RecvMsg()
		if err != nil {
			return
		}
		if received.Type == zmq4.UsrMsg && s.receive != nil {
			s.receive(from, received.Frames)
		}
	}
}
