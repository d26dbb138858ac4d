package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// packed returns a target's packages, with the project's own documents and a stand-in for the binary.
func packed(t *testing.T, to target) []file {
	docs, err := documents(os.DirFS("../.."))
	if err != nil {
		t.Fatal(err)
	}
	c := contents{version: "1.2.0-rc.1", documents: docs, completions: map[string][]byte{"zsh": []byte("z"), "powershell": []byte("p")}}
	packages, err := to.pack(c, file{name: to.programName(), data: []byte("binary"), executable: true}, file{name: "THIRD-PARTY-LICENSES"})
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

// inspect runs a system tool on a package, and skips the test if there is no such tool.
func inspect(t *testing.T, p file, tool string, flag string, want ...string) {
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("%s is not installed", tool)
	}
	path := filepath.Join(t.TempDir(), p.name)
	if err := os.WriteFile(path, p.data, 0o600); err != nil {
		t.Fatal(err)
	}
	listing, err := output(exec.Command(tool, flag, path))
	for _, text := range want {
		if err != nil || !bytes.Contains(listing, []byte(text)) {
			t.Errorf("%s %s lacks %q: %v\n%s", tool, flag, text, err, listing)
		}
	}
}

func TestLinuxPackagesOpenWithTheSystemsTools(t *testing.T) {
	packages := packed(t, target{"linux", "arm64"})
	inspect(t, packages[0], "tar", "-tzf", "gdp_1.2.0-rc.1_linux_arm64/gdp\n", "/examples/layout.gdp", "/completions/gdp.zsh")
	inspect(t, packages[1], "dpkg-deb", "--field", "Version: 1.2.0~rc.1\nArchitecture: arm64\n")
	inspect(t, packages[1], "dpkg-deb", "--contents", "./usr/bin/\n-rwxr-xr-x root/root", "./usr/share/doc/gdp/copyright", "/vendor-completions/_gdp")
}

func TestWindowsGetsAZip(t *testing.T) {
	packages := packed(t, target{"windows", "amd64"})
	archive, err := zip.NewReader(bytes.NewReader(packages[0].data), int64(len(packages[0].data)))
	if err != nil || len(packages) != 1 {
		t.Fatal(len(packages), err)
	}
	if data, err := fs.ReadFile(archive, strings.TrimSuffix(packages[0].name, ".zip")+"/gdp.exe"); string(data) != "binary" {
		t.Error(data, err)
	}
}

func TestAWheelRecordsEachOfItsFiles(t *testing.T) {
	sources, err := pythonSources(os.DirFS("../.."))
	if err != nil {
		t.Fatal(err)
	}
	c := contents{version: "1.2.0-rc.1", documents: []file{{name: "LICENSE"}}, python: sources}
	wheel, err := target{"windows", "arm64"}.wheel(c, file{name: "gdp.exe", data: []byte("binary")}, file{name: "THIRD-PARTY-LICENSES"})
	if err != nil || wheel.name != "conic_gdp-1.2.0rc1-py3-none-win_arm64.whl" {
		t.Fatal(wheel.name, err)
	}
	archive, err := zip.NewReader(bytes.NewReader(wheel.data), int64(len(wheel.data)))
	if err != nil {
		t.Fatal(err)
	}
	record, _ := fs.ReadFile(archive, "conic_gdp-1.2.0rc1.dist-info/RECORD")
	if lines := bytes.Count(record, []byte("\n")); lines != len(archive.File) {
		t.Errorf("%d lines for %d files", lines, len(archive.File))
	}
	for _, name := range []string{"conic_gdp-1.2.0rc1.data/scripts/gdp.exe", "gdp/py.typed", "gdp/pyomo/__init__.py"} {
		data, err := fs.ReadFile(archive, name)
		sum := sha256.Sum256(data)
		line := fmt.Sprintf("%s,sha256=%s,%d\n", name, base64.RawURLEncoding.EncodeToString(sum[:]), len(data))
		if err != nil || !bytes.Contains(record, []byte(line)) {
			t.Errorf("the record lacks %s: %v", line, err)
		}
	}
}

func TestVersionsAreSpeltForPython(t *testing.T) {
	for version, want := range map[string]string{
		"0.1.0": "0.1.0", "1.0.0-beta.2": "1.0.0b2", "0.2.1-0.20260102030405-abcdef123456": "0.2.1.dev0", "0.2.0+dirty": "0.2.0.dev0",
	} {
		if got := pythonVersion(version); got != want {
			t.Errorf("%s became %s, not %s", version, got, want)
		}
	}
}
