package engine

import (
	"io/fs"
	"path"
	"testing/fstest"

	"github.com/conic-gdp/gdp/examples"
)

// Own returns a file that the user has given the page.
type Own func(name string) (data []byte, found bool)

// files is the disk of one session: what it has written, then the user's files, then the examples.
// The page has no folders, so a script that names one finds the user's file by its last part.
type files struct {
	own     Own
	written map[string][]byte
	// offer takes each file that is written.
	offer func(name string, data []byte)
}

func (f *files) Open(name string) (fs.File, error) {
	base := path.Base(name)
	data, found := f.written[base]
	if !found {
		data, found = f.own(base)
	}
	if !found {
		return examples.Files().Open(name)
	}
	return fstest.MapFS{"file": {Data: data}}.Open("file")
}

func (f *files) store(name string, data []byte) error {
	f.written[path.Base(name)] = data
	f.offer(path.Base(name), data)
	return nil
}
