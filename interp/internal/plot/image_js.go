package plot

import (
	"errors"
	"io"
)

// A browser is spared the download of the font and the encoders.

func (*drawing) writePNG(io.Writer) error { return errors.ErrUnsupported }
func (*drawing) writePDF(io.Writer) error { return errors.ErrUnsupported }
