package main

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
)

//go:embed families/*.gdp
var families embed.FS

type instance struct {
	name string
	load func(context.Context) (*model.Model, error)
}

func familyNames() []string {
	names, _ := fs.Glob(families, "families/*.gdp") // the pattern is well formed
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".gdp")
	}
	return names
}

// instances draws from the family with this name, or else lists the models under the folder.
func (b *bench) instances(group string) ([]instance, error) {
	var all []instance
	if text, err := families.ReadFile("families/" + group + ".gdp"); err == nil {
		for seed := 1; seed <= b.seeds; seed++ {
			name := fmt.Sprintf("%s_%d", group, seed)
			all = append(all, instance{name, func(ctx context.Context) (*model.Model, error) {
				return interp.Load(ctx, name, fmt.Sprintf("option seed = %d; %s", seed, text), interp.Options{Set: b.sizes})
			}})
		}
		return all, nil
	}
	err := filepath.WalkDir(group, func(file string, entry fs.DirEntry, err error) error {
		if kind, known := format.Of(file); err == nil && known && (kind.CanRead() || kind.Ending == ".gdp") {
			all = append(all, instance{entry.Name(), func(ctx context.Context) (*model.Model, error) {
				return interp.LoadFile(ctx, file, interp.Options{})
			}})
		}
		return err
	})
	if err == nil && len(all) == 0 {
		err = fmt.Errorf("%s holds no model; the families are %s", group, strings.Join(familyNames(), ", "))
	}
	return all, err
}
