package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

const wheelMetadata = `Metadata-Version: 2.4
Name: conic-gdp
Version: %s
Summary: Optimisation with disjunctions and cones, also as a solver for Pyomo and CVXPY
License-Expression: MIT
License-File: LICENSE
License-File: THIRD-PARTY-LICENSES
Classifier: Topic :: Scientific/Engineering :: Mathematics
Classifier: Typing :: Typed
Requires-Python: >=3.11
Provides-Extra: pyomo
Requires-Dist: pyomo>=6.10; extra == "pyomo"
Provides-Extra: cvxpy
Requires-Dist: cvxpy>=1.9; extra == "cvxpy"
`

// platformTags returns the systems that pip may install the binary on. It is static, so on Linux any C library will do.
func (t target) platformTags() []string {
	return map[target][]string{
		{"linux", "amd64"}:   {"manylinux_2_17_x86_64", "musllinux_1_1_x86_64"},
		{"linux", "arm64"}:   {"manylinux_2_17_aarch64", "musllinux_1_1_aarch64"},
		{"darwin", "amd64"}:  {"macosx_12_0_x86_64"},
		{"darwin", "arm64"}:  {"macosx_12_0_arm64"},
		{"windows", "amd64"}: {"win_amd64"},
		{"windows", "arm64"}: {"win_arm64"},
	}[t]
}

// pythonVersion spells a Go module's version as PEP 440 asks. Anything after the numbers but
// an alpha, a beta or a release candidate makes a development release.
func pythonVersion(version string) string {
	parts := regexp.MustCompile(`^([\d.]+)(?:-(a|b|rc)(?:lpha|eta)?\.?(\d+))?(.*)$`).FindStringSubmatch(version)
	if parts == nil {
		return "0.dev0"
	}
	numbers, stage, rest := parts[1], parts[2]+parts[3], parts[4]
	if rest != "" {
		return numbers + stage + ".dev0"
	}
	return numbers + stage
}

// pythonSources returns the files of the Python package, under the names that they are installed with.
func pythonSources(project fs.FS) (files []file, err error) {
	const top = "python/src/"
	err = fs.WalkDir(project, top+"gdp", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".py" && path.Base(name) != "py.typed" {
			return err
		}
		data, err := fs.ReadFile(project, name)
		files = append(files, file{name: strings.TrimPrefix(name, top), data: data})
		return err
	})
	return files, err
}

// wheel returns the Python package with the binary, which pip puts among the environment's commands.
func (t target) wheel(c contents, binary, notices file) (file, error) {
	tags := t.platformTags()
	if tags == nil {
		return file{}, fmt.Errorf("there is no wheel for %s/%s", t.os, t.arch)
	}
	version := pythonVersion(c.version)
	stem := "conic_gdp-" + version
	info := stem + ".dist-info"

	description := "Wheel-Version: 1.0\nGenerator: gdp\nRoot-Is-Purelib: false\n"
	for _, tag := range tags {
		description += "Tag: py3-none-" + tag + "\n"
	}
	members := append(under(stem+".data/scripts", binary), c.python...)
	members = append(members, under(info+"/licenses", c.document("LICENSE"), notices)...)
	members = append(members, under(info,
		file{name: "METADATA", data: fmt.Appendf(nil, wheelMetadata, version)},
		file{name: "WHEEL", data: []byte(description)},
	)...)

	var record bytes.Buffer
	for _, member := range members {
		sum := sha256.Sum256(member.data)
		fmt.Fprintf(&record, "%s,sha256=%s,%d\n", member.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(member.data))
	}
	fmt.Fprintf(&record, "%s/RECORD,,\n", info)
	data, err := zipped(append(members, file{name: info + "/RECORD", data: record.Bytes()}))
	return file{name: fmt.Sprintf("%s-py3-none-%s.whl", stem, strings.Join(tags, ".")), data: data}, err
}
