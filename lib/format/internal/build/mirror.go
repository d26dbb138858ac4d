package build

import "github.com/conic-gdp/gdp/lib/format/internal/scan"

// Mirrors finds a file that gives both (i, j) and (j, i) of a symmetric matrix where one stands for
// both. Programs differ on whether the two are added, so the file means nothing certain.
type Mirrors struct{ below, above []mirrored }

type mirrored struct {
	// key is the matrix, and the entry's place in it whichever way round it is given.
	key  [2]int32
	line int32
}

// Note records entry (i, j) on the source's current line.
func (m *Mirrors) Note(s *scan.Source, i, j, matrix, place int) {
	if entry := (mirrored{[2]int32{int32(matrix), int32(place)}, s.Line}); i > j {
		m.below = Append(m.below, entry)
	} else if i < j {
		m.above = Append(m.above, entry)
	}
}

// Check stops the reader at an entry that is given both ways round, and otherwise forgets them all.
func (m *Mirrors) Check(s *scan.Source) {
	few, many := m.below, m.above
	*m = (Mirrors{})
	if len(few) > len(many) {
		few, many = many, few
	}
	lines := make(map[[2]int32]int32, len(few))
	for _, e := range few {
		lines[e.key] = e.line
	}
	for _, e := range many {
		if line, found := lines[e.key]; found {
			s.Line = max(line, e.line)
			s.Failf("this entry mirrors that of line %d: list one triangle of a symmetric matrix", min(line, e.line))
		}
	}
}
