package kernel

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"

	"github.com/conic-gdp/gdp/internal/textfile"
)

// Install tells Jupyter how to start this program as a kernel, and returns the file that it wrote.
// That is under prefix, the folder of a Python environment, or with no prefix among the user's data.
func Install(prefix string) (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", err
	}
	data := filepath.Join(prefix, "share", "jupyter")
	if prefix == "" {
		if data, err = userData(); err != nil {
			return "", err
		}
	}
	spec, err := json.MarshalIndent(object{
		"argv": []string{program, "kernel", "{connection_file}"}, "display_name": "gdp", "language": "gdp",
		"interrupt_mode": "message", // Windows has no signal for it
	}, "", "  ")
	if err != nil {
		return "", err
	}
	path := filepath.Join(data, "kernels", "gdp", "kernel.json")
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return "", err
	}
	return path, textfile.WriteString(path, string(spec)+"\n")
}

// userData returns the folder that `jupyter --data-dir` prints.
func userData() (string, error) {
	if folder := os.Getenv("JUPYTER_DATA_DIR"); folder != "" {
		return folder, nil
	}
	home, err := os.UserHomeDir()
	switch runtime.GOOS {
	case "windows":
		return filepath.Join(os.Getenv("APPDATA"), "jupyter"), err
	case "darwin":
		return filepath.Join(home, "Library", "Jupyter"), err
	}
	return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "jupyter"), err
}
