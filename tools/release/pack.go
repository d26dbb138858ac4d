package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
)

// stamp is the date of every member, so that a package does not depend on when it was made.
func stamp() time.Time { return time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC) }

// shells gives, for each shell, where Debian looks for its completion, if anywhere.
func shells() map[string]string {
	return map[string]string{
		"bash": "usr/share/bash-completion/completions/gdp", "zsh": "usr/share/zsh/vendor-completions/_gdp",
		"fish": "usr/share/fish/vendor_completions.d/gdp.fish", "powershell": "",
	}
}

// pack returns the target's archive and, for Linux, its Debian package.
func (t target) pack(c contents, binary, notices file) ([]file, error) {
	stem, ending, archive := fmt.Sprintf("gdp_%s_%s_%s", c.version, t.os, t.arch), ".tar.gz", tarball
	if t.os == "windows" {
		ending, archive = ".zip", zipped
	}
	documents := append(slices.Clip(c.documents), notices)
	members := append(slices.Clip(documents), binary)
	for _, shell := range slices.Sorted(maps.Keys(c.completions)) {
		members = append(members, file{name: "completions/gdp." + strings.Replace(shell, "powershell", "ps1", 1), data: c.completions[shell]})
	}
	data, err := archive(under(stem, members...))
	if err != nil || t.os != "linux" {
		return []file{{name: stem + ending, data: data}}, err
	}
	deb, err := t.debian(c, binary, documents)
	return []file{{name: stem + ending, data: data}, deb}, err
}

func under(folder string, files ...file) []file {
	moved := slices.Clone(files)
	for i := range moved {
		moved[i].name = folder + "/" + moved[i].name
	}
	return moved
}

const control = `Package: gdp
Version: %s
Architecture: %s
Maintainer: The gdp authors
Installed-Size: %d
Section: math
Priority: optional
Description: optimisation with disjunctions and cones
 A modelling language, a prompt and a solver in one program. It finds the
 cones in plain algebra, reformulates either-or decisions and proves optima.
`

// debian returns a package as deb(5) describes it: an ar archive of a version, the control file and the data.
func (t target) debian(c contents, binary file, documents []file) (file, error) {
	members := slices.Concat(under("usr/bin", binary), under("usr/share/doc/gdp", documents...))
	for _, shell := range slices.Sorted(maps.Keys(c.completions)) {
		if place := shells()[shell]; place != "" {
			members = append(members, file{name: place, data: c.completions[shell]})
		}
	}
	size := 0
	for i := range members {
		members[i].name = strings.Replace(members[i].name, "/gdp/LICENSE", "/gdp/copyright", 1)
		size += len(members[i].data)/1024 + 1
	}
	// A tilde sorts a prerelease before its release, as the hyphen does in Go.
	version := strings.ReplaceAll(c.version, "-", "~")
	head, headErr := tarball(under(".", file{name: "control", data: fmt.Appendf(nil, control, version, t.arch, size)}))
	body, bodyErr := tarball(under(".", members...))
	deb := []byte("!<arch>\n")
	for _, part := range []file{{name: "debian-binary", data: []byte("2.0\n")}, {name: "control.tar.gz", data: head}, {name: "data.tar.gz", data: body}} {
		deb = fmt.Appendf(deb, "%-16s%-12d%-6d%-6d%-8s%-10d`\n%s", part.name, stamp().Unix(), 0, 0, "100644", len(part.data), part.data)
		if len(deb)%2 == 1 {
			deb = append(deb, '\n')
		}
	}
	return file{name: fmt.Sprintf("gdp_%s_%s.deb", version, t.arch), data: deb}, errors.Join(headErr, bodyErr)
}

func (f file) mode() fs.FileMode {
	if f.executable {
		return 0o755
	}
	return 0o644
}

// tarball lists each folder before its files, since dpkg makes none by itself.
func tarball(files []file) ([]byte, error) {
	var data bytes.Buffer
	packer := gzip.NewWriter(&data)
	archive := tar.NewWriter(packer)
	var faults []error
	add := func(h tar.Header, content []byte) {
		h.ModTime, h.Uname, h.Gname, h.Format = stamp(), "root", "root", tar.FormatGNU
		faults = append(faults, archive.WriteHeader(&h))
		_, err := archive.Write(content)
		faults = append(faults, err)
	}
	made := map[string]bool{"": true}
	var folder func(name string)
	folder = func(name string) {
		if !made[name] {
			made[name] = true
			parent, _ := path.Split(strings.TrimSuffix(name, "/"))
			folder(parent)
			add(tar.Header{Typeflag: tar.TypeDir, Name: name, Mode: 0o755}, nil)
		}
	}
	for _, f := range files {
		parent, _ := path.Split(f.name)
		folder(parent)
		add(tar.Header{Typeflag: tar.TypeReg, Name: f.name, Mode: int64(f.mode()), Size: int64(len(f.data))}, f.data)
	}
	err := errors.Join(append(faults, archive.Close(), packer.Close())...)
	return data.Bytes(), err
}

func zipped(files []file) ([]byte, error) {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: stamp()}
		header.SetMode(f.mode())
		member, err := archive.CreateHeader(header)
		if err == nil {
			_, err = member.Write(f.data)
		}
		if err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return data.Bytes(), err
}
