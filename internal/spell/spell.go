// Package spell finds the word that a user probably meant.
package spell

import "strings"

// Nearest returns the candidate that a word is most likely a misspelling of, or "" if none is close.
// Of several that are as close, it returns the first.
func Nearest(word string, candidates []string) string {
	typed := []rune(strings.ToLower(word))
	allowed := (len(typed) + 1) / 3 // one slip for every three letters
	best, fewest := "", allowed+1
	for _, candidate := range candidates {
		other := []rune(strings.ToLower(candidate))
		if max(len(other)-len(typed), len(typed)-len(other)) >= fewest {
			continue
		}
		if edits := editDistance(typed, other); edits < fewest {
			best, fewest = candidate, edits
		}
	}
	return best
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			replace := old[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(replace, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
