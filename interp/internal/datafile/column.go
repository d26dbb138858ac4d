package datafile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Column holds a column's cells: Numbers if they are numbers, and otherwise Strings.
type Column struct {
	Numbers []float64
	Strings []string
	// Gaps lists the cells that hold no value.
	Gaps []Gap
	// Notes are warnings for the user.
	Notes []string
}

// Gap is a cell that holds no value. It is the error to report if the model needs one.
type Gap struct {
	// Index is the cell's place in its column, from 0.
	Index  int
	table  *Table
	column int
}

func (g Gap) Error() string {
	r := g.table.rows[g.Index]
	problem := "the cell is empty"
	if text := r.at(g.column).text; text != "" {
		problem = quoted(text) + " is not a number"
	}
	return g.table.about(r, g.column, "%s; to fill such gaps, read the column into a param that ends in `default 0` or the like", problem)
}

// isText reports whether a column is meant as text. One that is at least half numbers is not, so that a slip
// in it is reported at its cell.
func (t *Table) isText(j int) bool {
	if t.exact != nil {
		return slices.ContainsFunc(t.exact, func(row []Value) bool { return isString(row[j]) })
	}
	switch {
	case t.listed(t.text, j), t.holdsMonths(j):
		return true
	case t.holdsDurations(j):
		return false
	}
	numbers, bracketed, words := 0, 0, 0
	for _, row := range t.rows {
		switch c := row.at(j); {
		case c.uncalculated:
		case c.valid == 0 && !isMissing(c.text) && !isError(c.text) && truth(c.text) < 0:
			words++
		case isCode(c.text):
			return true
		case c.bracketed && c.valid != point && t.decimal == 0:
			bracketed++
		case c.valid != 0:
			numbers++
		}
	}
	if numbers == 0 { // (1) and (2,3) on their own are labels, and (1,200) is not
		return words+bracketed > 0
	}
	return words > numbers+bracketed
}

// holdsMonths reports a column of months such as 01.2025, of which one at least cannot be meant as a number.
func (t *Table) holdsMonths(j int) (padded bool) {
	for _, row := range t.rows {
		text := row.at(j).text
		if text != "" && !isMonth(text) {
			return false
		}
		padded = padded || strings.HasPrefix(text, "0")
	}
	return padded
}

// holdsDurations reports a column of times such as 36:00:00, of which one at least is no time of day.
func (t *Table) holdsDurations(j int) (long bool) {
	if t.listed(t.durations, j) {
		return true
	}
	for _, row := range t.rows {
		text := row.at(j).text
		if isMissing(text) {
			continue
		}
		days, ok := readDuration(text)
		if !ok {
			return false
		}
		long = long || days > 1 || strings.Contains(text, "day")
	}
	return long
}

// isMissing reports the ways in which a missing number is written.
func isMissing(text string) bool {
	switch strings.ToLower(text) {
	case "", "-", "–", "—", "?", "na", "n/a", "nan", "null", "none", "#n/a":
		return true
	}
	return false
}

// isError reports what a spreadsheet shows for a formula that failed.
func isError(text string) bool {
	return strings.HasPrefix(text, "#") && slices.Contains([]string{"#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"}, strings.ToUpper(text))
}

// truth returns 1 for true, 0 for false and -1 for any other text.
func truth(text string) int {
	return slices.IndexFunc([]string{"false", "true"}, func(word string) bool { return strings.EqualFold(text, word) })
}

func (t *Table) texts(j int) (Column, error) {
	column := Column{Strings: make([]string, len(t.rows))}
	for i, row := range t.rows {
		c := row.at(j)
		if c.uncalculated {
			return Column{}, errors.New(t.about(row, j, "%s", noValue(c)))
		}
		if c.text == "" && t.exact == nil {
			column.Gaps = append(column.Gaps, Gap{i, t, j})
		}
		column.Strings[i] = c.text
	}
	return column, nil
}

func noValue(formula cell) string {
	return fmt.Sprintf("the formula %s has no stored value; open the file in a spreadsheet and save it", quoted(formula.text))
}

func (t *Table) numbers(j int) (Column, error) {
	decimal, notes := t.markOf(j)
	column := Column{Numbers: make([]float64, len(t.rows)), Notes: notes}
	durations := t.holdsDurations(j)
	accounts := slices.ContainsFunc(t.rows, func(r row) bool { return r.at(j).bracketed })
	for i, row := range t.rows {
		c := row.at(j)
		switch {
		case c.valid != 0:
		case accounts && isDash(c.text):
			c = numberCell(0)
		case isMissing(c.text):
			column.Gaps = append(column.Gaps, Gap{i, t, j})
			continue
		case truth(c.text) >= 0:
			c = numberCell(float64(truth(c.text)))
		case durations:
			if days, ok := readDuration(c.text); ok {
				c = numberCell(days)
			}
		}
		if problem := t.problemWith(c, j, decimal); problem != "" {
			return Column{}, errors.New(t.about(row, j, "%s", problem))
		}
		column.Numbers[i] = c.under(decimal)
	}
	return column, nil
}

// problemWith says why a cell of column j gives no number under the decimal marks, or returns "".
func (t *Table) problemWith(c cell, j int, decimal mark) string {
	switch {
	case c.valid == 0 && strings.HasPrefix(c.text, "="):
		return noValue(c)
	case c.valid == 0 && isError(c.text):
		return quoted(c.text) + " is not a number"
	case c.valid == 0:
		return fmt.Sprintf("%s is not a number; if the column is text, %s", quoted(c.text), advice("text", quoted(t.names[j])))
	case t.decimal != 0 && c.valid&t.decimal == 0:
		return quoted(c.text) + " is not a number with the decimal mark that was given"
	case c.ambiguous() && decimal != point && decimal != comma:
		return fmt.Sprintf("%s may be %v or %v; %s", quoted(c.text), c.ofPoint, c.ofComma, adviseMark)
	}
	return ""
}

// mergedKeys warns of two cells such as 1.1 and 1.10, which differ as labels but are one number.
func (t *Table) mergedKeys(j int) []string {
	padded := map[string]row{}
	for _, row := range t.rows {
		if c := row.at(j); c.valid == point && strings.HasSuffix(c.text, "0") {
			if short := strings.TrimRight(c.text, "0"); strings.Contains(short, ".") && !strings.HasSuffix(short, ".") {
				padded[short] = row
			}
		}
	}
	for _, row := range t.rows {
		if other, found := padded[row.at(j).text]; found {
			return []string{t.about(other, j, "%s is the same number as %s in %s %d; if they are labels, %s",
				quoted(other.at(j).text), quoted(row.at(j).text), t.rowWord, row.number, advice("text", quoted(t.names[j])))}
		}
	}
	return nil
}
