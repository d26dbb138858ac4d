package datafile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
)

// contents reads data as a file of the given name, and writes out its values and notes, or its first error.
func contents(name, data string, options ...string) string {
	r := &reading{path: name}
	for i := 0; i < len(options); i += 2 {
		if err := r.Set(options[i], options[i+1]); err != nil {
			return err.Error()
		}
	}
	value, err := r.parse([]byte(data))
	if err != nil {
		return err.Error()
	}
	return strings.Join(append([]string{describe(value)}, r.notes...), "\n")
}

func describe(value Value) string {
	var parts []string
	switch value := value.(type) {
	case *Table:
		var notes []string
		for _, name := range value.Columns() {
			column, err := value.Column(name)
			if err != nil {
				return err.Error()
			} else if column.Strings != nil {
				parts = append(parts, fmt.Sprintf("%s=%q", name, column.Strings))
			} else {
				parts = append(parts, fmt.Sprintf("%s=%v", name, column.Numbers))
			}
			notes = append(notes, column.Notes...)
		}
		return strings.Join(append([]string{strings.Join(parts, " ")}, notes...), "\n")
	case *Object:
		for i, name := range value.Names {
			parts = append(parts, name+":("+describe(value.Values[i])+")")
		}
	case []Value:
		for _, item := range value {
			parts = append(parts, describe(item))
		}
	default:
		return fmt.Sprint(value)
	}
	return strings.Join(parts, " ")
}

const foods = `name=["Crème" "Rye, dark"] price=[1234.5 -0.25]`

