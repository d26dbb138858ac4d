package latex

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
	"golang.org/x/text/unicode/norm"
)

// greek names the letters from α to ω. Omicron is the Latin letter.
const greek = `\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
	\rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega`

var (
	capitalGreek = map[rune]string{
		'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`,
		'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`,
	}
	escapes = map[rune]string{
		'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`,
		'>': `\textgreater{}`, '|': `\textbar{}`, 'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`,
	}
	// accents holds the command for each combining mark.
	accents = map[rune]string{
		0x300: "\\`", 0x301: `\'`, 0x302: `\^`, 0x303: `\~`, 0x308: `\"`, 0x30a: `\r`, 0x30c: `\v`, 0x327: `\c`,
	}
)

func greekLetter(c rune) string {
	if 'α' <= c && c <= 'ω' {
		return strings.Fields(greek)[c-'α']
	}
	return capitalGreek[c]
}

// escape writes a user's text for text mode, in ASCII. A character that plain LaTeX has no
// sign for is shown by its number.
func escape(text string) string {
	var out strings.Builder
	for _, c := range text {
		parts := []rune(norm.NFD.String(string(c)))
		switch {
		case escapes[c] != "":
			out.WriteString(escapes[c])
		case strings.ContainsRune("#$%&_{}", c):
			out.WriteString(`\` + string(c))
		case ' ' <= c && c <= '~':
			out.WriteRune(c)
		case greekLetter(c) != "":
			out.WriteString(`\ensuremath{` + greekLetter(c) + `}`)
		case len(parts) == 2 && emit.IsWord(parts[0]) && accents[parts[1]] != "":
			out.WriteString(accents[parts[1]] + "{" + string(parts[0]) + "}")
		default:
			fmt.Fprintf(&out, "(%U)", c)
		}
	}
	return out.String()
}

// word writes a piece of a name for maths mode: a letter or a number as it is, and anything else as text.
func word(text, font string) string {
	letters := []rune(text)
	switch {
	case len(letters) == 1 && greekLetter(letters[0]) != "":
		return greekLetter(letters[0]) + " "
	case len(text) == 1 && unicode.IsLetter(letters[0]), text != "" && strings.Trim(text, "0123456789") == "":
		return text
	}
	return font + "{" + escape(text) + "}"
}

// symbol writes "x[1].apart[1,2].left" with the first indices below and the later parts above.
func symbol(name string) string {
	parts := emit.Split(name)
	indices := func(p emit.Part) string {
		if len(p.Indices) == 0 {
			return ""
		}
		return "_{" + join(p.Indices, ",", func(index string) string { return word(index, `\text`) }) + "}"
	}
	text := word(parts[0].Stem, `\textit`) + indices(parts[0])
	if len(parts) > 1 {
		text += "^{" + join(parts[1:], ",", func(p emit.Part) string { return word(p.Stem, `\text`) + indices(p) }) + "}"
	}
	return text
}

func join[T any](items []T, separator string, text func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = text(item)
	}
	return strings.Join(parts, separator)
}

// number writes six significant digits, which is what a reader can take in.
func number(value float64) string {
	const digits = 6
	text := model.Printer{Digits: digits}.Number(value)
	if mantissa, exponent, found := strings.Cut(text, "e"); found {
		return strings.TrimPrefix(mantissa+` \cdot 10^{`+exponent+"}", `1 \cdot `)
	}
	return strings.Replace(text, "inf", `\infty`, 1)
}
