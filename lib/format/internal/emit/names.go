package emit

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Names hands out names that are legal in a format and differ from each other.
type Names struct {
	// Legal turns any text into a legal name, and leaves a legal name as it is. A legal
	// name must stay legal with "_" and digits added.
	Legal func(string) string
	// Caseless makes names that differ only in case count as the same.
	Caseless bool

	// taken holds, for each name in use, the last number tried as its suffix.
	taken map[string]int
}

func (n *Names) key(name string) string {
	if n.Caseless {
		return strings.ToLower(name)
	}
	return name
}

// Reserve keeps names from being handed out.
func (n *Names) Reserve(names ...string) {
	for _, name := range names {
		n.claim(name)
	}
}

func (n *Names) claim(name string) bool {
	if n.taken == nil {
		n.taken = map[string]int{}
	}
	key := n.key(name)
	if n.taken[key] > 0 {
		return false
	}
	n.taken[key] = 1
	return true
}

// Take returns the free legal name that is nearest to wish.
func (n *Names) Take(wish string) string {
	stem := n.Legal(wish)
	name := stem
	for !n.claim(name) {
		n.taken[n.key(stem)]++
		name = stem + "_" + strconv.Itoa(n.taken[n.key(stem)])
	}
	return name
}

// TakeAll is Take for a list, in which a name that is already legal has first claim.
func (n *Names) TakeAll(wishes []string) []string {
	names := make([]string, len(wishes))
	for i, wish := range wishes {
		if n.Legal(wish) == wish && n.claim(wish) {
			names[i] = wish
		}
	}
	for i, wish := range wishes {
		if names[i] == "" {
			names[i] = n.Take(wish)
		}
	}
	return names
}

// Identifier joins the runs of allowed characters in text with "_", so "x[1,2].a" becomes
// "x_1_2_a", and makes sure that the result starts with a letter or an allowed "_".
func Identifier(text string, allowed func(rune) bool) string {
	name := strings.Join(strings.FieldsFunc(text, func(c rune) bool { return !allowed(c) }), "_")
	if first, _ := utf8.DecodeRuneInString(name); unicode.IsLetter(first) || first == '_' {
		return name
	}
	return "n" + name
}

// IsWord reports whether c is an ASCII letter, a digit or "_".
func IsWord(c rune) bool {
	return c == '_' || c < unicode.MaxASCII && (unicode.IsLetter(c) || unicode.IsDigit(c))
}

// Shorten cuts an ASCII name to leave room for a suffix within a format's limit.
func Shorten(name string, limit int) string {
	const suffixRoom = 10
	return name[:min(len(name), limit-suffixRoom)]
}

// OneLine turns each control character and line separator of a comment into a space.
func OneLine(text string) string {
	return strings.Map(func(c rune) rune {
		if !unicode.IsGraphic(c) {
			return ' '
		}
		return c
	}, text)
}

// Part is one piece of a name such as "apart[1,2].left".
type Part struct {
	Stem    string
	Indices []string
}

// Split cuts a name into its parts. It takes round brackets for square ones and drops the
// quotes around an index, as other programs write them. Any other name is one bare part.
func Split(name string) []Part {
	var parts []Part
	for rest := name; ; {
		at := strings.IndexAny(rest, "[(.")
		if at < 0 {
			return append(parts, Part{Stem: rest})
		}
		part := Part{Stem: rest[:at]}
		rest = rest[at:]
		if rest[0] != '.' {
			closer := "]"
			if rest[0] == '(' {
				closer = ")"
			}
			list, after, closed := strings.Cut(rest[1:], closer)
			if !closed || after != "" && after[0] != '.' && after[0] != '[' {
				return []Part{{Stem: name}}
			}
			for index := range strings.SplitSeq(list, ",") {
				part.Indices = append(part.Indices, strings.Trim(index, `'"`))
			}
			rest = after
		}
		parts = append(parts, part)
		if rest == "" {
			return parts
		}
		rest = strings.TrimPrefix(rest, ".")
	}
}
