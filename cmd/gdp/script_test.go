package main

import (
	"errors"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/conic-gdp/gdp/interp"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gdp": main, "canned": canned}) }

// canned is a solver that answers with the code and then the values in its options, or waits if told to.
func canned() {
	words := strings.Fields(os.Getenv("canned_options"))
	if words[0] == "wait" {
		signal.Ignore(os.Interrupt)
		time.Sleep(time.Minute)
	}
	lines := slices.Concat([]string{"as told\n\nOptions\n3\n1\n1\n0\n0\n0\n1", strconv.Itoa(len(words) - 1)}, words[1:], []string{"objno 0 " + words[0]})
	if err := os.WriteFile(os.Args[1]+".sol", []byte(strings.Join(lines, "\n")), 0o600); err != nil {
		log.Fatal(err)
	}
}

func TestPyomoSolvesThroughGdp(t *testing.T) {
	if exec.CommandContext(t.Context(), "python3", "-c", "import pyomo").Run() != nil {
		t.Skip("Pyomo is not installed")
	}
	output, err := exec.CommandContext(t.Context(), "python3", "testdata/pyomo_client.py").CombinedOutput()
	if t.Logf("%s", output); err != nil {
		t.Error(err)
	}
}

func TestTheScriptInTheHelpSolves(t *testing.T) {
	var out strings.Builder
	script := strings.Split(overview, "\n\n")[2]
	if err := interp.Run(t.Context(), "help.gdp", script, interp.Options{Output: &out}); err != nil || !strings.HasPrefix(out.String(), "optimal") {
		t.Error(err, &out)
	}
}

// TestScripts runs the command as a user does. `exits N args...` runs gdp and checks its status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				status, err := 0, ts.Exec("gdp", args[1:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); ok {
					status = exit.ExitCode()
				} else {
					ts.Check(err)
				}
				if strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
		},
	})
}
