// Package kernel makes gdp a kernel of Jupyter: one interp.Session behind version 5.3 of
// Jupyter's messaging protocol.
//
// Requests on the shell channel take turns on the session. Those on the control channel, which
// interrupt and shut down, are answered at once.
package kernel

import (
	"context"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/conic-gdp/gdp/interp"
)

type kernel struct {
	version string
	codec   *codec
	iopub   *socket
	queue   chan *request
	// quit ends the kernel.
	quit context.CancelFunc

	// These belong to the goroutine that works through the queue.
	session *interp.Session
	output  *output
	// count numbers the cells that have run.
	count int
	// skipping is how many queued requests were sent before a cell's failure was known.
	skipping int

	mutex sync.Mutex
	// cancel stops the request in hand.
	cancel context.CancelFunc
}

// Serve runs a kernel as a connection file describes it, until a client shuts it down or the
// context ends. Each signal on interrupts stops the running cell.
func Serve(ctx context.Context, connectionFile, version string, interrupts <-chan os.Signal) (err error) {
	const queueLength = 4096
	c, err := readConnection(connectionFile)
	if err != nil {
		return err
	}
	k := &kernel{
		version: version, codec: newCodec(*c.Key), iopub: newSocket(zmq4.Pub, nil),
		queue: make(chan *request, queueLength), output: &output{}, cancel: func() {},
	}
	if k.session, err = interp.NewSession(k.output.config()); err != nil {
		return err
	}

	var servers sync.WaitGroup
	defer servers.Wait()
	ctx, k.quit = context.WithCancel(ctx)
	defer k.quit()
	for _, channel := range []struct {
		port int
		*socket
	}{
		{c.IOPub, k.iopub},
		{c.Stdin, newSocket(zmq4.Router, nil)}, // gdp never asks for input
		{c.Heartbeat, newSocket(zmq4.Rep, (*peer).send)},
		{c.Control, newSocket(zmq4.Router, k.onControl)},
		{c.Shell, newSocket(zmq4.Router, k.onShell)},
	} {
		listener, err := c.listen(channel.port)
		if err != nil {
			return err
		}
		servers.Go(func() { channel.serve(ctx, listener) })
	}
	go k.work(ctx)
	k.watch(ctx, interrupts)
	return nil
}

// watch passes on interrupts until the kernel ends, or the Jupyter that started it has died.
func (k *kernel) watch(ctx context.Context, interrupts <-chan os.Signal) {
	parent, owned := os.Getppid(), os.Getenv("JPY_PARENT_PID") != ""
	clock := time.Tick(time.Second)
	for !owned || os.Getppid() == parent {
		select {
		case <-ctx.Done():
			return
		case <-interrupts:
			k.interrupt()
		case <-clock:
		}
	}
}

func (k *kernel) interrupt() {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.cancel()
}

func (k *kernel) onShell(from *peer, frames [][]byte) {
	if r := k.codec.decode(from, frames); r != nil {
		k.queue <- r
	}
}

func (k *kernel) onControl(from *peer, frames [][]byte) {
	if r := k.codec.decode(from, frames); r != nil {
		k.respond(r, func() object { return k.control(r) })
	}
}

func (k *kernel) work(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case r := <-k.queue:
			turn, cancel := context.WithCancel(ctx)
			k.mutex.Lock()
			k.cancel = cancel
			k.mutex.Unlock()
			k.respond(r, func() object { return k.shell(turn, r) })
			cancel()
		}
	}
}

// respond sends the reply that answer gives, if any, between the states busy and idle.
func (k *kernel) respond(r *request, answer func() object) {
	k.publish(r, "status", object{"execution_state": "busy"})
	if reply := answer(); reply != nil {
		r.from.send(k.codec.encode(r.prefix, r, strings.TrimSuffix(r.kind, "request")+"reply", reply))
	}
	k.publish(r, "status", object{"execution_state": "idle"})
	if r.kind == "shutdown_request" {
		k.quit()
	}
}

func (k *kernel) publish(parent *request, kind string, body object) {
	k.iopub.broadcast(k.codec.encode([][]byte{[]byte(kind)}, parent, kind, body))
}

// shell answers a request that may use the session.
func (k *kernel) shell(ctx context.Context, r *request) object {
	skipped := k.skipping > 0
	k.skipping = max(0, k.skipping-1)
	switch r.kind {
	case "execute_request":
		if skipped {
			return object{"status": "aborted", "execution_count": k.count}
		}
		return k.execute(ctx, r)
	case "complete_request":
		return k.complete(r)
	case "inspect_request":
		return k.inspect(ctx, r)
	case "is_complete_request":
		return isComplete(r.Code)
	case "history_request":
		return object{"status": "ok", "history": []string{}}
	case "comm_info_request":
		return object{"status": "ok", "comms": object{}}
	}
	return k.control(r)
}

// control answers a request that needs no session. One that is unknown gets no reply, as the protocol asks.
func (k *kernel) control(r *request) object {
	switch r.kind {
	case "kernel_info_request":
		return object{
			"status": "ok", "protocol_version": protocolVersion, "implementation": "gdp", "implementation_version": k.version,
			"banner": "gdp " + k.version + ". `help` lists the language.", "help_links": []string{},
			"language_info": object{"name": "gdp", "version": k.version, "mimetype": "text/x-gdp", "file_extension": ".gdp"},
		}
	case "interrupt_request":
		k.interrupt()
		return object{"status": "ok"}
	case "shutdown_request":
		return object{"status": "ok", "restart": r.Restart}
	}
	return nil
}
