//go:build linux && !race

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// chain declares count names, each defined from the one before by a format that takes its number.
func chain(count int, step string) string {
	text := "var x\nlet a0 = abs(x)\n"
	for i := range count {
		text += fmt.Sprintf("let a%d = ", i+1) + fmt.Sprintf(step, i) + "\n"
	}
	return text + fmt.Sprintf("minimize a%d", count)
}

// Each limit of the language is met with a refusal, in a process that the system would kill at
// 1 GB of memory or 10 s of processor time.
func TestLimitsRefuseWithinACapOnMemoryAndTime(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"a range":           {"var x[1..1e12]", "too many members in a set"},
		"a product of sets": {"set I = 1..1e5\nset P = I * I * I", "too many members in a set"},
		"an array":          {"param a[1..1e5, 1..1e5] = 0", "too many"},
		"a matrix":          {"param A = eye(1e6)", "too many elements in an array"},
		"variables":         {"var x[1..2e7]", "too many variables"},
		"cases":             {"disjunction d { case c[1..2e7] { } }", "too many cases"},
		"constraints":       {"var x\nconstraint c[i in 1..2e7]: x <= i", "too many constraints"},
		"terms":             {chain(200, "max(a%[1]d, a%[1]d + 1)"), "too many terms"},
		"a matrix product":  {"param A[1..2000, 1..2000] = 1\nvar x[1..2000, 1..200]\nA @ x <= 1", "too many terms"},
		"brackets":          {"var x\nminimize " + strings.Repeat("(", 100_000), "nested more than 1000 deep"},
		"blocks":            {strings.Repeat("if true {\n", 100_000), "nested more than 1000 deep"},
		"signs":             {"var x\nminimize " + strings.Repeat("-", 100_000) + "x", "nested more than 1000 deep"},
		"calls":             {chain(3000, "exp(a%d)"), "too many levels of nesting"},
		"recursion":         {"func f(n) = f(n + 1)\nparam p = f(1)", "1000"},
		"a set of pairs":    {"set P = {(i, j) for i in 1..100000, j in 1..100000}", "too many members in a set"},
		"nested loops":      {"param n = 1e5\nvar x[1..n]\nfor i in 1..n { for j in 1..n { x[i] + x[j] <= 1 } }", "too many constraints"},
		"a sum":             {"set I = 1..1e5\nvar x[I]\nminimize sum(x[i] * x[j] for i in I, j in I)", "too many rounds"},
		"a sum of sums":     {"set I = 1..1e5\nvar x[I]\nminimize sum(sum(x[i] * x[j] for j in I) for i in I)", "too many terms"},
		"an unknown size":   {"option model_memory = 30\nset P = {(i, j) for i in 1..1e5, j in 1..1e5 if i != j}", "more than 30 MB of memory"},
		"a cycle of files":  {`include "model.gdp"`, "includes itself"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "model.gdp")
			if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
				t.Fatal(err)
			}
			capped := exec.Command("sh", "-c", `ulimit -d 1048576 && ulimit -t 10 && exec gdp check "$0"`, path)
			output, _ := capped.CombinedOutput() // the exit status is checked next
			first, _, _ := strings.Cut(string(output), "\n")
			if capped.ProcessState.ExitCode() != faulty || !strings.HasPrefix(first, path+":") || !strings.Contains(first, c.want) {
				t.Errorf("%s: %.300s", capped.ProcessState, first)
			}
		})
	}
}
