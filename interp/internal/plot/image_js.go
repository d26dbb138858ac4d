package plot

import (
	"errors"
	"io"
)

// Write fails in a browser. The page draws a Figure itself, which spares it the download of
// the fonts and the encoders.
func (f *Figure) Write(io.Writer, string) error { return errors.ErrUnsupported }
