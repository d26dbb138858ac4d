package repl_test

import (
	"fmt"
	"os"

	"github.com/conic-gdp/gdp/repl"
)

// A program offers gdp's prompt with one call. Here its input comes from a pipe.
func ExampleRun() {
	input, typist, err := os.Pipe()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Fprintln(typist, "param n = 6\nn * 7")
	_ = typist.Close()
	defer func(keyboard *os.File) { os.Stdin = keyboard }(os.Stdin)
	os.Stdin = input

	if repl.Run("1.0") != nil {
		fmt.Println("an entry failed")
	}
	// Output: 42
}
