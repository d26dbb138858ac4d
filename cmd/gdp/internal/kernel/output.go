package kernel

import (
	"crypto/rand"
	"strings"
	"sync"
	"time"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib/model"
)

// flushDelay is how long printed text gathers, so that a loop does not send a message for each word.
const flushDelay = 50 * time.Millisecond

// output turns what a session shows into messages, in order. It is safe for concurrent use.
type output struct {
	mutex sync.Mutex
	// send is nil between requests.
	send func(kind string, body object)
	// text has been printed on the stream, and not yet sent.
	text   strings.Builder
	stream string
	// progress identifies the display that shows the state of a long solve, if there is one.
	progress string
}

func (o *output) config() interp.Config {
	return interp.Config{
		Output: stream{o, "stdout"}, Warnings: stream{o, "stderr"},
		Display: interp.Display{
			Table:    func(t interp.Table) { o.display(tableBundle(t)) },
			Figure:   func(f interp.Figure) { o.display(figureBundle(f)) },
			Model:    func(m *model.Model) { o.display(modelBundle(m)) },
			Progress: o.showProgress,
		},
	}
}

func (o *output) begin(send func(kind string, body object)) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.send = send
}

func (o *output) end() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.flush()
	o.send, o.progress = nil, ""
}

// flush sends the gathered text. The caller holds the mutex.
func (o *output) flush() {
	if o.text.Len() > 0 && o.send != nil {
		o.send("stream", object{"name": o.stream, "text": o.text.String()})
	}
	o.text.Reset()
}

func (o *output) display(data object) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.flush()
	o.send("display_data", object{"data": data, "metadata": object{}})
}

// showProgress rewrites one line in place, and empties it when the work ends.
func (o *output) showProgress(line string) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.send == nil || line == "" && o.progress == "" {
		return
	}
	kind := "update_display_data"
	if o.progress == "" {
		kind, o.progress = "display_data", rand.Text()
	}
	o.flush()
	o.send(kind, object{"data": object{"text/plain": line}, "metadata": object{}, "transient": object{"display_id": o.progress}})
	if line == "" {
		o.progress = ""
	}
}

// stream is standard output or standard error.
type stream struct {
	*output
	name string
}

func (s stream) Write(text []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.stream != s.name {
		s.flush()
		s.stream = s.name
	}
	if s.text.Len() == 0 {
		time.AfterFunc(flushDelay, func() {
			s.mutex.Lock()
			defer s.mutex.Unlock()
			s.flush()
		})
	}
	return s.text.Write(text)
}

// plainText returns what a message shows on a terminal.
func plainText(kind string, body object) string {
	if kind == "stream" {
		return body["text"].(string)
	}
	return body["data"].(object)["text/plain"].(string) + "\n"
}
