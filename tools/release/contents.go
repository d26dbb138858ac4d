package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// file is a member of a package, or a package itself. Its name has forward slashes.
type file struct {
	name       string
	data       []byte
	executable bool
}

// contents is what the packages of every target share.
type contents struct {
	version string
	// documents have the names that they have in the project.
	documents []file
	// completions holds the script of each shell.
	completions map[string][]byte
	// python holds the sources of the Python package.
	python []file
}

func (c contents) document(name string) file {
	return c.documents[slices.IndexFunc(c.documents, func(f file) bool { return f.name == name })]
}

// gather builds gdp for this system at a path, to ask it for its version and its completions.
func gather(host string) (contents, error) {
	c := contents{completions: map[string][]byte{}}
	if err := (target{}).build(host); err != nil {
		return c, err
	}
	banner, err := output(exec.Command(host, "-v"))
	if err != nil {
		return c, err
	}
	c.version = strings.TrimSpace(strings.TrimPrefix(string(banner), "gdp "))
	for shell := range shells() {
		if c.completions[shell], err = output(exec.Command(host, "completion", shell)); err != nil {
			return c, err
		}
	}
	if c.python, err = pythonSources(os.DirFS(".")); err != nil {
		return c, err
	}
	c.documents, err = documents(os.DirFS("."))
	return c, err
}

func documents(project fs.FS) (files []file, err error) {
	for _, top := range []string{"LICENSE", "README.md", "CONTRIBUTING.md", "docs", "editors", "examples"} {
		err := fs.WalkDir(project, top, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasSuffix(name, ".go") || strings.HasPrefix(entry.Name(), ".") {
				return err
			}
			data, err := fs.ReadFile(project, name)
			files = append(files, file{name: name, data: data})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// notices returns the licences of Go and of every module in the target's binary, which ask to be passed on.
func (t target) notices() (file, error) {
	list, err := t.goTool("list", "-deps", "-f",
		"{{if .Standard}}Go\t{{.Root}}{{else if not .Module.Main}}{{.Module.Path}}\t{{.Module.Dir}}{{end}}", "./cmd/gdp")
	if err != nil {
		return file{}, err
	}
	var text bytes.Buffer
	isNotice := regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(list)))) {
		module, folder, _ := strings.Cut(strings.TrimSpace(line), "\t")
		entries, err := os.ReadDir(folder)
		if err != nil {
			return file{}, err
		}
		entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.IsDir() || !isNotice.MatchString(e.Name()) })
		if len(entries) == 0 {
			return file{}, fmt.Errorf("%s has no licence file", module)
		}
		for _, entry := range entries {
			licence, err := os.ReadFile(filepath.Join(folder, entry.Name()))
			if err != nil {
				return file{}, err
			}
			fmt.Fprintf(&text, "==== %s: %s\n\n%s\n", module, entry.Name(), licence)
		}
	}
	return file{name: "THIRD-PARTY-LICENSES", data: text.Bytes()}, nil
}
