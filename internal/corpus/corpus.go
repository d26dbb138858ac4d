// Package corpus gives tests an optional collection of models with known answers, and
// sets how long their seeded random trials run. The suite stands without the collection.
package corpus

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// Entry is one model and its known answer.
type Entry struct {
	Path string
	// Status is "optimal", "best_known", "infeasible" or "unbounded".
	Status    string
	Objective float64
}

// Path returns the named file or folder of the collection that GDP_CORPUS points to,
// and skips the test when there is none.
func Path(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("GDP_CORPUS")
	if root == "" {
		t.Skip("GDP_CORPUS is not set")
	}
	path := filepath.Join(root, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the collection has no %s", name)
	}
	return path
}

// Entries lists a folder's models from its expected.csv, whose first columns are the
// file, the status and the objective.
func Entries(t testing.TB, folder string) []Entry {
	t.Helper()
	root := Path(t, folder)
	file, err := os.Open(filepath.Join(root, "expected.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var entries []Entry
	for _, row := range rows[1:] {
		entry := Entry{Path: filepath.Join(root, row[0]), Status: row[1]}
		if row[2] != "" {
			if entry.Objective, err = strconv.ParseFloat(row[2], 64); err != nil {
				t.Fatal(err)
			}
		}
		entries = append(entries, entry)
	}
	return entries
}

// Trials returns how many seeded trials to run: quick, or full when GDP_FULL is 1.
func Trials(quick, full int) int {
	if os.Getenv("GDP_FULL") == "1" {
		return full
	}
	return quick
}
