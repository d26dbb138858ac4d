// Command release builds gdp's archives, Debian packages and checksums. It needs only Go, and the
// same source gives the same bytes. Run it from the project's root:
//
//	go run ./tools/release
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/conic-gdp/gdp/internal/textfile"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

func main() {
	log.SetFlags(0)
	out := flag.String("out", "dist", "the `folder` to write to")
	targets := flag.String("targets", allTargets, "the `os/arch` pairs to build, with commas between them")
	flag.Parse()
	if err := release(*out, strings.Split(*targets, ",")); err != nil {
		log.Fatal("release: ", err)
	}
}

func release(out string, targets []string) error {
	scratch, err := os.MkdirTemp("", "gdp-release-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // what is left behind is in the system's temporary folder
	shared, err := gather(filepath.Join(scratch, "host.exe"))
	if err := errors.Join(err, os.MkdirAll(out, 0o777)); err != nil {
		return err
	}
	var checksums strings.Builder
	for _, name := range targets {
		var t target
		t.os, t.arch, _ = strings.Cut(name, "/")
		packages, err := t.packages(shared, filepath.Join(scratch, "gdp"))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for _, p := range packages {
			if err := textfile.WriteString(filepath.Join(out, p.name), string(p.data)); err != nil {
				return err
			}
			fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(p.data), p.name)
			fmt.Println(filepath.Join(out, p.name))
		}
	}
	return textfile.WriteString(filepath.Join(out, "SHA256SUMS"), checksums.String())
}

// target is a system to build for. The zero value is this one.
type target struct{ os, arch string }

func (t target) goTool(args ...string) ([]byte, error) {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.os, "GOARCH="+t.arch)
	return output(command)
}

func (t target) build(path string) error {
	_, err := t.goTool("build", "-trimpath", "-ldflags=-s -w", "-o", path, "./cmd/gdp")
	return err
}

func output(command *exec.Cmd) ([]byte, error) {
	var complaints bytes.Buffer
	command.Stderr = &complaints
	text, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", command, err, &complaints)
	}
	return text, nil
}

// packages builds the target at a path, and returns its archive and, for Linux, its Debian package.
func (t target) packages(shared contents, path string) ([]file, error) {
	if err := t.build(path); err != nil {
		return nil, err
	}
	data, err := os.ReadFile(path)
	notices, noticesErr := t.notices()
	if err := errors.Join(err, noticesErr); err != nil {
		return nil, err
	}
	return t.pack(shared, file{name: "gdp", data: data, executable: true}, notices)
}
