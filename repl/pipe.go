package repl

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/internal/textfile"
)

// pipe reads plain lines: from another program, or from a terminal that cannot edit them.
type pipe struct {
	lines   *bufio.Reader
	prompts io.Writer
	decoded []string // lines that are read but not yet given
}

func (p *pipe) read(entry *scan.Entry) error {
	if len(p.decoded) == 0 {
		fmt.Fprint(p.prompts, promptFor(entry))
		data, err := p.lines.ReadBytes('\n')
		if len(data) == 0 {
			return err
		}
		if bytes.IndexByte(data, 0) >= 0 || bytes.HasPrefix(data, []byte("\xff\xfe")) {
			// UTF-16, which cannot be cut into lines before it is decoded.
			rest, err := io.ReadAll(p.lines)
			data = append(data, rest...)
			if err != nil {
				return err
			}
		}
		text, err := textfile.Decode(data)
		if err != nil {
			return fmt.Errorf("standard input: %w", err)
		}
		p.decoded = strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	}
	entry.Add(p.decoded[0])
	p.decoded = p.decoded[1:]
	return nil
}

func (*pipe) interruptible() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process
	return ctx, stop
}
