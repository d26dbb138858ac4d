package main

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/conic-gdp/gdp/cmd/gdp/internal/marking"
)

func newMark() *cobra.Command {
	var order marking.Order
	var seconds float64
	var asCSV, judgeOne bool
	c := &cobra.Command{
		Use:   "mark FOLDER",
		Short: "Mark a folder of students' answers into a table",
		Long: "Mark the files of answers that students download from the playground. Each answer has a time\n" +
			"limit and can reach no file. With --lesson and no FOLDER, only the lesson itself is tried.",
		Example: "  gdp mark answers --lesson homework.md --csv > marks.csv",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			const aDay = 86400
			switch {
			case judgeOne:
				return interruptible(func(ctx context.Context) error { return marking.Serve(ctx, c.InOrStdin(), c.OutOrStdout()) })
			case !(seconds > 0 && seconds <= aDay):
				return errors.New("--time-limit takes a positive number of seconds, up to a day")
			case len(args) == 1:
				order.Folder = args[0]
			case order.Lesson == "":
				return errors.New("`mark` takes one FOLDER")
			}
			order.Limit = time.Duration(seconds * float64(time.Second))
			return interruptible(func(ctx context.Context) error { return markFolder(ctx, c, order, asCSV) })
		},
	}
	c.Flags().SortFlags = false
	c.Flags().StringVar(&order.Lesson, "lesson", "", "the `file` of your own exercises (default: those of the course)")
	c.Flags().StringVar(&order.Exercise, "exercise", "", "mark only the exercise of this `number`; a .gdp file is then an answer to it")
	c.Flags().Float64Var(&seconds, "time-limit", 20, "the `seconds` for one answer")
	c.Flags().BoolVar(&asCSV, "csv", false, "print the table as CSV")
	c.Flags().BoolVar(&judgeOne, "judge-one", false, "")
	c.Flag("judge-one").Hidden = true
	return c
}

func markFolder(ctx context.Context, c *cobra.Command, order marking.Order, asCSV bool) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	order.Judge = []string{self, "mark", "--judge-one"}
	sheet, err := marking.Mark(ctx, order)
	if err != nil {
		return err
	}
	if asCSV {
		return sheet.WriteCSV(c.OutOrStdout())
	}
	return sheet.Print(c.OutOrStdout())
}
