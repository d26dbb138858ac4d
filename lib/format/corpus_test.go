package format_test

import (
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/format"
)

var publicFolders = []string{"netlib", "maros", "miplib", "sdplib", "cblib", "nl"}

func TestPublicFilesRead(t *testing.T) {
	for _, folder := range publicFolders {
		for _, entry := range corpus.Entries(t, folder) {
			m, err := format.ReadFile(entry.Path)
			if err != nil {
				t.Error(err)
				continue
			}
			checkNames(t, m)
		}
	}
}
