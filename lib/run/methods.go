package run

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A method belongs to a family; Using may name one method of each.
type method struct{ name, family, summary string }

var methods = []method{
	{"auto", "", "chooses from the model's structure and its root bounds"},
	{"bigm", "disjunctions", "relaxes each constraint of an unchosen case by an M derived from the bounds"},
	{"mbigm", "disjunctions", "big-M with a separate, smaller M for each other case"},
	{"hull", "disjunctions", "the exact convex hull of each disjunction, with a copy of the variables for each case"},
	{"psplit", "disjunctions", "between big-M and the hull: the hull of sums over groups of variables"},
	{"branch", "disjunctions", "keeps disjunctions whole and branches on them; needs no bounds"},
	{"loa", "disjunctions", "logic-based outer approximation: a linear master problem and conic solves of its choices"},
	{"basic", "steps", "basic steps: merges disjunctions that share variables before the hull is taken"},
	{"perspective", "perspectives", "tightens convex terms whose variables a choice switches off, as x^2 to x^2 / on"},
	{"cuts", "cuts", "adds cuts from the hull to big-M"},
	{"factorable", "nonconvex models", "bounds each product and function by itself, and branches on the ranges of variables"},
	{"local", "nonconvex models", "finds a local optimum from the start values, and proves nothing"},
	{"rpt", "nonconvex models", "reformulation-perspectification: multiplies constraints in pairs and convexifies the products"},
	{"linear", "products", "with rpt: products of linear constraints only"},
	{"convex", "products", "with rpt: products of linear constraints with linear and convex ones"},
	{"all", "products", "with rpt: products of any two cones"},
	{"sdp", "squares", "with rpt: adds the semidefinite constraint"},
	{"hyperplanes", "branching", "with rpt: branches on hyperplanes between the candidate points"},
	{"ecp", "nonconvex models", "the exponential-cone relaxation of a signomial program; needs no bounds"},
	{"secp", "nonconvex models", "ecp strengthened by the bounds of the variables and the monomials"},
	{"sequential", "nonconvex models", "a local optimum of a signomial program, by a sequence of exponential-cone programs"},
}

// Methods lists the words that Options.Using may hold.
func Methods() []Topic {
	topics := make([]Topic, len(methods))
	for i, m := range methods {
		topics[i] = Topic{Name: m.name, Summary: m.summary}
	}
	return topics
}

// Words returns the methods that Using names, without "auto", or why they cannot be used.
func (o *Options) Words() ([]string, error) {
	if strings.TrimSpace(o.Using) == "" {
		return nil, nil
	}
	var words []string
	taken := map[string]string{}
	for word := range strings.SplitSeq(o.Using, "+") {
		word = strings.TrimSpace(word)
		at := slices.IndexFunc(methods, func(m method) bool { return m.name == word })
		if at < 0 {
			return nil, fmt.Errorf("unknown method %q; the methods are %s", word, names(Methods()))
		}
		switch family := methods[at].family; {
		case family == "" || taken[family] == word:
		case taken[family] != "":
			return nil, fmt.Errorf("%s and %s are both methods for %s: choose one", taken[family], word, family)
		default:
			taken[family] = word
			words = append(words, word)
		}
	}
	if word := cmp.Or(taken["products"], taken["squares"], taken["branching"]); word != "" && !slices.Contains(words, "rpt") {
		if other := taken["nonconvex models"]; other != "" {
			return nil, fmt.Errorf("%s goes with rpt, not with %s", word, other)
		}
		words = append(words, "rpt")
	}
	return words, nil
}
