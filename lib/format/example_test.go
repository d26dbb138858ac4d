package format_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/conic-gdp/gdp/lib/format"
)

// Convert a model, and find what its variables are called in the new file.
func Example() {
	m, err := format.Read(strings.NewReader("max\n 3 ship[1,2] + 2 rest\nst\n ship[1,2] + rest <= 4\nend\n"), "plan.lp")
	if err != nil {
		log.Fatal(err)
	}
	var gams strings.Builder
	written, err := format.Write(&gams, "plan.gms", m)
	if err != nil {
		log.Fatal(err)
	}
	for _, column := range written.Columns {
		if column.Var >= 0 {
			fmt.Println(column.Name, "is", m.Vars[column.Var].Name)
		}
	}
	// Output:
	// ship_1_2 is ship[1,2]
	// rest is rest
}
