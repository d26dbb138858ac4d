package interp_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

func ExampleSession() {
	ctx := context.Background()
	s, err := interp.NewSession(interp.Config{Output: os.Stdout, Options: map[string]string{"time_limit": "10"}})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, entry := range []string{"param n = 3", "set I = 1..n", "sum(I)", "param n = 4", "sum(I)", "sum(J)"} {
		if err := s.Enter(ctx, "prompt", entry); err != nil {
			fmt.Println(strings.Split(err.Error(), "\n")[0])
		}
	}
	// Output:
	// 6
	//   replaced n
	// 10
	// prompt:6:5: unknown name `J`
}

func ExampleDisplay() {
	s, err := interp.NewSession(interp.Config{Display: interp.Display{
		Table: func(t interp.Table) { fmt.Println(t.Rows) },
	}})
	if err == nil {
		err = s.Run(context.Background(), "small.gdp", "var x, y in [0, 4]; x + y <= 6; maximize 2 * x + y")
	}
	if err != nil {
		fmt.Println(err)
	}
	// Output: [[x 4] [y 2]]
}

func newSession(t *testing.T, c interp.Config) *interp.Session {
	t.Helper()
	s, err := interp.NewSession(c)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestACellThatRunsAgainReplacesWhatItDeclared(t *testing.T) {
	s := newSession(t, interp.Config{})
	for _, cell := range [][2]string{
		{"a", "param top = 9\nparam spare = 1\nvar x in [0, top]\nx <= 2"},
		{"b", "maximize x\nsolve\nassert near(x, 2)"},
		{"a", "param top = 7\nvar x in [0, top]\nx >= 1\nsolve\nassert near(x, 7)"},
		{"a", "x <= 5"}, // the other cell needs x, and x needs top
		{"c", "solve\nassert near(x, 5)"},
	} {
		if err := s.RunCell(t.Context(), cell[0], "cell", cell[1]); err != nil {
			t.Fatal(err)
		}
	}
	if names, rows := s.Names(), len(s.Model().Constraints); !slices.Equal(names, []string{"top", "x"}) || rows != 1 {
		t.Errorf("the names are %v, with %d constraints", names, rows)
	}
}

func TestCheckFindsErrorsAndCarriesNothingOut(t *testing.T) {
	var out strings.Builder
	s := newSession(t, interp.Config{Output: &out, Store: func(path string, _ []byte) error {
		t.Error("wrote", path)
		return nil
	}})
	err := s.Check(t.Context(), "m.gdp", "param n = 1\nvar x >= n\nsolve\nparam n = 2\nprint x, objective\nwrite \"m.lp\"\noption\nprint y")
	if faults, _ := errors.AsType[lang.Errors](err); len(faults) != 1 || faults[0].Span.Line() != 8 || out.Len() > 0 {
		t.Errorf("%v\n%s", err, &out)
	}
}

func TestAConfinedSessionReadsWhatItStored(t *testing.T) {
	files := fstest.MapFS{}
	s := newSession(t, interp.Config{Files: files, Store: func(path string, data []byte) error {
		files[path] = &fstest.MapFile{Data: data}
		return nil
	}})
	const script = `var x in [2, 5]; minimize x; write "m.lp"; load "m.lp"; solve; assert near(objective, 2)`
	if err := s.Run(t.Context(), "m.gdp", script); err != nil || len(files) != 1 {
		t.Error(err, files)
	}
}
