// Package sink lets a program print without checking each write, and ask once whether all of it arrived.
package sink

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// Writer passes writes on, and remembers the first that failed.
type Writer struct {
	To     io.Writer
	failed error
}

// Write passes p on, unless an earlier write has failed.
func (w *Writer) Write(p []byte) (n int, err error) {
	if w.failed == nil {
		n, w.failed = w.To.Write(p)
	}
	return n, w.failed
}

// Check returns the failure since the last Check, if there was one, in words for a user.
func (w *Writer) Check() error {
	err := w.failed
	if err == nil {
		return nil
	}
	w.failed = nil
	if ofFile, ok := errors.AsType[*fs.PathError](err); ok {
		err = ofFile.Err
	}
	return fmt.Errorf("cannot write the output: %w", err)
}
