// Command gallery redraws the pictures of docs/gallery.md by running its scripts. Run it from the
// root of the repository.
package main

import (
	"context"
	"errors"
	"log"
	"os"
	"regexp"

	"github.com/conic-gdp/gdp/interp"
)

func main() {
	page, err := os.ReadFile("docs/gallery.md")
	for _, block := range regexp.MustCompile("(?ms)^```gdp\r?\n(.*?)^```").FindAllSubmatch(page, -1) {
		// A picture goes beside its script.
		err = errors.Join(err, interp.Run(context.Background(), "docs/gallery/script.gdp", string(block[1]), interp.Options{Output: os.Stdout}))
	}
	if err != nil {
		log.Fatal(err)
	}
}
