package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/playground/internal/engine"
)

const (
	// engineFile is packed with Brotli here and unpacked by the page, since not every host
	// compresses. Its ending is one that no host unpacks on the way.
	engineFile = "gdp.wasm.pack"
	enginePath = "./internal/wasm"
	// mostBytes is the limit on the whole download.
	mostBytes = 8_000_000
)

// builder runs tools in the playground's source folder. After one has failed it runs no more.
type builder struct {
	source string
	err    error
}

func (b *builder) run(tool string, args ...string) []byte {
	if b.err != nil {
		return nil
	}
	c := exec.Command(tool, args...)
	c.Dir, c.Env, c.Stderr = b.source, append(os.Environ(), "GOOS=js", "GOARCH=wasm"), os.Stderr
	out, err := c.Output()
	if err != nil {
		b.err = fmt.Errorf("%s %s: %w\n%s", tool, strings.Join(args, " "), err, out)
	}
	return out
}

func (b *builder) lines(tool string, args ...string) []string {
	return strings.FieldsFunc(string(b.run(tool, args...)), func(r rune) bool { return r == '\n' || r == '\r' })
}

func (b *builder) read(path ...string) []byte {
	data, err := os.ReadFile(filepath.Join(path...))
	if b.err == nil {
		b.err = err
	}
	return data
}

func (b *builder) bundle(entry string) []byte {
	return b.run("npm", "exec", "--no", "--", "esbuild", "src/"+entry, "--bundle", "--minify", "--target=es2022", "--log-level=warning", "--log-override:empty-import-meta=silent")
}

func build(folder string) error {
	b := &builder{}
	b.source = strings.TrimSpace(string(b.run("go", "list", "-f", "{{.Dir}}", "github.com/conic-gdp/gdp/playground")))
	goRoot := strings.TrimSpace(string(b.run("go", "env", "GOROOT")))
	b.run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline")
	files := map[string][]byte{
		"index.html":   b.read(b.source, "src", "index.html"),
		"page.css":     b.bundle("page.css"),
		"page.js":      b.bundle("page.ts"),
		"worker.js":    slices.Concat(b.read(goRoot, "lib", "wasm", "wasm_exec.js"), b.bundle("worker.ts")),
		engineFile:     b.engine(),
		"brotli.wasm":  b.read(b.source, "node_modules", "brotli-dec-wasm", "pkg", "brotli_dec_wasm_bg.wasm"),
		"licences.txt": b.licences(goRoot),
	}
	contents, err := engine.Contents()
	if err == nil {
		files["catalogue.json"], err = json.Marshal(contents)
	}
	if err = errors.Join(b.err, err); err != nil {
		return err
	}
	return write(folder, files)
}

func (b *builder) engine() []byte {
	scratch, err := os.MkdirTemp("", "gdp-wasm")
	if err != nil {
		b.err = errors.Join(b.err, err)
		return nil
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	b.run("go", "build", "-trimpath", "-ldflags=-s -w", "-o", filepath.Join(scratch, "gdp.wasm"), enginePath)
	// Past this quality Brotli takes many times as long for a few per cent.
	const pack = `const { BROTLI_PARAM_QUALITY, BROTLI_PARAM_LGWIN } = zlib.constants;
		const params = { [BROTLI_PARAM_QUALITY]: 7, [BROTLI_PARAM_LGWIN]: 24 };
		process.stdout.write(zlib.brotliCompressSync(fs.readFileSync(process.argv[1]), { params }));`
	return b.run("node", "--eval", pack, filepath.Join(scratch, "gdp.wasm"))
}

// licences gathers the terms of all that the page and the engine are made of.
func (b *builder) licences(goRoot string) []byte {
	folders := slices.Concat([]string{goRoot},
		b.lines("go", "list", "-deps", "-f", "{{with .Module}}{{.Dir}}{{end}}", enginePath),
		b.lines("npm", "ls", "--omit=dev", "--all", "--parseable"))
	slices.Sort(folders)
	var all bytes.Buffer
	for _, folder := range slices.Compact(folders) {
		for _, name := range []string{"LICENSE", "LICENSE-MIT.txt", "COPYING"} {
			if text, err := os.ReadFile(filepath.Join(folder, name)); err == nil {
				fmt.Fprintf(&all, "==== %s ====\n\n%s\n", filepath.Base(folder), text)
			}
		}
	}
	return all.Bytes()
}

func write(folder string, files map[string][]byte) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	total := 0
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := os.WriteFile(filepath.Join(folder, name), files[name], 0o666); err != nil {
			return err
		}
		total += len(files[name])
	}
	fmt.Printf("%s: %d files, %.2f MB to download\n", folder, len(files), float64(total)/1e6)
	if total > mostBytes {
		return fmt.Errorf("the download is over its limit of %d MB", mostBytes/1_000_000)
	}
	return nil
}
