package script

import (
	"math"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lib/format/internal/emit"
	"github.com/conic-gdp/gdp/lib/model"
)

// longestInline is the longest set that stands in a declaration; a longer one gets a name.
const longestInline = 24

// declarer writes declarations, with the sets and tables of bounds that they need.
type declarer struct {
	*writer
	setNames map[string]string
	counters []string // the names of indices

	// Neighbouring scalars with the same attributes wait here to share a line.
	scalars             []string
	keyword, attributes string
}

func (w *writer) declare(arrays []*array) {
	d := &declarer{writer: w, setNames: map[string]string{}}
	for _, a := range arrays {
		d.array(a)
	}
	d.flush()
}

func (d *declarer) flush() {
	if len(d.scalars) > 0 {
		d.line(d.keyword + strings.Join(d.scalars, ", ") + d.attributes)
		d.scalars = d.scalars[:0]
	}
}

func (d *declarer) array(a *array) {
	keyword := "var "
	if a.class == boolean {
		keyword = "bool "
	}
	if a.arity == 0 {
		attributes, _ := d.attributesOf(a, nil)
		if keyword != d.keyword || attributes != d.attributes {
			d.flush()
		}
		d.scalars = append(d.scalars, a.name)
		d.keyword = keyword
		d.attributes = attributes
		return
	}
	d.flush()
	sets := a.sets()
	for k, set := range sets {
		sets[k] = d.shortSet(set)
	}
	attributes, indexed := d.attributesOf(a, sets)
	if indexed && len(sets) < a.arity {
		sets[0] = "(" + strings.Join(d.indexNames(a.arity), ", ") + ") in " + sets[0]
	} else if indexed {
		for k, index := range d.indexNames(a.arity) {
			sets[k] = index + " in " + sets[k]
		}
	}
	d.line(keyword + a.name + "[" + strings.Join(sets, ", ") + "]" + attributes)
}

func (d *declarer) shortSet(set string) string {
	if len(set) <= longestInline {
		return set
	}
	if d.setNames[set] == "" {
		d.setNames[set] = d.names.Take("S" + strconv.Itoa(len(d.setNames)+1))
		d.line("set " + d.setNames[set] + " = " + set)
	}
	return d.setNames[set]
}

func (d *declarer) indexNames(count int) []string {
	const letters = "ijklmn"
	for k := len(d.counters); k < count; k++ {
		d.counters = append(d.counters, d.names.Take(string(letters[k%len(letters)])))
	}
	return d.counters[:count]
}

// attributesOf returns what follows the array's name, and whether that uses its indices.
func (d *declarer) attributesOf(a *array, sets []string) (text string, indexed bool) {
	if a.class == boolean {
		return "", false
	}
	value := func(what string, of func(*model.Variable) float64) string {
		values := make([]float64, len(a.members))
		for i, j := range a.members {
			values[i] = of(&d.model.Vars[j])
		}
		usual, count := commonest(values)
		if count == len(values) {
			return emit.Number(usual)
		}
		indexed = true
		return d.table(a, a.name+"_"+what, sets, values) + "[" + strings.Join(d.indexNames(a.arity), ", ") + "]"
	}
	text = [...]string{integer: " integer", binary: " binary"}[a.class]
	if a.class != binary {
		lower := value("lower", func(v *model.Variable) float64 { return v.Lower })
		upper := value("upper", func(v *model.Variable) float64 { return v.Upper })
		text += bounds(lower, upper)
	}
	for _, j := range a.members {
		if d.model.Vars[j].HasStart {
			text += " start " + value("start", start)
			break
		}
	}
	return text, indexed
}

func start(v *model.Variable) float64 {
	if nearest := min(max(0, v.Lower), v.Upper); !v.HasStart && !math.IsInf(nearest, 0) {
		return nearest
	}
	return v.Start
}

func bounds(lower, upper string) string {
	switch {
	case lower == "-inf" && upper == "inf":
		return ""
	case upper == "inf":
		return " >= " + lower
	case lower == "-inf":
		return " <= " + upper
	}
	return " in [" + lower + ", " + upper + "]"
}

func commonest(values []float64) (usual float64, most int) {
	if len(values) == 1 {
		return values[0], 1
	}
	counts := map[float64]int{}
	for _, value := range values {
		counts[value]++
		if counts[value] > most {
			usual, most = value, counts[value]
		}
	}
	return usual, most
}

// table declares a param with a value for each member of the array, and returns its name.
func (d *declarer) table(a *array, wish string, sets []string, values []float64) string {
	usual, count := commonest(values)
	listed := a.arity == 1 && 3*count <= 2*len(values)
	var entries []string
	for i, value := range values {
		if listed {
			entries = append(entries, emit.Number(value))
		} else if value != usual {
			entries = append(entries, a.key(i)+": "+emit.Number(value))
		}
	}
	text := "[" + strings.Join(entries, ", ") + "]"
	if !listed {
		text = "{" + strings.Join(entries, ", ") + "} default " + emit.Number(usual)
	}
	name := d.names.Take(wish)
	d.line("param " + name + "[" + strings.Join(sets, ", ") + "] = " + text)
	return name
}
