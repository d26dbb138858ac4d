package datafile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

const lastColumn = 16384

// area is a range of cells such as A2:B5, its ends included. Its columns count from 0.
type area struct{ top, left, bottom, right int }

// columnOf returns the column of a place such as B7, counted from 1, and lastColumn+1 for any further one.
func columnOf(place string) (column int) {
	for _, letter := range strings.ToUpper(strings.TrimRight(place, "0123456789")) {
		column = min(26*column+int(letter-'A'+1), lastColumn+1)
	}
	return column
}

func parseArea(text string) (a area, ok bool) {
	first, last, _ := strings.Cut(text, ":")
	rowOf := func(place string) int {
		number, _ := strconv.Atoi(place[len(strings.TrimRight(place, "0123456789")):])
		return number
	}
	a = area{rowOf(first), columnOf(first) - 1, rowOf(last), columnOf(last) - 1}
	return a, 0 < a.top && a.top <= a.bottom && 0 <= a.left && a.left <= a.right && a.right < lastColumn
}

// rowsIn returns the rows that an area crosses.
func rowsIn(rows []row, a area) []row {
	byNumber := func(r row, number int) int { return cmp.Compare(r.number, number) }
	from, _ := slices.BinarySearchFunc(rows, a.top, byNumber)
	count, _ := slices.BinarySearchFunc(rows[from:], a.bottom+1, byNumber)
	return rows[from : from+count]
}

// unmerge gives every cell of a merged area the value of its first, and returns how many cells that took.
// A title or a note, which has its rows to itself, stays one cell. It stops once the count passes most.
func unmerge(rows []row, a area, most int) (count int) {
	crossed := rowsIn(rows, a)
	if len(crossed) == 0 || crossed[0].number != a.top {
		return 0
	}
	value := crossed[0].at(a.left)
	if value.text == "" || len(crossed) == 1 && crossed[0].filled() == 1 {
		return 0
	}
	for i := 0; i < len(crossed) && count <= most; i++ {
		r := &crossed[i]
		added := max(0, a.right+1-len(r.cells))
		r.cells = append(r.cells, make([]cell, added)...)
		for j := a.left; j <= a.right; j++ {
			r.cells[j] = value
			r.cells[j].spanned = j > a.left
		}
		count += added + a.right - a.left + 1
	}
	return count
}
