package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestNeovimDrivesTheLanguageServer sets Neovim up with the manual's own lines, and uses each feature.
func TestNeovimDrivesTheLanguageServer(t *testing.T) {
	const recent = `+if has('nvim-0.11') | quit | else | cquit | endif`
	if exec.CommandContext(t.Context(), "nvim", "--clean", "--headless", recent).Run() != nil {
		t.Skip("Neovim 0.11 or later is not installed")
	}
	manual, err := os.ReadFile("../../docs/editors.md")
	if err != nil {
		t.Fatal(err)
	}
	_, setup, _ := strings.Cut(string(manual), "```lua")
	setup, _, _ = strings.Cut(setup, "```")
	folder := t.TempDir()
	settings := filepath.Join(folder, "init.lua")
	if err := os.WriteFile(settings, []byte(setup), 0o600); err != nil {
		t.Fatal(err)
	}
	nvim := exec.CommandContext(t.Context(), "nvim", "--clean", "-n", "-u", settings, "-l", "testdata/neovim_client.lua", filepath.Join(folder, "model.gdp"))
	nvim.Env = append(os.Environ(), "XDG_STATE_HOME="+folder)
	if output, err := nvim.CombinedOutput(); err != nil || !strings.Contains(string(output), "all features work") {
		t.Errorf("%v\n%s", err, output)
	}
}
