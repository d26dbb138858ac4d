package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"strings"

	"github.com/conic-gdp/gdp/interp/internal/report"
)

// strips writes a picture to a terminal line by line: names in a gutter, and cells beside them.
type strips struct {
	page            report.Page
	gutter, columns int
}

// cell is one character of a picture: a mark, or else Braille dots.
type cell struct {
	dots  rune
	mark  rune
	style report.Style
}

// widest is the most characters that the data take on a line, and fewest the least.
const widest, fewest = 76, 16

// newStrips makes room for some names, and leaves so many characters free at the end of a line.
func newStrips(page report.Page, names []string, spare int) strips {
	page.Width = cmp.Or(page.Width, 80)
	gutter := min(longestOf(names), int(nameShare*float64(page.Width))) + 2
	return strips{page, gutter, min(max(page.Width-gutter-3-spare, fewest), widest)}
}

func longestOf(texts []string) (most int) {
	for _, text := range texts {
		most = max(most, report.Width(oneLine(text)))
	}
	return most
}

func cut(text string, room int) string {
	return shortened(text, func(cut string) bool { return report.Width(cut) <= room })
}

func blanks(n int) string { return strings.Repeat(" ", max(n, 0)) }

// line writes below the data, from their left edge.
func (s strips) line(text string) {
	fmt.Fprintln(s.page, strings.TrimRight(blanks(s.gutter+2)+text, " "))
}

// room is what is left of a line beside the gutter.
func (s strips) room() int { return max(s.page.Width-s.gutter-3, fewest) }

func (s strips) heading(title, label string) {
	if title != "" {
		s.line(s.page.Paint(report.Bold, cut(title, s.room())))
	}
	if label != "" {
		s.line(cut(label, s.room()))
	}
}

func (s strips) row(name, cells string) {
	name, rule := cut(name, s.gutter-2), "┤"
	if name == "" {
		rule = "│"
	}
	fmt.Fprintln(s.page, strings.TrimRight(blanks(s.gutter-report.Width(name))+name+" "+s.page.Paint(report.Faint, rule)+cells, " "))
}

// axis writes the rule below the data, its ticks and its name.
func (s strips) axis(a axis, name string) {
	const shortestName = 9
	longest := s.room()
	if a.names != nil {
		longest = max(s.columns/len(a.names)-1, shortestName)
	}
	rule, labels := []rune(strings.Repeat("─", s.columns)), ""
	for _, t := range a.ticksApart(float64(s.columns), func(label string) float64 { return float64(min(report.Width(label), longest) + 1) }) {
		column, label := min(int(a.share(t.value)*float64(s.columns)), s.columns-1), cut(t.label, longest)
		start := min(max(column-report.Width(label)/2, 0), s.room()-report.Width(label))
		if used := report.Width(labels); used == 0 || start > used {
			rule[column], labels = '┬', labels+blanks(start-used)+label
		}
	}
	fmt.Fprintln(s.page, blanks(s.gutter+1)+s.page.Paint(report.Faint, "└"+string(rule)))
	s.line(labels)
	if name = cut(name, s.room()); name != "" {
		s.line(blanks((s.columns-report.Width(name))/2) + name)
	}
}

// cellKey is an entry of a legend, whose sample is three characters wide.
type cellKey struct {
	sample []cell
	label  string
}

func (s strips) legend(keys []cellKey) {
	keys, note := someOf(keys)
	for _, k := range keys {
		s.line(painted(k.sample, s.page) + " " + cut(k.label, s.room()-4))
	}
	if note != "" {
		s.line(s.page.Paint(report.Faint, note))
	}
}

// Fills tell series apart where there is no colour.
var (
	fills  = []rune("█▒▓░#%+x")
	shades = []rune("·░▒▓█")
	styles = []report.Style{"34", "33", "32", "35", "36", "94", "93", "92", "95", "91"}
)

// styleOf returns the nearest colour of a terminal's cube of 6 × 6 × 6.
func styleOf(c color.NRGBA) report.Style {
	level := func(x uint8) int { return min(max((int(x)-35)/40, 0), 5) }
	return report.Style(fmt.Sprintf("38;5;%d", 16+36*level(c.R)+6*level(c.G)+level(c.B)))
}

func seriesStyle(i, n int) report.Style {
	if n <= len(styles) {
		return styles[i]
	}
	return styleOf(colourOf(i, n))
}

func fillOf(i, n int, page report.Page) cell {
	if page.Color {
		return cell{mark: '█', style: seriesStyle(i, n)}
	}
	if n > len(fills) {
		return cell{mark: shades[1+i*(len(shades)-1)/n]}
	}
	return cell{mark: fills[i]}
}

func fillKeys(labels []string, page report.Page) (keys []cellKey) {
	for i, label := range labels {
		look := fillOf(i, len(labels), page)
		keys = append(keys, cellKey{[]cell{look, look, look}, label})
	}
	return keys
}

// painted joins cells, with one colour code for each run of a style.
func painted(cells []cell, page report.Page) string {
	var line, run strings.Builder
	for i, at := range cells {
		switch {
		case at.mark != 0:
			run.WriteRune(at.mark)
		case at.dots != 0:
			run.WriteRune(0x2800 + at.dots)
		default:
			line.WriteByte(' ')
		}
		if i+1 == len(cells) || cells[i+1].style != at.style || cells[i+1] == (cell{}) {
			if at.style == "" {
				line.WriteString(run.String())
			} else {
				line.WriteString(page.Paint(at.style, run.String()))
			}
			run.Reset()
		}
	}
	return line.String()
}

func cycled[T any](choices []T, i int) T { return choices[i%len(choices)] }
