package nl

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
)

// input is the part of the file after its header, as text or binary. Both are made of
// records: a letter or a digit, some numbers, or both.
type input interface {
	// more reports whether another record follows.
	more() bool
	// record starts the next record.
	record()
	letter() byte
	integer() int
	short() int
	real() float64
	name() string
}

// textInput has a record on each line, which may end in a comment.
type textInput struct {
	*scan.Source
	rest string
}

func (t *textInput) more() bool { return strings.TrimLeft(t.Text[t.Offset:], " \t\r\n\x1a") != "" }

func (t *textInput) record() {
	for {
		line, ok := t.NextLine()
		if !ok {
			t.Failf("the file ends inside a segment: it is cut off")
		}
		t.rest = strings.TrimLeft(line, " \t")
		if t.rest != "" && t.rest[0] != '#' {
			return
		}
	}
}

func (t *textInput) letter() byte {
	c := t.rest[0]
	t.rest = t.rest[1:]
	return c
}

func (t *textInput) name() string {
	text := strings.TrimLeft(t.rest, " \t")
	end := 0
	for end < len(text) && text[end] > ' ' && text[end] != '#' {
		end++
	}
	t.rest = text[end:]
	return text[:end]
}

func (t *textInput) integer() int  { return t.Int(t.name()) }
func (t *textInput) short() int    { return t.integer() }
func (t *textInput) real() float64 { return t.Bound(t.name()) }

// binaryInput counts its records as lines, so a place is that of the same file as text.
type binaryInput struct {
	*scan.Source
	order binary.ByteOrder
	bytes [8]byte
}

func (b *binaryInput) more() bool { return b.Left() > 0 }
func (b *binaryInput) record()    { b.Line++ }

func (b *binaryInput) text(length int) string {
	if length < 0 || length > b.Left() {
		b.Failf("the file ends inside a segment, at byte %d: it is cut off", len(b.Text))
	}
	b.Offset += length
	return b.Text[b.Offset-length : b.Offset]
}

func (b *binaryInput) take(length int) []byte {
	copy(b.bytes[:], b.text(length))
	return b.bytes[:length]
}

func (b *binaryInput) letter() byte { return b.text(1)[0] }
func (b *binaryInput) name() string { return b.text(b.integer()) }
func (b *binaryInput) integer() int { return int(int32(b.order.Uint32(b.take(4)))) }
func (b *binaryInput) short() int   { return int(int16(b.order.Uint16(b.take(2)))) }

func (b *binaryInput) real() float64 {
	value := math.Float64frombits(b.order.Uint64(b.take(8)))
	if math.IsNaN(value) {
		b.Failf("expected a number at byte %d", b.Offset)
	}
	return value
}
