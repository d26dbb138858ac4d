package format

import (
	"bytes"
	"testing"
)

func TestUnpackedSizeIsLimited(t *testing.T) {
	const size = 1 << 20
	var packed bytes.Buffer
	if err := send(&packed, make([]byte, size), true); err != nil {
		t.Fatal(err)
	}
	if text, err := load(bytes.NewReader(packed.Bytes()), 0, size); err != nil || len(text) != size {
		t.Errorf("at the limit: %d bytes, %v", len(text), err)
	}
	if _, err := load(&packed, 0, size-1); err == nil {
		t.Error("a file over the limit is accepted")
	}
}
