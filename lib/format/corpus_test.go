package format_test

import (
	"path/filepath"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/lib/format"
)

var publicFolders = []string{"netlib", "maros", "miplib", "sdplib", "cblib", "nl"}

func TestPublicFilesRead(t *testing.T) {
	for _, folder := range publicFolders {
		for _, entry := range corpus.Entries(t, folder) {
			if _, ok := format.Of(entry.Path); !ok {
				continue
			}
			m, err := format.ReadFile(entry.Path)
			if err != nil {
				t.Error(err)
				continue
			}
			names := map[string]bool{}
			for _, v := range m.Vars {
				names[v.Name] = true
			}
			if len(names) == 0 || len(names) != len(m.Vars) {
				t.Errorf("%s: %d names for %d variables", filepath.Base(entry.Path), len(names), len(m.Vars))
			}
		}
	}
}
