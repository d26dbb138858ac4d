//go:build js && wasm

// Command wasm is the engine as the playground's worker runs it. It calls the worker's
// gdpEvent with each event and its gdpFile for the user's files, and gives it gdpRequest and gdpStop.
package main

import (
	"context"
	"encoding/json"
	"runtime/debug"
	"syscall/js"
	"time"

	"github.com/conic-gdp/gdp/internal/poll"
	"github.com/conic-gdp/gdp/playground/internal/engine"
)

func main() {
	// Collecting is dear on one thread, and a classroom's models are small.
	debug.SetGCPercent(400)
	debug.SetMemoryLimit(1 << 30)

	warmUp()
	// A callback must not block, so it only hands the request over. The page sends one at a time.
	requests, stop := make(chan string, 1), func() {}
	js.Global().Set("gdpRequest", js.FuncOf(func(_ js.Value, args []js.Value) any {
		requests <- args[0].String()
		return nil
	}))
	js.Global().Set("gdpStop", js.FuncOf(func(js.Value, []js.Value) any {
		stop()
		return nil
	}))
	e := engine.New(send, ownFile)
	send(engine.Event{Kind: "ready"})
	for text := range requests {
		var request engine.Request
		_ = json.Unmarshal([]byte(text), &request) // the engine refuses an empty request
		ctx, cancel := context.WithCancel(context.Background())
		stop = cancel
		e.Handle(poll.With(ctx, breather()), request)
		cancel()
		send(engine.Event{Kind: "done"})
	}
}

// warmUp makes the browser compile the commonest paths, which it does on first use, before
// anybody waits for them.
func warmUp() {
	const model = "var x, y in [0, 4]; maximize x + 2 * y; x <= 3; solve; x^2 + y^2 <= 4 or x + 3 * y <= 5; solve; relax using hull"
	engine.New(func(e engine.Event) { _, _ = json.Marshal(e) }, ownFile).Handle(context.Background(), engine.Request{Kind: "run", Text: model})
}

func ownFile(name string) ([]byte, bool) {
	array := js.Global().Call("gdpFile", name)
	if array.IsUndefined() {
		return nil, false
	}
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data, true
}

func send(e engine.Event) {
	text, err := json.Marshal(e)
	if err != nil {
		send(engine.Event{Kind: "fault", Text: "this cannot be shown: " + err.Error()})
		return
	}
	js.Global().Call("gdpEvent", string(text))
}

// breather returns a function that, now and then, sleeps. Only while Go sleeps can its timers
// fire and the worker receive the message to stop.
func breather() func() {
	const interval, pause = 100 * time.Millisecond, time.Millisecond
	last := time.Now()
	return func() {
		if time.Since(last) >= interval {
			time.Sleep(pause)
			last = time.Now()
		}
	}
}
