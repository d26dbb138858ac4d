package kernel

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"sync"
	"time"
)

const (
	protocolVersion = "5.3"
	// delimiter stands between a message's routing prefix and its signature.
	delimiter = "<IDS|MSG>"
	// remembered is how many signatures are kept, so that no message is obeyed twice.
	remembered = 1 << 16
)

// object is the content of a message to a client.
type object map[string]any

type header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// request is a client's message whose signature has been checked.
type request struct {
	from   *peer
	prefix [][]byte
	// header is kept as it came, for the replies to quote.
	header json.RawMessage
	kind   string
	// cell identifies the notebook's cell, if the client tells it.
	cell string
	content
}

// content holds the fields of all the requests that the kernel answers.
type content struct {
	Code         string `json:"code"`
	Silent       bool   `json:"silent"`
	StoreHistory bool   `json:"store_history"`
	StopOnError  bool   `json:"stop_on_error"`
	// Cursor counts characters.
	Cursor  int  `json:"cursor_pos"`
	Restart bool `json:"restart"`
}

// codec signs the kernel's messages and checks those of its clients.
type codec struct {
	key     []byte
	session string

	mutex       sync.Mutex
	seen, older map[string]bool
}

func newCodec(key string) *codec {
	return &codec{key: []byte(key), session: rand.Text(), seen: map[string]bool{}}
}

func (c *codec) signature(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(sha256.New, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// authentic reports whether a signature is that of the parts, and has not come before.
func (c *codec) authentic(signature []byte, parts [][]byte) bool {
	if len(c.key) == 0 {
		return true
	}
	if !hmac.Equal(signature, c.signature(parts)) {
		return false
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.seen[string(signature)] || c.older[string(signature)] {
		return false
	}
	if len(c.seen) == remembered {
		c.seen, c.older = map[string]bool{}, c.seen
	}
	c.seen[string(signature)] = true
	return true
}

// decode returns the request in some frames, or nil if they are not signed or not well formed.
func (c *codec) decode(from *peer, frames [][]byte) *request {
	const signedParts = 4 // the header, the parent's header, the metadata and the content
	at := slices.IndexFunc(frames, func(frame []byte) bool { return string(frame) == delimiter })
	if at < 0 || len(frames) < at+2+signedParts {
		return nil
	}
	parts := frames[at+2:][:signedParts]
	if !c.authentic(frames[at+1], parts) {
		return nil
	}
	r := &request{from: from, prefix: frames[:at], header: parts[0], content: content{StoreHistory: true, StopOnError: true}}
	var head header
	if json.Unmarshal(parts[0], &head) != nil || json.Unmarshal(parts[3], &r.content) != nil {
		return nil
	}
	var metadata struct {
		Cell string `json:"cellId"`
	}
	_ = json.Unmarshal(parts[2], &metadata) // each client has metadata of its own, and none is needed
	r.kind, r.cell = head.Type, metadata.Cell
	return r
}

// encode returns the frames of a message that a request gave rise to.
func (c *codec) encode(prefix [][]byte, parent *request, kind string, body object) [][]byte {
	now := time.Now().UTC().Format("2006-01-02T15:04:05.000000Z")
	head, _ := json.Marshal(header{rand.Text(), kind, c.session, "gdp", now, protocolVersion})
	text, _ := json.Marshal(body) // both hold only strings, whole numbers and truths
	parts := [][]byte{head, parent.header, []byte("{}"), text}
	return slices.Concat(prefix, [][]byte{[]byte(delimiter), c.signature(parts)}, parts)
}
