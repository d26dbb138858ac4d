// Command release builds gdp's archives, Debian packages, wheels and checksums. It needs only Go, and
// the same source gives the same bytes. Run it from the project's root:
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
	"runtime"
	"strings"

	"github.com/conic-gdp/gdp/internal/textfile"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

func main() {
	log.SetFlags(0)
	out := flag.String("out", "dist", "the `folder` to write to")
	targets := flag.String("targets", allTargets, "the `os/arch` pairs to build, with commas between them")
	onlyWheel := flag.Bool("wheel", false, "build only the wheel for this system, as pip asks")
	flag.Parse()
	if err := release(*out, strings.Split(*targets, ","), *onlyWheel); err != nil {
		log.Fatal("release: ", err)
	}
}

func release(out string, targets []string, onlyWheel bool) error {
	scratch, err := os.MkdirTemp("", "gdp-release-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // what is left behind is in the system's temporary folder
	host := filepath.Join(scratch, "host.exe")
	shared, err := gather(host)
	if err := errors.Join(err, os.MkdirAll(out, 0o777)); err != nil {
		return err
	}
	if onlyWheel {
		return hostWheel(out, shared, host)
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
			if err := p.publish(out); err != nil {
				return err
			}
			fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(p.data), p.name)
		}
	}
	return textfile.WriteString(filepath.Join(out, "SHA256SUMS"), checksums.String())
}

// hostWheel writes the wheel for this system, whose binary has been built.
func hostWheel(out string, shared contents, host string) error {
	t := target{runtime.GOOS, runtime.GOARCH}
	binary, notices, err := t.programAt(host)
	if err != nil {
		return err
	}
	wheel, err := t.wheel(shared, binary, notices)
	if err != nil {
		return err
	}
	return wheel.publish(out)
}

// publish writes a package to a folder, and prints its path.
func (f file) publish(folder string) error {
	path := filepath.Join(folder, f.name)
	fmt.Println(path)
	return textfile.WriteString(path, string(f.data))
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

func (t target) programName() string {
	if t.os == "windows" {
		return "gdp.exe"
	}
	return "gdp"
}

// programAt returns the binary that was built at a path, and the licences of what is in it.
func (t target) programAt(path string) (binary, notices file, err error) {
	binary = file{name: t.programName(), executable: true}
	if binary.data, err = os.ReadFile(path); err != nil {
		return binary, notices, err
	}
	notices, err = t.notices()
	return binary, notices, err
}

// packages builds the target at a path, and returns all that a release holds for it.
func (t target) packages(shared contents, path string) ([]file, error) {
	if err := t.build(path); err != nil {
		return nil, err
	}
	binary, notices, err := t.programAt(path)
	if err != nil {
		return nil, err
	}
	packages, err := t.pack(shared, binary, notices)
	if err != nil || t.platformTags() == nil {
		return packages, err
	}
	wheel, err := t.wheel(shared, binary, notices)
	return append(packages, wheel), err
}
