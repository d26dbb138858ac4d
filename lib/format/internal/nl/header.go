package nl

import (
	"encoding/binary"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/scan"
	"github.com/conic-gdp/gdp/lib/model"
)

// header holds the counts of the file's first ten lines.
type header struct {
	variables, constraints, objectives int
	nonlinearRows, logical             int
	// The variables come in this order: nonlinear in both constraints and objectives, in
	// constraints alone, in objectives alone, and linear. Each group ends with its integers.
	groupEnds, groupIntegers [4]int
	binaries                 int // the first of the linear integers
	jacobian, gradient       int // nonzeros
	defined                  int
}

// counts reads a line of the header that has at least the given number of fields.
func counts(s *scan.Source, least int) (fields [6]int) {
	line, ok := s.NextLine()
	if !ok {
		s.Failf("the file ends inside its header: it is cut off")
	}
	line, _, _ = strings.Cut(line, "#")
	words := scan.Fields(nil, line)
	if len(words) < least {
		s.Failf("expected %d numbers in this line of the header, found %d", least, len(words))
	}
	for i, word := range words[:min(len(words), len(fields))] {
		fields[i] = s.Claim(s.Int(word), "items")
	}
	return fields
}

func readHeader(s *scan.Source) (h header, in input) {
	isBinary := strings.HasPrefix(s.Text, "b")
	if !isBinary {
		s.Decode()
	}
	if first, _ := s.NextLine(); !isBinary && !strings.HasPrefix(first, "g") {
		s.Failf("an .nl file starts with g or b, not %s", scan.Quote(first))
	}
	sizes := counts(s, 3)
	h.variables, h.constraints, h.objectives = sizes[0], sizes[1], sizes[2]
	if h.variables+h.constraints > s.Left() {
		s.Failf("the file is too short for %d variables and %d constraints: it is cut off", h.variables, h.constraints)
	}
	h.logical = sizes[5]
	nonlinear := counts(s, 2)
	h.nonlinearRows = nonlinear[0]
	counts(s, 2) // network constraints are read as any others
	inRows := counts(s, 2)
	h.groupEnds = [4]int{inRows[2], inRows[0], max(inRows[0], inRows[1]), h.variables}
	machine := counts(s, 2)
	if machine[1] > 0 {
		s.Failf("imported functions are not supported")
	}
	in = &textInput{Source: s}
	if isBinary {
		in = &binaryInput{Source: s, order: byteOrder(s, machine[2])}
	}
	discrete := counts(s, 2)
	h.binaries = discrete[0]
	h.groupIntegers = [4]int{discrete[2], discrete[3], discrete[4], discrete[0] + discrete[1]}
	h.checkGroups(s)
	nonzeros := counts(s, 2)
	h.jacobian, h.gradient = nonzeros[0], nonzeros[1]
	counts(s, 2) // the lengths of names
	for _, count := range counts(s, 3) {
		h.defined += count
	}
	return h, in
}

func byteOrder(s *scan.Source, arithmetic int) binary.ByteOrder {
	const bigEndian = 2
	if arithmetic > bigEndian {
		s.Failf("the file's numbers are not IEEE numbers")
	}
	if arithmetic == bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func (h *header) checkGroups(s *scan.Source) {
	start := 0
	for k, end := range h.groupEnds {
		if end-start < h.groupIntegers[k] {
			s.Failf("the header's counts of nonlinear and integer variables do not fit its %d variables", h.variables)
		}
		start = end
	}
}

// markIntegers sets the kinds of the variables, which only their order tells.
func (h *header) markIntegers(vars []model.Variable) {
	for k, end := range h.groupEnds {
		for j := end - h.groupIntegers[k]; j < end; j++ {
			vars[j].Kind = model.Integer
		}
	}
}

func (h *header) isBinary(j model.Var) bool {
	first := h.variables - h.groupIntegers[linearOnly]
	return first <= int(j) && int(j) < first+h.binaries
}
