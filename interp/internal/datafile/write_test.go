package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func encoded(t *testing.T, table *Table, to Target) []byte {
	t.Helper()
	data, err := table.Encode(to, func(x float64) string { return fmt.Sprint(x) })
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestWhatIsWrittenReadsBackUnchanged(t *testing.T) {
	values := []Value{
		1.0, -2.5, 1.234, 0.1 + 0.2, 1e-300, 1e21, 2024.0, 2025.0, true, false,
		"a", "Total", "", " padded ", "007", "1.5", "1,200", "true", "NA", "-", "# note", "a,b", "a;b;c", `say "hi"`, "two\nlines", "tab\t",
		"=1+1", "+x", "-y", "@z", "'=q", "x;=1", "größe ≤ 𝄞", "<b>&amp;", "_x0041_", "\x1b[31m", "36:00:00",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var names []string
		for _, k := range random.Perm(len(values))[:1+random.IntN(3)] {
			names = append(names, plainText(values[k])+strings.Repeat("'", len(names)))
		}
		rows := make([][]Value, 1+random.IntN(4))
		for range names {
			pool := values[random.IntN(len(values)):]
			for i := range rows {
				rows[i] = append(rows[i], pool[random.IntN(min(len(pool), 4))])
			}
		}
		for _, ending := range []string{".csv", ".tsv", ".json", ".xlsx"} {
			data := encoded(t, NewTable("t", names, rows), Target{Ending: ending, Sheet: "S"})
			if !(grid{names, rows}).readsBack(data, ending) {
				t.Fatalf("%s: %q %#v\n%q", ending, names, rows, data)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	plain := NewTable("t", []string{"item", "cost"}, [][]Value{{"a, b", -1.5}, {"c", 2.0}})
	marked := NewTable("t", []string{"a|b", "n"}, [][]Value{{"=1+1", -1.0}, {"[x](y) <i>*&_%\\", 2.0}})
	for _, c := range []struct {
		table        *Table
		ending, want string
	}{
		{plain, ".csv", "item,cost\n\"a, b\",-1.5\nc,2\n"},
		{plain, ".json", "[\n  {\"item\": \"a, b\", \"cost\": -1.5},\n  {\"item\": \"c\", \"cost\": 2}\n]\n"},
		{marked, ".csv", "\"'=1+1\",-1\n"},
		{marked, ".md", "| a\\|b | n |\n| --- | ---: |\n| =1+1 | -1 |\n| \\[x\\](y) &lt;i&gt;\\*&amp;\\_%\\\\ | 2 |\n"},
		{marked, ".tex", `{[}x](y) \textless{}i\textgreater{}{*}\&\_\%\textbackslash{} & 2 \\`},
	} {
		if got := string(encoded(t, c.table, Target{Ending: c.ending})); !strings.Contains(got, c.want) {
			t.Errorf("%s: want %q in %q", c.ending, c.want, got)
		}
	}
}

func TestAFormulaThatReadsAReplacedSheetLosesItsStoredValue(t *testing.T) {
	sheet := func(formula string) []byte {
		return []byte(`<worksheet><sheetData><row><c t="str"><v>n</v></c></row><row><c><f>` + formula + `</f><v>7</v></c></row></sheetData></worksheet>`)
	}
	data, err := emptyWorkbook()
	formulas := map[string]string{"Plan": "1", "Direct": "Plan!A2", "Indirect": "2*Direct!A2", "Apart": "OldPlan!A2"}
	for name, formula := range formulas {
		if err == nil {
			data, err = withSheet(data, name, sheet(formula))
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	data = encoded(t, NewTable("t", []string{"n"}, [][]Value{{1.0}}), Target{Ending: ".xlsx", Sheet: "Plan", Workbook: data})
	for name := range formulas {
		file, err := Parse("t.xlsx", data, Options{sheet: name})
		if err == nil {
			_, err = file.Value.(*Table).Column("n")
		}
		if lost := err != nil && strings.Contains(err.Error(), "no stored value"); lost != strings.HasSuffix(name, "irect") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestWritingASheetLeavesTheOthers(t *testing.T) {
	book := excelize.NewFile()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	_, noSheet := book.NewSheet("My plan")
	err = errors.Join(err, noSheet, book.SetCellValue("My plan", "C9", "old"), book.SetCellValue("Sheet1", "A1", 4),
		book.SetCellFormula("Sheet1", "A2", "A1*'My plan'!B2"), book.SetCellStyle("Sheet1", "A1", "A1", bold))
	file, noFile := book.WriteToBuffer()
	if err = errors.Join(err, noFile); err != nil {
		t.Fatal(err)
	}
	table := NewTable("t", []string{"name", "n"}, [][]Value{{"=A1", 2.5}})
	data := file.Bytes()
	for _, sheet := range []string{"my plan", "R & D"} {
		data = encoded(t, table, Target{Ending: ".xlsx", Sheet: sheet, Workbook: data})
	}
	book, err = excelize.OpenReader(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	product, _ := book.CalcCellValue("Sheet1", "A2")
	style, _ := book.GetCellStyle("Sheet1", "A1")
	replaced, _ := book.GetRows("My plan")
	formula, _ := book.GetCellFormula("R & D", "A2")
	settings, _ := book.GetCalcProps()
	got := fmt.Sprint(book.GetSheetList(), product, " ", style == bold, replaced, formula == "", *settings.FullCalcOnLoad)
	if want := "[Sheet1 My plan R & D]10 true [[name n] [=A1 2.5]] true true"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, err := table.Encode(Target{Ending: ".xlsx", Sheet: "S", Workbook: []byte("no zip")}, nil); err == nil {
		t.Error("a file that is no workbook would be overwritten")
	}
}