func TestEverySavingReadsAlike(t *testing.T) {
	for name, data := range map[string]string{
		"plain":            "name,price\nCrème,1234.5\n\"Rye, dark\",-0.25\n",
		"marked, CRLF":     "\ufeffname,price\r\nCre\u0300me,1234.5\r\n\"Rye, dark\",-0.25",
		"decimal commas":   "name;price\nCrème;1.234,5\nRye, dark;-0,25\n",
		"tabs":             "name\tprice\nCrème\t1 234,5\nRye,\u00a0dark\t−0,25\n",
		"declared":         "sep=|\nname|price\nCrème|1.2345E+03\nRye, dark|-25%\n",
		"spaces":           " name , price \n Crème , \"1,234.50\" \n \"Rye, dark\" , -.25 \n",
		"money":            "name,price\nCrème,\"$1,234.50\"\n\"Rye, dark\",($0.25)\n",
		"empty rows":       "\n,,,\n,name,price,\n\n,Crème,1234.5,\n,,,\n,\"Rye, dark\",-0.25,\n \n",
		"title":            "Prices\nname,price\nCrème,1234.5\n\"Rye, dark\",-0.25\n",
		"notes":            "# made by hand, today\nPrices, in euros\nYear:,2025\n\nname,price\nCrème,1234.5\n\"Rye, dark\",-0.25\n",
		"pages":            "Prices\nname,price\nCrème,1234.5\n\nPrices on page 2\nname,price\n\"Rye, dark\",-0.25\n",
		"joined files":     "name,price\nCrème,1234.5\n\nPrice,Name\n-0.25,\"Rye, dark\"\n",
		"footnotes":        "name,price\nCrème,1234.5\n\"Rye, dark\",-0.25\nSource: the shop, 2025\n\nAll prices include tax\n",
		"side notes":       "name,price,,in euros\nCrème,1234.5,,\n\"Rye, dark\",-0.25,,,on offer\n,,,,ask again\n",
		"padded note":      "name,price,\nCrème,1234.5,dear\n\"Rye, dark\",-0.25,\n",
		"ledger":           "name;price\nCrème;1.234,50\nRye, dark;0,25-\n",
		"commented header": "# made today\n# name,price\nCrème,1234.5\n\"Rye, dark\",-0.25\n# the end\n",
		"repeated headers": "name,price\nCrème,1234.5\nname,price\n\"Rye, dark\",-0.25\n",
	} {
		if got := contents("f.csv", data); got != foods {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestTablesAndTheirErrors(t *testing.T) {
	for _, c := range []struct {
		data, want string
		options    []string
	}{
		{data: "price\n1,5\n2\n", want: "price=[1.5 2]"},
		{data: "size,n\n12\" pipe,1\n3\" nail,2", want: `size=["12\" pipe" "3\" nail"] n=[1 2]`},
		{data: "zip,ok\n01234,TRUE\n99999,false", want: `zip=["01234" "99999"] ok=[1 0]`},
		{data: "5,1\n2,7", want: "1=[5 2] 2=[1 7]"},
		{data: "a;b\n1,234;0,5", want: "a=[1.234] b=[0.5]"},
		{data: "a;b\n1.234;0,5", want: "a=[1234] b=[0.5]"},
		{data: "a,b\n1.234,5", want: "a=[1.234] b=[5]"},
		{data: "a,b\n1.234,\"1,2\"", want: `f.csv: row 2, column "a": "1.234" may be 1.234 or 1234`},
		{data: "a,b\n\x1bx\a,1", want: `a=["x"] b=[1]`},
		{data: "a;b\n1.234;5", want: `f.csv: row 2, column "a": "1.234" may be 1.234 or 1234; give read the option {"decimal"`},
		{data: "a,b\n\"1,234\",5", want: `f.csv: row 2, column "a": "1,234" may be 1234 or 1.234`},
		{data: "a;b\n1.234;5", options: []string{"decimal", ","}, want: "a=[1234] b=[5]"},
		{data: "a;b\n1.5;5", options: []string{"decimal", ","}, want: `f.csv: row 2, column "a": "1.5" is not a number with`},
		{data: "a,b\nx,1\ny,", want: `f.csv: row 3, column "b": the cell is empty`},
		{data: "a,b\nx,n/a\ny,2\nz,3", want: `f.csv: row 2, column "b": "n/a" is not a number`},
		{data: "a,b\n\nx,1\ny,1O", want: `f.csv: row 4, column "b": "1O" is not a number; if the column is text`},
		{data: "a,b\nx,1\ny,1O", options: []string{"text", "b"}, want: `a=["x" "y"] b=["1" "1O"]`},
		{data: "a,b\nx,1,5\ny,2,5", want: "f.csv: row 2 has 3 cells, but the header in row 1 has 2"},
		{data: "a,b\nx,1\n\"y,2\nz,3", want: "f.csv: row 3: a quoted cell is not closed"},
		{data: "a,a\n1,2", want: `f.csv: more than one column is called "a"`},
		{data: "2024,2025\n5,7", want: "f.csv: row 1 may be a header or data"},
		{data: "2024,2025\n5,7", options: []string{"header", "1"}, want: "2024=[5] 2025=[7]"},
		{data: "1 2\n5 7", options: []string{"header", "0", "separator", " "}, want: "1=[1 5] 2=[2 7]"},
		{data: "x,3\ny,4", want: "x=[\"y\"] 3=[4]\nf.csv: row 1 is taken as the header though it holds numbers"},
		{data: "a,b\nx,1\ny,2\nTotal,3", want: "a=[\"x\" \"y\"] b=[1 2]\nf.csv: row 4 adds up the rows above it"},
		{data: "a\nCr\xe8me", want: "a=[\"Crème\"]\nf.csv: not UTF-8, so taken as Windows-1252: line 2"},
		{data: "a\n\xd5\xeb\xe5\xe1", want: "f.csv: line 2 is neither UTF-8 nor Western text"},
		{data: "a\n\xd5\xeb\xe5\xe1", options: []string{"encoding", "windows-1251"}, want: `a=["Хлеб"]`},
		{data: "a,b\n6:00,1", options: []string{"duration", "a"}, want: "a=[0.25] b=[1]"},
		{data: "a,b\n", want: "f.csv: there are no rows of data"},
		{data: " \n", want: "f.csv: the file is empty"},
		{data: "a\n1", options: []string{"header", "1.5"}, want: `the option "header" is the number`},
		{data: "a\n1", options: []string{"colour", "red"}, want: `read has no option "colour"`},
	} {
		if got := contents("f.csv", c.data, c.options...); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q %q\n got %s\nwant %s", c.data, c.options, got, c.want)
		}
	}
}

// Each case gives all that is read, up to the start of the last message.
func TestNothingIsMisreadInSilence(t *testing.T) {
	for data, want := range map[string]string{
		"n,p,c\na,1,x\nb,2,y\n\nn,p,c\nc,3,z\nd,4,w":  `n=["a" "b" "c" "d"] p=[1 2 3 4] c=["x" "y" "z" "w"]`,
		"n,p\na,1\nb,2\n\nx,y,z\nc,3,4\nd,5,6":        "x=[\"c\" \"d\"] y=[3 5] z=[4 6]\nf.txt: row 5 is taken as the header, and the rows above",
		"n,p\na,1\nb,2\n\nx,y\nc,3":                   "n=[\"a\" \"b\"] p=[1 2]\nf.txt: row 5 starts another table",
		"n,p\na,1\nb,2\n\nChecked":                    "n=[\"a\" \"b\"] p=[1 2]\nf.txt: row 5, \"Checked\", is taken as a note",
		"n,p\na,1\nb,2\nc":                            `f.txt: row 4, column "p": the cell is empty`,
		"a,b\nx,y\nu,v,,seen\nw,z":                    `a=["x" "u" "w"] b=["y" "v" "z"]`,
		"m;q\n01.2025;1.200\n02.2025;950":             `f.txt: row 2, column "q": "1.200" may be 1.2 or 1200`,
		"m;q\n01.2025;1\n10.2020;2":                   `m=["01.2025" "10.2020"] q=[1 2]`,
		"day;q\n31.12;1.200":                          "day=[31.12] q=[1.2]\nf.txt: row 2, column \"q\": \"1.200\" is taken as 1.2, but may be 1200",
		"w\tq\na\t1.200":                              "w=[\"a\"] q=[1.2]\nf.txt: row 2, column \"q\": \"1.200\" is taken as 1.2",
		"w\tq\n0.125\t1.200":                          "w=[0.125] q=[1.2]",
		"w,q\na,1.200\nb,950":                         "w=[\"a\" \"b\"] q=[1.2 950]\nf.txt: row 2, column \"q\": \"1.200\" is taken as 1.2",
		"120 250\n300 410":                            "1=[120 300] 2=[250 410]\nf.txt: the spaces are taken to set columns apart",
		"1.5e+00  2\n  3 4 \n":                        "1=[1.5 3] 2=[2 4]",
		"# A B\n120 250\n300 410":                     "A=[120 300] B=[250 410]",
		"name cost\noak 1\nelm 2":                     `name=["oak" "elm"] cost=[1 2]`,
		"plant name\nPlant 1\nPlant 2":                `plant name=["Plant 1" "Plant 2"]`,
		"a,b\nx,\"(1,200)\"\ny,(5)":                   `a=["x" "y"] b=[-1200 -5]`,
		"a,b\nx,1,seen\ny,2":                          "a=[\"x\" \"y\"] b=[1 2]\nf.txt: row 2 has \"seen\" in a column with no name",
		"cost\n1 200\n3 400":                          "cost=[1200 3400]",
		"unit cost\n1 200\n3 400":                     "unit cost=[1200 3400]\nf.txt: the spaces are taken to set thousands apart",
		"k\n1.1\n1.2\n1.10":                           "k=[1.1 1.2 1.1]\nf.txt: row 4, column \"k\": \"1.10\" is the same number as \"1.1\"",
		"k\n1.10\n1.20\n2.00\n2":                      "k=[1.1 1.2 2 2]",
		"a,b\nx,\"1,200\"\ny,\"(1,300)\"\nz,-\nw,(5)": `a=["x" "y" "z" "w"] b=[1200 -1300 0 -5]`,
		"a,b\nx,\"$1,200\"\ny, $-   \nz, -   ":        `a=["x" "y" "z"] b=[1200 0 0]`,
		"a,b\n(1),5\n(2),6":                           `a=["(1)" "(2)"] b=[5 6]`,
		"a,b\n36:00:00,08:30\n6:00,12:00":             `a=[1.5 0.25] b=["08:30" "12:00"]`,
		"a,b\n0 days 18:00:00,1":                      "a=[0.75] b=[1]",
	} {
		got := contents("f.txt", data)
		if !strings.HasPrefix(got, want) || !strings.Contains(want, "f.txt") && got != want {
			t.Errorf("%q\n got %s\nwant %s", data, got, want)
		}
	}
}

func TestMatrixLeavesOutLabels(t *testing.T) {
	for _, data := range []string{"5,1\n2,7", ",1,2\n1,5,1\n2,2,7", "to,a,b\na,5,1\nb,2,7", "Distances\n,a,b\na,5,1\nb,2,7", "a;b\n5;1\n2;7", "to,b,a\na,1,5\nb,7,2", "to,a,b,remark\na,5,1,\nb,2,7,new"} {
		table, err := (&reading{}).delimited(data)
		if err != nil {
			t.Fatal(err)
		}
		if matrix, err := table.Matrix(); fmt.Sprint(matrix.Columns) != "[{[5 2] [] [] []} {[1 7] [] [] []}]" {
			t.Errorf("%q: got %v, %v", data, matrix, err)
		}
	}
}

func TestColumnNamesAreForgiving(t *testing.T) {
	path := filepath.Join(t.TempDir(), "F.CSV")
	if err := os.WriteFile(path, []byte("Unit Price,x,X\n3,1,2"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := Read(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"unit_price": "{[3] [] [] []} <nil>", "X": "{[2] [] [] []} <nil>", "cost": `the columns are "Unit Price", "x", "X"`} {
		if got := fmt.Sprintln(file.Value.(*Table).Column(name)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestJSON(t *testing.T) {
	const records = `{"name": "Crème", "price": 1234.5}` + "\n" + `{"price": "-0.25", "name": "Rye, dark"}`
	for data, want := range map[string]string{
		`{"z": [1, [2.5]], "a": {"b": true, "c": "x"}}`: "z:(1 2.5) a:(b:(true) c:(x))",
		records: foods,
		"[" + strings.Replace(records, "\n", ",", 1) + "]": foods,
		`[{"a": [1]}, {"a": [2]}]`:                         "a:(1) a:(2)",
		`[{"a": 1, "b": 2}, {"a": 3}]`:                     `f.json: item 2, column "b": the cell is empty`,
		"{\"é\":\n null}":                                  "é:(f.json: line 2, column 2: the value is null)",
		`{"a": 1, "a": 2}`:                                 `f.json: line 1, column 13: the member "a" is given twice`,
		"[1,\n2,]":                                         "f.json: line 2, column 3: JSON allows no comma after the last item",
		"[1] ]":                                            "f.json: line 1, column 5: invalid character",
		"[1, NaN]":                                         "f.json: line 1, column 5: JSON has no NaN",
		"[1e999]":                                          "f.json: line 1, column 2: the number is too large",
		`{"a": [1`:                                         "f.json: line 1, column 9: the file ends in the middle of a value",
		strings.Repeat("[", 100_000):                       "f.json: line 1, column 10001: invalid character '[' exceeded max depth",
	} {
		if got := contents("f.json", data); !strings.HasPrefix(got, want) {
			t.Errorf("%.60s\n got %s\nwant %s", data, got, want)
		}
	}
}

func BenchmarkCSV(b *testing.B) {
	var text strings.Builder
	text.WriteString("name,a,b,c\n")
	for i := range 100_000 {
		fmt.Fprintf(&text, "item %d,%d,%.2f,%g\n", i, i%97, float64(i)/7, 1/float64(i+1))
	}
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		table, err := (&reading{}).delimited(text.String())
		if err == nil {
			_, err = table.Matrix()
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"a,b\n1,\"x\"", "t\n\na;b\n1,5;2\nTotal;2", `{"a": [{"b": null}]}`, "\xff\xfea\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		checkParses(t, "f.csv", data)
		checkParses(t, "f.json", data)
	})
}

func checkParses(t *testing.T, name, data string) {
	r := &reading{path: name}
	value, err := r.parse([]byte(data))
	if table, ok := value.(*Table); ok && err == nil {
		describe(table)
		_, err = table.Matrix()
	}
	if err != nil && !strings.HasPrefix(err.Error(), name) {
		t.Fatalf("an error without the file: %v", err)
	}
}

// Any small grid of the cells that steer the layout gives a table or an error that names the file.
func TestRandomLayoutsAreReadOrRefused(t *testing.T) {
	cells := []string{"", "", "a", "b", "c", "1", "2", "1.200", "# a", "#", "Total", "Source: x", "some long note", "(1)", "-", "25:00", " "}
	random := rand.New(rand.NewPCG(16, 1))
	for range corpus.Trials(2000, 30_000) {
		var text strings.Builder
		separator := string(",; "[random.IntN(3)])
		for range 1 + random.IntN(7) {
			row := make([]string, random.IntN(5))
			for j := range row {
				row[j] = cells[random.IntN(len(cells))]
			}
			text.WriteString(strings.Join(row, separator) + "\n")
		}
		checkParses(t, "f.txt", text.String())
	}
}
