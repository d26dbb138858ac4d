package lib_test

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/examples"
	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// checkPrintedForms prints reformulations as `show` does, reads them back and solves them.
func checkPrintedForms(t *testing.T, m *model.Model, methods ...string) {
	want := optimum(t, m, "auto")
	for _, using := range methods {
		form, warnings, err := lib.Reformulate(t.Context(), m, run.Options{Using: using, Threads: 1})
		if err != nil || len(warnings) > 0 {
			t.Fatalf("%s: %v %v", using, err, warnings)
		}
		if got := optimum(t, reread(t, form), "auto"); exceeds(got, want) || exceeds(want, got) {
			t.Errorf("what %s prints solves to %g, the model to %g", using, got, want)
		}
	}
}

// checkPrintedRelaxation does the same for a model that has no conic form: what is printed must give the bound of `relax`.
func checkPrintedRelaxation(t *testing.T, m *model.Model) {
	o := run.Options{Using: "factorable", Threads: 1}
	want, err := lib.Relax(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	form, _, err := lib.Reformulate(t.Context(), m, o)
	if err != nil {
		t.Fatal(err)
	}
	got, err := lib.Relax(t.Context(), reread(t, form), run.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if exceeds(got.Bound, want.Bound) || exceeds(want.Bound, got.Bound) {
		t.Errorf("the printed relaxation has the bound %g, and relax gives %g", got.Bound, want.Bound)
	}
}

func reread(t *testing.T, form *model.Model) *model.Model {
	var text strings.Builder
	if _, err := format.Write(&text, "form.gdp", form); err != nil {
		t.Fatal(err)
	}
	return load(t, text.String())
}

func TestPrintedFormsOfRandomModels(t *testing.T) {
	eachSeed(t, corpus.Trials(20, 300), func(t *testing.T, seed int) {
		checkPrintedForms(t, randomModel(seed, false), reformulations...)
	})
}

func TestPrintedFormsOfTheExamples(t *testing.T) {
	names, err := fs.Glob(examples.Files(), "*.gdp")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			m, err := interp.LoadFile(t.Context(), "../examples/"+name, interp.Options{})
			if err != nil {
				t.Fatal(err)
			}
			summary, err := lib.Classify(t.Context(), m, run.Options{})
			if err != nil {
				t.Fatal(err)
			}
			switch {
			case summary.Nonconvex != nil:
				checkPrintedRelaxation(t, m)
			case name == "job_shop.gdp":
				checkPrintedForms(t, m, "bigm") // the hull hides its precedences, without which it is out of reach
			default:
				checkPrintedForms(t, m, "bigm", "hull")
			}
		})
	}
}

func TestPrintedFormsOfEachFamily(t *testing.T) {
	for _, name := range []string{
		"clay/clay0203", "exp/exp_5_5_5_1", "socp/socp_2_2_2_1", "kclus/kclus_3_10_2_2",
		"logreg/logreg_10_20_1_1", "process/proc_21b", "syn/syn10m02", "rsyn/rsyn0805",
	} {
		t.Run(name, func(t *testing.T) {
			m, err := interp.LoadFile(t.Context(), corpus.Path(t, "conic-gdp/"+name+".gdp"), interp.Options{})
			if err != nil {
				t.Fatal(err)
			}
			checkPrintedForms(t, m, "bigm", "hull")
		})
	}
}
