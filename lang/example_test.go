package lang_test

import (
	"fmt"

	"github.com/conic-gdp/gdp/lang"
)

// List the cases of every disjunction, with their lines.
func Example() {
	file, err := lang.Parse(&lang.Source{Name: "gap.gdp", Text: `var x
disjunction side {
  case low  { x <= 1 }
  case high { x >= 3 }
}`})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, stmt := range file.Stmts {
		lang.Inspect(stmt, func(node lang.Node) bool {
			if c, ok := node.(*lang.Case); ok {
				fmt.Printf("line %d: %s: %s\n", c.Line(), c.Name.Name, c.Body[0].Where().Text())
			}
			return true
		})
	}
	// Output:
	// line 3: low: x <= 1
	// line 4: high: x >= 3
}

func ExampleParse_error() {
	_, err := lang.Parse(&lang.Source{Name: "slip.gdp", Text: "2x <= 1"})
	fmt.Println(err)
	// Output:
	// slip.gdp:1:2: unexpected `x`
	//   2x <= 1
	//    ^
	//   hint: a product needs its `*`: `2 * x`
}

func ExampleFormat() {
	text, _ := lang.Format(&lang.Source{Text: "for i in 1 .. 3{\nx [i]<=2*i\n}"})
	fmt.Print(text)
	// Output:
	// for i in 1..3 {
	//   x[i] <= 2 * i
	// }
}
